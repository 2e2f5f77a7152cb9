import csv
import json
import subprocess
import sys
import tracemalloc
from dataclasses import replace
from pathlib import Path
from shutil import which

import mne
import mne_bids
import numpy as np
import pytest
from sqlalchemy import delete, update

from flashspell import read_recording
from flashspell.errors import Refusal
from flashspell.exchange.export_plan import ExportRequest, plan_export
from flashspell.exchange.exporting import export_files, write_files
from flashspell.exchange.importing import Importer
from flashspell.formats.archives import zip_chunks
from flashspell.keyboard.layout import Action, Key
from flashspell.speller.settings import UserSettings, Voice
from flashspell.storage.records import now
from flashspell.storage.runs import get_run, load_recording
from flashspell.storage.tables import EegBlockRow, RunRow
from tests.exchange.histories import add_session, add_user, freely_spelt, set_consent
from tests.formats.made_files import MATRIX, assert_same_run, awkward_run, speller_dat, speller_states
from tests.synthetic import synthetic_recording

FORMATS = ["bids", "bci2000", "csv"]


def export(database, folder, kind, *user_ids, progress=lambda _: None, **options):
    with database.session() as db:
        plan = plan_export(db, ExportRequest(format=kind, user_ids=user_ids, **options))
        write_files(export_files(db, plan, progress), folder)
    return plan


def everything_in(folder):
    files = [file for file in folder.rglob("*") if file.is_file()]
    return b"\n".join(str(file.relative_to(folder)).encode() + file.read_bytes() for file in files).lower()


def read_table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("kind", ["bids", "bci2000"])
def test_export_then_import_loses_no_sample_flash_or_target(database, tmp_path, kind):
    runs = [
        awkward_run("checkerboard"),
        awkward_run("adaptive"),
        freely_spelt(awkward_run("adaptive", seed=1)),
    ]
    modes, settings = ["calibration", "check", "free"], UserSettings(paradigm="checkerboard")
    first, second = add_user(database, consents=["research", "free_text"]), add_user(database, "Another")
    add_session(database, first, *zip(modes, runs, strict=True), settings=settings)
    export(database, tmp_path / "out", kind, first)
    report = Importer(database, lambda: second, "test").import_path(tmp_path / "out")
    assert len({run.session_id for run in report.runs}) == 1
    with database.session() as db:
        for imported, expected, mode in zip(report.runs, runs, modes, strict=True):
            stored, row = load_recording(db, imported.run_id), get_run(db, imported.run_id)
            assert_same_run(stored, expected)
            assert stored.layout == expected.layout
            assert (row.mode, row.settings["paradigm"], row.timing["status"]) == (
                mode,
                "checkerboard",
                "photodiode",
            )
    back_home = Importer(database, lambda: first, "test").import_path(tmp_path / "out")
    assert [run.added for run in back_home.runs] == [False] * 3


def test_a_cohort_passes_the_bids_validator_and_opens_in_mne_bids(station, tmp_path):
    users = [add_user(station, name, ["research", "free_text"]) for name in ("One", "Two")]
    run = awkward_run()
    add_session(station, users[0], ("copy", run), ("free", freely_spelt(awkward_run("adaptive"))))
    add_session(station, users[1], ("copy", run), source="simulated")
    plan = export(station, tmp_path / "bids", "bids", *users, include_simulated=True, pseudonymise=False)
    validator = which("bids-validator-deno", path=Path(sys.executable).parent)
    checked = subprocess.run([validator, "--format", "json", tmp_path / "bids"], capture_output=True)
    issues = json.loads(checked.stdout)["issues"]["issues"]
    assert ([issue for issue in issues if issue["severity"] == "error"], checked.returncode) == ([], 0)

    subject = next(user.pseudonym for user in plan.users if user.name == "One")
    path = mne_bids.BIDSPath(subject, "001", "p300speller", run="01", datatype="eeg", root=tmp_path / "bids")
    raw = mne_bids.read_raw_bids(path, verbose="error")
    np.testing.assert_allclose(raw.get_data() * 1e6, run.samples_uv, rtol=1e-6)
    assert (raw.ch_names, raw.get_channel_types()) == (list(run.channels), ["eeg", "eeg", "eeg", "eog"])
    events, _ = mne.events_from_annotations(raw, {"target": 1, "nontarget": 0}, verbose="error")
    assert events[:, [0, 2]].tolist() == [[flash.sample, flash.is_target] for flash in run.flashes]
    for suffix in (".vhdr", ".eeg"):
        assert_same_run(read_recording(path.fpath.with_suffix(suffix)), run)


@pytest.mark.parametrize("kind", FORMATS)
def test_by_default_no_name_date_or_saved_phrase_leaves(station, tmp_path, kind):
    run = awkward_run("adaptive")
    phrase = Key(label="Call Relative", action=Action.PHRASE, text="Please call Relative")
    menu = run.layout.menus[0].model_copy(
        update={"title": "Forenames keys", "keys": (phrase, *run.layout.menus[0].keys[1:])}
    )
    run = replace(
        run, layout=run.layout.model_copy(update={"name": "forename", "menus": (menu, *run.layout.menus[1:])})
    )
    user_id = add_user(station, "Forename Surname")
    session_id, _ = add_session(
        station,
        user_id,
        ("copy", run),
        settings=UserSettings(layout="forename", voice=Voice(name="Forename")),
    )
    named = [
        "S string SubjectName= Surname // Forename",
        "S string DataDirectory= C:\\Forename",
        "S string StorageTime= 2009-03-05T11:56:24",
    ]
    (tmp_path / "forename.dat").write_bytes(speller_dat(speller_states([(1, 4)]), MATRIX + named))
    Importer(station, lambda: user_id, "test").import_path(tmp_path / "forename.dat")

    assert len(export(station, tmp_path / "hidden", kind, user_id).runs) == 2
    hidden = everything_in(tmp_path / "hidden")
    assert [
        word
        for word in ("forename", "surname", "relative", "2009-03-05", user_id, session_id)
        if word.encode() in hidden
    ] == []
    export(station, tmp_path / "named", kind, user_id, pseudonymise=False)
    shown = everything_in(tmp_path / "named")
    assert (b"surname" in shown, b"2009-03-05" in shown, b"relative" in shown) == (True, True, False)


def test_moved_dates_keep_their_intervals_from_export_to_export(station, tmp_path):
    user_id = add_user(station)
    sessions = [add_session(station, user_id, ("copy", awkward_run()))[0] for _ in range(2)]
    for session_id in sessions:
        export(station, tmp_path / session_id, "bci2000", user_id, session_id=session_id)
    first, second = (read_recording(tmp_path / session_id).started_at for session_id in sessions)
    assert (second - first).total_seconds() == 86_400
    assert "ses-002" in next((tmp_path / sessions[1]).rglob("*.dat")).name


@pytest.mark.parametrize("kind", ["bids", "bci2000"])
def test_free_spelling_leaves_only_with_consent(station, tmp_path, kind):
    user_id, copied = add_user(station), awkward_run()
    add_session(station, user_id, ("copy", copied), ("free", freely_spelt(awkward_run(seed=1))))
    plan = export(station, tmp_path / "without", kind, user_id)
    assert_same_run(read_recording(tmp_path / "without"), copied)
    assert "1 run is left out: free spelling is private" in plan.notes[0]
    set_consent(station, user_id, "free_text", True)
    assert len(export(station, tmp_path / "with", kind, user_id).runs) == 2


def test_tables_give_private_runs_as_rates_only_and_hold_no_formula(station, tmp_path):
    user_id, copied = add_user(station, "=HYPERLINK(1)"), replace(awkward_run(), target_text="@A1")
    add_session(station, user_id, ("copy", copied), ("free", freely_spelt(awkward_run(seed=1))))
    export(station, tmp_path, "csv", user_id, pseudonymise=False)
    runs, selections, flashes = (
        read_table(tmp_path / f"{name}.csv") for name in ("runs", "selections", "flashes")
    )
    assert [(run["user"], run["target_text"], run["characters_per_minute"]) for run in runs] == [
        ("'=HYPERLINK(1)", "'@A1", "6.0"),
        ("'=HYPERLINK(1)", "", "6.0"),
    ]
    assert [(row["run"], row["outcome"], row["target"]) for row in selections] == [
        ("1", "selected", "8"),
        ("1", "void", "9"),
        ("1", "selected", "10"),
    ]
    assert [tuple(map(int, row["cells"].split())) for row in flashes] == [
        flash.cells for flash in copied.flashes
    ]


def test_live_sessions_need_consent_to_research_and_a_refusal_stops_imports_too(station, tmp_path):
    user_id = add_user(station, consents=())
    for source in ("live", "imported", "simulated"):
        add_session(station, user_id, ("copy", awkward_run()), source=source)
    plan = export(station, tmp_path / "a", "csv", user_id)
    assert [run.source for run in plan.runs] == ["imported"]
    assert ["consent to research" in plan.notes[0], "simulated" in plan.notes[1]] == [True, True]
    set_consent(station, user_id, "research", False)
    with pytest.raises(Refusal, match=r"nothing to export.*3 runs are left out: no consent"):
        export(station, tmp_path / "b", "csv", user_id)


def test_eeg_that_was_lost_or_removed_moves_no_flash_and_is_reported(station, tmp_path):
    user_id, run = add_user(station), awkward_run()
    _, (damaged, removed) = add_session(station, user_id, ("copy", run), ("copy", run))
    with station.session() as db:
        db.execute(delete(EegBlockRow).filter_by(run_id=damaged, first_sample=500))
        db.execute(update(RunRow).filter_by(id=removed).values(eeg_removed_at=now()))
    assert export(station, tmp_path / "out", "bids", user_id).notes == (
        "1 run is left out: no raw EEG is stored.",
    )
    run.samples_uv[:, 500:625] = np.nan
    assert_same_run(read_recording(tmp_path / "out"), run)


def test_an_export_overwrites_nothing_and_leaves_no_half_behind(station, tmp_path):
    user_id = add_user(station)
    add_session(station, user_id, ("copy", awkward_run()))
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "flashes.csv").write_text("mine")
    with pytest.raises(Refusal, match="exists already"):
        export(station, tmp_path / "out", "csv", user_id)
    assert everything_in(tmp_path / "out") == b"flashes.csvmine"


def test_memory_stays_far_below_the_size_of_a_long_run_and_progress_rises(station):
    user_id = add_user(station)
    run = synthetic_recording(1, sequences=1, channels=("Cz",), rate_hz=512)
    long = np.random.default_rng(0).integers(-9, 9, (32, 400_000)).astype(np.float32)
    add_session(
        station, user_id, ("copy", replace(run, samples_uv=long, channels=tuple(map(str, range(32)))))
    )
    shares = []
    with station.session() as db:
        plan = plan_export(db, ExportRequest(format="bci2000", user_ids=[user_id]))
        tracemalloc.start()
        size = sum(map(len, zip_chunks(export_files(db, plan, shares.append))))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak < min(size, long.nbytes / 4)
    assert (shares == sorted(shares), shares[0] < 0.01, shares[-1]) == (True, True, 1)
