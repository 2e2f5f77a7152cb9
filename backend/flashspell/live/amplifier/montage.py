"""What each channel of a stream is, from its label and what the caregiver has set."""

from collections import Counter
from collections.abc import Sequence

from flashspell.eeg.channels import canonical_name, channel_identity, channel_kind
from flashspell.errors import Refusal
from flashspell.live.protocol import AmplifierSetup


class Montage:
    """`channels` are the names under which the stream is stored, and by which a model finds them."""

    def __init__(self, labels: Sequence[str], setup: AmplifierSetup) -> None:
        own_sensor = setup.sensor is not None and setup.sensor.stream is None
        self.sensor_row = setup.sensor.channel if setup.sensor and own_sensor else None
        if self.sensor_row is not None and self.sensor_row >= len(labels):
            raise Refusal(f"the sensor's channel {self.sensor_row + 1} is past the stream's {len(labels)}")
        self.electrodes = [
            None if row == self.sensor_row else _electrode(label, setup) for row, label in enumerate(labels)
        ]
        self.channels = tuple(
            electrode or (label if channel_kind(label) == "other" else f"misc {label}")
            for electrode, label in zip(self.electrodes, labels, strict=True)
        )
        self.eeg_rows = [row for row, name in enumerate(self.channels) if channel_kind(name) == "eeg"]
        self.eeg_channels = tuple(self.channels[row] for row in self.eeg_rows)
        counts = Counter(channel_identity(name) for name in self.eeg_channels)
        for name in filter(None, (setup.names.get(label) for label in labels)):
            if counts[channel_identity(name)] > 1:
                raise Refusal(f"two channels are both set to {name}", code="electrode_twice")


def _electrode(label: str, setup: AmplifierSetup) -> str | None:
    name = (setup.names.get(label, label) or "").strip()
    return None if not name or channel_kind(name) == "other" else canonical_name(name) or name
