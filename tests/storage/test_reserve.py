import errno
import shutil
from contextlib import closing, contextmanager
from types import SimpleNamespace

import numpy as np
import pytest
from sqlalchemy import func, select

from flashspell.storage import reserve, spool
from flashspell.storage.database import Database
from flashspell.storage.documents import DRAFT
from flashspell.storage.journal import Journal
from flashspell.storage.records import DocumentSaved
from flashspell.storage.reserve import RESERVE_FILE, ROOM_TO_START_BYTES, Reserve, make_room_to_start
from flashspell.storage.runs import get_run, load_recording
from flashspell.storage.tables import EegBlockRow, SelectionRow
from tests.storage.sample_records import BLOCK, SampleRun, add_user, eeg


@pytest.fixture
def sqlite(tmp_path):
    with Database.open(tmp_path) as database:
        Journal(database).close()
        yield database


@contextmanager
def no_file_can_grow():
    """`make bench-faults` fills a real disk, which takes the right to mount one."""

    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(spool.Batch, "_write", refuse)
        patch.setattr(Journal, "_apply", refuse)
        yield


def stop_after(journal, records):
    with closing(journal):
        for record in records:
            journal.append(record)


def count(database, table):
    with database.session() as db:
        return db.scalar(select(func.count()).select_from(table))


def test_a_run_outlives_two_stops_on_a_full_disk_and_then_leaves_no_trace_in_the_reserve(sqlite):
    run = SampleRun(add_user(sqlite))
    drafts = [DocumentSaved(user_id=run.user_id, name=DRAFT, content={"text": text}) for text in ("N", "No")]
    first = Journal(sqlite)
    for record in run.start():
        first.append(record)
    assert first.flush(30)
    with no_file_can_grow():
        stop_after(first, [run.block(0), run.selection(0), drafts[0]])
        stop_after(Journal(sqlite), [run.block(1), run.block(2), run.selection(1), drafts[1]])
        with closing(Journal(sqlite)) as journal:
            assert journal.unwritten_documents(run.user_id) == {DRAFT: {"text": "No"}}
    assert count(sqlite, SelectionRow) == 0

    Journal(sqlite).close()
    assert count(sqlite, SelectionRow) == 2
    with sqlite.session() as db:
        np.testing.assert_array_equal(load_recording(db, run.run_id).samples_uv, eeg(3))
        assert get_run(db, run.run_id).sample_count == 3 * BLOCK
    assert (sqlite.data_dir / RESERVE_FILE).read_bytes() == bytes(reserve.RESERVE_BYTES)


def test_eeg_takes_half_of_the_reserve_at_most_and_selections_go_on(sqlite):
    run = SampleRun(add_user(sqlite))
    blocks = reserve.RESERVE_BYTES // len(run.block(0).samples)
    with no_file_can_grow():
        stop_after(
            Journal(sqlite), [*run.start(), *map(run.block, range(blocks)), *map(run.selection, range(50))]
        )
    Journal(sqlite).close()
    assert 0 < count(sqlite, EegBlockRow) < blocks / 2
    assert count(sqlite, SelectionRow) == 50


def test_a_line_that_a_crash_cut_short_spoils_neither_the_next_nor_the_wiping(sqlite):
    path = sqlite.data_dir / RESERVE_FILE
    with path.open("r+b") as file:
        file.write(b'{"first": 1}\n{"a long line that was cut sh')
    taken = Reserve(sqlite.data_dir)
    assert taken.left_behind() == [b'{"first": 1}\n']
    taken.keep(b"{}\n", vital=True)
    assert path.read_bytes().split(b"\n")[:-1] == [b'{"first": 1}', b"{}"]
    taken.renew(is_needed=lambda: False)
    taken.release()
    assert not any(path.read_bytes())


def test_a_second_process_leaves_the_reserve_of_a_live_one_alone(sqlite):
    first = Reserve(sqlite.data_dir)
    first.keep(b"{}\n", vital=True)
    Journal(sqlite).close()
    first.release()
    assert (sqlite.data_dir / RESERVE_FILE).read_bytes().startswith(b"{}\n")


def test_on_a_full_disk_the_reserve_gives_up_its_unused_end_and_no_more(sqlite, monkeypatch):
    path, used = sqlite.data_dir / RESERVE_FILE, reserve.RESERVE_BYTES - ROOM_TO_START_BYTES - 10
    with path.open("r+b") as file:
        file.write(b"x" * used)
    make_room_to_start(sqlite.data_dir)
    assert path.stat().st_size == reserve.RESERVE_BYTES
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=0))
    for _ in range(2):
        make_room_to_start(sqlite.data_dir)
        assert path.stat().st_size == used + 10
