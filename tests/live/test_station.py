import json

import numpy as np
import pytest
from typer.testing import CliRunner

from flashspell.cli.main import app
from flashspell.decoding.settings import DecodingSettings
from flashspell.live.activities import spelling
from flashspell.speller.presets import preset
from flashspell.speller.settings import Pace
from flashspell.storage.models import list_models
from flashspell.storage.runs import load_recording
from flashspell.storage.tables import MessageRow, SelectionRow
from tests.calibrated import give_model
from tests.live.conftest import BRISK, spelling_freely
from tests.live.virtual import STRENGTH, VirtualRig, live_and_again
from tests.storage.outages import locked


def recording_of(rig, run):
    with rig.database.session() as db:
        return load_recording(db, run.id)


def models_of(rig):
    assert rig.journal.flush(60)
    with rig.database.session() as db:
        return list_models(db, rig.user_id)


def in_mid_selection(rig):
    rig.attend = lambda state: 0
    rig.run_until(lambda state: rig.page.is_flashing)
    rig.run_for(BRISK.pace.pause_s + 0.7)


def test_a_calibration_gives_a_model_that_is_there_after_a_restart(make_rig):
    rig = make_rig(calibrated=False)
    assert rig.complete("calibration", "brains").verdict == "ready"
    assert rig.state.last is None, "calibration gives no feedback"
    again = make_rig(like=rig, seed=1)
    result = again.complete("copy", "Water")
    assert again.state.copying.results == list("WATER")
    assert (result.correct, result.verdict) == (5, "ready")


def test_a_strong_response_ends_the_calibration_early(make_rig):
    rig = make_rig(calibrated=False)
    assert rig.complete("calibration", "abcdef" * 5).verdict == "ready"
    assert rig.state.copying.position < 30


def test_without_a_p300_the_person_is_told_and_no_model_is_saved(make_rig):
    rig = make_rig(calibrated=False, strength=0)
    assert rig.complete("calibration", "abcdef").verdict == "no_p300"
    assert not rig.state.has_model
    assert models_of(rig) == []


def test_spelling_without_a_model_is_refused(make_rig):
    rig = spelling_freely(make_rig, calibrated=False)
    rig.run_for(1)
    assert [refused.code for refused in rig.page.of_type("refused")] == ["no_model"]
    assert rig.state.phase == "idle"


def test_a_text_that_the_layout_cannot_spell_is_refused_by_its_character(make_rig):
    rig = make_rig()
    assert rig.complete("copy", "a€") is None
    assert "€" in rig.page.of_type("refused")[0].message


def test_a_check_that_the_user_does_not_attend_to_asks_for_a_new_calibration(make_rig):
    assert make_rig(strength=0).complete("check", "a").verdict == "recalibrate"


def test_space_backspace_and_end_work_with_the_papers_method(make_rig):
    rig = spelling_freely(
        make_rig,
        preset("classic").model_copy(update={"pace": Pace(pause_s=1, sequences=5), "end_key": "stop"}),
    )
    (
        rig.select("h"),
        rig.select("x"),
        rig.select(action="backspace"),
        rig.select("i"),
        rig.select(action="space"),
    )
    assert rig.state.text.lower() == "hi "
    assert rig.select(action="end").phase == "idle"
    (run,) = rig.runs()
    assert run.outcome == "finished"
    with rig.database.session() as db:
        assert [row.text.lower() for row in db.query(MessageRow)] == ["hi"]


def test_every_flash_is_stored_with_its_onsets_and_the_run_is_unverified(make_rig):
    rig = make_rig()
    rig.complete("copy", "ok")
    (run,) = rig.runs()
    recording = recording_of(rig, run)
    assert (run.timing["status"], recording.target_text.upper()) == ("unverified", "OK")
    assert {flash.onset_source for flash in recording.flashes} == {"reported"}
    for flash in recording.flashes:
        assert flash.sample == pytest.approx(flash.reported_s * recording.rate_hz, abs=2)
        assert flash.is_target == (recording.selections[flash.selection].target in flash.cells)


@pytest.mark.parametrize("paradigm", ["adaptive", "row-column", "checkerboard", "five-flash"])
def test_a_stored_run_decodes_again_to_its_live_selections(make_rig, paradigm):
    """With a weak response, lost flashes, a dead electrode and a hold, so that decisions are close."""
    rig = spelling_freely(make_rig, BRISK.model_copy(update={"paradigm": paradigm}), strength=1.2)
    rig.attend = lambda state: 4
    rig.page.drops = lambda flash: flash.id % 17 == 0
    rig.run_for(12)
    rig.spoil = lambda samples_uv: samples_uv[1].fill(0)
    rig.page.send("hold"), rig.run_for(1), rig.page.send("resume")
    rig.run_for(8)
    last = rig.state.last
    rig.run_until(lambda state: state.last != last and state.last.cell is not None)
    rig.page.send("stop")
    (run,) = rig.runs()
    live, again = live_and_again(rig.database, run)
    assert any(cell is not None for cell in live)
    assert again == live
    assert run.timing["dropped_flashes"] > 0


def test_the_command_decodes_runs_again_and_finds_a_selection_that_was_changed(make_rig):
    rig = make_rig()
    rig.complete("copy", "ok")
    (run,) = rig.runs()
    arguments = ["redecode", "--user", "test user", "--json", "--data-dir", str(rig.database.data_dir)]
    same = CliRunner().invoke(app, arguments)
    assert (same.exit_code, json.loads(same.stdout)["selections"]) == (0, 2)

    with rig.database.session() as db:
        db.get(SelectionRow, (run.id, 1)).selected += 1
    changed = CliRunner().invoke(app, arguments)
    assert json.loads(changed.stdout)["runs"][0]["differing"] == [1]
    assert "1 of 2 selections differ" in str(changed.exception)

    with rig.database.session() as db:
        db.merge(run).eeg_removed_at = run.ended_at
    assert "raw EEG was removed" in str(CliRunner().invoke(app, arguments).exception)


def test_long_spelling_is_stored_as_several_runs_and_undo_reaches_across_them(make_rig, monkeypatch):
    monkeypatch.setattr(spelling, "LONGEST_RUN_S", 1)
    rig = spelling_freely(make_rig)
    rig.select("n"), rig.select("o")
    assert rig.select(action="undo").text == "N"
    rig.page.send("stop")
    runs = rig.runs()
    assert len(runs) >= 3
    for run in runs:
        live, again = live_and_again(rig.database, run)
        assert again == live


@pytest.mark.parametrize(
    ("held", "fault", "mend"),
    [
        ("caregiver", lambda rig: rig.page.send("hold"), lambda rig: rig.page.send("resume")),
        ("no_matrix", lambda rig: rig.page.send("release_matrix"), lambda rig: rig.page.take_matrix()),
        (
            "hidden",
            lambda rig: rig.page.send("visible", visible=False),
            lambda rig: rig.page.send("visible", visible=True),
        ),
        (
            "stream_lost",
            lambda rig: setattr(rig, "sending", False),
            lambda rig: setattr(rig, "sending", True),
        ),
    ],
)
def test_a_hold_voids_the_selection_and_it_is_repeated(make_rig, held, fault, mend):
    rig = spelling_freely(make_rig)
    in_mid_selection(rig)
    fault(rig)
    rig.run_until(lambda state: state.held == held, within_s=1)
    rig.run_for(5)
    assert (rig.state.text, rig.page.is_flashing) == ("", False)
    mend(rig)
    assert rig.select("y").text == "Y"
    assert recording_of(rig, rig.runs()[0]).selections[0].void


def test_a_page_that_goes_silent_holds_the_run(make_rig):
    rig = spelling_freely(make_rig)
    rig.run_until(lambda state: rig.page.is_flashing)
    rig.page.answers_pings = False
    assert rig.run_until(lambda state: state.held, within_s=4).held == "clock"


def test_a_page_that_reconnects_finds_the_matrix_free_while_its_dead_socket_lingers(make_rig):
    rig = spelling_freely(make_rig)
    rig.select("n")
    rig.page.answers_pings = False
    rig.page = rig.open_page()
    assert rig.state.matrix == "elsewhere"
    rig.run_until(lambda state: state.matrix == "nowhere", within_s=4)
    rig.page.take_matrix()
    assert rig.select("o").text == "No"


def test_a_page_that_loses_its_flashes_is_sent_the_selection_again(make_rig):
    rig = spelling_freely(make_rig)
    in_mid_selection(rig)
    rig.page.forget_flashes()
    assert rig.select("y").text == "Y"


def test_most_electrodes_going_flat_holds_the_run_and_names_them(make_rig):
    rig = spelling_freely(make_rig)
    rig.spoil = lambda samples_uv: samples_uv[:5].fill(3)
    state = rig.run_until(lambda state: state.held == "signal", within_s=10)
    assert [(notice.code, len(notice.names)) for notice in state.notices] == [("electrodes_bad", 5)]
    rig.spoil = None
    assert rig.select("y").text == "Y"


def test_only_the_device_that_took_the_matrix_last_flashes(make_rig):
    rig = spelling_freely(make_rig)
    first = rig.page
    in_mid_selection(rig)
    rig.page = rig.open_page()
    rig.page.take_matrix("another")
    assert (first.state.matrix, rig.state.matrix, first.is_flashing) == ("elsewhere", "here", False)
    assert rig.select("y").text == first.state.text == "Y"
    assert [run.display for run in rig.runs()] == ["virtual", "another"]


def test_free_spelling_goes_on_by_itself_in_a_new_station(make_rig):
    rig = spelling_freely(make_rig)
    rig.select("n")
    again = make_rig(like=rig, seed=1)
    assert (again.state.activity, again.state.text) == ("free", "N")
    assert again.select("o").text == "No"


def test_a_mistake_from_before_a_restart_can_still_be_undone(make_rig):
    rig = spelling_freely(make_rig)
    rig.select("n"), rig.select("x")
    assert make_rig(like=rig, seed=1).select(action="undo").text == "N"


def test_a_new_station_has_the_message_that_a_locked_database_never_got(make_rig):
    rig = spelling_freely(make_rig)
    rig.select("n")
    assert rig.journal.flush(60)
    with locked(rig.database):
        rig.select("o")
        again = VirtualRig(rig.database, rig.journal, rig.user_id, seed=1)
        assert again.select("w").text == "Now"
        again.station.close()


def test_a_caregivers_hold_outlasts_the_station(make_rig):
    rig = spelling_freely(make_rig)
    rig.select("n")
    rig.page.send("hold")
    again = make_rig(like=rig)
    again.run_for(5)
    assert (again.state.held, again.page.is_flashing) == ("caregiver", False)


def test_free_spelling_goes_on_with_an_amplifier_that_is_connected_anew(make_rig):
    rig = spelling_freely(make_rig)
    rig.select("n")
    rig.plug_in()
    assert rig.select("o").text == "No"


def test_a_fault_in_the_program_is_shown_and_free_spelling_starts_again(make_rig, caplog):
    rig = spelling_freely(make_rig)
    rig.select("n")
    rig.station.worker.run(lambda: 1 / 0)
    assert [refused.code for refused in rig.page.of_type("refused")] == ["failed"]
    assert "ZeroDivisionError" in caplog.text
    caplog.clear()
    assert rig.select("o").text == "No"


def test_a_call_for_help_lasts_until_it_is_answered_even_across_stations(make_rig):
    rig = spelling_freely(make_rig)
    watcher = rig.open_page()
    if all(key.action != "help" for key in rig.state.board.keys):
        rig.select(action="goto")
    rig.select(action="help")
    assert watcher.state.help
    again = make_rig(like=rig)
    assert again.state.help
    again.page.send("answer_help")
    assert not again.state.help


def test_a_message_that_the_caregiver_clears_goes_to_the_history(make_rig):
    rig = spelling_freely(make_rig)
    rig.select("n")
    rig.page.send("set_message", text="")
    assert rig.select("y").text == "Y"
    assert rig.journal.flush(60)
    with rig.database.session() as db:
        assert [row.text for row in db.query(MessageRow)] == ["N"]


def test_calibration_flashes_with_artefacts_are_shown_again(make_rig):
    settings = BRISK.model_copy(
        update={"decoding": DecodingSettings(classifier="swlda", reject_above_uv=300)}
    )
    rig = make_rig(settings, calibrated=False)
    rig.spoil = lambda samples_uv: np.add(samples_uv, 2000 * (4 < rig.time_s < 4.2), out=samples_uv)
    rig.complete("calibration", "abcde")
    first = [flash for flash in recording_of(rig, rig.runs()[0]).flashes if flash.selection == 0]
    assert sum(flash.counted for flash in first) == 60 < len(first)


def test_a_check_adds_to_the_calibration_data_and_the_old_model_is_kept(make_rig):
    classic = preset("classic")
    rig = make_rig(classic.model_copy(update={"pace": Pace(pause_s=1, sequences=2)}), calibrated=False)
    rig.complete("calibration", "abcd")
    rig.complete("check", "ef")
    rig.step()
    new, old = models_of(rig)
    assert (new.reason, old.reason) == ("check", "calibration")
    assert new.run_ids == [run.id for run in rig.runs()]
    assert "model_updated" in [notice.code for notice in rig.state.notices]


def test_a_model_catches_up_with_a_response_that_has_moved(make_rig):
    rig = make_rig(calibrated=False)
    rig.complete("calibration", "abcd")
    rig.delay_s = 0.07
    rig.complete("copy", "abcdefgh")
    rig.step()
    assert [model.reason for model in models_of(rig)] == ["adaptation", "calibration"]


def test_a_model_that_is_rolled_back_takes_over_in_mid_message(make_rig):
    rig = spelling_freely(make_rig)
    rig.select("n")
    (first,) = models_of(rig)
    give_model(rig.database, rig.user_id, STRENGTH)
    rig.station.reload_profile()
    rig.select("o")
    assert rig.select(action="undo").text == "N"
    assert [run.model_id for run in rig.runs()] == [first.id, models_of(rig)[0].id]
