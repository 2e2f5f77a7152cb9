"""What a caregiver sees when streams and sensors fail: a real server, real LSL, and a stand-in for the page.

Every test runs in real time and mostly waits, so they run side by side, each with its own user.
"""

from contextlib import contextmanager

import numpy as np
import pytest

from flashspell.eeg.channels import STANDARD_EIGHT
from flashspell.speller.settings import Pace, Speedups, UserSettings
from flashspell.storage.models import active_model
from flashspell.storage.records import new_id
from flashspell.storage.runs import load_recording
from tests.acquisition.amplifier import Amplifier
from tests.browser.wearer import STRENGTH, add_returning_user
from tests.live.screen import StandInScreen
from tests.live.virtual import stored_runs
from tests.overlapping import Overlapping
from tests.serving import ServerProcess, wait_until

overlapping = Overlapping(at_once=8)

# So sure that a wrong letter can be laid to the hazard.
SETTINGS = UserSettings(pace=Pace(pause_s=0.7), speedups=Speedups(confidence=0.9999))
LIGHT_DELAY_S = 0.15
WIRING = (*STANDARD_EIGHT, "Photodiode")
WITH_SENSOR = {"sensor": {"stream": None, "channel": 8}}


class Home:
    """A calibrated user at a screen. The amplifier's ninth channel sees the screen's light 150 ms late."""

    def __init__(self, server, basis):
        self.server, self.amplifier, self.sensor_attached = server, None, True
        self.user_id = add_returning_user(server, f"User {new_id()[:6]}", SETTINGS)
        # The model knows a response that follows its epochs' start at once, wherever they start.
        self._response_delay_s = LIGHT_DELAY_S if basis == "light" else 0
        if basis == "light":
            self._calibrate_at_the_light()
        self._lit_s = [-np.inf]
        self.screen = StandInScreen(server, self.user_id, on_flash=self._see)

    def switch_on(self, name=None, labels=WIRING, then=lambda values: values, **faults):
        self.amplifier = Amplifier(
            name,
            labels,
            spoil=lambda samples_uv, times_s: then(self._sense(samples_uv, times_s)),
            wiring=WIRING,
            **faults,
        )

    def connect(self):
        self.screen.send("choose_stream", key=self.amplifier.key)
        return self._receiving(lambda amplifier: amplifier["stream"]["key"] == self.amplifier.key)

    def set_up(self, setup):
        self.screen.send("set_up_amplifier", setup=setup)
        whole = {"unit": None, "names": {}, "sensor": None} | setup
        return self._receiving(lambda amplifier: amplifier["setup"] == whole)

    def start(self, activity, text=None):
        self._runs_before = len(stored_runs(self.server.database, self.user_id))
        self.screen.send("start", activity=activity, text=text)
        self.screen.until(phase="running")
        self.await_flashes(2)

    def await_flashes(self, count):
        enough = len(self.screen.shown) + count
        wait_until(lambda: len(self.screen.shown) >= enough, 60)

    def finish_copy(self, text):
        """The stored run and its recording, once the text has been copied without a mistake."""
        assert self.screen.until(phase="idle", timeout_s=120)["copying"]["results"] == list(text)

        def ended():
            runs = stored_runs(self.server.database, self.user_id)[self._runs_before :]
            return runs and runs[-1].outcome == "finished" and runs[-1]

        run = wait_until(ended)
        with self.server.database.session() as db:
            return run, load_recording(db, run.id)

    def copy(self, text):
        self.start("copy", text)
        return self.finish_copy(text)

    def await_notice(self, code):
        def notices(state):
            return [notice for notice in state["notices"] if notice["code"] == code]

        return notices(self.screen.until(notices))[0]

    def _receiving(self, condition):
        state = self.screen.until(
            lambda state: (it := state["amplifier"]) and it["receiving"] and condition(it)
        )
        return state["amplifier"]

    def _see(self, screen, cells, onset_s):
        self._lit_s.append(onset_s + LIGHT_DELAY_S)
        if screen.state["target"] in cells:
            self.amplifier.respond(onset_s + self._response_delay_s, STRENGTH)

    def _sense(self, samples_uv, times_s):
        lit_s = np.array(self._lit_s)
        since_lit_s = times_s - lit_s[np.searchsorted(lit_s, times_s) - 1]
        samples_uv[8] = 900 * (since_lit_s < 0.06) * self.sensor_attached
        return samples_uv

    def _calibrate_at_the_light(self):
        with self.server.database.session() as db:
            model = active_model(db, self.user_id, False)
            model.basis, model.delay_ms = "light", 1000 * LIGHT_DELAY_S


@contextmanager
def at_home(server, basis="software", **amplifier):
    home = Home(server, basis)
    home.switch_on(**amplifier)
    try:
        home.connect()
        home.screen.take_matrix()
        yield home
    finally:
        home.screen.close()
        home.amplifier.close()


@pytest.fixture(scope="module")
def lonely_server(tmp_path_factory):
    with ServerProcess(tmp_path_factory.mktemp("data")) as started:
        yield started


@pytest.fixture(scope="module")
def server(lonely_server):
    """With two spare streams in sight, no station chooses one by itself."""
    add_returning_user(lonely_server, "First")  # The others are given a copy of this user's model.
    with Amplifier(packet_s=0.2), Amplifier(packet_s=0.2):
        yield lonely_server


def cut_after_report_s(recording):
    return np.median([flash.sample / recording.rate_hz - flash.reported_s for flash in recording.flashes])


def test_with_no_stream_or_two_nothing_is_connected_until_the_caregiver_chooses(lonely_server):
    with StandInScreen(lonely_server, lonely_server.add_user("Chooser")) as screen:
        screen.until(streams=[])
        with Amplifier() as first, Amplifier() as second:
            screen.send("find_streams")
            state = screen.until(lambda state: state["streams"])
            assert {stream["key"] for stream in state["streams"]} == {first.key, second.key}
            screen.send("start", activity="calibration")
            assert wait_until(lambda: screen.of_type("refused"))[0]["code"] == "no_amplifier"
            screen.send("choose_stream", key=second.key)
            assert (
                screen.until(lambda state: state["amplifier"])["amplifier"]["stream"]["name"] == second.name
            )
            screen.send("disconnect")
            screen.until(amplifier=None)


@overlapping
def test_a_stream_that_dies_pauses_the_run_and_it_resumes_by_itself(server):
    with at_home(server) as home:
        home.start("copy", "GO")
        home.amplifier.close()
        home.screen.until(held="stream_lost")
        assert home.screen.of_type("withdraw")
        home.switch_on(home.amplifier.name)
        _, recording = home.finish_copy("GO")
    assert recording.selections[0].void
    assert len(recording.segment_starts) >= 2


@overlapping
def test_volts_with_an_offset_in_unix_time_at_another_rate_give_the_same_selections(server):
    faults = {
        "then": lambda uv: (uv + 40_000) * 1e-6,
        "stamp": lambda times_s: times_s + 1.8e9,
        "rate_hz": 500,
    }
    with at_home(server, **faults) as home:
        assert home.screen.state["amplifier"]["unit"] == "V"
        home.await_notice("clock_mapped")
        home.copy("OK")
        assert home.set_up({"unit": "mV"})["unit"] == "mV"


@overlapping
def test_lost_samples_are_shown_and_no_epoch_that_counts_spans_them(server):
    with at_home(server) as home:
        home.start("copy", "UP")
        home.amplifier.keep = lambda numbers: numbers % 2 == 0
        home.await_notice("samples_lost")
        home.amplifier.keep = lambda numbers: numbers >= 0
        run, recording = home.finish_copy("UP")
    lost = np.isnan(recording.samples_uv[0])
    spans_a_gap = {flash: lost[flash.sample : flash.sample + 200].any() for flash in recording.flashes}
    assert {flash.counted for flash, spans in spans_a_gap.items() if spans} == {False}
    assert run.quality["lost_share"] > 0


@overlapping
def test_a_saved_channel_map_follows_the_labels_into_another_order(server):
    labels = [*(f"In {number}" for number in range(8)), "Jack"]
    with at_home(server, labels=labels) as home:
        home.set_up({"names": dict(zip(labels, STANDARD_EIGHT, strict=False))} | WITH_SENSOR)
        home.screen.send("disconnect")
        home.screen.until(amplifier=None)
        home.amplifier.close()
        home.switch_on(home.amplifier.name, labels[::-1], lambda values: values[::-1])
        amplifier = home.connect()
        assert amplifier["electrodes"] == [None, *STANDARD_EIGHT[::-1]]
        assert amplifier["setup"]["sensor"]["channel"] == 0
        home.copy("HI")


@overlapping
def test_an_electrode_that_goes_flat_is_named_and_the_run_goes_on_without_it(server):
    gains = np.ones((9, 1))
    with at_home(server, then=lambda values: values * gains) as home:
        home.start("copy", "YES")
        gains[STANDARD_EIGHT.index("P3")] = 0
        assert home.await_notice("electrodes_bad")["names"] == ["P3"]
        _, recording = home.finish_copy("YES")
        problems = {
            electrode["name"]: electrode["problem"] for electrode in home.screen.quality["electrodes"]
        }
    assert problems["P3"] == "flat"
    assert recording.flashes[-1].bad_channels == ("P3",)


@overlapping
def test_a_run_is_unverified_until_a_sensor_is_added_and_the_model_stays_valid(server):
    with at_home(server) as home:
        run, _ = home.copy("A")
        assert run.timing["status"] == home.screen.state["timing"] == "unverified"
        home.set_up(WITH_SENSOR)
        run, recording = home.copy("BE")
    # On a busy machine the light of most of a short run's flashes may come too late to be used.
    assert run.timing["status"] in ("photodiode", "corrected")
    assert run.timing["basis"] == "software"
    assert any(flash.onset_source == "photodiode" for flash in recording.flashes)
    assert run.timing["delay_ms"] == pytest.approx(150, abs=5)
    assert cut_after_report_s(recording) == pytest.approx(0, abs=0.005)


@overlapping
def test_a_sensor_that_falls_off_or_is_removed_leaves_its_delay_and_the_model_valid(server):
    with at_home(server, "light") as home:
        home.set_up(WITH_SENSOR)
        home.start("copy", "TEA")
        home.screen.until(timing="photodiode")
        home.await_flashes(6)
        home.sensor_attached = False
        home.await_notice("sensor_lost")
        _, recording = home.finish_copy("TEA")
        assert {flash.onset_source for flash in recording.flashes} == {"photodiode", "corrected"}
        assert cut_after_report_s(recording) == pytest.approx(LIGHT_DELAY_S, abs=0.005)
        home.set_up({})
        _, recording = home.copy("O")
    assert cut_after_report_s(recording) == pytest.approx(LIGHT_DELAY_S, abs=0.005)


@overlapping
def test_a_timing_check_is_saved_for_its_display_and_applied_without_the_sensor(server):
    with at_home(server) as home:
        home.set_up(WITH_SENSOR)
        home.start("timing")
        result = home.screen.until(phase="idle")["result"]
        assert result["passed"], result
        assert result["delay_ms"] == pytest.approx(150, abs=5)
        home.set_up({})
        run, _ = home.copy("I")
        assert (run.timing["status"], run.timing["delay_ms"]) == (
            "corrected",
            pytest.approx(result["delay_ms"]),
        )
        home.screen.take_matrix("another display")
        home.screen.until(timing="unverified")
