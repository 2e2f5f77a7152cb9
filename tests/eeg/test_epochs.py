from dataclasses import replace

import numpy as np
import pytest

from flashspell.eeg.epochs import EpochBuffer, bin_weights, cut_epochs
from flashspell.eeg.filters import WIDE_BAND_HZ, CausalFilter
from flashspell.eeg.recording import Flash
from tests.synthetic import synthetic_recording


def test_at_240_hz_bins_are_krusienskis_means_of_twelve_samples():
    samples = np.random.default_rng(0).standard_normal(192)
    np.testing.assert_allclose(samples @ bin_weights(240, 0.8, 20), samples.reshape(16, 12).mean(axis=1))


@pytest.mark.parametrize("rate_hz", [125, 250, 256, 499.8, 1000])
def test_every_rate_gives_the_same_time_bins(rate_hz):
    weights = bin_weights(rate_hz, 0.8, 20)
    middles_s = (np.arange(len(weights)) + 0.5) / rate_hz @ weights
    np.testing.assert_allclose(middles_s, (np.arange(16) + 0.5) / 20, atol=0.0005)


def test_epochs_are_the_filtered_samples_after_each_flash_of_a_run_longer_than_the_buffer():
    recording = synthetic_recording(6, rate_hz=250)
    filtered = CausalFilter(8, 250).apply(recording.samples_uv)
    expected = [filtered[[3, 0], flash.sample : flash.sample + 200] for flash in recording.flashes]
    np.testing.assert_array_equal(cut_epochs(recording, ["PZ", "Fz"]), expected)


@pytest.mark.parametrize("chunk", [1, 7, 300])
def test_a_stream_gives_the_epochs_of_its_recording_however_it_is_cut_up(chunk):
    recording = replace(synthetic_recording(1, rate_hz=250), segment_starts=(0, 2100))
    buffer = EpochBuffer(["Cz"], recording.channels, 250, WIDE_BAND_HZ, 200)
    waiting, epochs = list(recording.flashes), []
    for start in range(0, recording.sample_count, chunk):
        buffer.push(recording.samples_uv[:, start : start + chunk], new_segment=start == 2100)
        while waiting and buffer.ready(waiting[0].sample):
            epoch = buffer.epoch(waiting.pop(0).sample)
            epochs.append(np.full((1, 200), np.nan) if epoch is None else epoch)
    assert 0 < np.isnan(epochs).any(axis=(1, 2)).sum() < len(epochs)
    np.testing.assert_array_equal(epochs, cut_epochs(recording, ["Cz"]))


def test_no_epoch_spans_a_gap_a_restart_or_an_end():
    recording = synthetic_recording(1, rate_hz=250)
    recording.samples_uv[:, 500] = np.nan
    starts = {-1: False, 300: True, 301: False, 501: True, 800: True, 801: False, 1000: True}
    starts |= {recording.sample_count - 200: True, recording.sample_count - 199: False}
    flashes = tuple(Flash(start, (0,), 0) for start in starts)
    epochs = cut_epochs(replace(recording, flashes=flashes, segment_starts=(0, 1000)), ["Cz"])
    assert np.isfinite(epochs).any(axis=(1, 2)).tolist() == list(starts.values())
