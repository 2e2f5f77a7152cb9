import pytest
from sqlalchemy import event

from flashspell.clinic.periods import Period, find_time_zone
from flashspell.clinic.queries import attention_list, load_history
from flashspell.clinic.sessions import list_sessions, session_in_detail
from flashspell.clinic.summaries import catch_up, load_summary, store_summary, summarise_run
from flashspell.storage.records import now
from flashspell.storage.retention import remove_old_eeg, set_retention_days
from flashspell.storage.users import create_user
from tests.clinic.stored_runs import add_recorded_run, add_run, add_session, copied, typed
from tests.storage.sample_records import add_user
from tests.synthetic import synthetic_recording

ALWAYS = Period(find_time_zone("UTC"))


def summary(database, run_id):
    with database.session() as db:
        return load_summary(db, run_id)


def test_a_summary_outlives_the_eeg_and_no_page_reads_eeg(database):
    user_id = add_user(database)
    session = add_session(database, user_id, days_ago=40)
    recording = synthetic_recording(4, sequences=3, rate_hz=128, strength=3)
    summarise_run(database, add_recorded_run(database, session, recording, "calibration"))
    with database.session() as db:
        set_retention_days(db, 30, "test")
    assert remove_old_eeg(database) == 1
    statements = []
    event.listen(database.engine, "before_cursor_execute", lambda *call: statements.append(call[2]))
    with database.session() as db:
        assert load_history(db, user_id, ALWAYS).total.offline_accuracy.correct == 4
        assert session_in_detail(db, user_id, session.session_id, None).parts[0].detail.waveforms
    assert statements
    assert not [text for text in statements if "eeg_blocks" in text or "flashes" in text]


@pytest.mark.parametrize("source", ["simulated", "replay"])
def test_a_session_that_is_not_real_is_listed_and_never_counts(database, source):
    user_id = add_user(database)
    add_run(database, add_session(database, user_id, days_ago=9), "check", copied(10, 10))
    add_run(database, add_session(database, user_id, source), "check", copied(0, 30))
    catch_up(database)
    with database.session() as db:
        total = load_history(db, user_id, ALWAYS).total
        (listed,) = attention_list(db, [user_id], now())
        sessions = list_sessions(db, user_id, ALWAYS, 0, 10).sessions
    assert (total.sessions, total.copy_accuracy.value) == (1, 1)
    assert [flag.kind for flag in listed.standing.flags] == ["unused"]
    assert [(each.source, each.counted) for each in sessions] == [(source, False), ("live", True)]


def test_catching_up_leaves_a_run_that_is_under_way_and_keeps_a_stations_summary(database):
    session = add_session(database, add_user(database))
    at_home = add_run(database, session, "free", typed("hj<i"))
    summarise_run(database, at_home)
    uploaded, open_run = (
        add_run(database, session, "free", []),
        add_run(database, session, "free", [], outcome=None),
    )
    with database.session() as db:
        store_summary(db, uploaded, load_summary(db, at_home))
    catch_up(database)
    summarise_run(database, uploaded)
    assert summary(database, uploaded).figures.spelling.tally.correct == 3
    assert summary(database, open_run) is None


def test_a_run_that_a_crash_ended_does_not_claim_a_good_signal(database):
    run_id = add_run(
        database, add_session(database, add_user(database)), "check", copied(1, 1), outcome="interrupted"
    )
    summarise_run(database, run_id)
    assert summary(database, run_id).figures.signal is None


def test_the_list_starts_with_low_accuracy_and_leaves_out_a_mere_trial(database):
    with database.session() as db:
        trial = create_user(db, "Trial", trial=True).id
    fine, idle, weak = (add_user(database, name) for name in "ABC")
    for user_id, correct, days_ago in ((fine, 9, 0), (idle, 9, 8), (weak, 3, 0)):
        add_run(database, add_session(database, user_id, days_ago=days_ago), "copy", copied(correct, 10))
    catch_up(database)
    with database.session() as db:
        assert [user.name for user in attention_list(db, [fine, idle, weak, trial], now())] == ["C", "B", "A"]
