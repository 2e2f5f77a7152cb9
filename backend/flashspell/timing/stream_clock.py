"""Checks a stream's stamps against the times at which they arrive, and maps them where they disagree."""

import math
from collections import deque

from flashspell.errors import Refusal

PLAUSIBLE_LAG_S = (-0.1, 1.0)
BLOCK_S = 0.4
BLOCKS = 8
STRAYED_S = 0.02
RETURNED_S = 0.005
CAUGHT_UP_S = 0.01  # More than an amplifier's clock gains within the blocks.


def is_lsl_time(stamp_s: float, arrival_s: float) -> bool:
    return PLAUSIBLE_LAG_S[0] <= arrival_s - stamp_s <= PLAUSIBLE_LAG_S[1]


def seconds_per_tick(stamp_span: float, arrival_span_s: float, nominal_span_s: float | None) -> float:
    """Whether stamps count seconds, milliseconds, microseconds or nanoseconds.

    The spans cover the same samples: by their stamps, by their arrival and by the declared rate.
    """
    if stamp_span <= 0:
        raise Refusal("its timestamps do not advance", code="stream_clock")
    tick_s = 1000.0 ** -min(max(round(math.log(stamp_span / arrival_span_s, 1000)), 0), 3)
    pace = stamp_span * tick_s / arrival_span_s
    if not 0.7 <= pace <= 1.4:
        raise Refusal(
            f"its timestamps advance by {stamp_span / arrival_span_s:.3g} a second, "
            "which is no known unit of time",
            code="stream_clock",
        )
    if nominal_span_s is not None and nominal_span_s > 1.3 * stamp_span * tick_s:
        raise Refusal(
            f"it sends {nominal_span_s / (stamp_span * tick_s):.1f} times as many samples as it declares",
            code="stream_clock",
        )
    return tick_s


class StreamClock:
    """The quickest deliveries of the last seconds lag their stamps by a steady time.

    Stamps on the LSL clock are left alone. Where the lag is absurd (Unix time), or strays from what it
    was (a clock that was set, stamps counted from a nominal rate), `offset_s` puts it back.
    """

    def __init__(self) -> None:
        self.offset_s = 0.0
        self.mapped = False
        self._lags_s: deque[float] = deque(maxlen=BLOCKS)
        self._block_ends_s = -math.inf
        self._usual_lag_s = 0.0
        self._learning = True

    def restart(self) -> None:
        """The stamps have jumped back, so earlier lags say nothing of the next ones."""
        self._learning = self._learning and not self._lags_s
        self._lags_s.clear()

    def observe(self, stamp_s: float, arrival_s: float) -> None:
        lag_s = arrival_s - stamp_s
        if not self._lags_s or arrival_s >= self._block_ends_s:
            self._learning = self._learning and len(self._lags_s) < BLOCKS
            self._lags_s.append(lag_s)
            self._block_ends_s = arrival_s + BLOCK_S
        self._lags_s[-1] = min(self._lags_s[-1], lag_s)
        least_s = min(self._lags_s)
        if self._learning:
            self._usual_lag_s = least_s if is_lsl_time(0, least_s) else 0.0
        elif least_s >= -RETURNED_S and self._lags_s[0] - least_s > CAUGHT_UP_S:
            # Delivery has caught up, so it was slow while the usual lag was learnt.
            self._usual_lag_s = min(self._usual_lag_s, least_s)
        strayed_s = least_s - self._usual_lag_s
        self.mapped = abs(strayed_s) > (RETURNED_S if self.mapped else STRAYED_S)
        self.offset_s = strayed_s if self.mapped else 0.0
