"""What an activity works with, and what a station expects of one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from flashspell.acquisition.inlet import Chunk
from flashspell.acquisition.markers import MarkerOutlet
from flashspell.keyboard.layout import Menu
from flashspell.live.amplifier.amplifiers import Amplifiers
from flashspell.live.amplifier.feed import Feed
from flashspell.live.profile import CurrentProfile
from flashspell.live.protocol import Copying, LastSelection, NoticeCode, ReportFlashes, TimingLabel
from flashspell.live.screens import Screen, Screens
from flashspell.live.sessions import Sessions
from flashspell.live.speech import Speech
from flashspell.live.store import Store
from flashspell.live.stored_state import StateMachine
from flashspell.live.timing_memory import KnownTiming
from flashspell.live.worker import Worker
from flashspell.private_text.writing import Writing
from flashspell.storage.records import RunOutcome

STALLED_S = 12.0


@dataclass(frozen=True)
class StationParts:
    """The parts of one station. `now_s` is the LSL clock, and `publish` sends the pages their state."""

    machine: StateMachine
    current: CurrentProfile
    writing: Writing
    amplifiers: Amplifiers
    screens: Screens
    speech: Speech
    sessions: Sessions
    markers: MarkerOutlet
    store: Store
    worker: Worker
    now_s: Callable[[], float]
    publish: Callable[[], None]
    seed: int | None


@dataclass(frozen=True)
class ActivityView:
    """What the pages show of an activity. Without a `board`, the first menu shows."""

    board: Menu | None = None
    target: int | None = None
    copying: Copying | None = None
    selection: LastSelection | None = None
    progress: float | None = None
    timing: TimingLabel | None = None
    notices: tuple[NoticeCode, ...] = ()


class RunningActivity(Protocol):
    """Spelling or the timing check. It flashes from `resume` to `interrupt`, and always gets samples."""

    @property
    def feed(self) -> Feed: ...

    @property
    def finished(self) -> bool: ...

    @property
    def is_flashing(self) -> bool: ...

    @property
    def is_stalled(self) -> bool:
        """Whether it should be flashing, and for `STALLED_S` no flash has come to anything."""

    @property
    def view(self) -> ActivityView: ...

    def resume(self, known: KnownTiming) -> None: ...

    def interrupt(self) -> None: ...

    def take_report(self, report: ReportFlashes, screen: Screen) -> None: ...

    def take_samples(self, chunk: Chunk) -> None: ...

    def take_light(self, chunk: Chunk, row: int) -> None: ...

    def tick(self) -> None: ...

    def close(self, outcome: RunOutcome) -> None: ...
