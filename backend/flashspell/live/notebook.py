"""The user's words: the draft, the vocabulary, and what keys ask of the world outside."""

from flashspell.keyboard.message import Message
from flashspell.language.vocabulary import Vocabulary
from flashspell.live.profile import Draft
from flashspell.live.protocol import Speak
from flashspell.live.screens import Screens
from flashspell.live.store import Store
from flashspell.speller.events import Effect
from flashspell.storage.documents import DRAFT, VOCABULARY
from flashspell.storage.records import MessageKept, new_id, now


class Notebook:
    def __init__(self, store: Store, screens: Screens, draft: Draft, vocabulary: Vocabulary) -> None:
        self.draft, self.vocabulary = draft, vocabulary
        self._store, self._screens = store, screens
        self._saved_revision = vocabulary.revision
        self._filed = ""

    def update(self, **changes: object) -> None:
        """The journal has the new draft on return, so that it can safely be shown."""
        self.draft = self.draft.model_copy(update=changes | {"at": now()})
        self._store.save_document(DRAFT, self.draft.model_dump(mode="json"))

    def replace_text(self, text: str, simulated: bool) -> None:
        """What a caregiver clears away goes to the history."""
        old = self.draft.message.text.strip()
        if old and not text and old != self._filed:
            self._keep(old, saved=False, simulated=simulated)
        self.update(message=Message(text, len(text)))

    def carry_out(self, effect: Effect, simulated: bool) -> None:
        match effect.kind:
            case "speak" | "speak_word":
                self._screens.send_to_matrix(Speak(text=effect.text))
            case "help":
                self.update(help=True)
            case "save":
                self._keep(effect.text, saved=True, simulated=simulated)
                self.update(saved_text=effect.text)
            case "finish_message":
                self._keep(effect.text, saved=False, simulated=simulated)

    def save_vocabulary(self) -> None:
        if self.vocabulary.revision != self._saved_revision:
            self._saved_revision = self.vocabulary.revision
            self._store.save_document(VOCABULARY, self.vocabulary.to_dict())

    def _keep(self, text: str, *, saved: bool, simulated: bool) -> None:
        self._filed = text
        self._store.journal.append(
            MessageKept(
                message_id=new_id(), user_id=self._store.user_id, text=text, saved=saved, simulated=simulated
            )
        )
