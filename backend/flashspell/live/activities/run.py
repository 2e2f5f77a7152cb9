"""One stored run: takes each shown flash through its onset and its epoch to a score."""

from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass

from flashspell.acquisition.inlet import Chunk
from flashspell.decoding.scorer import EpochScorer
from flashspell.eeg.recording import Flash, OnsetSource
from flashspell.live.activities.base import StationParts
from flashspell.live.activities.epoch_check import EpochCheck
from flashspell.live.activities.recorder import RunRecorder
from flashspell.live.amplifier.feed import Feed
from flashspell.live.profile import UserModel
from flashspell.live.protocol import NoticeCode, TimingLabel
from flashspell.live.timing_memory import KnownTiming
from flashspell.speller.events import Group
from flashspell.storage.records import RunOutcome, RunStarted, RunTiming
from flashspell.timing.onsets import Onset, OnsetResolver

LONGEST_WAIT_S = 5.0
RECENT_FLASHES = 100
TROUBLED_FLASHES = 15


@dataclass(slots=True)
class ShownFlash:
    """`selection` counts within the run. Times are on the LSL clock."""

    id: int
    group: Group
    selection: int
    menu: int
    is_target: bool | None
    planned_s: float
    reported_s: float
    onset: Onset | None = None
    cut_s: float = 0.0
    sample: int | None = None
    in_a_break: bool = False


class LiveRun:
    def __init__(
        self,
        parts: StationParts,
        feed: Feed,
        started: RunStarted,
        model: UserModel | None,
        known: KnownTiming,
    ) -> None:
        self._parts, self._feed, self.known = parts, feed, known
        self._scorer = (
            EpochScorer(model.model, started.channels, started.rate_hz)
            if model
            else EpochCheck(started.settings.decoding, started.channels, started.rate_hz)
        )
        # A model that was calibrated with an unknown delay has that delay built in.
        self._cuts_at_light = model is None or model.basis == "light"
        delay_s = known.delay_s
        if delay_s is None and model and model.delay_ms is not None:
            delay_s = model.delay_ms / 1000
        self.resolver = OnsetResolver(delay_s, has_sensor=feed.setup.sensor is not None)
        self.recorder = RunRecorder(parts.store.journal, started)
        self.started_s = parts.now_s()
        self._waiting: dict[int, ShownFlash] = {}
        self._sources: Counter[OnsetSource] = Counter()
        self._troubled: deque[bool] = deque(maxlen=RECENT_FLASHES)
        self._timing = RunTiming()

    @property
    def notices(self) -> list[NoticeCode]:
        found: dict[NoticeCode, bool] = {
            "sensor_lost": self.resolver.sensor_lost,
            "frames_dropped": sum(self._troubled) >= TROUBLED_FLASHES,
        }
        return [code for code, holds in found.items() if holds]

    @property
    def label(self) -> TimingLabel:
        if self._sources["photodiode"] and not self.resolver.sensor_lost:
            return "photodiode"
        return "corrected" if self._is_verified else "unverified"

    def add_samples(self, chunk: Chunk) -> None:
        self.recorder.add_samples(chunk)
        self._scorer.push(chunk.samples_uv, chunk.new_segment)

    def add_shown(self, flash: ShownFlash, frame_ms: float, clock_uncertainty_s: float) -> None:
        self._waiting[flash.id] = flash
        self.resolver.reported(flash.id, flash.reported_s)
        late = flash.reported_s - flash.planned_s > frame_ms / 1000
        self._troubled.append(late)
        self._timing.late_flashes += late
        self._timing.frame_ms, self._timing.clock_uncertainty_ms = frame_ms, 1000 * clock_uncertainty_s

    def add_dropped(self) -> None:
        self._troubled.append(True)
        self._timing.dropped_flashes += 1

    def scores(self) -> Iterator[tuple[int, float | None]]:
        """Stores the flashes whose epochs are complete, and gives their ids and scores in order."""
        now_s = self._parts.now_s()
        for onset in self.resolver.resolve(now_s):
            self._place(self._waiting[onset.flash_id], onset)
        while (flash := next(iter(self._waiting.values()), None)) and flash.onset:
            if flash.sample is None and self.recorder.timeline.has_reached(flash.cut_s):
                flash.sample, exact = self.recorder.timeline.nearest(flash.cut_s)
                flash.in_a_break = not exact
            complete = flash.sample is not None and self._scorer.ready(flash.sample)
            if not complete and now_s - flash.reported_s < LONGEST_WAIT_S:
                return
            score = None
            if complete and flash.sample is not None and not flash.in_a_break:
                score = self._scorer.score(flash.sample, self._feed.bad_channels)
            self._store(self._waiting.pop(flash.id), counted=score is not None)
            yield flash.id, score

    def close(self, outcome: RunOutcome) -> None:
        for flash in self._waiting.values():
            if flash.onset is None:
                delay_s = self.resolver.delay_s
                source: OnsetSource = "reported" if delay_s is None else "corrected"
                self._place(
                    flash, Onset(flash.id, flash.reported_s + (delay_s or 0), None, source, flash.reported_s)
                )
            self._store(flash, counted=False)
        self._waiting.clear()
        self.recorder.close(outcome, self._summarise_timing())

    @property
    def _is_verified(self) -> bool:
        return self.known.delay_s is not None or self.resolver.jitter_s is not None

    def _place(self, flash: ShownFlash, onset: Onset) -> None:
        flash.onset, flash.cut_s = onset, onset.light_s
        if not self._cuts_at_light:
            # The light's own jitter still helps; only its usual delay is taken off.
            delay_s = self.resolver.delay_s
            measured = onset.measured_s is not None and delay_s is not None
            flash.cut_s = onset.light_s - (delay_s or 0) if measured else flash.reported_s
        self._sources[onset.source] += 1
        group = flash.group
        self._parts.markers.flash(
            onset.light_s,
            flash.selection,
            group.cells,
            group.code,
            group.sequence,
            flash.is_target,
            flash.menu,
        )

    def _store(self, flash: ShownFlash, *, counted: bool) -> None:
        assert flash.onset
        origin_s, onset = self.recorder.first_sample_s, flash.onset
        if origin_s is None:
            return
        at_software_onset = not self._cuts_at_light and onset.measured_s is None
        stored = Flash(
            sample=self.recorder.timeline.nearest(flash.cut_s)[0] if flash.sample is None else flash.sample,
            cells=flash.group.cells,
            selection=flash.selection,
            is_target=flash.is_target,
            code=flash.group.code,
            sequence=flash.group.sequence,
            planned_s=flash.planned_s - origin_s,
            reported_s=flash.reported_s - origin_s,
            measured_s=None if onset.measured_s is None else onset.measured_s - origin_s,
            onset_source="reported" if at_software_onset else onset.source,
            counted=counted,
            bad_channels=self._feed.bad_channels,
        )
        self.recorder.add_flash(flash.id, stored)

    def _summarise_timing(self) -> RunTiming:
        timing, delay_s, jitter_s = self._timing, self.resolver.delay_s, self.resolver.jitter_s
        if 2 * self._sources["photodiode"] > self._sources.total():
            timing.status = "photodiode"
        elif self._is_verified:
            timing.status = "corrected"
        elif self.known.failed:
            timing.status = "failed"
        timing.basis = "light" if self._cuts_at_light and delay_s is not None else "software"
        timing.delay_ms = None if delay_s is None else 1000 * delay_s
        timing.jitter_ms = None if jitter_s is None else 1000 * jitter_s
        return timing
