"""A station that is spelling follows what the routes change."""

import pytest

from flashspell.language.vocabulary import Vocabulary
from flashspell.live.stations import _Entry
from flashspell.storage.documents import VOCABULARY
from tests.calibrated import give_model
from tests.live.conftest import BRISK
from tests.live.virtual import STRENGTH, VirtualRig
from tests.web.test_preferences import Person


@pytest.fixture
def person(site):
    person = Person(site, settings=BRISK)
    give_model(site.database, person.id, STRENGTH)
    return person


@pytest.fixture
def start_spelling(site, person):
    """The app's own station for the user, but on a virtual clock and without a thread of its own."""
    entries = site.app.state.stations._entries

    def start():
        assert site.journal.flush(60)
        rig = VirtualRig(site.database, site.journal, person.id)
        rig.station.worker.post = rig.station.worker.run
        entries[person.id] = _Entry(rig.station, sockets=1)
        rig.page.send("start", activity="free")
        rig.run_until(lambda state: rig.page.is_flashing)
        return rig

    yield start
    entries.pop(person.id).station.close()


def test_display_and_voice_apply_at_once_and_the_layout_at_the_next_selection(person, start_spelling):
    rig = start_spelling()
    person.do("PATCH settings", {"display": {"contrast": "high"}, "voice": {"rate": 1.5}, "layout": "yes-no"})
    rig.run_for(0.5)
    assert (rig.state.display.contrast, rig.state.voice.rate, rig.state.board.rows) == ("high", 1.5, 6)
    rig.select("a")
    assert rig.state.board.keys[0].label == "Yes"


def test_the_user_reaches_a_phrase_on_a_further_page(person, start_spelling):
    person.do("PUT phrases", {"phrases": [f"Phrase {number}" for number in range(15)]})
    rig = start_spelling()
    for label in ("menu", "saved phrases", "more", "phrase 14"):
        rig.select(label)
    assert rig.state.text.strip() == "Phrase 14"


def test_an_erased_word_is_neither_suggested_nor_stored_again(person, start_spelling):
    vocabulary = Vocabulary()
    vocabulary.follow_edit("", "zorblat. " * 5 + "tea. ")
    person.has_document(VOCABULARY, vocabulary.to_dict())
    rig = start_spelling()

    def suggestions_after(letter):
        rig.select(letter)
        return [key.text.lower() for key in rig.state.board.keys if key.action == "word"]

    assert "zorblat" in suggestions_after("z")
    person.do("POST vocabulary/erasure", {"text": "zorblat"})
    assert "zorblat" not in suggestions_after("o")
    rig.select(action="space")
    rig.step()
    assert {entry["text"] for entry in person.do("GET vocabulary")} == {"tea", "zo"}


def test_a_deleted_message_cannot_be_recalled_and_the_draft_stays(person, start_spelling):
    rig = start_spelling()
    for label in ("a", "menu", "more", "save", "b"):
        rig.select(label)
    (saved,) = person.do("GET messages?saved_only=true")
    person.do(f"DELETE messages/{saved['id']}")
    rig.run_for(0.5)
    for label in ("menu", "more", "recall"):
        rig.select(label)
    assert rig.state.text.lower() == "b"


def test_spelling_goes_on_with_the_model_that_was_rolled_back_to(site, person, start_spelling):
    give_model(site.database, person.id, STRENGTH)
    newer, older = person.do("GET models")
    assert (newer["in_use"], older["in_use"], older["reason"]) == (True, False, "calibration")
    assert older["expected_accuracy"] > 0.7
    rig = start_spelling()
    assert "no such model" in Person(site).refusal(f"POST models/{older['id']}/activation")
    person.do(f"POST models/{older['id']}/activation")
    rig.select("a")
    assert rig.select("b").text.lower() == "ab"
    assert [model["in_use"] for model in person.do("GET models")] == [False, True]
    assert [run.model_id for run in rig.runs()] == [newer["id"], older["id"]]


def test_other_decoding_settings_than_the_models_ask_for_a_calibration(person):
    assert not person.do("PATCH settings", {"pace": {"pause_s": 2}})["needs_calibration"]
    assert person.do("PATCH settings", {"decoding": {"classifier": "swlda"}})["needs_calibration"]
    assert not person.do("PUT settings/preset", {"name": "fast"})["needs_calibration"]


def test_a_layout_without_a_help_key_is_told_of_and_a_call_carries_a_new_name(site, person, start_spelling):
    rig = start_spelling()
    site.client.patch(f"/api/users/{person.id}", json={"name": "Renamed"}).raise_for_status()
    assert person.do("GET settings")["has_help_key"]
    assert not person.do("PATCH settings", {"layout": "german"})["has_help_key"]
    rig.run_until(lambda state: rig.calls, within_s=120)
    with site.client.websocket_connect("/api/calls") as socket:
        (call,) = socket.receive_json()["calls"]
    assert (call["name"], call["reason"], call["cause"]) == ("Renamed", "cut_off", "no_help_key")


def test_a_caregiver_is_here_for_a_time_within_the_limit_and_can_leave(site, person, start_spelling):
    rig, path = start_spelling(), f"/api/users/{person.id}/presence"
    assert [site.client.put(path, json={"minutes": minutes}).status_code for minutes in (0, 241)] == [422] * 2
    site.client.put(path, json={"minutes": 5}).raise_for_status()
    assert rig.state.status.presence.by == "owner"
    site.client.delete(path).raise_for_status()
    assert rig.state.status.presence is None
