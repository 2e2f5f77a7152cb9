from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest

from flashspell.eeg.recording import Selection
from flashspell.errors import NotFound, Refusal
from flashspell.keyboard.catalogue import load_layout
from flashspell.speller.settings import UserSettings
from flashspell.storage import devices, users
from flashspell.storage.documents import load_document, save_document
from flashspell.storage.layouts import resolve_layout
from flashspell.storage.models import activate_model, active_model, list_models
from flashspell.storage.records import now
from flashspell.storage.runs import get_run, list_runs, load_recording, recent_runs
from flashspell.storage.tables import LayoutRow, MessageRow
from tests.storage.sample_records import BLOCK, SampleRun, add_user, all_rows, eeg, store


@pytest.fixture
def run(database):
    return SampleRun(add_user(database))


def test_a_run_comes_back_as_it_was_written_and_writing_it_again_changes_nothing(database, run):
    written = run.all()
    store(database, written)
    once = all_rows(database)
    store(database, written)

    assert all_rows(database) == once
    with database.session() as db:
        recording = load_recording(db, run.run_id)
        assert [row.sample_count for row in list_runs(db, run.session_id)] == [3 * BLOCK]
        assert [row.id for row in recent_runs(db, run.user_id, ("free",), ("live",), 5)] == [run.run_id]
        assert recent_runs(db, run.user_id, ("free",), ("simulated",), 5) == []
    np.testing.assert_array_equal(recording.samples_uv, eeg(3))
    assert [(flash.cells, flash.counted) for flash in recording.flashes] == [
        ((0, 1), True),
        ((1, 2), True),
        ((2, 3), False),
    ]
    assert recording.selections == (Selection(selected=7, prior=(0.25, 0.75)),)
    assert (recording.layout, recording.started_at) == (load_layout("classic"), run.at)


def test_lost_blocks_late_flashes_and_an_unfinished_attempt_keep_their_places(database, run):
    late, unfinished = run.flashes([1, 2]), run.flashes([3], selection=1)
    blocks = [run.block(number, starts_segment=number == 2) for number in range(40) if number != 1]
    store(database, [*run.start(), *blocks, run.flashes([0]), run.selection(), late, unfinished])

    with database.session() as db:
        recording = load_recording(db, run.run_id)
    lost = np.isnan(recording.samples_uv).any(axis=0)
    assert (np.flatnonzero(lost).tolist(), lost.size) == (list(range(BLOCK, 2 * BLOCK)), 40 * BLOCK)
    assert recording.segment_starts == (0, 2 * BLOCK)
    assert [flash.counted for flash in recording.flashes] == [True, True, False, False]
    assert [selection.void for selection in recording.selections] == [False, True]


def test_any_text_and_any_time_zone_can_be_stored(database):
    run = SampleRun(add_user(database, "Tëst 李"), text="👩‍👩‍👧 '); DROP TABLE users; --\0")
    run.at = datetime(2026, 3, 1, 0, 30, tzinfo=timezone(timedelta(hours=5)))
    run.store(database)

    with database.session() as db:
        assert load_document(db, run.user_id, "draft") == {"text": run.text}
        assert db.get(MessageRow, run.run_id).text == run.text.replace("\0", "\ufffd")
        assert get_run(db, run.run_id).started_at == datetime(2026, 2, 28, 19, 30, tzinfo=UTC)


def test_the_newest_document_wins_unless_the_clock_was_set_back(database, run):
    with database.session() as db:
        save_document(db, run.user_id, "draft", {"n": 1})
        save_document(db, run.user_id, "draft", {"n": 0}, now() - timedelta(hours=1))
        assert load_document(db, run.user_id, "draft") == {"n": 1}
        save_document(db, run.user_id, "draft", {"n": 2}, now() + timedelta(hours=1))
        save_document(db, run.user_id, "draft", {"n": 3})
        assert load_document(db, run.user_id, "draft") == {"n": 3}


def test_the_last_model_is_active_and_can_be_rolled_back_apart_from_simulated_ones(database, run):
    first, second, simulated = run.model(), run.model(), run.model(simulated=True)
    store(database, [first, second, simulated])
    stranger = add_user(database, "Someone else")

    with database.session() as db:
        assert active_model(db, run.user_id, simulated=False).id == second.model_id
        activate_model(db, run.user_id, first.model_id)
    store(database, [second])
    with database.session() as db:
        assert active_model(db, run.user_id, simulated=False).id == first.model_id
        assert active_model(db, run.user_id, simulated=True).model == simulated.model
        assert len(list_models(db, run.user_id)) == 3
        with pytest.raises(NotFound):
            activate_model(db, stranger, first.model_id)


def test_a_model_saved_after_the_clock_was_set_back_becomes_active(database, run):
    before, after = run.model(at=now() + timedelta(days=1)), run.model()
    store(database, [before, after])
    with database.session() as db:
        assert active_model(db, run.user_id, simulated=False).id == after.model_id


def test_a_user_is_found_however_the_name_is_written_and_namesakes_are_refused(database):
    with database.session() as db:
        user = users.create_user(db, "  Te\u0308st   Straße ")
        assert user.name == "Tëst Straße"
        for wanted in ("TËST STRASSE", user.id, user.pseudonym.lower()):
            assert users.find_user(db, wanted) is user
        assert users.find_user(db, "Test") is None
        users.create_user(db, "tëst straße")
        with pytest.raises(Refusal, match=user.pseudonym):
            users.find_user(db, "Tëst Straße")


def test_a_users_own_layout_comes_before_the_built_in_one(database, run):
    own, settings = load_layout("yes-no"), UserSettings(layout="classic")
    with database.session() as db:
        assert len(resolve_layout(db, run.user_id, settings).menus[0].keys) == 36
        db.add(LayoutRow(user_id=run.user_id, name="classic", content=own.model_dump(mode="json")))
        db.flush()
        assert resolve_layout(db, run.user_id, settings).menus[0] == own.menus[0]


def test_devices_are_remembered_by_stream_and_display(database):
    with database.session() as db:
        for unit in ("V", "uV"):
            devices.save_amplifier_setup(db, "amp", {"unit": unit})
        for delay_ms in (10, 20):
            devices.save_timing_check(db, "tablet", "amp", {"delay_ms": delay_ms})
        assert devices.load_amplifier_setup(db, "amp") == {"unit": "uV"}
        assert devices.load_timing_check(db, "tablet", "amp") == {"delay_ms": 20}
        assert devices.load_timing_check(db, "laptop", "amp") is None
