"""Simulated sleep of the six people: how often it wakes or calls unasked, and how long waking takes."""

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import cycle, product

import numpy as np

from flashspell.analysis.simulation import Simulation
from flashspell.analysis.simulation_user import Responses
from flashspell.eeg.recording import Flash
from flashspell.formats.reading import read_recording
from flashspell.keyboard.catalogue import load_layout
from flashspell.speller.calibration import calibrate
from flashspell.speller.presets import preset
from flashspell.speller.rest import REST_SOA_S
from tests.benchmarks.report import print_report
from tests.real_data import PEOPLE, recording_files

HOURS = 24
WAKINGS = 40
MOST_FALSE_WAKINGS_IN_FOUR_HOURS = 1


class RunningEeg:
    """Scores of epochs cut at the pace of the sleep screen, in recorded order, whatever was flashing then.

    So they hold the recording's artefacts and drifts, and responses that belong to no stimulus.
    """

    def __init__(self, model, recordings, gain):
        scores = []
        for recording in recordings:
            step = round(REST_SOA_S * recording.rate_hz)
            flashes = tuple(Flash(sample, (0,), 0) for sample in range(0, recording.sample_count, step))
            cut = replace(recording, flashes=flashes, samples_uv=gain * recording.samples_uv)
            scores += model.score_recording(cut).tolist()
        self._scores = cycle(scores)

    def draw(self, is_target, random):
        return next(self._scores)


def measure(case):
    name, person = case
    train, test = (
        [read_recording(path) for path in recording_files(person, kind)] for kind in ("train", "test")
    )
    settings = preset(name)
    model = calibrate(train, settings)

    def simulation(responses):
        return Simulation(settings, load_layout(settings.layout), model, responses)

    usual = simulation(Responses.measured(model, test))
    idle = [usual, *(simulation(RunningEeg(model, test, gain)) for gain in (1, 2))]
    wakings, calls = zip(*(one.acts_in_sleep(HOURS) for one in idle), strict=True)
    times_s = [usual.seconds_to_wake() for _ in range(WAKINGS)]
    return [f"{name}, {person}", *wakings, sum(calls), *np.percentile(times_s, [50, 90]).tolist()]


def main():
    with ProcessPoolExecutor(2) as pool:
        rows = list(pool.map(measure, product(("fast", "classic"), PEOPLE)))
    heads = [
        f"Simulated, {HOURS} h each",
        "false wakings",
        "in running EEG",
        "at twice its size",
        "false calls",
    ]
    worst = max(count for row in rows for count in row[1:4]) * 4 / HOURS
    figures = {
        "simulated": True,
        "false_wakings_in_four_hours_max": worst,
        "false_calls": sum(row[4] for row in rows),
        "waking_median_s_max": max(row[5] for row in rows),
    }
    print_report([[*heads, "s to wake: median", "90th percentile"], *rows], figures)
    return int(worst > MOST_FALSE_WAKINGS_IN_FOUR_HOURS)


if __name__ == "__main__":
    sys.exit(main())
