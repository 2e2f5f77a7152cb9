"""The timing check: flashes of the patch alone, timed by the photodiode."""

from collections.abc import Callable
from dataclasses import asdict

from flashspell.acquisition.inlet import Chunk
from flashspell.live.protocol import (
    Activity,
    NoticeCode,
    ReportFlashes,
    Schedule,
    ScheduledFlash,
    TimingLabel,
    TimingResult,
    Withdraw,
)
from flashspell.live.screens import Screen
from flashspell.live.stage import KnownTiming, Stage
from flashspell.storage.records import RunOutcome
from flashspell.timing.check import CHECK_FLASH_MS, CHECK_FLASHES, check_intervals_ms, judge
from flashspell.timing.onsets import Onset, OnsetResolver

PAUSE_MS = 1500


class TimingCheckRun:
    """An interruption begins it again. `judged` gets the display and the result."""

    name: Activity = "timing"
    timing: TimingLabel | None = None

    def __init__(self, stage: Stage, has_sensor: bool, judged: Callable[[str, TimingResult], None]) -> None:
        self.finished = False
        self.notices: list[NoticeCode] = []
        self._stage, self._has_sensor, self._judged = stage, has_sensor, judged
        self._resolver = OnsetResolver(None, has_sensor)
        self._number: int | None = None
        self._unshown: set[int] = set()
        self._onsets: list[Onset] = []
        self._dropped = 0
        self._display = ""

    def resume(self, known: KnownTiming) -> None:
        self._resolver = OnsetResolver(None, self._has_sensor)
        self._onsets, self._dropped, self._display = [], 0, known.display
        self._number = self._stage.screens.next_selection_number()
        flashes = [
            ScheduledFlash(id=number, cells=(), after_ms=after_ms)
            for number, after_ms in enumerate(check_intervals_ms())
        ]
        self._unshown = {flash.id for flash in flashes}
        self._stage.publish()
        self._stage.screens.send_to_matrix(
            Schedule(selection=self._number, pause_ms=PAUSE_MS, flash_ms=CHECK_FLASH_MS, flashes=flashes)
        )

    def interrupt(self) -> None:
        self._number = None
        self._stage.screens.send_to_matrix(Withdraw())

    def take_report(self, report: ReportFlashes, screen: Screen) -> None:
        for flash in report.flashes:
            if report.selection == self._number and flash.id in self._unshown:
                self._unshown.remove(flash.id)
                if flash.onset_ms is None:
                    self._dropped += 1
                else:
                    self._resolver.reported(flash.id, screen.clock.to_lsl(flash.onset_ms))

    def take_samples(self, chunk: Chunk) -> None:
        """The EEG plays no part."""

    def take_light(self, chunk: Chunk, row: int) -> None:
        self._resolver.sensor(chunk.samples_uv[row], chunk.times_s)

    def tick(self) -> None:
        screen = self._stage.screens.matrix
        if self._number is None or screen is None:
            return
        self._onsets += self._resolver.resolve(self._stage.now_s())
        done = len(self._onsets) + self._dropped
        self._stage.view.progress = done / CHECK_FLASHES
        if done == CHECK_FLASHES:
            check = judge(
                self._onsets,
                dropped=self._dropped,
                has_sensor=self._has_sensor,
                clock_uncertainty_s=screen.clock.uncertainty_s,
            )
            self.finished = True
            self._judged(self._display, TimingResult(**asdict(check)))

    def close(self, outcome: RunOutcome) -> None:
        self.interrupt()
