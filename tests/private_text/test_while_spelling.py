"""A message is deleted while a real station goes on spelling."""

import pytest

from flashspell.exchange.redecoding import compare_run
from flashspell.live.stations import _Entry
from tests.calibrated import give_model
from tests.live.conftest import BRISK
from tests.live.virtual import STRENGTH, VirtualRig
from tests.private_text.searching import found_in_files
from tests.storage.outages import locked
from tests.web.test_preferences import Person


@pytest.fixture
def rig(site):
    """The app's own station for the user, on a virtual clock. It does at once what a route tells it."""
    person = Person(site, settings=BRISK)
    give_model(site.database, person.id, STRENGTH)
    rig, entries = VirtualRig(site.database, site.journal, person.id), site.app.state.stations._entries
    rig.person, rig.station.worker.post = person, rig.station.worker.run
    entries[person.id] = _Entry(rig.station, sockets=1)
    rig.page.send("start", activity="free")
    yield rig
    entries.pop(person.id).station.close()


def spell(rig, letters, *then):
    for label in (*letters, *then):
        rig.select(label)
    return rig.run_until(lambda state: rig.page.is_flashing)


def word_keys(state):
    return [key.text.lower() for key in state.board.keys if key.action == "word"]


def test_a_deleted_message_is_in_no_file_on_no_key_and_not_shown_with_a_later_consent(site, rig):
    person = rig.person
    spell(rig, "hi", "menu", "new message")
    spell(rig, "zqorbx", "menu", "more", "save")
    assert "zqorbx" in word_keys(spell(rig, "z"))
    person.do("POST phrases", {"phrases": ["Zqorbx", "Tea"]})
    spell(rig, "o")
    assert found_in_files(site.database, "zqor")

    (saved,) = person.do("GET messages?saved_only=true")
    person.do(f"DELETE messages/{saved['id']}")

    assert found_in_files(site.database, "zqor") == []
    assert spell(rig, "").text == "Zo"
    rig.select(action="undo")
    assert "zqorbx" not in word_keys(spell(rig, ""))
    assert spell(rig, "", "menu", "more", "recall").text == "Z"
    rig.page.send("stop")
    runs = rig.runs()
    assert found_in_files(site.database, "zqor") == []

    person.do("PUT consents/free_text", {"given": True, "earlier": True})
    clinician = site.client_as("clinician", users=[person.id])
    typed = person.do(f"GET sessions/{runs[0].session_id}/text", client=clinician)
    assert typed["messages"] == ["Hi", "Z"]
    assert [key for key in typed["keys"] if len(key) == 1 and key.isalpha()] == list("HIZO")
    assert [one["text"] for one in person.do("GET messages", client=clinician)] == ["Hi"]
    with site.database.session() as db:
        live, again, skipped = compare_run(db, runs[0])
    assert live == again and None not in live[:4]
    assert list(skipped.values()).count("deleted") >= 9


def test_spelling_goes_on_while_a_long_deletion_holds_the_database(site, rig):
    spell(rig, "a")
    with locked(site.database):
        site.app.state.stations.forget(rig.user_id, lambda writing: None)
        assert spell(rig, "b").text == "Ab"
        assert rig.calls == []
    assert len(rig.runs()) == 2
