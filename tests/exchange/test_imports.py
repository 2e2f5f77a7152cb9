import json
from dataclasses import replace

import pytest

from flashspell import read_recording
from flashspell.errors import Refusal
from flashspell.exchange.importing import Importer
from flashspell.formats.description import RunDetails
from flashspell.storage.runs import get_run, get_session, load_recording
from flashspell.storage.tables import EegBlockRow, FlashRow, RunRow, SelectionRow, SessionRow
from tests.exchange.histories import add_user, count_rows
from tests.formats.made_files import assert_same_run, awkward_run, speller_dat, speller_states, write_dat
from tests.real_data import real_data
from tests.serving import run_command

TABLES = (SessionRow, RunRow, EegBlockRow, FlashRow, SelectionRow)


def importer(database, name="Test user"):
    user_id = add_user(database, name)
    return Importer(database, lambda: user_id, "test")


def test_an_import_is_stored_whole_and_importing_it_again_adds_nothing(database, tmp_path):
    path, annas = real_data("formats", "bci2000", "P3SpellerS001R01.dat"), importer(database)
    [first] = annas.import_path(path).runs
    counts = [count_rows(database, table) for table in TABLES]
    [second] = annas.import_path(write_dat(read_recording(path), tmp_path / "converted.dat")).runs
    assert (first.added, second.added, second.run_id) == (True, False, first.run_id)
    assert [count_rows(database, table) for table in TABLES] == counts
    with database.session() as db:
        assert_same_run(load_recording(db, first.run_id), read_recording(path))
        run = get_run(db, first.run_id)
        assert (run.mode, run.started_at.year, run.settings["paradigm"]) == ("copy", 2012, "row-column")
        assert [run.settings["pace"][name] for name in ("flash_ms", "gap_ms", "sequences")] == [
            31.25,
            62.5,
            2,
        ]
        selection = db.get(SelectionRow, (run.id, 1))
        assert (selection.flashing_s, selection.duration_s) == (2.25, 3.5)
    assert importer(database, "Someone else").import_path(path).runs[0].added


def test_a_run_without_targets_is_private_and_a_simulated_one_stays_marked(station, tmp_path):
    (tmp_path / "free.dat").write_bytes(speller_dat(speller_states([()])))
    write_dat(replace(awkward_run(), simulated=True), tmp_path / "simulated.dat")
    (tmp_path / "rest.dat").write_bytes(speller_dat(speller_states([])))
    report = importer(station).import_path(tmp_path)
    assert report.skipped == ["rest.dat holds no flashes, so there is nothing to import"]
    with station.session() as db:
        assert get_run(db, report.runs[0].run_id).mode == "free"
        assert [get_session(db, run.session_id).source for run in report.runs] == ["imported", "simulated"]


def test_an_import_that_fails_leaves_nothing(station, tmp_path):
    damaged = replace(awkward_run(), metadata=RunDetails(timing={"status": "unheard of"}).as_metadata())
    with pytest.raises(Refusal, match=r"a\.dat cannot be read: status"):
        importer(station).import_path(write_dat(damaged, tmp_path / "a.dat"))
    assert [count_rows(station, table) for table in TABLES] == [0] * 5


def test_the_commands_import_and_export(tmp_path):
    data = ("--data-dir", tmp_path / "data")
    speller, flashless = (
        real_data("formats", "bci2000", "P3SpellerS001R01.dat"),
        real_data("formats", "xdf", "minimal.xdf"),
    )
    imported = run_command("import", "--user", "Tëst", flashless, speller, *data)
    assert (imported.returncode, imported.stderr) == (
        2,
        "flashspell: minimal.xdf holds no flashes, so there is nothing to import\n",
    )
    assert "120 flashes and 5 selections added" in imported.stdout
    exported = run_command("export", "--user", "tëst", "--format", "bids", tmp_path / "bids", "--json", *data)
    assert json.loads(exported.stdout)["runs"] == 1
    assert_same_run(read_recording(tmp_path / "bids"), read_recording(speller))
    assert (
        "research   refused"
        in run_command("consent", "--user", "Tëst", "--withdraw", "research", *data).stdout
    )
    assert (
        "no consent to research"
        in run_command("export", "--all", "--format", "csv", tmp_path / "csv", *data).stderr
    )
