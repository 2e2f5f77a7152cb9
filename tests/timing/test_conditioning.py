"""Made-up deliveries whose samples carry their true time, so that errors are measured against the truth."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from flashspell.errors import Refusal
from flashspell.timing.conditioning import Conditioner
from flashspell.timing.stream_clock import seconds_per_tick

START_S = 1000.0


def deliveries(seconds, rate_hz, packet, stamping, *, true_hz=None, keep=None, delay=None, seed=0):
    """(sample numbers, stamps, arrival) for each packet. `delay` maps times to how late their packets are."""
    rng = np.random.default_rng(seed)
    numbers = np.arange(int(seconds * rate_hz) // packet * packet).reshape(-1, packet)
    taken_s = START_S + numbers / (true_hz or rate_hz)
    late_s = rng.exponential(0.003, len(numbers)) + (delay(taken_s[:, -1] - START_S) if delay else 0)
    arrivals_s = np.maximum.accumulate(taken_s[:, -1] + late_s) + 1e-5 * packet
    before_last = np.arange(packet)[::-1]
    stamps_s = {
        "exact": taken_s,
        "counted": START_S + numbers / rate_hz,
        "jittered": taken_s + rng.normal(0, 0.0002, taken_s.shape),
        "burst": arrivals_s[:, None] - 1e-5 * before_last,
        "backdated": arrivals_s[:, None] - before_last / rate_hz,
    }[stamping]
    kept = keep(numbers, rng) if keep else np.ones(numbers.shape, bool)
    return [(n[k], s[k], a) for n, s, a, k in zip(numbers, stamps_s, arrivals_s, kept, strict=True)]


class Outcome:
    def __init__(self, packets, rate_hz, true_hz=None):
        conditioner = Conditioner(1, rate_hz)
        chunks = [
            chunk
            for numbers, stamps_s, arrival_s in packets
            for chunk in conditioner.push(numbers[None].astype(np.float32), stamps_s, arrival_s)
        ]
        self.mapped = conditioner.clock_mapped
        self.numbers = np.concatenate([chunk.samples_uv[0] for chunk in chunks]).astype(float)
        self.times_s = np.concatenate([chunk.times_s for chunk in chunks])
        self.segments = sum(chunk.new_segment for chunk in chunks)
        self.lost = sum(chunk.lost for chunk in chunks)
        self.true_s = self.numbers / (true_hz or rate_hz)
        assert (np.diff(self.times_s) > 0).all()

    def worst_error_ms(self, after_s=2):
        return 1000 * np.abs(self.times_s - START_S - self.true_s)[self.true_s > after_s].max()

    def worst_epoch_error_ms(self, length):
        """Over the samples that begin a stretch without a gap, since only they can begin an epoch."""
        errors_s = sliding_window_view(self.times_s - START_S - self.true_s, length)
        return 1000 * np.abs(errors_s[np.isfinite(errors_s).all(axis=1), 0]).max()


def lose_packets(share):
    return lambda numbers, rng: np.broadcast_to(rng.random((len(numbers), 1)) >= share, numbers.shape)


def stalls(length_s, catch_up=np.inf):
    """Every five seconds delivery stops for a while, and then catches up at so many seconds a second."""
    return lambda at_s: np.where(at_s > 4, np.maximum(length_s - (at_s % 5) * min(catch_up, 1), 0), 0)


@pytest.mark.parametrize(
    ("seconds", "true_hz", "stamping"), [(300, 499.8, "backdated"), (300, 500.6, "burst")]
)
def test_an_amplifier_off_its_rate_stays_aligned(seconds, true_hz, stamping):
    outcome = Outcome(deliveries(seconds, 500, 100, stamping, true_hz=true_hz), 500, true_hz)
    assert outcome.segments == 1
    assert outcome.lost < 20
    assert outcome.worst_error_ms(after_s=10) < 10


@pytest.mark.parametrize("true_hz", [499.8, 500.6])
def test_stamps_counted_from_the_nominal_rate_are_held_to_their_arrival(true_hz):
    outcome = Outcome(deliveries(300, 500, 50, "counted", true_hz=true_hz), 500, true_hz)
    assert outcome.mapped
    assert (outcome.segments, outcome.lost) == (1, 0)
    assert outcome.worst_error_ms() < 25
    assert outcome.worst_error_ms(after_s=100) < 8


@pytest.mark.parametrize("rate_hz", [125, 256, 1000])
@pytest.mark.parametrize("stamping", ["exact", "jittered", "burst", "backdated"])
def test_bursts_and_jitter_are_smoothed_alike_early_and_late(rate_hz, stamping):
    true_hz = rate_hz * 0.9988
    outcome = Outcome(
        deliveries(40, rate_hz, round(0.035 * rate_hz), stamping, true_hz=true_hz), rate_hz, true_hz
    )
    assert (outcome.segments, outcome.lost, outcome.mapped) == (1, 0, False)
    assert outcome.worst_error_ms() < 2.5


@pytest.mark.parametrize("stamping", ["exact", "burst", "backdated"])
@pytest.mark.parametrize("delay", [stalls(0.08), stalls(0.6), stalls(2.5), stalls(0.3, catch_up=0.4)])
def test_a_delayed_delivery_is_not_taken_for_lost_samples(stamping, delay):
    outcome = Outcome(deliveries(24, 256, 8, stamping, delay=delay), 256)
    assert (outcome.segments, outcome.lost, outcome.mapped) == (1, 0, False)
    assert outcome.worst_error_ms() < 4


@pytest.mark.parametrize("share", [0.002, 0.05, 0.5])
@pytest.mark.parametrize("stamping", ["exact", "jittered"])
def test_single_lost_samples_leave_gaps_in_their_own_places(share, stamping):
    packets = deliveries(
        15, 250, 5, stamping, true_hz=250.3, keep=lambda n, rng: rng.random(n.shape) >= share
    )
    outcome = Outcome(packets, 250, 250.3)
    places = np.flatnonzero(np.isfinite(outcome.numbers))
    slips = outcome.numbers[places] - places
    assert np.mean(slips == slips[0]) >= (1 if stamping == "exact" else 0.95)
    assert outcome.lost / len(outcome.numbers) == pytest.approx(share, rel=0.2, abs=0.002)
    assert outcome.worst_error_ms() < 1.5
    assert not outcome.mapped


@pytest.mark.parametrize("share", [0.01, 0.1, 0.5])
@pytest.mark.parametrize("stamping", ["burst", "backdated"])
def test_lost_packets_are_counted_and_not_taken_for_drift(share, stamping):
    packets = deliveries(60, 256, 9, stamping, keep=lose_packets(share))
    outcome = Outcome(packets, 256)
    assert outcome.segments == 1
    assert outcome.lost == pytest.approx(9 * sum(len(packet[0]) == 0 for packet in packets), rel=0.05)
    assert outcome.worst_epoch_error_ms(40) < 10


def test_a_long_gap_begins_a_segment():
    outcome = Outcome(deliveries(12, 256, 8, "exact", keep=lambda n, _: (n < 1000) | (n > 2000)), 256)
    assert (outcome.segments, outcome.lost, outcome.mapped) == (2, 0, False)
    assert outcome.worst_error_ms() < 0.1


def test_slow_deliveries_after_a_silence_are_not_taken_for_a_clock_that_was_set():
    packets = deliveries(
        12,
        256,
        8,
        "exact",
        keep=lambda n, _: (n < 1280) | (n >= 1792),
        delay=lambda at_s: np.where((at_s > 7) & (at_s < 8), 0.15, 0),
    )
    outcome = Outcome(packets, 256)
    assert (outcome.segments, outcome.lost, outcome.mapped) == (2, 0, False)
    assert outcome.worst_error_ms() < 0.1


@pytest.mark.parametrize("late_s", [0.03, 0.14, 0.8])
@pytest.mark.parametrize("catch_up", [0.05, 100])
def test_slow_deliveries_at_the_start_do_not_shift_the_stream_once_they_are_quick(late_s, catch_up):
    packets = deliveries(
        30, 256, 8, "exact", delay=lambda at_s: np.clip(late_s - (at_s - 5) * catch_up, 0, late_s)
    )
    outcome = Outcome(packets, 256)
    assert outcome.worst_error_ms() < 0.1
    assert (outcome.segments, outcome.lost, outcome.mapped) == (1, 0, False)


def test_counted_stamps_that_gain_on_a_slow_link_are_still_held_to_their_arrival():
    packets = deliveries(120, 500, 50, "counted", true_hz=500.6, delay=lambda at_s: 0.08)
    assert Outcome(packets, 500, 500.6).worst_error_ms(after_s=60) < 8


@pytest.mark.parametrize("jump_s", [-0.06, -0.5, -START_S, 0.4, 3600])
def test_stamps_that_jump_begin_a_segment_and_stay_on_the_true_time(jump_s):
    packets = deliveries(12, 256, 8, "exact")
    packets[150:] = [
        (numbers, stamps_s + jump_s, arrival_s) for numbers, stamps_s, arrival_s in packets[150:]
    ]
    outcome = Outcome(packets, 256)
    assert outcome.segments == 2
    assert outcome.mapped
    assert outcome.worst_error_ms(after_s=6) < 3


def test_unix_time_is_mapped_to_arrival():
    packets = [(n, stamps_s + 1.8e9, arrival_s) for n, stamps_s, arrival_s in deliveries(10, 256, 8, "exact")]
    outcome = Outcome(packets, 256)
    assert (outcome.segments, outcome.lost, outcome.mapped) == (1, 0, True)
    assert outcome.worst_error_ms() < 2


def test_values_and_stamps_that_are_not_numbers_count_as_lost():
    samples = np.ones((2, 400), np.float32)
    samples[:, 10], samples[:, 11], samples[0, 12] = np.nan, np.inf, np.nan
    stamps_s = START_S + np.arange(400) / 256
    stamps_s[20] = np.nan
    (chunk,) = Conditioner(2, 256).push(samples, stamps_s, stamps_s[-1])
    assert chunk.lost == 3
    assert np.flatnonzero(np.isnan(chunk.samples_uv[0])).tolist() == [10, 11, 12, 20]


def test_an_irregular_stream_keeps_its_stamps():
    stamps_s = START_S + np.array([0, 0.06, 0.9])
    (chunk,) = Conditioner(1, 0).push(np.ones((1, 3), np.float32), stamps_s, stamps_s[-1] + 0.001)
    assert chunk.times_s == pytest.approx(stamps_s, abs=1e-9)


@pytest.mark.parametrize("ticks_per_s", [1, 1e3, 1e6, 1e9])
def test_the_unit_of_stamps_is_recognised(ticks_per_s):
    assert seconds_per_tick(0.52 * ticks_per_s, 0.5, 0.5) == pytest.approx(1 / ticks_per_s)


@pytest.mark.parametrize(
    ("spans", "cause"),
    [((0, 1, 1), "do not advance"), ((250, 1, 1), "no known unit"), ((1, 1, 2), "2.0 times as many")],
)
def test_useless_stamps_are_refused_with_the_cause(spans, cause):
    with pytest.raises(Refusal, match=cause):
        seconds_per_tick(*spans)
