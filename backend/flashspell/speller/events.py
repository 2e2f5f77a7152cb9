"""What the speller is asked to do, and what it hands back to be shown and stored."""

from dataclasses import dataclass, field
from typing import Literal

from flashspell.keyboard.layout import Key, Menu
from flashspell.keyboard.message import Message

Mode = Literal["calibration", "check", "copy", "free"]
Rest = Literal["awake", "paused", "asleep"]
Outcome = Literal["selected", "nothing", "void", "recorded"]


@dataclass(frozen=True, slots=True)
class Group:
    cells: tuple[int, ...]
    code: int = 0
    sequence: int = 0


@dataclass(frozen=True)
class Task:
    """`targets` are cells of the first menu to copy. Free spelling goes on from `message` and `menus`.

    A `script` gives each selection's groups, which then flash in place of the paradigm's: all are
    planned at once, none is replaced, and all are waited for.
    """

    mode: Mode
    targets: tuple[int, ...] = ()
    message: Message = field(default_factory=Message)
    saved_text: str = ""
    rest: Rest = "awake"
    script: tuple[tuple[Group, ...], ...] | None = None
    menus: tuple[int, ...] = (0,)


@dataclass(frozen=True, slots=True)
class SelectionStarted:
    """Show `board`, wait `pause_s`, then flash every `soa_s`. `index` counts every attempt from 0."""

    index: int
    menu: int
    board: Menu
    target: int | None
    pause_s: float
    prior: tuple[float, ...] | None
    rest: Rest
    soa_s: float


@dataclass(frozen=True, slots=True)
class PlannedFlash:
    id: int
    group: Group


@dataclass(frozen=True, slots=True)
class FlashesPlanned:
    selection: int
    flashes: tuple[PlannedFlash, ...]


@dataclass(frozen=True, slots=True)
class SelectionEnded:
    """Flashes that were planned and are not yet shown are withdrawn.

    Outcomes: a key was `selected`; `nothing` was; the attempt is `void`; or calibration `recorded` it.
    `counted` holds the ids of the flashes behind the decision.
    """

    index: int
    outcome: Outcome
    cell: int | None
    key: Key | None
    confidence: float | None
    counted: tuple[int, ...]
    message: Message


@dataclass(frozen=True, slots=True)
class Effect:
    """Something for the world outside: say `text`, call for help because of it, keep it, or file it."""

    kind: Literal["speak", "speak_word", "help", "save", "finish_message"]
    text: str = ""


@dataclass(frozen=True, slots=True)
class Finished:
    """The last target was copied, or the user selected an end key that is set to stop the run."""


Output = SelectionStarted | FlashesPlanned | SelectionEnded | Effect | Finished
