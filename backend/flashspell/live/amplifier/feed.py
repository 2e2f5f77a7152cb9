"""A connected amplifier: its samples, its photodiode, and how its electrodes are doing."""

import math
import threading
from functools import partial
from typing import Protocol

from flashspell.acquisition.inlet import Chunk, Inlet
from flashspell.acquisition.streams import lsl_now
from flashspell.eeg.channels import head_position
from flashspell.eeg.quality import ChannelQuality, QualityMonitor
from flashspell.errors import Refusal
from flashspell.live.amplifier.montage import Montage
from flashspell.live.protocol import AmplifierSetup, ElectrodeQuality, Quality
from flashspell.live.worker import Worker

LOST_AFTER_S = 0.75
ASSESS_S = 1.0
_PULL_S = 0.1
_SENSOR_RETRY_S = 2.0


class Listener(Protocol):
    def take_samples(self, feed: "Feed", chunk: Chunk) -> None: ...

    def take_light(self, feed: "Feed", chunk: Chunk, row: int) -> None: ...

    def lose_feed(self, feed: "Feed", error: Exception) -> None: ...


class Feed:
    def __init__(self, inlet: Inlet, setup: AmplifierSetup) -> None:
        self.inlet, self.setup = inlet, setup
        self.key, self.rate_hz = inlet.description.key, inlet.rate_hz
        self.simulated = inlet.description.simulated
        self.montage = Montage(inlet.labels, setup)
        if not self.rate_hz or not self.montage.eeg_rows:
            raise Refusal(
                f"The stream {inlet.description.name} has no EEG channels at a regular rate.",
                code="stream_unusable",
            )
        self.quality: list[ChannelQuality] = []
        self.bad_channels: tuple[str, ...] = ()
        self.lost_share = 0.0
        self.heard_s = -math.inf
        self._monitor = QualityMonitor(self.montage.eeg_channels, self.rate_hz)
        self._assessed_s = -math.inf
        self._closed = threading.Event()

    def start(self, worker: Worker, listener: Listener) -> None:
        """The listener is called on the worker's thread."""
        readers = [self._read_eeg]
        if self.setup.sensor and self.setup.sensor.stream:
            readers.append(self._read_sensor)
        for read in readers:
            threading.Thread(target=read, args=(worker, listener), name="inlet", daemon=True).start()

    def close(self) -> None:
        self._closed.set()

    def is_receiving(self, now_s: float) -> bool:
        return now_s - self.heard_s < LOST_AFTER_S

    def watch(self, chunk: Chunk) -> None:
        self._monitor.push(chunk.samples_uv[self.montage.eeg_rows])

    def assess(self, now_s: float) -> Quality | None:
        """None where it is not time yet."""
        if now_s - self._assessed_s < ASSESS_S or not self.is_receiving(now_s):
            return None
        self._assessed_s = now_s
        self.quality, self.lost_share = self._monitor.assess(), self._monitor.lost_share
        self.bad_channels = tuple(channel.name for channel in self.quality if channel.level == "bad")
        electrodes = [_on_the_head(channel) for channel in self.quality]
        return Quality(electrodes=electrodes, lost_share=self.lost_share) if electrodes else None

    def _read_eeg(self, worker: Worker, listener: Listener) -> None:
        try:
            while not self._closed.is_set():
                if (chunk := self.inlet.pull(_PULL_S)) is not None:
                    self.heard_s = lsl_now()
                    worker.post(partial(listener.take_samples, self, chunk))
        except Exception as error:
            worker.post(partial(listener.lose_feed, self, error))
        finally:
            self.inlet.close()

    def _read_sensor(self, worker: Worker, listener: Listener) -> None:
        """A sensor that is absent sees no flashes, which is how the caregiver comes to be told."""
        assert self.setup.sensor and self.setup.sensor.stream
        row = self.setup.sensor.channel
        while not self._closed.is_set():
            try:
                inlet = Inlet(self.setup.sensor.stream, "uV")
                while not self._closed.is_set():
                    if (chunk := inlet.pull(_PULL_S)) is not None and row < len(inlet.labels):
                        worker.post(partial(listener.take_light, self, chunk, row))
            except Refusal:
                self._closed.wait(_SENSOR_RETRY_S)


def _on_the_head(channel: ChannelQuality) -> ElectrodeQuality:
    x, y = head_position(channel.name) or (None, None)
    return ElectrodeQuality(name=channel.name, level=channel.level, problem=channel.problem, x=x, y=y)
