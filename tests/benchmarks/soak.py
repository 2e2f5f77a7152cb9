"""Eight hours of free spelling through a station and SQLite, on a virtual clock. The EEG is simulated."""

import gc
import tempfile
import time

import numpy as np
import psutil

from flashspell.storage.database import Database
from flashspell.storage.journal import Journal
from flashspell.storage.users import create_user
from flashspell.web.app import ON_RUN_ENDED
from tests.benchmarks.live_speller import wished_cell
from tests.calibrated import give_model
from tests.live.virtual import VirtualRig

HOURS = 8
WARM_UP_S = 40 * 60  # Two runs have ended by then, so all that is loaded once has been.
STRENGTH = 2.0


def resident_mb(journal):
    assert journal.flush(60)
    time.sleep(3)  # The summary of a run that has just ended holds that run's EEG.
    gc.collect()
    return psutil.Process().memory_info().rss / 2**20


def spell_for(rig, duration_s):
    """The processor time of each decision in it, from the arrival of its samples."""
    take_samples, decisions_ms = rig.station.take_samples, []

    def timed(feed, chunk):
        last, began_s = rig.state.last, time.thread_time()
        take_samples(feed, chunk)
        if rig.state.last != last:
            decisions_ms.append(1000 * (time.thread_time() - began_s))

    rig.station.take_samples = timed
    rig.run_for(duration_s)
    del rig.station.take_samples
    return decisions_ms


def measure_soak(hours=HOURS):
    with tempfile.TemporaryDirectory() as folder, Database.open(folder) as database:
        with database.session() as db:
            user_id = create_user(db, "Simulated speller").id
        give_model(database, user_id, STRENGTH)
        journal = Journal(database, ON_RUN_ENDED)
        rig = VirtualRig(database, journal, user_id, strength=STRENGTH)
        rig.attend = lambda state: wished_cell(state.text, [vars(key) for key in state.board.keys])
        rig.page.send("start", activity="free")
        spell_for(rig, WARM_UP_S)
        before_mb = resident_mb(journal)
        by_hour = [spell_for(rig, 3600) for _ in range(hours)]
        growth_mb = resident_mb(journal) - before_mb
        rig.station.close()
        journal.close()
    return {
        "soak_hours": hours,
        "soak_decisions": sum(map(len, by_hour)),
        "soak_memory_growth_mb": growth_mb,
        "soak_decision_ms_by_hour": [round(float(np.median(hour)), 1) for hour in by_hour],
    }
