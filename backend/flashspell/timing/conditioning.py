"""Turns samples as a stream delivers them into evenly numbered samples with smooth local times."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from flashspell.timing.numbering import SampleNumbering, Stretch
from flashspell.timing.stream_clock import StreamClock

CLOCK_STEP_S = 0.05
IRREGULAR_STEP_S = 1e-6


@dataclass(frozen=True, slots=True, eq=False)
class Chunk:
    """`samples_uv` is (channels, samples). `lost` counts its samples that are NaN on every channel."""

    samples_uv: NDArray[np.float32]
    times_s: NDArray[np.float64]
    new_segment: bool
    lost: int


class Conditioner:
    """Serves one connection. Its times come after `after_s`, where the connection before it ended."""

    def __init__(self, channel_count: int, rate_hz: float, after_s: float = -math.inf) -> None:
        self.last_time_s = after_s
        self._numbering = SampleNumbering(rate_hz) if rate_hz > 0 else None
        self._least_step_s = 0.5 / rate_hz if rate_hz > 0 else IRREGULAR_STEP_S
        self._clock = StreamClock()
        self._held_uv = np.empty((channel_count, 0), np.float32)
        self._held_stamps_s = np.empty(0)
        self._held_arrivals_s = np.empty(0)
        self._last_stamp_s = -math.inf
        self._next = 0

    @property
    def clock_mapped(self) -> bool:
        return self._clock.mapped

    def push(
        self,
        samples_uv: NDArray[np.float32],
        stamps_s: NDArray[np.float64],
        arrival_s: float,
        correction_s: float = 0.0,
    ) -> list[Chunk]:
        """`correction_s` is what LSL says must be added to the sender's clock to get the local one."""
        if not (np.isfinite(samples_uv).all() and np.isfinite(stamps_s).all()):
            stamped = np.isfinite(stamps_s)
            samples_uv = np.where(np.isfinite(samples_uv), samples_uv, np.float32("nan"))[:, stamped]
            stamps_s = stamps_s[stamped]
        if not len(stamps_s):
            return []
        if self._numbering is None:
            first, self._next = self._next == 0, 1
            self._clock.observe(float(stamps_s[-1]) + correction_s, arrival_s)
            return [self._chunk(samples_uv, stamps_s + correction_s, first)]
        self._held_uv = np.concatenate((self._held_uv, samples_uv), axis=1)
        self._held_stamps_s = np.concatenate((self._held_stamps_s, stamps_s))
        self._held_arrivals_s = np.concatenate((self._held_arrivals_s, np.full(len(stamps_s), arrival_s)))
        return [self._fill(stretch, correction_s) for stretch in self._numbering.push(stamps_s.tolist())]

    def _fill(self, stretch: Stretch, correction_s: float) -> Chunk:
        count = len(stretch.numbers)
        if stretch.new_segment:
            self._next = 0
            # After a mere silence the old lags still hold, and one slow delivery must not outvote them.
            if self._held_stamps_s[0] < self._last_stamp_s:
                self._clock.restart()
        self._last_stamp_s = float(self._held_stamps_s[count - 1])
        offset_before_s = self._clock.offset_s
        quickest = int(np.argmin(self._held_arrivals_s[:count] - self._held_stamps_s[:count]))
        self._clock.observe(
            float(self._held_stamps_s[quickest]) + correction_s, float(self._held_arrivals_s[quickest])
        )
        stepped = abs(self._clock.offset_s - offset_before_s) > CLOCK_STEP_S

        length = stretch.numbers[-1] + 1 - self._next
        samples_uv = np.full((len(self._held_uv), length), np.nan, np.float32)
        samples_uv[:, np.array(stretch.numbers) - self._next] = self._held_uv[:, :count]
        times_s = stretch.line.time_s(self._next) + stretch.line.period_s * np.arange(length)
        self._next += length
        self._held_uv = self._held_uv[:, count:]
        self._held_stamps_s = self._held_stamps_s[count:]
        self._held_arrivals_s = self._held_arrivals_s[count:]
        return self._chunk(samples_uv, times_s + correction_s, stretch.new_segment or stepped)

    def _chunk(
        self, samples_uv: NDArray[np.float32], times_s: NDArray[np.float64], new_segment: bool
    ) -> Chunk:
        # Where a better fit moves time back, samples crowd together until they have met it.
        steps_s = self._least_step_s * np.arange(1, len(times_s) + 1)
        slack_s = np.maximum(times_s + self._clock.offset_s - steps_s, self.last_time_s)
        times_s = np.maximum.accumulate(slack_s) + steps_s
        self.last_time_s = float(times_s[-1])
        return Chunk(samples_uv, times_s, new_segment, int(np.isnan(samples_uv).all(axis=0).sum()))
