import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from sqlalchemy import func, select

from flashspell.storage import spool
from flashspell.storage.database import Database
from flashspell.storage.journal import Journal
from flashspell.storage.records import DocumentSaved
from flashspell.storage.runs import get_run, get_session, load_recording
from flashspell.storage.tables import EegBlockRow, SelectionRow
from tests.serving import wait_until
from tests.storage.outages import files_limited_to, locked
from tests.storage.sample_records import BLOCK, SampleRun, add_user, eeg

WRITER = """
import sys, time
from flashspell.storage.database import Database
from flashspell.storage.journal import Journal
from tests.storage.sample_records import SampleRun

journal, run = Journal(Database.open(sys.argv[1])), SampleRun(sys.argv[2])
for record in run.start():
    journal.append(record)
print(run.session_id, run.run_id, flush=True)
for number in range(10**6):
    time.sleep(0.002)
    journal.append(run.block(number))
    journal.append(run.selection(number))
    print(number, flush=True)
"""


@pytest.fixture
def sqlite(tmp_path):
    with Database.open(tmp_path) as database:
        yield database


def append(journal, records):
    for record in records:
        journal.append(record)


def count(database, table):
    with database.session() as db:
        return db.scalar(select(func.count()).select_from(table))


def test_records_arrive_unasked_and_a_failing_callback_harms_nothing(database):
    run, ended = SampleRun(add_user(database)), []
    with closing(Journal(database, [lambda *_: 1 / 0, lambda _, run_id: ended.append(run_id)])) as journal:
        append(journal, run.all())
        wait_until(lambda: ended == [run.run_id] and journal.healthy)
    with database.session() as db:
        np.testing.assert_array_equal(load_recording(db, run.run_id).samples_uv, eeg(3))
    assert list((database.data_dir / "spool").iterdir()) == []


def test_all_that_was_appended_outlives_kill_9_and_the_run_is_closed(database, database_url):
    command = [sys.executable, "-c", WRITER, database.data_dir, add_user(database)]
    environment = os.environ | {"FLASHSPELL_DATABASE_URL": database_url or ""}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as writer:
        session_id, run_id = writer.stdout.readline().split()
        while int(writer.stdout.readline()) < 50:
            pass
        writer.kill()
        appended = 1 + max([50, *map(int, writer.stdout.read().split())])
    [folder] = filter(Path.is_dir, database.data_dir.glob("spool/*"))
    with max(folder.iterdir(), default=folder / f"{0:012}.jsonl").open("ab") as file:
        file.write(b'{"kind": "eeg", "run_id": "cut sh')

    ended = []
    with closing(Journal(database, [lambda _, run_id: ended.append(run_id)])) as journal:
        assert journal.flush(120)
    assert count(database, SelectionRow) >= appended
    with database.session() as db:
        run = get_run(db, run_id)
        assert (run.outcome, ended) == ("interrupted", [run_id])
        assert run.sample_count >= appended * BLOCK
        assert get_session(db, session_id).ended_at == run.ended_at
    assert list((database.data_dir / "spool").iterdir()) == []
    assert not (database.data_dir / "rejected").exists()


def test_a_second_journal_leaves_a_live_ones_run_alone(sqlite):
    run = SampleRun(add_user(sqlite))
    with closing(Journal(sqlite)) as first:
        append(first, run.start())
        assert first.flush(30)
        Journal(sqlite).close()
        with sqlite.session() as db:
            assert get_run(db, run.run_id).ended_at is None
    with sqlite.session() as db:
        assert get_run(db, run.run_id).outcome == "interrupted"


def test_a_locked_or_stopped_database_is_reported_and_caught_up_with(database, request):
    run = SampleRun(add_user(database))
    outage = locked(database) if database.is_sqlite else request.getfixturevalue("postgres").stopped()
    with closing(Journal(database)) as journal:
        assert journal.flush(30)
        with outage:
            append(journal, run.all())
            wait_until(lambda: not journal.healthy)
            assert not journal.flush(0.05)
        assert journal.flush(60)
        assert journal.healthy
    assert (count(database, EegBlockRow), count(database, SelectionRow)) == (3, 1)


def test_what_a_closing_journal_cannot_write_is_left_for_the_next(sqlite):
    run, journal = SampleRun(add_user(sqlite)), Journal(sqlite)
    assert journal.flush(30)
    sqlite.close()
    with closing(sqlite3.connect(sqlite.place)) as other:
        other.execute("ALTER TABLE selections RENAME TO away")
        append(journal, run.all())
        journal.close()
        other.execute("ALTER TABLE away RENAME TO selections")
    assert count(sqlite, SelectionRow) == 0

    Journal(sqlite).close()
    assert count(sqlite, SelectionRow) == 1


def test_the_newest_unwritten_documents_are_found_in_a_crashed_servers_spool_and_in_our_own(sqlite):
    user_id, other_id = add_user(sqlite), add_user(sqlite)

    def saved(owner, name, text):
        return DocumentSaved(user_id=owner, name=name, content={"text": text})

    crashed = spool.Spool.create(sqlite.data_dir / "spool")
    for record in [
        saved(user_id, "draft", "N"),
        saved(user_id, "draft", "No"),
        saved(user_id, "vocabulary", "old"),
        saved(other_id, "draft", "Yes"),
    ]:
        crashed.add(record.model_dump_json().encode() + b"\n", is_eeg=False)
    crashed.release(remove=False)
    with locked(sqlite):
        journal = Journal(sqlite)
        journal.append(saved(user_id, "vocabulary", "new"))
        assert journal.unwritten_documents(user_id) == {
            "draft": {"text": "No"},
            "vocabulary": {"text": "new"},
        }
    with closing(journal):
        assert journal.flush(60)
        assert journal.unwritten_documents(user_id) == {}


def test_with_the_disk_full_memory_is_bounded_and_eeg_goes_before_any_selection(sqlite, monkeypatch, caplog):
    monkeypatch.setattr(spool, "MEMORY_BYTES", 100_000)
    monkeypatch.setattr(spool, "BATCH_BYTES", 10_000)
    caplog.set_level("CRITICAL")  # The log is a file too.
    run = SampleRun(add_user(sqlite))
    with closing(Journal(sqlite)) as journal:
        append(journal, run.start())
        assert journal.flush(30)
        with files_limited_to(2000):
            for number in range(150):
                append(journal, [run.block(number), run.selection(number)])
            assert not journal.healthy
        append(journal, [run.block(150)])
        assert journal.flush(60)
        assert journal.healthy

    assert count(sqlite, SelectionRow) == 150
    with sqlite.session() as db:
        whole = ~np.isnan(load_recording(db, run.run_id).samples_uv[0, ::BLOCK])
    assert whole[-20:].all()
    assert whole.sum() < 100
    assert not (sqlite.data_dir / "rejected").exists()


def test_one_bad_record_is_set_aside_and_the_rest_are_stored(database):
    run = SampleRun(add_user(database))
    too_large, orphan = run.selection(1, selected=10**30), SampleRun(run.user_id).block(0)
    half_a_character = SampleRun(run.user_id, "\ud83d").selection()
    with closing(Journal(database)) as journal:
        append(journal, [*run.start(), too_large, orphan, half_a_character, *run.all()])
        assert journal.flush(60)
        assert journal.healthy
    assert (count(database, EegBlockRow), count(database, SelectionRow)) == (3, 1)
    rejected = [json.loads(path.read_bytes()) for path in (database.data_dir / "rejected").iterdir()]
    assert [record["selected"] for record in rejected] == [10**30]
