"""Calls, alarms and what follows them, with a real station on the virtual clock."""

from datetime import UTC, datetime, timedelta

import pytest

from flashspell.keyboard.layout import Key, Layout, Menu
from flashspell.live.events import CallsAnswered, MissedCallsSeen, PresenceAnnounced
from flashspell.speller.presets import preset
from flashspell.speller.settings import CalibrationPlan, Pace
from flashspell.storage.backup import restore_backup, write_backup
from flashspell.storage.database import Database
from flashspell.storage.documents import DRAFT, STATION, save_document
from flashspell.storage.layouts import add_layout
from flashspell.storage.stations import documents_by_user
from flashspell.storage.tables import CallRow, CutOffRow, DocumentRow, MessageRow
from tests.live.conftest import BRISK, change_settings, spelling_freely
from tests.live.virtual import live_and_again

CLASSIC = preset("classic").model_copy(update={"pace": Pace(pause_s=1, sequences=3)})
CAUSES = {
    "stopped": lambda rig: rig.page.send("hold"),
    "no_matrix": lambda rig: rig.close_page(rig.page),
    "hidden": lambda rig: rig.page.send("visible", visible=False),
    "clock": lambda rig: setattr(rig.page, "answers_pings", False),
    "stream_lost": lambda rig: setattr(rig, "sending", False),
    "signal": lambda rig: setattr(rig, "spoil", lambda samples_uv: samples_uv[:5].fill(3)),
    "stalled": lambda rig: setattr(rig.page, "drops", lambda flash: True),
    "waiting": lambda rig: rig.page.send("disconnect"),
}


def rows_of(rig, table):
    assert rig.journal.flush(60)
    with rig.database.session() as db:
        return db.query(table).all()


def until_alarm(rig):
    """Gives the seconds that it took."""
    began_s = rig.time_s
    rig.run_until(lambda state: rig.calls, within_s=60)
    return rig.time_s - began_s


def flashing(make_rig, *arguments, **options):
    rig = spelling_freely(make_rig, *arguments, **options)
    rig.run_until(lambda state: state.status.can_call)
    return rig


@pytest.mark.parametrize("cause", CAUSES)
def test_each_cut_off_raises_an_alarm_that_names_its_cause(make_rig, cause):
    rig = flashing(make_rig)
    CAUSES[cause](rig)
    assert 25 < until_alarm(rig) < 50
    assert rig.calls == [("cut_off", cause)]
    assert not rig.station.snapshot.status.can_call


def test_a_page_that_answers_and_shows_nothing_raises_an_alarm(make_rig):
    rig = flashing(make_rig)
    rig.page.flash_what_is_due = rig.page.forget_flashes
    until_alarm(rig)
    assert rig.calls == [("cut_off", "stalled")]


def test_a_fault_that_comes_back_at_every_try_raises_an_alarm(make_rig, monkeypatch, caplog):
    rig = flashing(make_rig)
    monkeypatch.setattr("flashspell.live.activities.runner.Spelling.__init__", lambda *_: 1 / 0)
    rig.plug_in()
    until_alarm(rig)
    assert rig.calls == [("cut_off", "failed")]
    caplog.clear()


def test_a_station_whose_thread_hangs_has_its_alarm_raised_for_it(make_rig):
    rig = flashing(make_rig)
    rig.select("y")
    snapshot = rig.station.snapshot
    assert snapshot.as_of(snapshot.taken_s + 5).status.can_call
    later = snapshot.as_of(snapshot.taken_s + 45)
    assert ([call.reason for call in later.sounding], later.status.can_call) == (["cut_off"], False)
    assert later.longest_unanswered_s == pytest.approx(15)


def test_a_hiccup_stays_quiet_and_is_not_counted(make_rig):
    rig = flashing(make_rig)
    rig.sending = False
    rig.run_for(15)
    rig.sending = True
    rig.run_for(25)
    assert (rig.calls, rows_of(rig, CallRow), rows_of(rig, CutOffRow)) == ([], [], [])


def test_an_answered_alarm_comes_back_and_the_times_are_stored(make_rig):
    rig = flashing(make_rig)
    rig.page.send("hold")
    until_alarm(rig)
    rig.run_for(7)
    rig.station.take_answer(CallsAnswered("Test carer"))
    assert rig.calls == []
    assert until_alarm(rig) > 45
    assert not rig.page.is_flashing
    rig.page.send("resume")
    rig.select("y")
    first, second = sorted(rows_of(rig, CallRow), key=lambda row: row.raised_at)
    assert (first.reason, first.cause, first.simulated) == ("cut_off", "stopped", False)
    assert (first.answered_at - first.raised_at).total_seconds() == pytest.approx(7, abs=0.2)
    assert second.answered_at is not None
    (cut_off,) = rows_of(rig, CutOffRow)
    assert (cut_off.until - cut_off.since).total_seconds() == pytest.approx(87, abs=1)


def test_i_am_here_keeps_the_alarm_quiet_for_the_set_time_even_across_a_restart(make_rig):
    rig = flashing(make_rig)
    rig.station.take_answer(PresenceAnnounced("Test carer", 90))
    rig.page.send("hold")
    again = make_rig(like=rig, after_s=20)
    again.run_for(69)
    assert (again.calls, again.state.status.presence.by) == ([], "Test carer")
    assert until_alarm(again) > 25


def test_no_alarm_follows_finish(make_rig):
    rig = flashing(make_rig)
    rig.page.send("stop")
    rig.sending = False
    rig.run_for(61)
    assert (rig.calls, rig.state.status.in_use, rig.station.snapshot.needs_station) == ([], False, False)


def test_an_alarm_that_ends_unanswered_stays_as_missed_until_it_is_seen(make_rig):
    rig = flashing(make_rig)
    rig.sending = False
    until_alarm(rig)
    rig.sending = True
    rig.select("y")
    again = make_rig(like=rig)
    again.step()
    assert (again.calls, [call.cause for call in again.station.snapshot.missed]) == ([], ["stream_lost"])
    (stored,) = rows_of(again, CallRow)
    assert (stored.answered_at, stored.ended_at is None) == (None, False)
    again.station.take_answer(MissedCallsSeen())
    assert again.station.snapshot.missed == []


def test_spelling_goes_on_after_a_month_with_its_menu_and_the_month_is_counted(make_rig):
    rig = spelling_freely(make_rig)
    for label in ("n", "menu", "needs"):
        rig.select(label)
    again = make_rig(like=rig, seed=1, after_s=30 * 86_400)
    assert [reason for reason, _ in again.calls] == ["cut_off"]
    again.run_until(lambda state: again.page.is_flashing)
    assert (again.state.text, again.state.board.title) == ("N", "Needs")
    again.select(action="back")
    assert (again.state.board.title, again.calls) == ("Menu", [])
    (cut_off,) = rows_of(again, CutOffRow)
    assert (cut_off.cause, (cut_off.until - cut_off.since).days) == ("server_down", 30)


def test_an_alarm_still_comes_when_the_computers_clock_is_set_back(make_rig):
    rig = flashing(make_rig)
    rig.page.send("hold")
    rig.began_s -= 3600
    assert until_alarm(rig) < 31
    assert until_alarm(make_rig(like=rig, after_s=-7200)) < 31


def test_a_draft_of_the_first_release_still_resumes_stopped_asleep_and_calling(make_rig):
    rig = make_rig()
    flags = {"spelling": True, "held": True, "help": True, "rest": "asleep"}
    at = (datetime.now(UTC) - timedelta(days=2)).isoformat()
    assert rig.journal.flush(60)
    with rig.database.session() as db:
        db.query(DocumentRow).delete()
        save_document(db, rig.user_id, DRAFT, {"version": 1, "message": {"text": "Hi"}, "at": at, **flags})
    state = make_rig(like=rig).state
    assert (state.text, state.held, state.help, state.rest) == ("Hi", "caregiver", True, "asleep")


def test_after_a_restore_nobody_counts_as_cut_off_since_the_backup(make_rig, tmp_path):
    rig = flashing(make_rig)
    assert rig.journal.flush(60)
    write_backup(rig.database, tmp_path / "backup.sqlite")
    with Database(tmp_path / "restored") as restored:
        restore_backup(restored, tmp_path / "backup.sqlite", replace=False)
        for database, in_use in ((rig.database, [True]), (restored, [])):
            with database.session() as db:
                assert [stored["in_use"] for stored in documents_by_user(db, STATION).values()] == in_use


def test_an_urgent_need_calls_with_its_reason_and_the_user_sees_who_heard(make_rig):
    rig = spelling_freely(make_rig)
    for label in ("menu", "needs", "suction"):
        rig.select(label)
    (call,) = rig.station.snapshot.sounding
    assert (call.reason, call.says, rig.state.status.heard_by) == ("help", ["I need suction."], None)
    assert [speak.text for speak in rig.page.of_type("speak")] == ["I need suction."]
    rig.open_page().send("answer_help")
    assert (rig.calls, rig.state.status.heard_by) == ([], "Test carer")
    assert rig.page.is_flashing


def test_end_files_the_message_and_the_user_wakes_it_alone(make_rig):
    rig = spelling_freely(make_rig, CLASSIC)
    rig.select("h")
    state = rig.select(action="end")
    assert (state.phase, state.rest, state.text, state.status.can_call) == ("running", "asleep", "", True)
    assert [row.text for row in rows_of(rig, MessageRow)] == ["h"]
    rig.select(action="sleep")
    assert rig.select(action="sleep").rest == "awake"
    assert rig.select("o").text == "o"
    rig.page.send("stop")
    for run in rig.runs():
        live, again = live_and_again(rig.database, run)
        assert again == live


def test_with_the_papers_end_the_run_stops_and_the_alarm_says_so(make_rig):
    rig = spelling_freely(make_rig, CLASSIC.model_copy(update={"end_key": "stop"}))
    rig.select(action="end")
    until_alarm(rig)
    assert (rig.state.phase, rig.calls) == ("idle", [("cut_off", "waiting")])


def test_sleep_flashes_one_stimulus_at_a_time_slowly_and_a_caregiver_can_end_it(make_rig):
    rig = spelling_freely(make_rig, CLASSIC)
    rig.select(action="end")
    rig.attend = lambda state: None
    rig.page.messages.clear()
    rig.run_for(40)
    flashes = [flash for schedule in rig.page.of_type("schedule") for flash in schedule.flashes]
    assert {(len(flash.cells), flash.after_ms) for flash in flashes} == {(1, 400)}
    assert (rig.state.rest, rig.calls) == ("asleep", [])
    rig.page.send("wake")
    assert rig.select("y").text == "y"


def test_a_menu_from_which_no_key_leads_to_help_raises_an_alarm(make_rig):
    rig = make_rig()
    first = Menu(
        rows=2, columns=2, keys=("a", "b", Key(label="Help", action="help"), Key(label="On", menu=1))
    )
    dead_end = Menu(rows=2, columns=2, keys=tuple("cdef"))
    with rig.database.session() as db:
        add_layout(db, rig.user_id, Layout(name="own", menus=(first, dead_end)))
    change_settings(rig, layout="own")
    rig.page.send("start", activity="free")
    rig.select("on")
    rig.attend = lambda state: None
    until_alarm(rig)
    assert rig.calls == [("cut_off", "no_help_key")]


@pytest.mark.parametrize("tapped", [False, True])
def test_a_passed_check_leads_on_to_spelling_unless_a_tap_prevents_it(make_rig, tapped):
    rig = make_rig()
    assert (rig.complete("check", "ok").verdict, rig.state.leads_on) == ("ready", True)
    if tapped:
        rig.page.send("hold")
        until_alarm(rig)
        assert (rig.state.phase, rig.calls) == ("idle", [("cut_off", "waiting")])
    else:
        assert rig.select("y").text == "Y"


def test_a_calibration_is_quiet_while_it_runs_and_calls_when_nobody_comes_after_it(make_rig):
    settings = BRISK.model_copy(update={"calibration": CalibrationPlan(selections=5)})
    rig = make_rig(settings, calibrated=False)
    rig.complete("calibration")
    assert (rig.time_s > 35, rig.calls) == (True, [])
    until_alarm(rig)
    assert rig.calls == [("cut_off", "waiting")]


def test_a_try_out_raises_no_alarm(make_rig):
    rig = make_rig(trial=True)
    rig.page.send("start", activity="free")
    rig.close_page(rig.page)
    rig.run_for(61)
    assert rig.calls == []


@pytest.mark.parametrize("outcome", ["spoken", "failed", "unsure", "page gone"])
def test_speech_that_may_not_have_been_heard_is_kept_for_the_caregiver(make_rig, outcome):
    rig = spelling_freely(make_rig)
    kitchen = rig.open_page()
    rig.page.send("device", speech="needs_tap", may_sleep=True)
    assert (kitchen.state.status.speech, kitchen.state.status.screen_may_sleep) == ("needs_tap", True)
    rig.select("menu"), rig.select("yes")
    if outcome == "page gone":
        rig.close_page(rig.page)
        rig.step()
    else:
        rig.page.send("spoken", id=rig.page.of_type("speak")[0].id, outcome=outcome)
    assert kitchen.state.status.unspoken == ([] if outcome == "spoken" else ["Yes."])
    rig.station.mark_unspoken_seen()
    assert kitchen.state.status.unspoken == []
