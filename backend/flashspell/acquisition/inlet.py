"""Reads a stream as microvolts on the local clock, and finds it again when it comes back."""

import math
import time
from collections import deque

import numpy as np
import pylsl
from pylsl.util import LostError
from pylsl.util import TimeoutError as LslTimeout

from flashspell.acquisition.connection import MAX_PROBE_S, Connection, Delivery
from flashspell.acquisition.streams import describe, lsl_now, stream_key, twin_key, watch_for
from flashspell.eeg.units import MICROVOLTS_PER_UNIT, Unit, guess_unit
from flashspell.errors import NotFound, Refusal
from flashspell.timing.conditioning import Chunk, Conditioner

__all__ = ["Chunk", "Inlet"]

MAX_CHANNELS = 1024
MAX_RATE_HZ = 20_000
FIND_S = 3.0
FIRST_SAMPLE_S = 0.7
POLL_S = 0.02
SEARCH_AFTER_S = 1.0
REOPEN_AFTER_S = 5.0
GUESS_S = 0.5


class Inlet:
    """Used from one thread. `unit` overrides what the stream declares, and may be set at any time."""

    def __init__(self, key: str, unit: Unit | None = None) -> None:
        resolver = pylsl.ContinuousResolver()
        found = _find(resolver, key)
        _check_limits(found)
        self.description = describe(found, key)
        self.rate_hz = self.description.rate_hz
        self._unit = unit
        self._source_id: str = found.source_id()
        self._chunks: deque[Chunk] = deque()
        self._unguessed: list[Delivery] = []
        self._resolver: pylsl.ContinuousResolver | None = None
        self._conditioner = Conditioner(self.description.channel_count, self.rate_hz)
        try:
            connection = Connection(found)
        except (LostError, LslTimeout):
            raise Refusal(
                f"The stream {found.name()} is listed but does not answer; a firewall may block it.",
                code="stream_unreachable",
            ) from None
        self.labels = connection.labels
        self._declared_unit = connection.declared_unit
        self._unit_in_use = self.unit
        self._order = list(range(len(self.labels)))
        self._connection: Connection | None = connection
        self._heard_s = lsl_now()
        self._await_probe(connection)
        if len(_matches(resolver, key)) > 1:  # By now the slower of two has answered as well.
            raise Refusal(f"Several streams are called {key}; choose one.", code="stream_ambiguous")

    @property
    def unit(self) -> Unit:
        return self._unit or self._declared_unit or "uV"

    @unit.setter
    def unit(self, unit: Unit) -> None:
        self._unit = unit

    @property
    def clock_mapped(self) -> bool:
        """True where the stamps are not on the LSL clock, so that times come from their arrival."""
        return self._conditioner.clock_mapped

    def pull(self, timeout_s: float) -> Chunk | None:
        """None where nothing came in time. Refuses a stream that came back as something else."""
        deadline_s = lsl_now() + timeout_s
        while not self._chunks:
            self._receive(min(max(deadline_s - lsl_now(), 0.0), SEARCH_AFTER_S))
            if lsl_now() >= deadline_s:
                break
        return self._chunks.popleft() if self._chunks else None

    def close(self) -> None:
        self._connection = self._resolver = None  # pylsl closes them with their last reference.

    def _await_probe(self, connection: Connection) -> None:
        """A stream that is still silent is accepted, and probed when it begins."""
        began_s = lsl_now()
        while self._connection is connection and not self._chunks:
            if lsl_now() - began_s > (2 * MAX_PROBE_S if connection.probing else FIRST_SAMPLE_S):
                return
            self._receive(POLL_S)

    def _receive(self, timeout_s: float) -> None:
        connection = self._connection
        if connection is None:
            time.sleep(min(timeout_s, POLL_S))
            self._search()
            return
        try:
            deliveries = connection.read(timeout_s)
        except LostError:
            self._connection = None
            return
        if deliveries:
            self._resolver = None
            self._heard_s = connection.heard_s
            self._condition(connection, deliveries)
        elif self.rate_hz and lsl_now() - connection.heard_s > SEARCH_AFTER_S:
            self._search()

    def _condition(self, connection: Connection, deliveries: list[Delivery]) -> None:
        assert connection.tick_s is not None
        if self._unit is None and self.rate_hz:
            self._guess_unit(deliveries)
        if self.unit != self._unit_in_use:  # To a filter, another scale is another stream.
            self._unit_in_use = self.unit
            self._restart_conditioner()
        for delivery in deliveries:
            with np.errstate(over="ignore"):
                samples_uv = (delivery.values[self._order] * MICROVOLTS_PER_UNIT[self.unit]).astype(
                    np.float32
                )
            stamps_s = delivery.stamps * connection.tick_s
            self._chunks.extend(
                self._conditioner.push(samples_uv, stamps_s, delivery.arrival_s, connection.correction_s)
            )

    def _guess_unit(self, deliveries: list[Delivery]) -> None:
        """Tries again for as long as every channel is flat."""
        self._unguessed += deliveries
        if self._unguessed[-1].arrival_s - self._unguessed[0].arrival_s >= GUESS_S:
            values = np.concatenate([delivery.values for delivery in self._unguessed], axis=1)
            self._unit = guess_unit(values, self.rate_hz, self._declared_unit)
            self._unguessed = []

    def _search(self) -> None:
        if self._resolver is None:
            self._resolver = watch_for(self.description.name)
        for found in _matches(self._resolver, self.description.key):
            if self._is_successor(found):
                try:
                    self._adopt(Connection(found))
                except (LostError, LslTimeout):
                    self._resolver = None  # It remembers an outlet that has gone.
                return

    def _is_successor(self, found: pylsl.StreamInfo) -> bool:
        if self._connection is not None and found.uid() == self._connection.info.uid():
            return lsl_now() - self._connection.heard_s > REOPEN_AFTER_S
        if self._source_id and found.source_id() == self._source_id:
            return True
        # A namesake that was already running beside ours is somebody else's amplifier.
        try:
            correction_s = pylsl.StreamInlet(found, recover=False).time_correction(MAX_PROBE_S)
        except (LostError, LslTimeout):
            return False
        return bool(found.created_at() + correction_s >= self._heard_s - SEARCH_AFTER_S)

    def _adopt(self, connection: Connection) -> None:
        if sorted(connection.labels) != sorted(self.labels) or connection.rate_hz != self.rate_hz:
            raise Refusal(
                f"The stream {self.description.name} came back with other channels or another rate.",
                code="stream_changed",
            )
        self._order = [connection.labels.index(label) for label in self.labels]
        self._source_id = connection.info.source_id()
        self._connection, self._resolver = connection, None
        self._restart_conditioner()

    def _restart_conditioner(self) -> None:
        self._conditioner = Conditioner(len(self.labels), self.rate_hz, self._conditioner.last_time_s)


def _matches(resolver: pylsl.ContinuousResolver, key: str) -> list[pylsl.StreamInfo]:
    return [found for found in resolver.results() if key in (stream_key(found), twin_key(found))]


def _find(resolver: pylsl.ContinuousResolver, key: str) -> pylsl.StreamInfo:
    deadline_s = lsl_now() + FIND_S
    while not (matches := _matches(resolver, key)):
        if lsl_now() > deadline_s:
            raise NotFound(
                f"The stream {key} was not found; check its program, the network and the firewall.",
                code="stream_not_found",
            )
        time.sleep(POLL_S)
    return matches[0]


def _check_limits(found: pylsl.StreamInfo) -> None:
    if found.channel_format() == pylsl.cf_string:
        raise Refusal(f"The stream {found.name()} carries text, not numbers.", code="stream_unusable")
    count, rate_hz = found.channel_count(), found.nominal_srate()
    if not (1 <= count <= MAX_CHANNELS and math.isfinite(rate_hz) and rate_hz <= MAX_RATE_HZ):
        raise Refusal(
            f"The stream {found.name()} has {count} channels at {rate_hz:g} Hz; "
            f"the limits are {MAX_CHANNELS} channels and {MAX_RATE_HZ} Hz.",
            code="stream_unusable",
        )
