"""How streams fail in the field, through real LSL.

Each case mostly waits, so several run side by side.
"""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest

from flashspell.acquisition import connection
from flashspell.acquisition.inlet import Inlet
from flashspell.acquisition.streams import find_streams, lsl_now, stream_key, watch_for
from flashspell.eeg.channels import STANDARD_EIGHT, canonical_name, channel_kind
from flashspell.eeg.quality import QualityMonitor
from flashspell.errors import NotFound, Refusal
from tests.acquisition.amplifier import Amplifier, open_outlet, unique_name
from tests.overlapping import Overlapping
from tests.serving import wait_until

overlapping = Overlapping(at_once=3)


def side_by_side(check, cases):
    with ThreadPoolExecutor(len(cases)) as pool:
        for future in [pool.submit(check, *case) for case in cases]:
            future.result()


def with_true_time(samples_uv, times_s):
    """The last channel carries the time at which each sample was really taken."""
    samples_uv[-1] = times_s % 1000
    return samples_uv


class Received:
    def __init__(self, inlet, seconds):
        self.chunks, count, deadline_s = [], 0, lsl_now() + seconds + 20
        while count < seconds * inlet.rate_hz:
            assert lsl_now() < deadline_s, "too few samples came"
            if chunk := inlet.pull(0.1):
                self.chunks.append(chunk)
                count += len(chunk.times_s)
        self.samples_uv = np.concatenate([chunk.samples_uv for chunk in self.chunks], axis=1)
        self.times_s = np.concatenate([chunk.times_s for chunk in self.chunks])
        self.lost = sum(chunk.lost for chunk in self.chunks)
        self.segments = sum(chunk.new_segment for chunk in self.chunks)
        assert (np.diff(self.times_s) > 0).all()

    @property
    def errors_ms(self):
        return 1000 * np.abs((self.times_s - self.samples_uv[-1] + 500) % 1000 - 500)

    def quality(self, inlet):
        monitor = QualityMonitor(inlet.labels, inlet.rate_hz)
        monitor.push(self.samples_uv)
        return {channel.name: (channel.level, channel.problem) for channel in monitor.assess()}


def drain(inlet):
    while inlet.pull(0.3):
        pass


@overlapping
def test_stamps_in_unix_time_or_milliseconds_are_noticed_and_mapped():
    def check(stamp, mapped):
        with (
            Amplifier(spoil=with_true_time, stamp=stamp) as amplifier,
            closing(Inlet(amplifier.key)) as inlet,
        ):
            assert inlet.clock_mapped is mapped
            assert Received(inlet, 1.5).errors_ms[-100:].max() < 10

    to_unix_s = time.time() - lsl_now()
    side_by_side(
        check,
        [
            (lambda times_s: times_s, False),
            (lambda times_s: times_s + to_unix_s, True),
            (lambda times_s: 1000 * (times_s + to_unix_s), True),
            (lambda times_s: 1000 * times_s, False),
        ],
    )


@overlapping
def test_streams_that_cannot_be_used_are_refused_with_the_cause():
    def check(faults, cause):
        with Amplifier(**faults) as amplifier, pytest.raises(Refusal, match=cause):
            Inlet(amplifier.key)

    side_by_side(
        check,
        [
            ({"stamp": lambda times_s: np.full(len(times_s), 5.0)}, "timestamps do not advance"),
            ({"stamp": lambda times_s: 60 * times_s}, "no known unit of time"),
            ({"rate_hz": 125, "true_hz": 250}, "times as many samples as it declares"),
            ({"rate_hz": 48_000, "labels": ["Cz"]}, "the limits are"),
        ],
    )


def test_an_amplifier_off_its_rate_is_aligned_after_an_hour(monkeypatch):
    """The hour passes on a clock of the test's own; the samples go through LSL.

    The error is that of 499.8 Hz for 500, with a quarter of the samples.
    """
    outlet = open_outlet(unique_name(), ["Cz"], 125, unit="microvolts")
    with closing(Inlet(stream_key(outlet.get_info()), "uV")) as inlet:
        started_s = now_s = lsl_now()
        monkeypatch.setattr(connection, "lsl_now", lambda: now_s)
        time.sleep(1)  # liblsl compares the two clocks.
        rng, received = np.random.default_rng(0), 0
        for first in range(0, 450_000, 250):
            numbers = np.arange(first, first + 250)
            now_s = started_s + numbers[-1] / 124.95 + rng.exponential(0.002)
            outlet.push_chunk(numbers[:, None], now_s)
            while chunk := inlet.pull(0.5 if not received else 0.002 if received < first else 0):
                received, last = received + len(chunk.times_s), chunk
        assert received > 449_000
        assert np.nanmax(np.abs(last.times_s - started_s - last.samples_uv[0].astype(float) / 124.95)) < 0.004


@overlapping
def test_bluetooth_bursts_are_smoothed_and_a_stall_loses_nothing():
    def in_a_burst(times_s):
        if 200 < (times_s[0] % 2) * 1000 < 240:
            time.sleep(0.3)
        return lsl_now() - 1e-5 * np.arange(len(times_s))[::-1]

    with (
        Amplifier(packet_s=0.035, spoil=with_true_time, stamp=in_a_burst) as amplifier,
        closing(Inlet(amplifier.key)) as inlet,
    ):
        Received(inlet, 1.5)
        received = Received(inlet, 2.5)
    assert (received.lost, received.segments) == (0, 0)
    assert received.errors_ms.max() < 6
    assert np.median(np.diff(received.times_s)) == pytest.approx(1 / 256, rel=0.01)


@overlapping
def test_missing_samples_and_nan_values_are_counted_and_leave_gaps_in_place():
    def blank_every_tenth(samples_uv, times_s):
        return np.where(np.round(times_s * 256) % 10 == 0, np.nan, with_true_time(samples_uv, times_s))

    def check(faults, share):
        with (
            Amplifier(**{"spoil": with_true_time} | faults) as amplifier,
            closing(Inlet(amplifier.key)) as inlet,
        ):
            received = Received(inlet, 2)
        assert received.segments == 1
        assert received.lost / len(received.times_s) == pytest.approx(share, abs=0.08)
        assert received.lost == np.isnan(received.samples_uv[0]).sum() > 0
        assert np.nanmax(received.errors_ms) < 1
        assert received.quality(inlet)["Cz"][1] == "lost"

    rng = np.random.default_rng(0)
    side_by_side(
        check,
        [
            ({"keep": lambda numbers: rng.random(len(numbers)) < 0.5}, 0.5),
            ({"keep": lambda numbers: numbers % 200 >= 20}, 0.1),
            ({"spoil": blank_every_tenth}, 0.1),
        ],
    )


@overlapping
def test_stamps_that_jump_back_begin_a_segment_on_the_true_time():
    with Amplifier(spoil=with_true_time) as amplifier, closing(Inlet(amplifier.key)) as inlet:
        before = Received(inlet, 1)
        amplifier.stamp = lambda times_s: times_s - 7
        after = Received(inlet, 1.5)
    assert after.segments >= 1
    assert after.times_s[0] > before.times_s[-1]
    assert after.errors_ms[-100:].max() < 10


@overlapping
def test_a_stream_that_falls_silent_or_restarts_is_taken_up_again_as_a_new_segment():
    def check(restarts, closes):
        with Amplifier(spoil=with_true_time) as first, closing(Inlet(first.key)) as inlet:
            Received(inlet, 0.5)
            first.silent = True
            if closes:
                first.close()
            drain(inlet)
            assert inlet.pull(1) is None
            first.silent = restarts
            with Amplifier(first.name if restarts else None, spoil=with_true_time):
                after = Received(inlet, 1)
        assert after.chunks[0].new_segment
        assert after.segments == 1
        assert after.errors_ms.max() < 1

    side_by_side(check, [(False, False), (True, False), (True, True)])


@overlapping
def test_the_search_for_a_lost_stream_is_answered_by_its_namesakes_alone():
    name = f"""Gerät 'A' & "B" <{unique_name()}>"""
    outlets = [
        open_outlet(name, ["Cz"], 256),
        open_outlet(unique_name(), ["Cz"], 256),
        open_outlet(name, [None], 0, kind="Markers", number_format="string"),
    ]
    resolver = watch_for(name)
    wait_until(resolver.results)
    time.sleep(1)  # For any other answer to arrive.
    assert [found.uid() for found in resolver.results()] == [outlets[0].get_info().uid()]


@overlapping
def test_a_restarted_stream_keeps_its_channel_order_or_is_refused():
    def numbered(labels):
        return lambda samples_uv, _: (
            samples_uv + 1000 * np.array([int(label[-1]) for label in labels])[:, None]
        )

    def check(labels, cause):
        before = ["E1", "E2", "E3"]
        with Amplifier(labels=before, spoil=numbered(before)) as first, closing(Inlet(first.key)) as inlet:
            first.close()
            drain(inlet)
            with Amplifier(first.name, labels, spoil=numbered(labels)):
                if cause:
                    with pytest.raises(Refusal, match=cause):
                        Received(inlet, 0.5)
                else:
                    assert Received(inlet, 0.5).samples_uv.mean(axis=1) == pytest.approx(
                        [1e3, 2e3, 3e3], abs=100
                    )

    side_by_side(check, [(["E3", "E1", "E2"], None), (["E1", "E2"], "other channels")])


@overlapping
def test_volts_millivolts_and_counts_with_an_offset_come_out_as_the_same_microvolts():
    def check(per_uv, description, chosen, unit):
        def spoil(samples_uv, times_s):
            return (30_000 + samples_uv / 2 + 20 * np.sin(2 * np.pi * 2 * times_s)) * per_uv

        with (
            Amplifier(spoil=spoil, **description) as amplifier,
            closing(Inlet(amplifier.key, chosen)) as inlet,
        ):
            assert inlet.unit == unit
            received = Received(inlet, 1)
        assert received.samples_uv.mean() == pytest.approx(30_000, abs=30)
        assert 10 < received.samples_uv[3].std() < 22
        assert received.quality(inlet)["Pz"] == ("good", None)

    side_by_side(
        check,
        [
            (1, {}, None, "uV"),
            (1e-3, {}, None, "mV"),
            (1e-6, {"number_format": "float32"}, None, "V"),
            (1e-6, {"unit": "microvolts"}, None, "V"),
            (10, {"number_format": "int32"}, None, "counts"),
            (1, {"number_format": "int32"}, "uV", "uV"),
        ],
    )


@overlapping
def test_labels_are_made_distinct_and_lead_to_electrodes():
    def check(sent, labels, electrodes):
        with Amplifier(labels=sent) as amplifier, closing(Inlet(amplifier.key)) as inlet:
            assert inlet.labels == labels
        assert [canonical_name(label) or channel_kind(label) for label in labels] == electrodes

    spelt = ("EEG Cz-Ref", "PZ", "T5", "Counter", "Accelerometer X")
    side_by_side(
        check,
        [
            ([None, None], ("Channel 1", "Channel 2"), ["eeg", "eeg"]),
            (["EEG", "EEG", "Oz"], ("EEG 1", "EEG 2", "Oz"), ["eeg", "eeg", "Oz"]),
            (spelt, spelt, ["Cz", "Pz", "P7", "other", "other"]),
        ],
    )


@overlapping
def test_two_streams_of_one_name_are_told_apart_and_one_never_stands_in_for_the_other():
    with Amplifier(source_id="ours") as ours, closing(Inlet(ours.key)) as inlet:
        Received(inlet, 0.1)
        with Amplifier(ours.name, source_id="theirs", spoil=lambda samples_uv, _: samples_uv + 5000):
            Received(inlet, 2)
            keys = [stream.key for stream in find_streams(1) if stream.name == ours.name]
            assert [key.split("#")[-1] for key in keys] == ["ours", "theirs"]
            with pytest.raises(Refusal, match="choose one"):
                Inlet(ours.key)
            with closing(Inlet(keys[1])) as other:
                assert Received(other, 0.1).samples_uv.mean() > 4000
            ours.close()
            drain(inlet)
            assert inlet.pull(1.5) is None


@overlapping
def test_a_stream_that_is_not_there_is_refused_with_what_to_check():
    with pytest.raises(NotFound, match="firewall"):
        Inlet("Nothing (EEG) on nowhere")


@overlapping
def test_every_usual_rate_works_and_either_mains_is_named():
    def check(rate_hz, mains_hz):
        def hum(samples_uv, times_s):
            samples_uv[1] += 100 * np.sin(2 * np.pi * mains_hz * times_s)
            return with_true_time(samples_uv, times_s)

        with (
            Amplifier(labels=["Cz", "Pz", "Time"], rate_hz=rate_hz, packet_s=0.04, spoil=hum) as amplifier,
            closing(Inlet(amplifier.key)) as inlet,
        ):
            received = Received(inlet, 1.2)
        assert (inlet.rate_hz, inlet.unit, received.lost, received.segments) == (rate_hz, "uV", 0, 1)
        assert received.errors_ms.max() < 1
        quality = received.quality(inlet)
        assert (quality["Cz"], quality["Pz"]) == (("good", None), ("fair", "mains"))

    side_by_side(check, [(125, 60), (240, 50), (250, 60), (256, 50), (500, 60), (512, 50), (1000, 60)])


@overlapping
def test_an_amplifier_that_sends_each_sample_alone_is_read_in_chunks():
    with (
        Amplifier(labels=["Cz", "Time"], rate_hz=500, packet_s=0, spoil=with_true_time) as amplifier,
        closing(Inlet(amplifier.key, "uV")) as inlet,
    ):
        received = Received(inlet, 2)
    assert (received.lost, received.segments) == (0, 1)
    assert len(received.chunks) < len(received.times_s) / 2
    assert received.errors_ms.max() < 1


@overlapping
def test_electrodes_that_go_flat_saturate_or_come_loose_are_named():
    def spoil(samples_uv, times_s):
        samples_uv[0], samples_uv[1] = 0, 187_500
        samples_uv[2] += 900 * np.sin(2 * np.pi * 50 * times_s)
        return samples_uv

    with Amplifier() as amplifier, closing(Inlet(amplifier.key)) as inlet:
        assert {level for level, _ in Received(inlet, 1).quality(inlet).values()} == {"good"}
        amplifier.spoil = spoil
        quality = Received(inlet, 3.1).quality(inlet)
    assert [quality[name][1] for name in STANDARD_EIGHT[:4]] == ["flat", "saturated", "mains", None]
    assert [quality[name][0] for name in STANDARD_EIGHT[:4]] == ["bad", "bad", "bad", "good"]


@overlapping
def test_a_sensor_that_sends_only_its_changes_is_served():
    outlet = open_outlet(unique_name(), ["Light"], 0, kind="Light", number_format="int8")
    with closing(Inlet(stream_key(outlet.get_info()), "uV")) as inlet:
        assert not inlet.description.is_eeg
        assert inlet.pull(0.5) is None
        sent_s = lsl_now()
        outlet.push_sample([1], sent_s)
        chunk = inlet.pull(10)
    assert chunk.samples_uv.tolist() == [[1]]
    assert chunk.times_s == pytest.approx([sent_s], abs=0.002)
