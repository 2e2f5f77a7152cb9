"""Writes one run to the journal as it happens."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from flashspell.acquisition.inlet import Chunk
from flashspell.eeg.quality import ChannelQuality
from flashspell.eeg.recording import Flash
from flashspell.live.activities.timeline import Timeline
from flashspell.storage.journal import Journal
from flashspell.storage.records import (
    EegBlock,
    FlashesShown,
    RunEnded,
    RunOutcome,
    RunQuality,
    RunStarted,
    RunTiming,
    SelectionMade,
)

BLOCK_S = 1.0


class RunRecorder:
    def __init__(self, journal: Journal, started: RunStarted) -> None:
        self.run_id = started.run_id
        self.timeline = Timeline(started.rate_hz)
        self.first_sample_s: float | None = None
        self._journal = journal
        self._block_samples = BLOCK_S * started.rate_hz
        self._block: list[NDArray[np.float32]] = []
        self._block_start = (0, 0.0, True)
        self._flashes: dict[int, Flash] = {}
        self._problems: Counter[tuple[str, str]] = Counter()
        self._assessments = 0
        self._lost = 0
        journal.append(started)

    def add_samples(self, chunk: Chunk) -> None:
        if chunk.new_segment:
            self._write()
        if not self._block:
            first = self.timeline.count
            self._block_start = (first, float(chunk.times_s[0]), chunk.new_segment or first == 0)
        if self.first_sample_s is None:
            self.first_sample_s = float(chunk.times_s[0])
        self._block.append(chunk.samples_uv)
        self._lost += chunk.lost
        self.timeline.extend(chunk.times_s)
        if self.timeline.count - self._block_start[0] >= self._block_samples:
            self._write()

    def add_flash(self, number: int, flash: Flash) -> None:
        self._flashes[number] = flash

    def add_quality(self, channels: list[ChannelQuality]) -> None:
        self._assessments += 1
        self._problems.update(
            (one.name, one.problem) for one in channels if one.problem and one.level == "bad"
        )

    def add_selection(self, selection: SelectionMade) -> None:
        """With all the EEG and flashes behind it, so that it can be decoded again whatever happens next."""
        self._write()
        self._journal.append(selection)

    def close(self, outcome: RunOutcome, timing: RunTiming) -> None:
        self._write()
        problems: dict[str, dict[str, float]] = {}
        for (channel, problem), count in self._problems.items():
            problems.setdefault(channel, {})[problem] = count / self._assessments
        quality = RunQuality(problems=problems, lost_share=self._lost / max(self.timeline.count, 1))
        self._journal.append(RunEnded(run_id=self.run_id, outcome=outcome, timing=timing, quality=quality))

    def _write(self) -> None:
        if self._block:
            first, time_s, starts_segment = self._block_start
            samples = np.concatenate(self._block, axis=1).T.astype("<f4").tobytes()
            self._journal.append(
                EegBlock(
                    run_id=self.run_id,
                    first_sample=first,
                    lsl_time_s=time_s,
                    starts_segment=starts_segment,
                    samples=samples,
                )
            )
            self._block = []
        if self._flashes:
            self._journal.append(FlashesShown(run_id=self.run_id, flashes=self._flashes))
            self._flashes = {}
