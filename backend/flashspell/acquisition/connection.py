"""One subscription to one LSL outlet, from its first sample until it is lost."""

import contextlib
import time
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pylsl
from numpy.typing import NDArray
from pylsl.util import TimeoutError as LslTimeout

from flashspell.acquisition.streams import lsl_now
from flashspell.eeg.units import Unit, declared_unit
from flashspell.errors import Refusal
from flashspell.timing.stream_clock import is_lsl_time, seconds_per_tick

OPEN_TIMEOUT_S = 3.0
BUFFER_S = 30
PULL_SAMPLES = 1024
PROBE_S = 0.5
MAX_PROBE_S = 3.0
SAME_CLOCK_S = 0.002
CORRECT_EVERY_S = 1.0
MOST_READS_A_SECOND = 125
BURST_S = 0.1


@dataclass(frozen=True, slots=True, eq=False)
class Delivery:
    """`values` is (channels, samples). They and the stamps are in the sender's own units."""

    values: NDArray[np.float64]
    stamps: NDArray[np.float64]
    arrival_s: float


class Connection:
    """Keeps the first deliveries back until the unit of their stamps, `tick_s`, is known.

    Opening and reading raise pylsl's errors where the outlet has gone.
    """

    def __init__(self, found: pylsl.StreamInfo) -> None:
        # liblsl's own recovery is silent, blocks, and needs a source id that stays the same.
        self._inlet = pylsl.StreamInlet(found, max_buflen=BUFFER_S, recover=False, as_numpy=True)
        self.info = self._inlet.info(OPEN_TIMEOUT_S)
        self.rate_hz: float = self.info.nominal_srate()
        self.labels = _distinct(_channel_fields(self.info, "label", "name"))
        self.declared_unit: Unit | None = declared_unit(_channel_fields(self.info, "unit"))
        self.tick_s: float | None = None
        self._correction_s: float | None = None
        self._corrected_s = self._next_read_s = 0.0
        self._probe: list[Delivery] = []
        self._inlet.open_stream(OPEN_TIMEOUT_S)
        self.heard_s = lsl_now()
        self._update_correction()

    @property
    def correction_s(self) -> float:
        """What to add to the sender's LSL clock. On one computer the estimate is only noise."""
        return self._correction_s if self._correction_s and abs(self._correction_s) > SAME_CLOCK_S else 0.0

    @property
    def probing(self) -> bool:
        return bool(self._probe)

    def read(self, timeout_s: float) -> list[Delivery]:
        # Some amplifiers send each sample alone, and a read costs the same however little it brings.
        if (early_s := self._next_read_s - lsl_now()) > 0:
            time.sleep(early_s)
        values, stamps = self._inlet.pull_chunk(timeout_s, PULL_SAMPLES, min_samples=1)
        if len(stamps):
            self.heard_s = lsl_now()
            if len(stamps) < PULL_SAMPLES:
                self._next_read_s = max(self._next_read_s, self.heard_s - BURST_S) + 1 / MOST_READS_A_SECOND
            self._probe.append(Delivery(values.T.astype(np.float64), stamps, self.heard_s))
        if not self._probe:
            return []
        self._update_correction()
        if self.tick_s is None:
            self.tick_s = self._probe_tick_s()
            if self.tick_s is None:
                return []
        deliveries, self._probe = self._probe, []
        return deliveries

    def _update_correction(self) -> None:
        if self._correction_s is None or self.heard_s - self._corrected_s > CORRECT_EVERY_S:
            with contextlib.suppress(LslTimeout):
                self._correction_s, self._corrected_s = self._inlet.time_correction(0.0), self.heard_s

    def _probe_tick_s(self) -> float | None:
        first, last = self._probe[0], self._probe[-1]
        patient = lsl_now() - first.arrival_s < MAX_PROBE_S
        if self._correction_s is None and patient:
            return None
        if not self.rate_hz and is_lsl_time(float(last.stamps[-1]) + self.correction_s, last.arrival_s):
            return 1.0
        arrival_span_s = last.arrival_s - first.arrival_s
        if arrival_span_s < PROBE_S:
            return None
        count = sum(len(delivery.stamps) for delivery in self._probe[1:])
        stamp_span = float(np.nan_to_num(last.stamps[-1] - first.stamps[-1]))
        try:
            return seconds_per_tick(
                stamp_span, arrival_span_s, count / self.rate_hz if self.rate_hz else None
            )
        except Refusal as fault:
            if arrival_span_s < MAX_PROBE_S:  # A hiccup in delivery looks the same, for a moment.
                return None
            raise Refusal(
                f"The stream {self.info.name()} cannot be used: {fault}.", code=fault.code
            ) from None


def _channel_fields(info: pylsl.StreamInfo, *names: str) -> list[str]:
    """One text a channel, empty where the description has none."""
    fields = []
    channel = info.desc().child("channels").child("channel")
    for _ in range(info.channel_count()):
        fields.append(next(filter(None, (channel.child_value(name).strip() for name in names)), ""))
        channel = channel.next_sibling("channel")
    return fields


def _distinct(labels: list[str]) -> tuple[str, ...]:
    """A channel map goes by label, so channels without one, or with the same one, get their number."""
    counts = Counter(labels)
    return tuple(
        label if label and counts[label] == 1 else f"{label or 'Channel'} {number}"
        for number, label in enumerate(labels, 1)
    )
