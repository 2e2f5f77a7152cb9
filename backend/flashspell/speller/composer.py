"""What selected keys do in free spelling: edits, menus, undo, and effects outside."""

from collections import deque
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from flashspell.keyboard.editing import apply_key
from flashspell.keyboard.layout import FILING, Action, Key, Layout
from flashspell.keyboard.message import Message
from flashspell.language.formatting import Formatter, complete_word
from flashspell.language.model import LanguageModel
from flashspell.language.words import find_place
from flashspell.speller.events import Effect, Task
from flashspell.speller.settings import UserSettings

MAX_UNDO = 100
MAX_MESSAGE_CHARACTERS = 10_000
_ENTERING = (Action.TEXT, Action.PHRASE, Action.WORD)
_BACKSPACE = Key(label="", action=Action.BACKSPACE)


@dataclass(frozen=True, slots=True)
class Choice:
    cell: int
    posterior: NDArray[np.float64] = field(compare=False)


@dataclass(frozen=True, slots=True)
class Draft:
    """All that undo brings back. `undone` are the choices that were made from here and taken back."""

    message: Message
    menus: tuple[int, ...] = (0,)
    doubt: float = 0  # The chance that the selection which led here was wrong.
    undone: tuple[Choice, ...] = ()

    @property
    def menu(self) -> int:
        return self.menus[-1]


@dataclass(frozen=True, slots=True)
class _Step:
    before: Draft
    choice: Choice | None  # None where it was made on another layout.
    lesson: tuple[str, str]  # The edit that the vocabulary followed.


class Composer:
    def __init__(
        self, task: Task, settings: UserSettings, layout: Layout, language: LanguageModel | None
    ) -> None:
        known = task.menus and all(0 <= number < len(layout.menus) for number in task.menus)
        self.draft = Draft(task.message, task.menus if known else (0,))
        self._saved_text = task.saved_text
        self._layout = layout
        self._steps: deque[_Step] = deque(maxlen=MAX_UNDO)
        self.configure(settings, layout, language)

    def configure(self, settings: UserSettings, layout: Layout, language: LanguageModel | None) -> None:
        """Takes up other settings. A layout of another shape opens on its first menu, and undo goes on."""
        if _shape_of(layout) != _shape_of(self._layout):
            self.draft = Draft(self.draft.message)
            steps = [_Step(Draft(step.before.message), None, step.lesson) for step in self._steps]
            self._steps = deque(steps, maxlen=MAX_UNDO)
        self._layout = layout
        self._end_stops = settings.end_key == "stop"
        self._each_word = settings.voice.each_word
        self._formatter = Formatter(language) if language and settings.speedups.auto_format else None
        self._vocabulary = language.vocabulary if language and settings.speedups.learn_words else None

    def set_message(self, message: Message) -> None:
        self.draft = Draft(message)
        self._steps.clear()

    def select(self, key: Key, choice: Choice) -> list[Effect]:
        if key.action is Action.UNDO:
            self._undo()
            return []
        before = self.draft
        typed = self._type(before.message, key)
        message, effects = self._command(typed, key)
        doubt = 1 - float(choice.posterior[choice.cell])
        self.draft = Draft(message, self._menus_after(key), doubt)
        # Filing a message ends its last word and sentence.
        lesson = before.message.text, typed.text + ("\n" if key.action in FILING else "")
        if message != before.message or self._has_no_way_back(key):
            self._steps.append(_Step(before, choice, lesson))
        self._learn(*lesson)
        return self._speech(before.message, typed, key) + effects

    def _type(self, message: Message, key: Key) -> Message:
        if key.action is Action.HELP and key.spoken:
            return message
        if key.text and key.action not in (*_ENTERING, Action.SPACE, Action.ENTER):
            # A key from BCI2000 may hold text before its command.
            message = self._type(message, Key(label="", text=key.text))
        if key.action is Action.WORD and key.text:
            return complete_word(message, key.text)
        if self._formatter and key.action is Action.PHRASE and key.text:
            return self._formatter.enter_phrase(message, key.text)
        if self._formatter and (key.action is Action.SPACE or (key.action is Action.TEXT and key.text)):
            return self._formatter.enter(message, " " if key.action is Action.SPACE else key.text)
        return message if key.action is Action.CLEAR else apply_key(message, key)

    def _command(self, message: Message, key: Key) -> tuple[Message, list[Effect]]:
        text, emptied = message.text.strip(), Message(caps_lock=message.caps_lock)
        filed = [Effect("finish_message", text)] if text else []
        match key.action:
            case Action.HELP:
                return message, [Effect("help", key.text if key.spoken else "")]
            case Action.SPEAK if text:
                return message, [Effect("speak", text)]
            case Action.SAVE if text:
                self._saved_text = message.text
                return emptied, [Effect("save", message.text)]
            case Action.RECALL if self._saved_text:
                return _with_recalled(message, self._saved_text), []
            case Action.CLEAR:
                return emptied, filed
            case Action.END:
                return message if self._end_stops else emptied, filed
        return (emptied, filed) if len(message.text) > MAX_MESSAGE_CHARACTERS else (message, [])

    def _speech(self, before: Message, after: Message, key: Key) -> list[Effect]:
        if key.spoken and key.text:
            return [Effect("speak", key.text)]
        if not self._each_word or after.text == before.text:
            return []
        if key.action in (Action.WORD, Action.PHRASE):
            return [Effect("speak_word", key.text)]
        begun = find_place(before.text[: before.cursor]).prefix
        ended = after.cursor > before.cursor and not find_place(after.text[: after.cursor]).prefix
        return [Effect("speak_word", begun)] if begun and ended else []

    def _menus_after(self, key: Key) -> tuple[int, ...]:
        menus = self.draft.menus
        if key.action is Action.END:
            return (0,)
        if key.action is Action.BACK:
            return menus[:-1] or menus
        if key.menu is None:
            return menus
        if key.menu in menus:
            return menus[: menus.index(key.menu) + 1]
        return (*menus, key.menu)

    def _has_no_way_back(self, key: Key) -> bool:
        """Where there is a back key, undo is kept for the text."""
        keys = self._layout.menus[self.draft.menu].keys
        leads_in = key.action is Action.GOTO and self.draft.menu != 0
        return leads_in and not any(other.action is Action.BACK for other in keys)

    def _undo(self) -> None:
        if not self._steps:
            # As after a restart. The key that corrects must never be dead, so it takes a character.
            before = self.draft.message
            self.draft = Draft(apply_key(before, _BACKSPACE), self.draft.menus)
            self._learn(before.text, self.draft.message.text)
            return
        step = self._steps.pop()
        self._learn(*reversed(step.lesson))
        undone = (*step.before.undone[-3:], step.choice) if step.choice else ()
        self.draft = replace(step.before, undone=undone)

    def _learn(self, before: str, after: str) -> None:
        if self._vocabulary is not None and before != after:
            self._vocabulary.follow_edit(before, after)


def _shape_of(layout: Layout) -> tuple[str, list[tuple[int, int]]]:
    return layout.name, [(menu.rows, menu.columns) for menu in layout.menus]


def _with_recalled(message: Message, text: str) -> Message:
    """Adds to what is there, so that a recall by mistake loses nothing."""
    before, after = message.text[: message.cursor], message.text[message.cursor :]
    before += " " if before[-1:].strip() else ""
    before += text[: max(MAX_MESSAGE_CHARACTERS - len(before + after), 0)]
    return replace(message, text=before + after, cursor=len(before))
