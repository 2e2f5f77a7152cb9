import pytest

from flashspell.clinic.figures import Tally
from flashspell.clinic.tallies import Attempt, resting_s, signal_of, spelling_of
from flashspell.storage.records import RunQuality


def attempt(outcome="selected", rest="awake", target=None, selected=None, action="text", characters=0):
    return Attempt(outcome, rest, target, selected, action, 10, 6, characters)


def test_a_target_that_got_no_key_is_wrong_and_an_interrupted_attempt_is_left_out():
    attempts = [
        attempt(target=3, selected=3),
        attempt("void", target=4),
        attempt(target=4, selected=5),
        attempt("nothing", target=6),
    ]
    spelling = spelling_of("check", attempts, 36)
    assert (spelling.tally, spelling.total_s) == (Tally(correct=1, total=3), 30)


def test_calibration_has_no_online_accuracy():
    assert spelling_of("calibration", [attempt("recorded", target=1)], 36) is None


def test_each_correction_in_free_spelling_stands_for_one_error():
    attempts = [
        attempt(characters=1),
        attempt(action="word", characters=6),
        attempt(action="undo", characters=-6),
        attempt(action="word", characters=4),
    ]
    spelling = spelling_of("free", attempts, 36)
    assert (spelling.tally, spelling.characters) == (Tally(correct=3, total=4), 5)


@pytest.mark.parametrize("filing", ["clear", "save", "end"])
def test_a_message_that_is_filed_stays_written_and_counts_once_if_it_is_brought_back(filing):
    changes = [
        ("word", 6),
        ("backspace", -1),
        ("undo", 1),
        (filing, -6),
        ("undo", 6),
        (filing, -6),
        ("recall", 6),
    ]
    attempts = [attempt(action=action, characters=count) for action, count in changes]
    assert {spelling_of("free", attempts[:end], 36).characters for end in range(3, 8)} == {6}


def test_breaks_and_sleep_do_not_slow_free_spelling_but_one_empty_attempt_does():
    letter, empty, asleep = attempt(characters=1), attempt("nothing"), attempt(rest="asleep")
    attempts = [letter, empty, letter, empty, empty, empty, asleep, asleep, letter]
    assert spelling_of("free", attempts, 36).total_s == 40
    assert resting_s(attempts) == 20


def test_an_electrode_is_bad_from_a_quarter_of_the_run():
    quality = RunQuality(problems={"Oz": {"drift": 0.1, "flat": 0.2}, "Cz": {"muscle": 0.1}})
    signal = signal_of(quality, ("Fz", "Cz", "Pz", "Oz", "Counter"))
    assert signal.bad == {"Oz": "flat"}
    assert signal.good_share == pytest.approx(0.9)
