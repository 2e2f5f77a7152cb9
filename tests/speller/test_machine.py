from collections import Counter

import pytest

from flashspell.errors import Refusal
from flashspell.keyboard.catalogue import cells_for_text, load_layout
from flashspell.keyboard.message import Message
from flashspell.speller.events import Finished, Group, Task
from flashspell.speller.machine import Speller
from flashspell.speller.presets import PRESETS
from tests.speller.driving import Driver, model_of, settings_of

PARADIGMS = ["row-column", "rows-then-columns", "checkerboard", "five-flash", "three-flash", "adaptive"]


def test_calibration_flashes_whole_sequences_of_rows_and_columns_and_gives_no_feedback():
    driver = Driver(task=Task("calibration", targets=(7, 8)), calibration={"sequences": 3})
    for target in (7, 8):
        assert (driver.started.target, driver.started.prior, driver.words) == (target, None, [])
        ended = driver.run(lambda flash: 0.0)
        assert (ended.outcome, ended.cell, len(ended.counted)) == ("recorded", None, 36)
        assert Counter(flash.group.code for flash in driver.shown) == dict.fromkeys(range(1, 13), 3)
    assert driver.finished
    assert driver.text == ""


@pytest.mark.parametrize("name", PRESETS)
def test_every_preset_copies_a_word(name):
    targets = cells_for_text(load_layout(PRESETS[name].layout).menus[0], "hat")
    driver = Driver(name, task=Task("copy", targets=targets))
    assert tuple(driver.attend(target).cell for target in targets) == targets
    assert driver.text.lower() == "hat"
    assert driver.finished


@pytest.mark.parametrize("paradigm", PARADIGMS)
@pytest.mark.parametrize("dynamic", [True, False])
def test_every_paradigm_spells_with_either_kind_of_stopping(paradigm, dynamic):
    driver = Driver(paradigm=paradigm, pace={"sequences": 4}, speedups={"dynamic_stopping": dynamic})
    assert driver.press("Q", "Z").text == "Qz"
    assert (len(driver.shown) >= 48) != dynamic


def test_a_check_has_no_prior_and_no_word_keys_and_obeys_no_command():
    driver = Driver(task=Task("check", targets=(7, 8)))
    driver.press("Menu")
    assert (driver.started.menu, driver.started.prior, driver.words) == (0, None, [])


def test_a_target_that_selects_nothing_is_passed_so_that_a_check_always_ends():
    driver = Driver(task=Task("check", targets=(7,)))
    assert driver.attend(None).outcome == "nothing"
    assert driver.finished


def test_half_sequences_of_the_checkerboard_flash_every_key_equally_often():
    driver = Driver("townsend-2010", pace={"sequences": 1.5})
    driver.attend(5)
    assert Counter(cell for flash in driver.shown for cell in flash.group.cells) == dict.fromkeys(
        range(72), 3
    )


def test_fixed_sequences_are_decided_by_the_sum_of_scores_and_not_by_likelihoods():
    # One wild score outweighs two ordinary ones in a sum. A bounded likelihood would discount it.
    driver = Driver("classic", pace={"sequences": 2})
    scores = {(1, 0): 40.0, (2, 0): 4.0, (2, 1): 4.0, (7, 0): 4.0, (7, 1): 4.0}
    assert driver.run(lambda flash: scores.get((flash.group.code, flash.group.sequence), 0.0)).cell == 0


def test_rejected_and_unshown_flashes_come_again_and_are_not_counted():
    driver = Driver("classic")
    missed = driver.queued.popleft()
    driver.take(driver.speller.flash_scored(missed.id, None))
    ended = driver.run(lambda flash: {3: None, 4: float("nan")}.get(flash.id, 4.0 * (9 in flash.group.cells)))
    assert ended.cell == 9
    assert not {missed.id, 3, 4} & set(ended.counted)
    codes = Counter(flash.group.code for flash in driver.shown if flash.id in ended.counted)
    assert codes == dict.fromkeys(range(1, 13), 2)


@pytest.mark.parametrize(("name", "mode"), [("classic", "free"), ("fast", "free"), ("fast", "calibration")])
def test_endless_artefact_ends_in_nothing_selected(name, mode):
    driver = Driver(name, task=Task(mode, targets=(7,)))
    assert driver.run(lambda flash: None).outcome == "nothing"
    assert len(driver.shown) <= 180


def test_a_script_is_planned_at_once_and_wholly_waited_for_and_nothing_is_replaced():
    groups = tuple(Group((cell % 4 + 6,)) for cell in range(60))
    driver = Driver(task=Task("copy", script=(groups,)))
    assert tuple(flash.group for flash in driver.queued) == groups
    ended = driver.run(lambda flash: None if flash.id == 1 else 4.0 * (7 in flash.group.cells))
    assert (ended.cell, len(driver.shown), len(ended.counted), driver.finished) == (7, 60, 59, True)


def test_an_interrupted_selection_is_void_and_its_late_scores_are_ignored():
    driver = Driver(task=Task("copy", targets=(7,)))
    old = [flash.id for flash in driver.queued]
    driver.take(driver.speller.interrupt())
    assert (driver.ended[-1].outcome, driver.speller.interrupt()) == ("void", [])
    assert driver.speller.flash_shown(old[0]) == driver.speller.flash_scored(old[0], 4.0) == []
    driver.take(driver.speller.resume())
    assert (driver.started.index, driver.started.target, driver.speller.resume()) == (1, 7, [])
    assert driver.speller.flash_scored(old[1], 4.0) == []
    assert min(driver.attend(7).counted) > max(old)
    assert driver.speller.resume() == [Finished()]


def test_a_new_message_voids_the_selection_and_brings_its_own_word_keys():
    driver = Driver()
    driver.take(driver.speller.set_message(Message("Thank ", 6)))
    assert (driver.ended[-1].outcome, driver.words[0]) == ("void", "you")


def test_a_new_model_takes_over_in_mid_message_and_undo_still_works():
    driver = Driver("classic").press("A")
    driver.take(driver.speller.interrupt())
    driver.speller.set_model(model_of().model_copy(update={"sequences": 3.0}))
    driver.take(driver.speller.resume())
    assert (driver.press("Menu", "Undo").text, driver.speller.position) == ("", 3)
    assert len(driver.press("B").shown) == 36


@pytest.mark.parametrize(("lead_s", "ahead"), [(0.5, 5), (0.9, 9)])
def test_adaptive_flashes_are_planned_just_past_the_lead(lead_s, ahead):
    driver = Driver()
    driver.speller.lead_s = lead_s
    for _ in range(20):
        driver.take(driver.speller.flash_shown(driver.queued.popleft().id))
        assert len(driver.queued) == ahead


def test_200_ms_of_network_delay_each_way_never_stalls_the_flashes():
    driver = Driver()
    arrived_s = [0.0] * len(driver.queued)
    for number in range(100):
        onset_s = number * driver.settings.pace.soa_s
        assert arrived_s[number] <= onset_s
        driver.take(driver.speller.flash_shown(number))
        arrived_s += [onset_s + 0.4] * (len(driver.queued) - len(arrived_s))


def test_the_pause_is_longer_only_when_the_word_keys_have_changed():
    driver = Driver(pace={"pause_s": 2, "free_pause_s": 3, "word_pause_s": 1.5})
    assert driver.press("W").started.pause_s == 4.5
    driver.attend(None)
    assert driver.started.pause_s == 3
    assert driver.press("Menu").started.pause_s == 3
    assert Driver("nijboer-2008", task=Task("copy", targets=(1,))).started.pause_s == 5
    assert Driver("nijboer-2008").started.pause_s == 8.75


@pytest.mark.parametrize(
    ("task", "model", "cause"),
    [(Task("free"), None, "calibrate first"), (Task("calibration", targets=(36,)), None, "cell 36")],
)
def test_a_task_that_cannot_be_done_is_refused(task, model, cause):
    with pytest.raises(Refusal, match=cause):
        Speller(task, settings_of(), load_layout("fast"), model, None)
