"""Free spelling before and after a consent, with the selections that the real editor gives."""

from dataclasses import replace

import numpy as np

from flashspell.keyboard.catalogue import load_layout
from flashspell.keyboard.layout import Action, Key
from flashspell.keyboard.message import Message
from flashspell.keyboard.phrases import with_phrases
from flashspell.speller.composer import Choice, Composer
from flashspell.speller.events import Task
from flashspell.speller.settings import UserSettings
from flashspell.storage.records import MessageKept, new_id, now
from tests.storage.sample_records import SampleRun, store

SAVED_PHRASE = "Ring Zorblat"
_COMMANDS = {"#": Action.CLEAR, "+": Action.SAVE, "^": Action.RECALL, "~": Action.UNDO}
_LAYOUT = with_phrases(load_layout("fast"), [SAVED_PHRASE], "en")


class Writer:
    """One user's message, which carries on from run to run."""

    def __init__(self, database, user_id):
        self._database, self._user_id = database, user_id
        self._editor = Composer(Task(mode="free"), UserSettings(), _LAYOUT, None)
        self._editor.set_message(Message())

    def spell(self, *steps):
        """One run in a session of its own. A step is keys, or a function to call between two of them.

        Of the keys, # clears, + saves, ^ recalls and ~ undoes.
        """
        run = SampleRun(self._user_id)
        run.at, index = now(), 0
        session, started = run.start()
        store(self._database, [session, started.model_copy(update={"layout": _LAYOUT}), run.block(0)])
        for step in steps:
            for label in step() or "" if callable(step) else step:
                store(self._database, self._select(run, index, label))
                index += 1
        store(self._database, [end.model_copy(update={"at": now()}) for end in run.end()])
        return run

    def _select(self, run, index, label):
        key = (
            Key(label=label, action=_COMMANDS[label]) if label in _COMMANDS else Key(label=label, text=label)
        )
        before = self._editor.draft.message
        for effect in self._editor.select(key, Choice(0, np.ones(1))):
            yield MessageKept(
                message_id=new_id(), user_id=self._user_id, text=effect.text, saved=label == "+"
            )
        after = self._editor.draft.message
        flashes = run.flashes([index], index)
        yield flashes.model_copy(update={"flashes": {index: replace(flashes.flashes[index], sample=index)}})
        made = run.selection(index, (index,), key=key, characters=len(after.text) - len(before.text))
        yield made.model_copy(update={"at": now(), "message": after})
