from datetime import timedelta
from zoneinfo import ZoneInfo

from sqlalchemy import event

from flashspell.clinic.periods import Period
from flashspell.clinic.queries import attention_list
from flashspell.clinic.sessions import list_sessions, session_in_detail
from flashspell.storage.records import now
from tests.clinic.stored_calls import call, cut_off
from tests.clinic.stored_runs import add_run, add_session, copied
from tests.storage.sample_records import add_user, store

ALWAYS = Period(ZoneInfo("UTC"))
HOUR, DAY = timedelta(hours=1), timedelta(days=1)


def session_with_a_run(database, user_id, days_ago, source="live"):
    session = add_session(database, user_id, source, days_ago)
    add_run(database, session, "check", copied(1, 1))
    return session


def test_a_session_has_the_calls_from_its_start_to_the_next_sessions(database):
    user_id, other = add_user(database), add_user(database, "Other")
    first, imported, simulated, second = (
        session_with_a_run(database, user_id, days_ago, source)
        for days_ago, source in ((9, "live"), (8, "imported"), (7, "simulated"), (3, "live"))
    )
    without_runs = add_session(database, user_id, days_ago=6)
    store(
        database,
        [
            call(user_id, first.at - HOUR, answered_s=10),
            call(user_id, imported.at + HOUR, answered_s=20, ended_s=90),
            call(user_id, simulated.at + HOUR, answered_s=120, cause="signal"),
            call(user_id, without_runs.at + HOUR, ended_s=600, cause="hidden"),
            cut_off(user_id, first.at + HOUR, 2, "signal"),
            cut_off(user_id, first.at + 2 * HOUR, 1.5, "signal"),
            cut_off(user_id, second.at - timedelta(minutes=1), 11, "hidden"),
            call(user_id, second.at),
            call(user_id, second.at + HOUR, ended_s=5, simulated=True),
            call(other, second.at + HOUR, ended_s=5),
        ],
    )
    with database.session() as db:
        listed = {each.id: each.calls for each in list_sessions(db, user_id, ALWAYS, 0, 9).sessions}
        [alone] = list_sessions(db, user_id, ALWAYS, 0, 1).sessions
        detail = session_in_detail(db, user_id, first.session_id, None)
    assert listed[first.session_id] == detail.overview.calls
    assert detail.overview.calls.model_dump() == {
        "help_calls": 2,
        "alarms": 2,
        "missed": 1,
        "waiting": 0,
        "median_answer_s": 20,
        "longest_answer_s": 120,
        "cut_off_minutes": 14.5,
        "causes": [
            {"cause": "hidden", "alarms": 1, "minutes": 11},
            {"cause": "signal", "alarms": 1, "minutes": 3.5},
        ],
    }
    assert [(each.answered, each.waited_s) for each in detail.calls] == [
        (True, 10),
        (True, 20),
        (True, 120),
        (False, 600),
    ]
    assert alone.calls == listed[second.session_id]
    assert (alone.calls.help_calls, alone.calls.waiting, alone.calls.missed) == (1, 1, 0)
    assert (listed[imported.session_id].help_calls, listed[simulated.session_id].missed) == (0, 1)


def test_the_last_seven_days_raise_flags_that_come_first_at_a_cost_flat_in_users(database):
    today = now()
    names = ("Answered", "Cut off", "Missed", "Slow", "Waiting")
    answered, long_cut_off, missed, slow, waiting = users = [add_user(database, name) for name in names]
    store(
        database,
        [
            call(answered, today - DAY, answered_s=300),
            call(answered, today - timedelta(minutes=1)),
            call(answered, today - 8 * DAY, ended_s=60),
            call(answered, today - DAY, ended_s=60, simulated=True),
            cut_off(answered, today - DAY, 99, simulated=True),
            cut_off(answered, today - 7 * DAY - HOUR, 89),
            cut_off(long_cut_off, today - 2 * DAY, 20),
            cut_off(long_cut_off, today - DAY, 10, "stopped"),
            call(missed, today - 6 * DAY, ended_s=900, cause="signal"),
            call(slow, today - DAY, answered_s=301),
            call(waiting, today - HOUR),
        ],
    )
    queries = []
    event.listen(database.engine, "before_cursor_execute", lambda *call: queries.append(call[2]))
    with database.session() as db:
        attention_list(db, [missed], today)
        for_one = len(queries)
        listed = attention_list(db, users, today)
    assert len(queries) <= 2 * for_one
    assert [(user.name, [flag.model_dump() for flag in user.standing.flags]) for user in listed] == [
        ("Cut off", [{"kind": "cut_off", "minutes": 30}]),
        ("Missed", [{"kind": "missed_calls", "count": 1}]),
        ("Slow", [{"kind": "slow_answers", "count": 1, "longest_s": 301}]),
        ("Waiting", [{"kind": "slow_answers", "count": 1, "longest_s": 3600}]),
        ("Answered", []),
    ]
    assert (listed[-1].calls.help_calls, listed[-1].calls.cut_off_minutes) == (2, 29)
