from itertools import pairwise

import pytest

from flashspell.keyboard.layout import Layout, Menu
from flashspell.speller.events import Effect, Task
from tests.speller.driving import Driver


@pytest.mark.parametrize("name", ["fast", "classic"])
def test_one_selection_ends_a_pause_and_nothing_is_typed_meanwhile(name):
    driver = Driver(name).press("Menu", "Pause")
    assert driver.attend(8).outcome == "nothing"
    assert (driver.started.rest, driver.text) == ("paused", "")
    assert driver.press("Wake up").started.rest == "awake"


def test_waking_takes_two_selections_in_a_row():
    driver = Driver().press("Menu", "More", "Sleep", "Wake up")
    driver.attend(None)
    assert driver.press("Wake up").speller.rest == "asleep"
    assert driver.press("Wake up 2/2").speller.rest == "awake"


def test_help_can_be_called_in_sleep():
    driver = Driver(task=Task("free", rest="asleep")).press("Call help")
    assert driver.effects == []
    assert driver.press("Call help 2/2").effects == [Effect("help")]


@pytest.mark.parametrize("layout", ["fast", "yes-no", "few-keys", "letters-digits"])
def test_it_falls_asleep_when_nobody_attends_and_any_layout_can_be_woken(layout):
    driver, idle_s = Driver(layout=layout, speedups={"sleep_after_s": 60}), 0
    while driver.speller.rest == "awake":
        assert driver.attend(None).outcome == "nothing"
        idle_s += 3.5 + 0.125 * len(driver.shown)
    assert 60 <= idle_s < 90
    assert driver.press("Wake up", "Wake up 2/2").speller.rest == "awake"


def test_a_selection_puts_sleep_off_and_sleep_can_be_switched_off():
    driver, sleepless = Driver(speedups={"sleep_after_s": 60}), Driver(speedups={"sleep_after_s": None})
    for _ in range(3):
        for one in (driver, driver, sleepless, sleepless):
            one.attend(None)
        driver.press("A")
    assert driver.speller.rest == sleepless.speller.rest == "awake"


@pytest.mark.parametrize("name", ["fast", "classic", "townsend-2012", "farwell-1988"])
def test_at_rest_four_stimuli_flash_singly_and_under_three_times_a_second(name):
    driver = Driver(name, task=Task("free", rest="asleep"))
    driver.attend(None)
    cells = [flash.group.cells for flash in driver.shown]
    assert {len(group) for group in cells} == {1}
    actions = sorted(driver.started.board.keys[cell].action for (cell,) in set(cells))
    assert actions == ["help", "nothing", "nothing", "sleep"]
    assert all(one != following for one, following in pairwise(cells))
    assert driver.started.soa_s > 1 / 3


def test_the_wake_key_is_in_the_same_place_from_whichever_menu_the_user_fell_asleep():
    first, other = (Driver(task=Task("free", rest="asleep", menus=menus)) for menus in [(0,), (0, 1, 2)])
    assert first.started.board == other.started.board
    assert other.press("Wake up", "Wake up 2/2").started.board.title == "Needs"


@pytest.mark.parametrize(("rows", "columns"), [(1, 2), (3, 1), (1, 7), (2, 2), (2, 3), (16, 16)])
def test_a_layout_of_any_size_can_be_woken(rows, columns):
    menu = Menu(rows=rows, columns=columns, keys=["a"] * (rows * columns))
    driver = Driver(task=Task("free", rest="asleep"), keys=Layout(name="own", menus=(menu,)))
    assert driver.press("Call help", "Call help 2/2").effects == [Effect("help")]
    assert driver.press("Wake up", "Wake up 2/2").speller.rest == "awake"


def test_the_stimulus_that_the_user_seems_to_attend_to_comes_more_often_but_never_twice_in_a_row():
    driver = Driver(task=Task("free", rest="asleep"), separation=0.5)
    wake = driver.cell("Wake up")
    driver.run(lambda flash: 0.6 if wake in flash.group.cells else 0)
    cells = [flash.group.cells[0] for flash in driver.shown]
    assert 0.33 < cells.count(wake) / len(cells) < 0.47
    assert all(one != following for one, following in pairwise(cells))
