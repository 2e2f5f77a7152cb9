"""Onsets against a virtual screen's pixels, while an onlooker spells a word in each of three paradigms."""

import shutil
import sys
import tempfile

import numpy as np
from playwright.sync_api import sync_playwright

from tests.benchmarks.report import print_report
from tests.browser.outside import Bench, Errors, settings_for
from tests.loopback import confine_lsl, leave_computer_alone

WORD = "WATER"
CASES = (("row-column", 4, "channel"), ("checkerboard", 2, "stream"), ("five-flash", 2, "channel"))
HEADINGS = ("flashes", "matched", "share", "jitter ms", "p99 error ms", "delay ms", "p99 poll ms")
FEWEST_FLASHES = 1000
LEAST_MATCHED_SHARE = 0.99
MOST_JITTER_MS = 3.0
MOST_PHOTODIODE_ERROR_MS = 4.0


def spell(playwright, paradigm, sequences, sensor):
    with (
        tempfile.TemporaryDirectory() as folder,
        Bench(playwright, folder, settings_for(paradigm, sequences), sensor) as bench,
    ):
        spelled = bench.copy(WORD) if bench.calibrate() != "no_p300" else ""
        return spelled, bench.errors()


def figures_of(cases: list[Errors]):
    """Each case has a browser and a clock fit of its own, and so its own constant delay."""
    matched = np.concatenate([case.matched for case in cases])
    software_ms = np.concatenate([case.software_ms - np.nanmean(case.software_ms) for case in cases])
    photodiode_ms = np.concatenate([case.photodiode_ms for case in cases])
    return {
        "flashes": len(matched),
        "matched_by_photodiode": int(matched.sum()),
        "matched_share": float(matched.mean()),
        "onset_jitter_sd_ms": float(np.nanstd(software_ms)),
        "photodiode_error_p99_ms": float(np.nanpercentile(np.abs(photodiode_ms), 99)),
        "screen_delay_ms": float(np.nanmean(np.concatenate([case.software_ms for case in cases]))),
        "poll_gap_p99_ms": float(np.percentile(np.concatenate([case.poll_gaps_ms for case in cases]), 99)),
    }


def meets_limits(figures):
    return (
        figures["flashes"] >= FEWEST_FLASHES
        and figures["matched_share"] >= LEAST_MATCHED_SHARE
        and figures["onset_jitter_sd_ms"] <= MOST_JITTER_MS
        and figures["photodiode_error_p99_ms"] <= MOST_PHOTODIODE_ERROR_MS
    )


def main():
    if not shutil.which("Xvfb"):
        sys.exit("Xvfb must be installed: it is the virtual screen whose pixels are read")
    confine_lsl()
    leave_computer_alone()
    rows, words, cases = [["Paradigm", "spelled", *HEADINGS]], {}, []
    with sync_playwright() as playwright:
        for paradigm, sequences, sensor in CASES:
            words[paradigm], errors = spell(playwright, paradigm, sequences, sensor)
            cases.append(errors)
            rows.append([paradigm, words[paradigm], *figures_of([errors]).values()])
    figures = figures_of(cases)
    rows.append(["all", "", *figures.values()])
    passed = meets_limits(figures) and set(words.values()) == {WORD}
    print_report(rows, figures | {"spelled": words, "within_limits": passed})


if __name__ == "__main__":
    main()
