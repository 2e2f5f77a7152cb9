"""What an activity works with, and what a station expects of one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from flashspell.acquisition.inlet import Chunk
from flashspell.acquisition.markers import MarkerOutlet
from flashspell.keyboard.layout import Menu
from flashspell.live.notebook import Notebook
from flashspell.live.protocol import (
    Activity,
    CalibrationResult,
    Copying,
    CopyResult,
    LastSelection,
    NoticeCode,
    ReportFlashes,
    TimingLabel,
    TimingResult,
)
from flashspell.live.screens import Screen, Screens
from flashspell.live.sessions import Sessions
from flashspell.live.store import Store
from flashspell.storage.records import RunOutcome


@dataclass
class View:
    """The part of the pages' state that activities write. Without a `board`, the first menu shows."""

    board: Menu | None = None
    target: int | None = None
    pointed: int | None = None
    copying: Copying | None = None
    last: LastSelection | None = None
    progress: float | None = None
    result: CalibrationResult | CopyResult | TimingResult | None = None


@dataclass(frozen=True)
class Stage:
    """`attended_flash` takes the time of each flash of the key that a simulated participant watches."""

    store: Store
    screens: Screens
    notebook: Notebook
    sessions: Sessions
    markers: MarkerOutlet
    view: View
    now_s: Callable[[], float]
    publish: Callable[[], None]
    attended_flash: Callable[[float], None]
    seed: int | None


@dataclass(frozen=True)
class KnownTiming:
    """The saved timing check of this display and amplifier."""

    display: str = ""
    delay_s: float | None = None
    failed: bool = False


class RunningActivity(Protocol):
    """It flashes from `resume` until `interrupt`. Samples reach it throughout."""

    @property
    def name(self) -> Activity: ...

    @property
    def finished(self) -> bool: ...

    @property
    def notices(self) -> list[NoticeCode]: ...

    @property
    def timing(self) -> TimingLabel | None: ...

    def resume(self, known: KnownTiming) -> None: ...

    def interrupt(self) -> None: ...

    def take_report(self, report: ReportFlashes, screen: Screen) -> None: ...

    def take_samples(self, chunk: Chunk) -> None: ...

    def take_light(self, chunk: Chunk, row: int) -> None: ...

    def tick(self) -> None: ...

    def close(self, outcome: RunOutcome) -> None: ...
