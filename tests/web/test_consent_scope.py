"""A consent to new messages opens nothing that was written before it. Earlier text is in Cyrillic here."""

import re

import pytest
from sqlalchemy import select

from flashspell.clinic.summaries import catch_up
from flashspell.private_text.consent import readable_messages, readable_since
from flashspell.storage.tables import MessageRow
from flashspell.storage.users import get_user
from tests.exchange.spelt_around_consent import SAVED_PHRASE, Writer
from tests.exchange.test_exports import everything_in, export
from tests.serving import app_in_process, run_command


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with app_in_process(tmp_path_factory.mktemp("scope")) as server:
        yield server


class Person(Writer):
    def __init__(self, site):
        self.site, self.id = site, site.add_user(consents=["research"])
        self.clinician = site.client_as("clinician", users=[self.id])
        super().__init__(site.database, self.id)

    def consents(self, given=True, **scope):
        answer = self.site.client.put(
            f"/api/users/{self.id}/consents/free_text", json={"given": given} | scope
        )
        self.since = answer.json()["consents"]["free_text"]["since"]

    def read(self, run, client=None):
        answer = (client or self.clinician).get(f"/api/users/{self.id}/sessions/{run.session_id}/text")
        return answer.raise_for_status().json()

    def access(self, run, client):
        return client.get(f"/api/users/{self.id}/sessions/{run.session_id}").json()["text_access"]


@pytest.mark.parametrize(
    ("before", "after", "readable"),
    [
        ("жя#", "ab#cd", ["ab", "cd"]),
        ("жя", "ю#cd#", ["cd"]),  # Begun before.
        ("жя", "#cd#", ["cd"]),
        ("c", "#cd#", ["cd"]),
        ("жя+", "ab#^ю#cd#", ["ab", "cd"]),  # Recalled.
        ("жя+", "ab+^c#", ["ab", "abc"]),
        ("жя+", "a^~b#", ["ab"]),
        ("жя#", "~ю#cd#", ["cd"]),  # Brought back by undo.
        ("", "ab#~c#", ["ab", "abc"]),
    ],
)
def test_only_messages_begun_after_the_consent_are_read(site, before, after, readable):
    person = Person(site)
    run = person.spell(before, person.consents, after)
    typed = person.read(run)
    assert (typed["messages"], re.findall("[а-я]", str(typed))) == (readable, [])
    with site.database.session() as db:
        filed = db.scalars(select(MessageRow).filter_by(user_id=person.id).order_by(MessageRow.at)).all()
        shown = readable_messages(db, person.id, filed, readable_since(get_user(db, person.id)))
    assert [message.text for message in shown] == readable[: len(readable) - (after[-1] != "#")]


def test_the_scope_holds_until_it_is_changed_and_a_withdrawal_leaves_a_gap(site):
    person = Person(site)
    runs = [person.spell("a#"), person.spell(person.consents, "b#")]

    def readable():
        return "".join(text for run in runs for text in person.read(run)["messages"])

    for repeated in ({}, {"earlier": False}):
        person.consents(**repeated)
        assert readable() == "b"
    assert person.access(runs[0], person.clinician) == {"reason": "new_messages", "since": person.since}
    assert person.read(runs[0], site.client)["messages"] == ["a"]
    person.consents(False)
    assert [person.access(runs[0], client) for client in (person.clinician, site.client)] == [
        None,
        {"reason": "caregiver", "since": None},
    ]
    runs += [person.spell("c#"), person.spell(person.consents, "d#")]
    assert readable() == "d"
    for widened in ({"earlier": True}, {}):
        person.consents(**widened)
        assert (readable(), person.access(runs[0], person.clinician)["reason"]) == ("abcd", "all_messages")
    person.consents(earlier=False)
    assert readable() == ""


def test_a_consent_stored_without_a_scope_covers_everything_until_the_command_narrows_it(site):
    person = Person(site)
    run = person.spell("a#")
    with site.database.session() as db:
        get_user(db, person.id).consents = {
            "free_text": {"given": True, "by": "x", "at": "2099-01-01T00:00Z"}
        }
    assert person.read(run)["messages"] == ["a"]
    options = ("--user", person.id, "--data-dir", site.database.data_dir)
    assert (
        "for messages since" in run_command("consent", "--give", "free_text", "--only-new", *options).stdout
    )
    assert person.read(run)["messages"] == []


@pytest.mark.parametrize("kind", ["bids", "bci2000", "csv"])
def test_an_export_has_only_runs_that_hold_no_earlier_text(site, tmp_path, kind):
    person = Person(site)
    person.spell("жя+")
    person.spell("ю", person.consents, "ю")
    person.spell("ю#")
    new = person.spell("ab#")
    person.spell("^#")
    catch_up(site.database)
    plan = export(site.database, tmp_path / "new", kind, person.id, pseudonymise=False)
    assert [run.id for run in plan.runs if not run.withheld] == [new.run_id]
    person.consents(earlier=True)
    plan = export(site.database, tmp_path / "all", kind, person.id, pseudonymise=False)
    assert [run.withheld for run in plan.runs] == [False] * 5
    telling = ["ю"] if kind == "csv" else [SAVED_PHRASE.split()[1].lower(), "0.75"]
    for folder, expected in (("new", False), ("all", True)):
        assert {word.encode() in everything_in(tmp_path / folder) for word in telling} == {expected}
