"""What a user is writing, and what was learnt from it: the copy that an open station works on."""

from collections.abc import Callable
from typing import Literal

from pydantic import BaseModel

from flashspell.keyboard.message import Message
from flashspell.language.vocabulary import Vocabulary
from flashspell.storage.documents import DRAFT, VOCABULARY
from flashspell.storage.records import DocumentSaved, MessageKept, Record, new_id


class StoredDraft(BaseModel):
    """The message being written, the menus that are open, and what the recall key brings back."""

    version: Literal[1] = 1
    message: Message = Message()
    menus: tuple[int, ...] = (0,)
    saved_text: str = ""


class Writing:
    """Holds the draft and the vocabulary, and hands each change to `store` before anyone can see it."""

    def __init__(
        self, user_id: str, store: Callable[[Record], None], draft: StoredDraft, vocabulary: Vocabulary
    ) -> None:
        self.draft, self.vocabulary = draft, vocabulary
        self._user_id, self._store = user_id, store
        self._saved_revision = vocabulary.revision
        self._filed = ""

    def update_draft(self, **changes: object) -> None:
        """Changes the named fields of the draft, and stores it if that makes a difference."""
        before, self.draft = self.draft, self.draft.model_copy(update=changes)
        if self.draft != before:
            content = self.draft.model_dump(mode="json")
            self._store(DocumentSaved(user_id=self._user_id, name=DRAFT, content=content))

    def replace_text(self, text: str, *, simulated: bool) -> None:
        """Puts a caregiver's text in place of the message. One that is cleared away is filed."""
        old = self.draft.message.text.strip()
        if old and not text and old != self._filed:
            self.file_message(old, saved=False, simulated=simulated)
        self.update_draft(message=Message(text, len(text)), menus=(0,))

    def file_message(self, text: str, *, saved: bool, simulated: bool) -> None:
        """Adds a message to the history. A `saved` one is also what the recall key brings back."""
        self._filed = text
        self._store(
            MessageKept(
                message_id=new_id(), user_id=self._user_id, text=text, saved=saved, simulated=simulated
            )
        )
        if saved:
            self.update_draft(saved_text=text)

    def save_vocabulary(self) -> None:
        """Stores the vocabulary if it has changed."""
        if self.vocabulary.revision != self._saved_revision:
            self._saved_revision = self.vocabulary.revision
            content = self.vocabulary.to_dict()
            self._store(DocumentSaved(user_id=self._user_id, name=VOCABULARY, content=content))
