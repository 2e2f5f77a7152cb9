"""Stands in for a model during calibration, so that spoilt flashes can be shown again."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from flashspell.decoding.montage import choose_channels
from flashspell.decoding.settings import DecodingSettings
from flashspell.eeg.channels import is_named
from flashspell.eeg.epochs import EpochBuffer
from flashspell.eeg.filters import WIDE_BAND_HZ


class EpochCheck:
    """Scores every usable epoch as 0."""

    def __init__(self, settings: DecodingSettings, labels: Sequence[str], rate_hz: float) -> None:
        self._channels = choose_channels(labels, settings)
        self._limit_uv = settings.reject_above_uv or np.inf
        length = round(settings.epoch_ms / 1000 * rate_hz)
        self._buffer = EpochBuffer(self._channels, labels, rate_hz, WIDE_BAND_HZ, length)

    def push(self, samples_uv: NDArray[np.floating], new_segment: bool = False) -> None:
        self._buffer.push(samples_uv, new_segment)

    def ready(self, sample: int) -> bool:
        return self._buffer.ready(sample)

    def score(self, sample: int, bad_channels: Iterable[str] = ()) -> float | None:
        epoch_uv = self._buffer.epoch(sample)
        if epoch_uv is None:
            return None
        peaks_uv = np.abs(epoch_uv).max(axis=1)
        peaks_uv = peaks_uv[~np.isnan(peaks_uv) & ~np.array(is_named(self._channels, bad_channels))]
        return 0.0 if peaks_uv.size and peaks_uv.max() <= self._limit_uv else None
