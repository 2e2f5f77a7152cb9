"""How long a decision, a calibration and a start of the server take. The EEG is simulated."""

import statistics
import tempfile
import time

import numpy as np

from flashspell.acquisition.streams import lsl_now
from flashspell.eeg.channels import STANDARD_EIGHT
from flashspell.speller.settings import CalibrationPlan, Pace, Speedups, UserSettings
from tests.acquisition.amplifier import Amplifier
from tests.benchmarks.classifiers import time_fits
from tests.benchmarks.live_speller import STRENGTH, LiveSpeller
from tests.benchmarks.report import print_report
from tests.benchmarks.timed_server import server_latencies_ms
from tests.live.screen import StandInScreen
from tests.live.virtual import stored_runs
from tests.loopback import confine_lsl, leave_computer_alone
from tests.serving import ServerProcess, wait_until
from tests.synthetic import SIXTY_FOUR, synthetic_recording

DECISIONS = 100
STARTS = 3
AMPLIFIERS = {"8 channels, 256 Hz": (STANDARD_EIGHT, 256.0), "64 channels, 512 Hz": (SIXTY_FOUR, 512.0)}
# Short pauses give more decisions in the time; they change nothing about the work of one.
BRISK = UserSettings(pace=Pace(flash_ms=50, gap_ms=50, pause_s=0.5, word_pause_s=0))
FULL_CALIBRATION = UserSettings(
    pace=Pace(flash_ms=20, gap_ms=20, pause_s=0.5),
    calibration=CalibrationPlan(),
    speedups=Speedups(early_calibration_stop=False),
)


class TimedServer(ServerProcess):
    module = "tests.benchmarks.timed_server"


def startup_s():
    """From launching the command on an empty data folder until /api/health answers."""
    with tempfile.TemporaryDirectory() as folder:
        server = ServerProcess(folder, owner=False)
        server.database.close()
        for file in server.data_dir.glob("*.sqlite*"):
            file.unlink()
        began_s = time.perf_counter()
        with server:
            return time.perf_counter() - began_s


def decision_latencies_ms(server, name, channels, rate_hz):
    """Within the server, and from the amplifier to the screen."""
    with LiveSpeller(server, name, BRISK, channels, rate_hz) as speller:
        speller.start()
        while len(speller.decisions) < DECISIONS:
            time.sleep(1)
        speller.stop()
        wait_until(lambda: all(run.ended_at for run in stored_runs(server.database, speller.user_id)))
        return server_latencies_ms(server.output, speller.needed_s()), speller.latencies_ms()


def live_calibration(server, name, channels, rate_hz):
    """Seconds from a full calibration's last flash to its result, and the station's longest silence then."""
    user_id = server.add_user(f"Calibrating {name}", FULL_CALIBRATION)
    with Amplifier(None, channels, rate_hz, unit="microvolts") as amplifier:

        def see(screen, cells, onset_s):
            if screen.state["target"] in cells:
                amplifier.respond(onset_s, STRENGTH)

        with StandInScreen(server, user_id, on_flash=see) as screen:
            screen.send("choose_stream", key=amplifier.key)
            screen.take_matrix()
            screen.send("start", activity="calibration")
            screen.until(phase="training", timeout_s=300)
            began_s, stall_s = lsl_now(), 0.0
            while not screen.state["result"]:
                # Quality is worked out from the arriving samples once a second, and only while they arrive.
                stall_s = max(stall_s, lsl_now() - screen.quality["at_s"] - 1)
                time.sleep(0.01)
            return lsl_now() - began_s, stall_s


def main():
    confine_lsl()
    leave_computer_alone()
    starts_s = [startup_s() for _ in range(STARTS)]
    measured = {}
    with tempfile.TemporaryDirectory() as folder, TimedServer(folder) as server:
        for name, (channels, rate_hz) in AMPLIFIERS.items():
            live_fit_s, stall_s = live_calibration(server, name, channels, rate_hz)
            latencies_ms, end_to_end_ms = decision_latencies_ms(server, name, channels, rate_hz)
            measured[name] = {
                "decision_median_ms": statistics.median(latencies_ms),
                "decision_p99_ms": float(np.percentile(latencies_ms, 99)),
                "end_to_end_median_ms": statistics.median(end_to_end_ms),
                "end_to_end_p99_ms": float(np.percentile(end_to_end_ms, 99)),
                "live_calibration_fit_s": live_fit_s,
                "acquisition_stall_s": stall_s,
            }
    for name, (channels, rate_hz) in AMPLIFIERS.items():
        measured[name] |= time_fits(
            [synthetic_recording(20, channels=channels, rate_hz=rate_hz, pause_s=3.5)]
        )
    names = list(next(iter(measured.values())))
    worst = {name: max(figures[name] for figures in measured.values()) for name in names}
    worst["calibration_fit_s"] = max(worst["calibration_fit_s"], worst.pop("live_calibration_fit_s"))
    rows = [
        ["Simulated EEG", *measured],
        *([name, *(one[name] for one in measured.values())] for name in names),
    ]
    rows.append(["startup_s", max(starts_s), ""])
    print_report(rows, worst | {"startup_s": max(starts_s), "decisions": DECISIONS * len(measured)})


if __name__ == "__main__":
    main()
