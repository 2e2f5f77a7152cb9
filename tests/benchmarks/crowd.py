"""Eight simulated people spell at once on one server, while it makes one export after another."""

import statistics
import tempfile
import time
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from flashspell.speller.settings import UserSettings
from tests.benchmarks.live_speller import PHRASE, LiveSpeller
from tests.formats.made_files import write_dat
from tests.live.virtual import stored_runs
from tests.serving import ServerProcess, wait_until
from tests.synthetic import synthetic_recording

SPELLERS = 8
SPELLING_S = 90
FEWEST_SELECTIONS = 5


def add_exportable_user(server, folder):
    user_id, path = server.add_user("Exported", consents=["research"]), Path(folder) / "long.dat"
    write_dat(replace(synthetic_recording(100, sequences=15), simulated=False), path)
    imported = server.client.post(
        f"/api/users/{user_id}/imports?filename=long.dat", content=path.read_bytes()
    )
    imported.raise_for_status()
    return user_id


def export_for(server, user_id, duration_s):
    exports, deadline_s = 0, time.monotonic() + duration_s
    while time.monotonic() < deadline_s:
        export = server.client.post("/api/exports", json={"user_ids": [user_id], "format": "bids"})
        server.client.get(export.raise_for_status().json()["file_url"]).raise_for_status()
        exports += 1
    return exports


def spelled_well(speller):
    """Enough selections, no hold, and a text that is right but for a last key not yet undone."""
    states = speller.screen.of_type("state")
    flashing = next(at for at, state in enumerate(states) if state["activity"] and not state["held"])
    words = speller.screen.state["text"].lower().split()[:-1]
    right = words and words == (PHRASE * len(words)).split()[: len(words)]
    unheld = not any(state["held"] for state in states[flashing:])
    return bool(right and unheld and len(speller.decisions) >= FEWEST_SELECTIONS)


def measure_crowd():
    with tempfile.TemporaryDirectory() as folder, ServerProcess(folder) as server, ExitStack() as stack:
        exported = add_exportable_user(server, folder)
        spellers = [
            stack.enter_context(LiveSpeller(server, f"Simulated speller {number}", UserSettings()))
            for number in range(SPELLERS)
        ]
        for speller in spellers:
            speller.start()
        exports = export_for(server, exported, SPELLING_S)
        for speller in spellers:
            speller.stop()
        wait_until(lambda: all(run.ended_at for run in stored_runs(server.database, spellers[-1].user_id)))
        latencies_ms = [latency for speller in spellers for latency in speller.latencies_ms()]
        return {
            "concurrent_spellers": sum(map(spelled_well, spellers)),
            "concurrent_exports": exports,
            "concurrent_decisions": len(latencies_ms),
            "concurrent_decision_median_ms": statistics.median(latencies_ms),
            "concurrent_decision_p99_ms": float(np.percentile(latencies_ms, 99)),
        }
