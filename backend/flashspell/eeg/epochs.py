"""Epochs: the filtered EEG that follows each flash."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from flashspell.eeg.channels import find_channels, is_named
from flashspell.eeg.filters import WIDE_BAND_HZ, Band, CausalFilter
from flashspell.eeg.recording import Recording
from flashspell.errors import Refusal

Floats = NDArray[np.float64]

OLDEST_EPOCH_S = 30.0
CONTEXT_S = 8.0
_CONTEXT_RATE_HZ = 16
_REPLAY_BLOCK_S = 10.0


def bin_weights(rate_hz: float, epoch_s: float, bin_rate_hz: float) -> Floats:
    """(samples, bins): multiplying an epoch by it gives the means of blocks of samples.

    A sample that straddles two blocks is shared between them, so every rate gives the same time bins.
    """
    bins = max(1, math.floor(epoch_s * bin_rate_hz + 1e-6))
    edges = np.arange(bins + 1) * rate_hz / bin_rate_hz
    starts = np.arange(math.ceil(edges[-1] - 1e-6))[:, None]
    shares: Floats = np.clip(np.minimum(starts + 1, edges[1:]) - np.maximum(starts, edges[:-1]), 0, None)
    shares /= shares.sum(axis=0)
    return shares


class EpochBuffer:
    """Filters a stream and keeps its recent past. Samples count from the first push.

    It holds the `wanted` channels in that order. One that the stream's `labels` lack is NaN throughout.
    """

    def __init__(
        self, wanted: Sequence[str], labels: Sequence[str], rate_hz: float, band_hz: Band, length: int
    ) -> None:
        rows = find_channels(wanted, labels)
        self._present = np.flatnonzero([row is not None for row in rows])
        self._rows = [row for row in rows if row is not None]
        self._label_count = len(labels)
        self._filter = CausalFilter(len(self._rows), rate_hz, band_hz)
        self._length = length
        self._oldest = round(OLDEST_EPOCH_S * rate_hz)
        self._context = round(CONTEXT_S * rate_hz)
        self._context_step = round(rate_hz / _CONTEXT_RATE_HZ)
        self._ring = np.full((len(wanted), self._oldest + self._context), np.nan)
        self._segment_starts = [0]
        self._unfiltered: list[NDArray[np.float32]] = []
        self._count = self._filtered_count = 0

    def push(self, samples_uv: NDArray[np.floating], new_segment: bool = False) -> None:
        if samples_uv.ndim != 2 or len(samples_uv) != self._label_count:
            raise Refusal(f"expected {self._label_count} channels of samples, not {samples_uv.shape}")
        if new_segment:
            self._catch_up()
            self._filter.restart()
            forgotten = max(0, bisect_right(self._segment_starts, self._count - self._ring.shape[1]) - 1)
            self._segment_starts = [*self._segment_starts[forgotten:], self._count]
        # Rounded as they are stored, so that a stored run gives the same epochs again.
        self._unfiltered.append(samples_uv[self._rows].astype(np.float32))
        self._count += samples_uv.shape[1]
        if self._count - self._filtered_count >= self._length:
            self._catch_up()

    def ready(self, sample: int) -> bool:
        """Whether the last sample of the epoch that starts at `sample` has arrived."""
        return sample + self._length <= self._count

    def epoch(self, sample: int) -> Floats | None:
        """(channels, samples), NaN where lost. None if it is unfinished, too old, or spans a restart."""
        if not self.ready(sample) or sample < max(0, self._count - self._oldest):
            return None
        end = sample + self._length
        if self._segment_start(end - 1) > sample:
            return None
        self._catch_up()
        return self._ring.take(np.arange(sample, end) % self._ring.shape[1], axis=1)

    def context(self, sample: int) -> Floats:
        """Thinned samples of the seconds that lead up to the end of an epoch that `epoch` gives."""
        end = sample + self._length
        start = max(self._segment_start(sample), end - self._context)
        return self._ring.take(np.arange(start, end, self._context_step) % self._ring.shape[1], axis=1)

    def _catch_up(self) -> None:
        """Filtering waits until an epoch is wanted, as it costs by the call and hardly by the sample."""
        if self._unfiltered:
            capacity = self._ring.shape[1]
            filtered = self._filter.apply(np.concatenate(self._unfiltered, axis=1))[:, -capacity:]
            self._unfiltered, self._filtered_count = [], self._count
            places = np.arange(self._count - filtered.shape[1], self._count) % capacity
            self._ring[self._present[:, None], places] = filtered

    def _segment_start(self, sample: int) -> int:
        return self._segment_starts[bisect_right(self._segment_starts, sample) - 1]


def blocks(recording: Recording) -> Iterator[tuple[NDArray[np.float32], bool]]:
    """A recording's samples as a stream would bring them, each block with whether it starts a segment."""
    count, starts = recording.sample_count, set(recording.segment_starts)
    steps = range(0, count, max(1, round(_REPLAY_BLOCK_S * recording.rate_hz)))
    for start, end in pairwise(sorted({*steps, count, *(start for start in starts if 0 < start < count)})):
        yield recording.samples_uv[:, start:end], start in starts


def replay(
    recording: Recording, push: Callable[[NDArray[np.float32], bool], None], ready: Callable[[int], bool]
) -> Iterator[int]:
    """Pushes a recording's samples, and yields the index of each flash once its epoch is complete."""
    flashes = recording.flashes
    waiting = sorted(range(len(flashes)), key=lambda index: flashes[index].sample, reverse=True)
    for samples_uv, new_segment in blocks(recording):
        push(samples_uv, new_segment)
        while waiting and ready(flashes[waiting[-1]].sample):
            yield waiting.pop()


def cut_epochs(
    recording: Recording,
    channels: Sequence[str],
    epoch_s: float = 0.8,
    band_hz: Band = WIDE_BAND_HZ,
    bin_rate_hz: float | None = None,
) -> Floats:
    """(flashes, channels, time bins) in µV; without `bin_rate_hz` each sample is a bin.

    A channel is NaN for a flash where it lost samples or was marked bad, and all are where the epoch
    spans a restart or the recording's end.
    """
    weights = bin_weights(recording.rate_hz, epoch_s, bin_rate_hz or recording.rate_hz)
    buffer = EpochBuffer(channels, recording.channels, recording.rate_hz, band_hz, len(weights))
    epochs = np.full((len(recording.flashes), len(channels), weights.shape[1]), np.nan)
    for index in replay(recording, buffer.push, buffer.ready):
        flash = recording.flashes[index]
        if (epoch := buffer.epoch(flash.sample)) is not None:
            epoch[is_named(channels, flash.bad_channels)] = np.nan
            epoch[np.isnan(epoch).any(axis=1)] = np.nan
            epochs[index] = epoch @ weights if bin_rate_hz else epoch
    return epochs
