"""Stores free spelling as a station does, with the real editor and vocabulary but made-up flashes and EEG."""

from datetime import timedelta

import numpy as np

from flashspell.eeg.recording import Flash
from flashspell.keyboard.layout import Action, Key
from flashspell.keyboard.message import Message
from flashspell.language.model import LanguageModel
from flashspell.language.vocabulary import Vocabulary
from flashspell.private_text.writing import StoredDraft, Writing
from flashspell.speller.composer import Choice, Composer
from flashspell.speller.events import Task
from flashspell.speller.settings import Speedups, UserSettings
from flashspell.storage import records
from flashspell.storage.layouts import resolve_layout
from tests.storage.sample_records import BLOCK, CHANNELS, store

# End keeps the text, as it did in release 0.1.0.
SETTINGS = UserSettings(end_key="stop", speedups=Speedups(auto_format=False))
COMMANDS = {
    "|": Action.CLEAR,
    "$": Action.END,
    ">": Action.SAVE,
    "@": Action.RECALL,
    "^": Action.UNDO,
    "<": Action.BACKSPACE,
    " ": Action.SPACE,
}
_random = np.random.default_rng(0)


class Typist:
    """`type` takes letters and COMMANDS, `/` for a new session, and `?` for an attempt without a key."""

    def __init__(self, database, user_id):
        self.database, self.user_id = database, user_id
        self.eeg = {}  # The start of each selection's samples, by the text that it left.
        self._waiting, self._at = [], records.now() - timedelta(days=1)
        self._writing = Writing(user_id, self._store, StoredDraft(), Vocabulary())
        with database.session() as db:
            self._layout = resolve_layout(db, user_id, SETTINGS)
        language = LanguageModel("en", self._writing.vocabulary)
        self._composer = Composer(Task("free"), SETTINGS, self._layout, language)

    def type(self, keys):
        for part in keys.split("/"):
            self._begin()
            for index, letter in enumerate(part):
                self._select(index, letter)
            self._store(records.RunEnded(run_id=self.run_id, outcome="stopped"))
            self._store(records.SessionEnded(session_id=self._session_id))
        return self._commit()

    def edit(self, text):
        """As a caregiver does while spelling is stopped."""
        self._writing.replace_text(text, simulated=False)
        self._composer.set_message(Message(text, len(text)))
        return self._commit()

    def _begin(self):
        self._session_id, self.run_id = records.new_id(), records.new_id()
        session = {"session_id": self._session_id}
        self._store(records.SessionStarted(**session, user_id=self.user_id, source="live", amplifier="Amp"))
        run = {"settings": SETTINGS, "layout": self._layout, "rate_hz": BLOCK, "channels": CHANNELS}
        self._store(records.RunStarted(**session, **run, run_id=self.run_id, mode="free"))

    def _select(self, index, letter):
        before, made, effects = self._composer.draft.message, {"outcome": "nothing"}, []
        if letter != "?":
            action = COMMANDS.get(letter, Action.TEXT)
            key = Key(label=letter, action=action, text=letter if action is Action.TEXT else "")
            effects = self._composer.select(key, Choice(0, np.ones(1)))
            made = {"outcome": "selected", "selected": 0, "key": key, "confidence": 0.9}
        message, run = self._composer.draft.message, {"run_id": self.run_id}
        samples = _random.normal(size=(BLOCK, len(CHANNELS))).astype("<f4").tobytes()
        self.eeg[message.text] = samples[:32]
        place = {"first_sample": index * BLOCK, "lsl_time_s": index, "starts_segment": not index}
        self._store(records.EegBlock(**run, **place, samples=samples))
        flash = Flash(sample=index * BLOCK + 10, cells=(0, 1), selection=index)
        self._store(records.FlashesShown(**run, flashes={index: flash}))
        made |= {"duration_s": 1, "flashing_s": 0.5, "prior": (0.25, 0.75), "counted": (index,)}
        growth = len(message.text) - len(before.text)
        self._store(records.SelectionMade(**run, **made, index=index, characters=growth, message=message))
        self._writing.update_draft(message=message)
        for effect in effects:
            self._writing.file_message(effect.text, saved=effect.kind == "save", simulated=False)

    def _store(self, record):
        self._at += timedelta(seconds=2)
        self._waiting.append(record.model_copy(update={"at": self._at}))

    def _commit(self):
        self._writing.save_vocabulary()
        store(self.database, self._waiting)
        self._waiting.clear()
        return self
