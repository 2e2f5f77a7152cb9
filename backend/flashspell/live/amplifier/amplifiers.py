"""Finds, connects and remembers a station's amplifier, or stands a simulated participant in for it."""

import contextlib
from collections.abc import Callable
from functools import partial

from flashspell.acquisition.inlet import Inlet
from flashspell.acquisition.participant import SimulatedParticipant
from flashspell.acquisition.streams import StreamDescription, find_streams
from flashspell.errors import Refusal
from flashspell.live.amplifier.feed import Feed, Listener
from flashspell.live.protocol import Amplifier, AmplifierSetup, Sensor, StreamChoice
from flashspell.live.store import StorageDown, Store
from flashspell.live.worker import Worker
from flashspell.storage.columns import Json
from flashspell.storage.devices import load_amplifier_setup, save_amplifier_setup
from flashspell.storage.documents import AMPLIFIER
from flashspell.storage.records import new_id

SEARCH_S = 0.7
_SENSOR_LABEL = "sensor_label"

Connected = tuple[Feed, SimulatedParticipant | None]


class Amplifiers:
    """`taken` gives the keys of the streams that other users' stations are reading."""

    def __init__(
        self,
        worker: Worker,
        store: Store,
        listener: Listener,
        taken: Callable[[], set[str]],
        remembered: str | None,
    ) -> None:
        self.feed: Feed | None = None
        self.participant: SimulatedParticipant | None = None
        self.pointed: int | None = None  # The cell that the participant attends to.
        self.streams: list[StreamChoice] | None = None
        self._worker, self._store, self._listener, self._taken = worker, store, listener, taken
        self._remembered = remembered
        self._setups: dict[str, Json] = {}
        self._searching = False
        self._may_choose = True
        self._wish: object | None = None  # Stands for the connection being made; a later wish replaces it.

    @property
    def connecting(self) -> bool:
        return self._wish is not None

    @property
    def simulated(self) -> bool:
        return self.feed is not None and self.feed.simulated

    @property
    def outlives_server(self) -> bool:
        """A simulated participant does not, so after a restart there would be nothing to go on with."""
        return self.participant is None

    def search(self) -> None:
        if not self._searching:
            self._searching = True
            self._worker.in_background(
                partial(find_streams, SEARCH_S), self._found, lambda _: self._found([])
            )

    def choose(self, key: str) -> None:
        if key in self._taken():
            raise Refusal("This amplifier is in use for someone else.", code="stream_taken")
        if not (self.feed and self.feed.key == key):
            self.connect(lambda: (self._open(key), None), partial(self._remember, key))

    def simulate(self, strength: float) -> None:
        if self.participant:
            self.participant.strength = strength
        else:
            self.connect(partial(_simulated, strength))

    def set_up(self, setup: AmplifierSetup) -> None:
        if self.feed is None:
            raise Refusal("No amplifier is connected.", code="no_amplifier")
        key, participant = self.feed.key, self.participant

        def reconnect() -> Connected:
            feed = Feed(Inlet(key, setup.unit), setup)
            row = feed.montage.sensor_row
            label = None if row is None else feed.inlet.labels[row]
            stored = setup.model_dump(mode="json") | {_SENSOR_LABEL: label}
            self._store.ask(lambda db: save_amplifier_setup(db, key, stored))
            self._setups[key] = stored
            return feed, participant

        self.connect(reconnect)

    def connect(self, make: Callable[[], Connected], then: Callable[[], None] | None = None) -> None:
        """The present amplifier stays until the new one answers."""
        wish = self._wish = object()

        def attach(connected: Connected) -> None:
            feed, participant = connected
            if wish is not self._wish:
                feed.inlet.close()
                if participant and participant is not self.participant:
                    participant.close()
                return
            if participant is self.participant:
                self.participant = None  # So that it outlives the old feed.
            self.drop()
            self.feed, self.participant = feed, participant
            feed.start(self._worker, self._listener)
            if then:
                then()

        def fail(error: Exception) -> None:
            if wish is self._wish:
                self._wish = None
                raise error

        self._worker.in_background(make, attach, fail)

    def disconnect(self) -> None:
        """At the caregiver's word, so the choice is theirs from now on."""
        self._may_choose = False
        self.drop()

    def drop(self) -> None:
        for part in (self.feed, self.participant):
            if part:
                part.close()
        self.feed = self.participant = self._wish = None

    def describe(self, now_s: float) -> Amplifier | None:
        if (feed := self.feed) is None:
            return None
        return Amplifier(
            stream=_as_choice(feed.inlet.description),
            receiving=feed.is_receiving(now_s),
            labels=list(feed.inlet.labels),
            electrodes=feed.montage.electrodes,
            unit=feed.inlet.unit,
            setup=feed.setup,
            strength=self.participant.strength if self.participant else None,
        )

    def _found(self, streams: list[StreamDescription]) -> None:
        self._searching = False
        self.streams = [_as_choice(stream) for stream in streams]
        if self.feed or self.connecting or not self._may_choose:
            return
        # With the usual amplifier absent, the only one in sight may well be a neighbour's.
        fitting = [
            stream.key
            for stream in self.streams
            if (
                stream.key == self._remembered if self._remembered else stream.is_eeg and not stream.simulated
            )
        ]
        if len(fitting) == 1 and fitting[0] not in self._taken():
            self.choose(fitting[0])

    def _open(self, key: str) -> Feed:
        with contextlib.suppress(StorageDown):
            self._setups[key] = self._store.ask(lambda db: load_amplifier_setup(db, key) or {})
        if key not in self._setups:
            raise StorageDown
        stored = dict(self._setups[key])
        sensor_label = stored.pop(_SENSOR_LABEL, None)
        setup = AmplifierSetup.model_validate(stored)
        inlet = Inlet(key, setup.unit)
        return Feed(inlet, _follow_sensor(setup, sensor_label, inlet.labels))

    def _remember(self, key: str) -> None:
        self._may_choose = True
        if key != self._remembered:
            self._remembered = key
            self._store.save_document(AMPLIFIER, {"version": 1, "key": key})


def _follow_sensor(setup: AmplifierSetup, label: str | None, labels: tuple[str, ...]) -> AmplifierSetup:
    """The sensor's channel may have moved or gone since it was chosen."""
    if setup.sensor is None or setup.sensor.stream is not None:
        return setup
    if label is None and setup.sensor.channel < len(labels):
        return setup
    sensor = Sensor(channel=labels.index(label)) if label in labels else None
    return setup.model_copy(update={"sensor": sensor})


def _simulated(strength: float) -> Connected:
    participant = SimulatedParticipant(f"Simulated participant {new_id()[:4]}", strength)
    participant.start()
    try:
        return Feed(Inlet(participant.key, "uV"), AmplifierSetup()), participant
    except Refusal:
        participant.close()
        raise


def _as_choice(stream: StreamDescription) -> StreamChoice:
    return StreamChoice(
        key=stream.key,
        name=stream.name,
        host=stream.host,
        channels=stream.channel_count,
        rate_hz=stream.rate_hz,
        is_eeg=stream.is_eeg,
        simulated=stream.simulated,
    )
