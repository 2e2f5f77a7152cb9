"""The timing check: flashes of the patch alone, timed by the photodiode."""

from dataclasses import asdict

from flashspell.acquisition.inlet import Chunk
from flashspell.live.activities.base import STALLED_S, ActivityView, StationParts
from flashspell.live.amplifier.feed import Feed
from flashspell.live.protocol import (
    ReportFlashes,
    Schedule,
    ScheduledFlash,
    TimingResult,
    Withdraw,
)
from flashspell.live.screens import Screen
from flashspell.live.timing_memory import KnownTiming
from flashspell.storage.records import RunOutcome
from flashspell.timing.check import CHECK_FLASH_MS, CHECK_FLASHES, check_intervals_ms, judge
from flashspell.timing.onsets import Onset, OnsetResolver

PAUSE_MS = 1500


class TimingCheckRun:
    """Runs one timing check, which an interruption begins again. It is finished once it has a `result`."""

    def __init__(self, parts: StationParts, feed: Feed) -> None:
        self.feed = feed
        self.result: TimingResult | None = None
        self.display = ""
        self._parts, self._has_sensor = parts, feed.setup.sensor is not None
        self._resolver = OnsetResolver(None, self._has_sensor)
        self._number: int | None = None
        self._unshown: set[int] = set()
        self._onsets: list[Onset] = []
        self._dropped = 0
        self._reported_s = 0.0

    @property
    def finished(self) -> bool:
        return self.result is not None

    @property
    def is_flashing(self) -> bool:
        return self._number is not None

    @property
    def is_stalled(self) -> bool:
        return self.is_flashing and self._parts.now_s() - self._reported_s > STALLED_S

    @property
    def view(self) -> ActivityView:
        return ActivityView(progress=(len(self._onsets) + self._dropped) / CHECK_FLASHES)

    def resume(self, known: KnownTiming) -> None:
        self._resolver = OnsetResolver(None, self._has_sensor)
        self._onsets, self._dropped, self.display = [], 0, known.display
        self._reported_s = self._parts.now_s()
        self._number = self._parts.screens.next_selection_number()
        flashes = [
            ScheduledFlash(id=number, cells=(), after_ms=after_ms)
            for number, after_ms in enumerate(check_intervals_ms())
        ]
        self._unshown = {flash.id for flash in flashes}
        self._parts.publish()
        self._parts.screens.send_to_matrix(
            Schedule(selection=self._number, pause_ms=PAUSE_MS, flash_ms=CHECK_FLASH_MS, flashes=flashes)
        )

    def interrupt(self) -> None:
        self._number = None
        self._parts.screens.send_to_matrix(Withdraw())

    def take_report(self, report: ReportFlashes, screen: Screen) -> None:
        for flash in report.flashes:
            if report.selection == self._number and flash.id in self._unshown:
                self._unshown.remove(flash.id)
                self._reported_s = self._parts.now_s()
                if flash.onset_ms is None:
                    self._dropped += 1
                else:
                    self._resolver.reported(flash.id, screen.clock.to_lsl(flash.onset_ms))

    def take_samples(self, chunk: Chunk) -> None:
        """The EEG plays no part."""

    def take_light(self, chunk: Chunk, row: int) -> None:
        self._resolver.sensor(chunk.samples_uv[row], chunk.times_s)

    def tick(self) -> None:
        screen = self._parts.screens.matrix
        if self._number is None or screen is None:
            return
        self._onsets += self._resolver.resolve(self._parts.now_s())
        if len(self._onsets) + self._dropped == CHECK_FLASHES:
            check = judge(
                self._onsets,
                dropped=self._dropped,
                has_sensor=self._has_sensor,
                clock_uncertainty_s=screen.clock.uncertainty_s,
            )
            self.result = TimingResult(**asdict(check))

    def close(self, outcome: RunOutcome) -> None:
        self.interrupt()
