"""A change of settings takes effect by the next selection, and free spelling stays off the network."""

import pylsl
import pytest

from flashspell.eeg.markers import RunMarker, SelectionMarker, decode_marker
from flashspell.keyboard.layout import Key, Layout, Menu
from flashspell.speller.settings import Pace, Speedups
from flashspell.storage.layouts import add_layout
from flashspell.storage.phrases import save_phrases
from tests.live.conftest import BRISK, change_settings, spelling_freely
from tests.live.virtual import live_and_again

LAST_WORD = "the test's own last marker"


class Eavesdropper:
    def __init__(self, rig):
        (stream,) = pylsl.resolve_bypred(f"contains(source_id, '{rig.user_id}')", timeout=30)
        self._inlet, self._rig = pylsl.StreamInlet(stream), rig
        self._inlet.open_stream(30)

    def heard(self):
        """All that has gone out since it was last asked. A marker of its own shows where that ends."""
        self._rig.station._parts.markers._outlet.push_sample([LAST_WORD])
        return list(iter(lambda: self._inlet.pull_sample(timeout=30)[0][0], LAST_WORD))


def test_no_marker_of_free_spelling_goes_out_until_that_is_turned_on_and_none_once_it_is_off(make_rig):
    rig = make_rig()
    network = Eavesdropper(rig)
    rig.page.send("start", activity="free")
    rig.select("n")
    assert network.heard() == []

    change_settings(rig, publish_free_spelling=True)
    rig.select("o"), rig.select("w")
    labels = [one.label for one in map(decode_marker, network.heard()) if isinstance(one, SelectionMarker)]
    assert labels == ["O", "W"]

    change_settings(rig, publish_markers=False)
    network.heard()
    rig.select("a")
    assert network.heard() == []


def test_the_last_flashes_of_free_spelling_do_not_go_out_with_the_check_that_replaces_it(make_rig):
    rig = spelling_freely(make_rig)
    network = Eavesdropper(rig)
    rig.run_for(4)
    rig.complete("check", "a")
    assert decode_marker(network.heard()[0]).mode == "check"


@pytest.mark.parametrize("publish", [True, False])
def test_copy_spelling_is_published_unless_that_is_off_and_never_with_the_users_own_words(make_rig, publish):
    rig = make_rig(BRISK.model_copy(update={"publish_markers": publish}))
    menu = Menu(
        rows=2, columns=2, keys=("a", "b", Key(label="", action="phrase"), Key(label="Zorblat", text="z"))
    )
    with rig.database.session() as db:
        add_layout(db, rig.user_id, Layout(name="Zorblat's", menus=(menu,)))
        save_phrases(db, rig.user_id, ["Ring Zorblat"])
    change_settings(rig, layout="Zorblat's")
    network = Eavesdropper(rig)
    rig.attend = lambda state: 2  # The saved phrase, by mistake.
    rig.complete("copy", "a")
    assert rig.state.copying.results == ["Ring Zorblat"]
    heard = network.heard()
    assert any(isinstance(decode_marker(text), RunMarker) for text in heard) == publish
    assert "zorblat" not in "".join(heard).lower()


def test_free_spelling_takes_up_pace_speedups_and_layout_at_its_next_selection(make_rig):
    rig = spelling_freely(make_rig)
    rig.select("n")
    change_settings(rig, pace=Pace(pause_s=2, gap_ms=100, word_pause_s=0), speedups=Speedups(word_keys=False))
    rig.select("o")
    schedule = rig.page.of_type("schedule")[-1]
    assert (schedule.pause_ms, schedule.flashes[0].after_ms) == (2000, 162.5)
    assert not any(key.action == "word" for key in rig.state.board.keys)

    change_settings(rig, layout="few-keys", language="de", paradigm="row-column")
    assert rig.select("menu").text == "No"
    assert rig.state.board == rig.station._parts.current.profile.layout.menus[0]
    change_settings(rig, layout="fast", language="en")
    rig.select(action="goto")
    assert rig.select(action="undo").text == "N"

    rig.page.send("stop")
    assert [run.settings["layout"] for run in rig.runs()] == ["fast", "fast", "few-keys", "fast"]
    for run in rig.runs():
        live, again = live_and_again(rig.database, run)
        assert again == live


def test_a_check_ends_with_the_settings_that_it_began_with(make_rig):
    rig = make_rig()
    rig.page.send("start", activity="check", text="ok")
    rig.run_until(lambda state: rig.page.is_flashing)
    change_settings(rig, layout="yes-no")
    assert rig.run_until(lambda state: state.result).copying.results == ["O", "K"]
    assert rig.run_until(lambda state: state.status.can_call).board.keys[0].label == "Yes"
