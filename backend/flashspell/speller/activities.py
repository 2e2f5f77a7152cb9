"""What a run's selections are for: copying given keys, or spelling freely."""

from dataclasses import dataclass
from typing import Protocol

from flashspell.keyboard.editing import apply_key
from flashspell.keyboard.layout import Action, Key, Layout, Menu
from flashspell.keyboard.message import Message
from flashspell.keyboard.review import reaches_help
from flashspell.language.model import LanguageModel
from flashspell.speller.boards import Boards
from flashspell.speller.composer import Choice, Composer
from flashspell.speller.events import Effect, Rest, Task
from flashspell.speller.rest import BLANK, REST_PAUSE_S, REST_SOA_S, Resting
from flashspell.speller.settings import UserSettings


@dataclass(frozen=True, slots=True)
class Scene:
    menu: int
    board: Menu
    target: int | None
    pause_s: float
    prior: tuple[float, ...] | None
    soa_s: float


class Activity(Protocol):
    position: int

    @property
    def message(self) -> Message: ...

    @property
    def rest(self) -> Rest: ...

    @property
    def finished(self) -> bool: ...

    def scene(self) -> Scene: ...

    def set_message(self, message: Message) -> None: ...

    def select(self, key: Key, choice: Choice) -> list[Effect]: ...

    def select_nothing(self, duration_s: float) -> None: ...


class Copying:
    """Every target gets one attempt, and commands are only copied, not obeyed. There is no prior."""

    rest: Rest = "awake"

    def __init__(self, task: Task, settings: UserSettings, layout: Layout) -> None:
        self.message, self.position = task.message, 0
        self._targets, self._pace = task.targets, settings.pace
        self._length = len(task.targets if task.script is None else task.script)
        self._board = _with_blanks_marked(layout.menus[0])

    @property
    def finished(self) -> bool:
        return self.position >= self._length

    def scene(self) -> Scene:
        target = self._targets[self.position] if self.position < len(self._targets) else None
        return Scene(0, self._board, target, self._pace.pause_s, None, self._pace.soa_s)

    def set_message(self, message: Message) -> None:
        self.message = message

    def select(self, key: Key, choice: Choice) -> list[Effect]:
        self.message = apply_key(self.message, key)
        self.position += 1
        return []

    def select_nothing(self, duration_s: float) -> None:
        self.position += 1


class FreeSpelling:
    """The user writes what they like, and can rest."""

    def __init__(
        self, task: Task, settings: UserSettings, layout: Layout, language: LanguageModel | None
    ) -> None:
        self.position = 0
        self._length = None if task.script is None else len(task.script)
        self._composer = Composer(task, settings, layout, language)
        self._resting = Resting(task.rest, settings, layout)
        self._words: tuple[str, ...] = ()
        self._ended = False
        self.configure(settings, layout, language)

    def configure(self, settings: UserSettings, layout: Layout, language: LanguageModel | None) -> None:
        """Takes up other settings, and keeps the message and the rest."""
        self._layout, self._settings = layout, settings
        self._composer.configure(settings, layout, language)
        self._boards = Boards(layout, settings.speedups, language)
        self._resting = Resting(self.rest, settings, layout)

    def wake(self) -> None:
        self._resting = Resting("awake", self._settings, self._layout)

    @property
    def menus(self) -> tuple[int, ...]:
        """The menus that are open, the one in view last."""
        return self._composer.draft.menus

    @property
    def has_help_key(self) -> bool:
        """Whether keys lead from here to a call for help."""
        return self.rest != "awake" or reaches_help(self._layout, self.menus)

    @property
    def message(self) -> Message:
        return self._composer.draft.message

    @property
    def rest(self) -> Rest:
        return self._resting.state

    @property
    def finished(self) -> bool:
        return self._ended or self.position == self._length

    def scene(self) -> Scene:
        draft, pace = self._composer.draft, self._settings.pace
        if self.rest != "awake":
            self._words = ()
            stimuli, chances = self._resting.board()
            return Scene(
                self._resting.menu, stimuli, None, REST_PAUSE_S, chances, max(REST_SOA_S, pace.soa_s)
            )
        board, prior = self._boards.board(draft)
        words = tuple(key.text for key in board.keys if key.action is Action.WORD and key.text)
        to_read_s = pace.word_pause_s if words and words != self._words else 0
        self._words = words
        pause_s = (pace.free_pause_s or pace.pause_s) + to_read_s
        return Scene(draft.menu, _with_blanks_marked(board), None, pause_s, prior, pace.soa_s)

    def set_message(self, message: Message) -> None:
        self._composer.set_message(message)

    def select(self, key: Key, choice: Choice) -> list[Effect]:
        self.position += 1
        was_awake = self.rest == "awake"
        calls = self._resting.select(key)
        if not was_awake:
            return [Effect("help")] if calls else []
        self._ended = key.action is Action.END and self._settings.end_key == "stop"
        return self._composer.select(key, choice)

    def select_nothing(self, duration_s: float) -> None:
        self.position += 1
        self._resting.select_nothing(duration_s)


def _with_blanks_marked(board: Menu) -> Menu:
    """An empty word key shows a dot, so that its row and column still flash as a whole."""
    keys = tuple(BLANK if key.action is Action.WORD and not key.text else key for key in board.keys)
    return board.model_copy(update={"keys": keys})
