"""Mean responses to target and other flashes, their peaks, and where the two differ."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from flashspell.decoding.training import is_labelled
from flashspell.eeg.channels import default_channels
from flashspell.eeg.epochs import Floats, cut_epochs
from flashspell.eeg.recording import Recording

EPOCH_S = 0.8
P300_WINDOW_MS = (200, 600)
EARLY_NEGATIVE_WINDOW_MS = (100, 250)
LATE_NEGATIVE_WINDOW_MS = (350, 700)
_HIGHEST_RATE_HZ = 256.0
_BATCH = 8  # Channels cut at a time, which bounds memory.
_WIDEST_SIZE_RATIO = 20
_ARTEFACT_FACTOR = 4  # Times the channel's usual peak, so that it holds in any unit.


@dataclass(frozen=True, slots=True)
class Peak:
    """`amplitude_uv` is the voltage at the peak less the voltage at the flash."""

    amplitude_uv: float
    latency_ms: float


@dataclass(frozen=True, slots=True)
class Waveform:
    """One channel. `signed_r2` is the share of variance that the kind of flash explains, at each time.

    It is positive where targets lie higher. `p300` is as in Nijboer et al. 2008. The negative peaks and
    the range of the non-target response are those that Townsend et al. 2010 compare.
    """

    channel: str
    times_ms: list[float]
    target_uv: list[float]
    non_target_uv: list[float]
    signed_r2: list[float]
    targets: int
    non_targets: int
    p300: Peak
    early_negative: Peak
    late_negative: Peak
    non_target_range_uv: float


def waveforms(recordings: Sequence[Recording], channels: Sequence[str] | None = None) -> list[Waveform]:
    """Pools the flashes of known kind. Epochs with gaps or artefacts are left out, channel by channel.

    A channel that is flat, missing or left without either kind of flash has no waveform.
    """
    labelled = [each for each in recordings if any(flash.is_target for flash in each.flashes)]
    if not labelled:
        return []
    channels = channels or default_channels(labelled[0].channels)
    rate_hz = min(_HIGHEST_RATE_HZ, *(recording.rate_hz for recording in labelled))
    batches = [channels[start : start + _BATCH] for start in range(0, len(channels), _BATCH)]
    moments = np.concatenate(
        [np.sum([_moments(each, batch, rate_hz) for each in labelled], axis=0) for batch in batches], axis=2
    )
    times_ms = np.arange(moments.shape[-1], dtype=np.float64) * 1000 / rate_hz
    return [
        _waveform(channel, times_ms, moments[:, :, row])
        for row, channel in enumerate(channels)
        if moments[:, 0, row].all()
    ]


def on_one_scale(waves: Sequence[Waveform]) -> bool:
    """False where the sizes of channels differ too much for EEG, as when a file has wrong gains."""
    ranges_uv = [max(wave.target_uv) - min(wave.target_uv) for wave in waves]
    return max(ranges_uv) <= _WIDEST_SIZE_RATIO * min(ranges_uv)


def _moments(recording: Recording, channels: Sequence[str], rate_hz: float) -> Floats:
    """(target and non-target; count, sum and sum of squares; channels; times)."""
    epochs = cut_epochs(recording, channels, EPOCH_S, bin_rate_hz=rate_hz)
    clean = _without_artefact(epochs)
    epochs[~clean] = 0
    moments = np.zeros((2, 3, *epochs.shape[1:]))
    for kind, is_target in enumerate((True, False)):
        chosen = [
            flash.is_target == is_target and is_labelled(recording, flash) for flash in recording.flashes
        ]
        moments[kind, 0] = clean[chosen].sum(axis=0)[:, None]
        moments[kind, 1] = np.einsum("f,fct->ct", chosen, epochs)  # Unlike indexing, it copies nothing.
        moments[kind, 2] = np.einsum("f,fct,fct->ct", chosen, epochs, epochs)
    return moments


def _without_artefact(epochs: Floats) -> NDArray[np.bool_]:
    """(flashes, channels). Gaps are NaN, which fails both comparisons."""
    peaks = np.maximum(epochs.max(axis=2), -epochs.min(axis=2))
    usual = np.array([np.median(column[column > 0]) if (column > 0).any() else 0 for column in peaks.T])
    clean: NDArray[np.bool_] = (peaks > 0) & (peaks <= _ARTEFACT_FACTOR * usual)
    return clean


def _waveform(channel: str, times_ms: Floats, moments: Floats) -> Waveform:
    (targets, target_sum, _), (others, other_sum, _) = moments
    target, other = target_sum / targets, other_sum / others
    count, total, squares = moments.sum(axis=0)
    variance = squares / count - (total / count) ** 2
    between = (target - other) * np.abs(target - other) * targets * others / count**2
    return Waveform(
        channel=channel,
        times_ms=times_ms.tolist(),
        target_uv=target.tolist(),
        non_target_uv=other.tolist(),
        signed_r2=np.divide(between, variance, out=np.zeros_like(between), where=variance > 0).tolist(),
        targets=int(targets[0]),
        non_targets=int(others[0]),
        p300=_peak(times_ms, target, P300_WINDOW_MS, sign=1),
        early_negative=_peak(times_ms, target, EARLY_NEGATIVE_WINDOW_MS, sign=-1),
        late_negative=_peak(times_ms, target, LATE_NEGATIVE_WINDOW_MS, sign=-1),
        non_target_range_uv=float(np.ptp(other)),
    )


def _peak(times_ms: Floats, wave_uv: Floats, window_ms: tuple[int, int], sign: int) -> Peak:
    inside = np.flatnonzero((times_ms >= window_ms[0]) & (times_ms <= window_ms[1]))
    at = inside[np.argmax(sign * wave_uv[inside])]
    return Peak(float(wave_uv[at] - wave_uv[0]), float(times_ms[at]))
