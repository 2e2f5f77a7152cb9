"""How import, export and evaluation grow from a usual recording to one ten times as long.

Each step runs in a process of its own, twice: once for processor time, once for the peak of what Python and
NumPy allocate. Libraries are loaded, and the step is tried on a small recording, before either is measured.
"""

import tempfile
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

from flashspell import read_recording
from flashspell.analysis.evaluation import evaluate_model
from flashspell.exchange.export_plan import ExportRequest, plan_export
from flashspell.exchange.exporting import export_files, write_files
from flashspell.exchange.importing import Importer
from flashspell.speller.calibration import calibrate
from flashspell.speller.settings import UserSettings
from flashspell.storage.database import Database
from flashspell.storage.records import new_id
from flashspell.storage.users import create_user
from tests.benchmarks.report import print_report
from tests.formats.made_files import write_dat
from tests.synthetic import synthetic_recording

USUAL_SELECTIONS = 10  # Of 15 sequences, on 8 channels at 256 Hz: 1,800 flashes in four minutes.
WARM_UP_SELECTIONS = 4
STEPS = ("import", "export_bids", "export_bci2000", "export_csv", "evaluation")


def _import(database, file):
    with database.session() as db:
        user_id = create_user(db, "Synthetic").id
    Importer(database, lambda: user_id, "benchmark").import_path(file)
    return user_id


def _evaluate(file):
    model = calibrate([read_recording(file)], UserSettings())
    return evaluate_model(model, [read_recording(file.with_suffix(".test"))])


def _prepare(step, database, file):
    """The step, ready to be called any number of times."""
    if step == "import":
        return lambda: _import(database, file)
    if step == "evaluation":
        return lambda: _evaluate(file)
    request = ExportRequest(format=step.removeprefix("export_"), user_ids=[_import(database, file)])

    def export():
        with database.session() as db:
            write_files(export_files(db, plan_export(db, request), lambda _: None), file.parent / new_id())

    return export


def _measure(step, file):
    with Database.open(file.parent / new_id()) as database:
        _prepare(step, database, file.with_stem(str(WARM_UP_SELECTIONS)))()
        run = _prepare(step, database, file)
        started_s = time.process_time()
        run()
        seconds = time.process_time() - started_s
        tracemalloc.start()
        run()
        return seconds, tracemalloc.get_traced_memory()[1] / 2**20


def measure_growth():
    """For each step: seconds and peak megabytes at both sizes, and the ratio of the times."""
    growth = {}
    with tempfile.TemporaryDirectory() as folder:
        files = [
            Path(folder) / f"{selections}.dat"
            for selections in (WARM_UP_SELECTIONS, USUAL_SELECTIONS, 10 * USUAL_SELECTIONS)
        ]
        for file in files:
            for seed, path in enumerate((file, file.with_suffix(".test"))):
                write_dat(
                    replace(synthetic_recording(int(file.stem), sequences=15, seed=seed), simulated=False),
                    path,
                )
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
            for step in STEPS:
                (usual_s, usual_mb), (long_s, long_mb) = pool.map(_measure, [step] * 2, files[1:])
                figures = {"usual_s": usual_s, "tenfold_s": long_s, "time_ratio": long_s / usual_s}
                figures |= {"usual_mb": usual_mb, "tenfold_mb": long_mb}
                growth[step] = {name: round(value, 3) for name, value in figures.items()}
    return growth


def growth_rows(growth):
    return [["Step", *growth[STEPS[0]]], *([step, *figures.values()] for step, figures in growth.items())]


if __name__ == "__main__":
    measured = measure_growth()
    print_report(growth_rows(measured), measured)
