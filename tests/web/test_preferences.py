"""Settings, layouts, the picture, phrases, messages and vocabulary, through the real app."""

import pytest
from sqlalchemy import select

from flashspell.formats.pictures import MAX_PICTURE_BYTES
from flashspell.keyboard.catalogue import builtin_layouts, layout_for, layout_languages
from flashspell.keyboard.review import reaches_help
from flashspell.language.vocabulary import Vocabulary
from flashspell.speller.presets import PRESETS
from flashspell.storage.documents import DRAFT, VOCABULARY, load_document
from flashspell.storage.records import DocumentSaved, MessageKept, new_id
from flashspell.storage.tables import AuditRow
from tests.formats.test_layout_files import NESTED
from tests.formats.test_pictures import picture_file
from tests.serving import app_in_process

PRIVATE = ("picture", "phrases", "messages", "vocabulary")


class Person:
    """A new user, and requests to their routes."""

    def __init__(self, site, **options):
        self.site, self.id = site, site.add_user(**options)

    def ask(self, request, json=None, client=None, **options):
        method, path = request.split(" ", 1)
        url = f"/api/users/{self.id}/{path}"
        return (client or self.site.client).request(method, url, json=json, **options)

    def do(self, *arguments, **options):
        answer = self.ask(*arguments, **options)
        assert answer.is_success, answer.text
        return answer.json() if answer.content else None

    def refusal(self, *arguments, **options):
        answer = self.ask(*arguments, **options)
        assert answer.is_client_error, answer.text
        return "{code}: {detail}".format_map(answer.json())

    @property
    def settings(self):
        return self.do("GET settings")["settings"]

    @property
    def log(self):
        with self.site.database.session() as db:
            return db.scalars(select(AuditRow).filter_by(user_id=self.id).order_by(AuditRow.id)).all()

    def wrote(self, text, saved=False):
        self.site.journal.append(MessageKept(message_id=new_id(), user_id=self.id, text=text, saved=saved))

    def has_document(self, name, content):
        self.site.journal.append(DocumentSaved(user_id=self.id, name=name, content=content))


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with app_in_process(tmp_path_factory.mktemp("preferences")) as server:
        yield server


@pytest.fixture
def person(site):
    return Person(site)


def own_layout(name="Mine", keys=("a", "b", "c", "d"), rows=2):
    return {"name": name, "menus": [{"rows": rows, "columns": len(keys) // rows, "keys": list(keys)}]}


@pytest.mark.parametrize("role", ["caregiver", "clinician", "researcher"])
def test_each_role_changes_one_setting_and_that_is_logged(site, person, role):
    client = site.client_as(role, users=[person.id])
    person.do("PATCH settings", {"pace": {"gap_ms": 100}})
    changed = person.do("PATCH settings", {"pace": {"pause_s": 6}}, client)
    assert (person.settings["pace"]["gap_ms"], person.settings["pace"]["pause_s"]) == (100, 6)
    assert changed["differs_from_preset"]
    entry = person.log[-1]
    assert (entry.actor, entry.action) == (client.account.name, "settings_changed")
    assert entry.detail == {"changed": "pace.pause_s"}


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_sets_the_method_and_keeps_what_is_personal(person, name):
    personal = {"language": "fr", "display": {"contrast": "high"}, "voice": {"each_word": True}}
    before = person.do("PATCH settings", personal | {"pace": {"flash_ms": 200}})["settings"]
    after = person.do("PUT settings/preset", {"name": name})
    assert after["settings"] == PRESETS[name].model_dump(mode="json") | {
        part: before[part] for part in personal
    }
    assert not after["differs_from_preset"]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"pace": {"flash_ms": 5}}, "pace.flash_ms: Input should be greater than or equal to 15 (got 5)"),
        ({"pace": {"flash": 50}}, "pace.flash: Extra inputs"),
        ({"decoding": {"swlda": {"p_enter": 0.5}}}, "must be at least p_enter"),
        ({"decoding": {"channels": ["Cz", "CZ"]}}, "named twice"),
        ({"paradigm": "row-column", "pace": {"sequences": 2.5}}, "needs whole sequences"),
        ({"paradigm": "combinatorial", "combination": {"flashes": 6, "flashes_per_key": 1}}, "36"),
        ({"layout": "missing"}, "no layout named 'missing'"),
        ({"language": "zz"}, "no word list"),
        ({"display": {"flash_style": "picture"}}, "no_picture"),
    ],
)
def test_settings_that_cannot_work_are_refused_by_cause_and_change_nothing(person, changes, cause):
    before = person.settings
    assert cause in person.refusal("PATCH settings", changes)
    assert (person.settings, person.log) == (before, [])


def test_a_bci2000_matrix_is_read_reviewed_stored_and_chosen(site, person):
    layout = site.client.post(
        "/api/layouts/reading?filename=Menüs.prm", content=NESTED.encode("cp1252")
    ).json()
    assert site.client.post("/api/layouts/review", json=layout).json() == [{"kind": "no_help", "menu": None}]
    person.do("POST layouts", layout)
    assert person.do("GET layouts")[:2] == [{"name": "Menüs", "own": True}, {"name": "classic", "own": False}]
    assert person.do("GET layouts/Menüs")["menus"][1]["keys"][0]["label"] == "Grüße"
    assert person.do("PATCH settings", {"layout": "Menüs"})["settings"]["layout"] == "Menüs"
    assert "Menüs" not in str([entry.detail for entry in person.log])
    assert "no layout named" in Person(site).refusal("GET layouts/Menüs")


def test_no_change_of_language_takes_a_help_key_away():
    """The page warns only when another layout is chosen."""
    for name, layout in builtin_layouts().items():
        variants = (layout_for(name, language) for language in layout_languages())
        assert set(map(reaches_help, variants)) == {reaches_help(layout)}, name


def test_the_layout_in_use_can_be_renamed_but_neither_deleted_nor_made_unusable(person):
    person.do("POST layouts", own_layout())
    person.do("PATCH settings", {"layout": "Mine", "paradigm": "three-flash"})
    assert "layout_in_use" in person.refusal("DELETE layouts/Mine")
    mute = own_layout(keys=[{"label": "", "action": "nothing"}] * 4)
    assert "says_nothing" in person.refusal("PUT layouts/Mine", mute)
    assert "256" in person.refusal("PUT layouts/Mine", own_layout(keys="x" * 256, rows=16))
    assert [key["text"] for key in person.do("GET layouts/Mine")["menus"][0]["keys"]] == list("abcd")
    person.do("PUT layouts/Mine", own_layout("Ours"))
    assert person.settings["layout"] == "Ours"
    person.do("PUT settings/preset", {"name": "fast"})
    person.do("DELETE layouts/Ours")
    assert not any(entry["own"] for entry in person.do("GET layouts"))


@pytest.mark.parametrize(
    ("name", "code"), [("fast", "name_taken"), (" MINE", "name_taken"), ("a/b", "slash"), ("..", "dots")]
)
def test_a_layout_neither_replaces_another_nor_gets_a_name_without_an_address(person, name, code):
    person.do("POST layouts", own_layout())
    assert code in person.refusal("POST layouts", own_layout(name))


def test_a_picture_is_served_as_png_and_its_deletion_restores_a_visible_flash(person):
    person.do("PUT picture", content=picture_file("JPEG"))
    assert person.do("PATCH settings", {"display": {"flash_style": "picture"}})["has_picture"]
    assert "bad_picture" in person.refusal(
        "PUT picture", content=b"<svg/>", headers={"Content-Type": "image/png"}
    )
    assert person.ask("PUT picture", content=bytes(MAX_PICTURE_BYTES + 1)).status_code == 413
    answer = person.ask("GET picture")
    assert (answer.headers["content-type"], answer.content[1:4]) == ("image/png", b"PNG")
    person.do("DELETE picture")
    assert person.ask("GET picture").status_code == 404
    assert person.settings["display"]["flash_style"] == "white-on-grey"


def test_phrases_are_edited_added_and_imported_without_repeats(person):
    person.do("PUT phrases", {"phrases": [" Good\nmorning ", "", "Gru\u0308ße"]})
    person.do("POST phrases", {"phrases": ["Good morning", "Tea, please"]})
    table = "Nr;Phrase\r\n1;Grüße\r\n2;Fenster öffnen\r\n".encode("utf-16")
    saved = person.do("POST phrases/import?filename=list.csv", content=table)
    assert saved == {"phrases": ["Good morning", "Grüße", "Tea, please", "Fenster öffnen"], "without_key": 0}
    assert "too_many_phrases" in person.refusal("POST phrases", {"phrases": list(map(str, range(597)))})
    assert "phrase_too_long" in person.refusal("POST phrases", {"phrases": ["x" * 501]})
    person.do("PATCH settings", {"layout": "yes-no"})
    assert person.do("GET phrases") == saved | {"without_key": 4}


def test_messages_are_listed_and_deleted_with_the_recall_keys_copy_on_both_databases(tmp_path, database_url):
    with app_in_process(tmp_path, database_url) as site:
        person, other = Person(site), Person(site)
        for text in ("first", "second", "third"):
            person.wrote(text, saved=text == "second")
        person.has_document(DRAFT, {"saved_text": "second"})
        assert [message["text"] for message in person.do("GET messages?offset=1")] == ["second", "first"]
        (saved,) = person.do("GET messages?saved_only=true")
        other.do(f"DELETE messages/{saved['id']}")
        assert len(person.do("GET messages")) == 3
        person.do(f"DELETE messages/{saved['id']}")
        assert [message["text"] for message in person.do("GET messages")] == ["third", "first"]
        with site.database.session() as db:
            assert load_document(db, person.id, DRAFT)["saved_text"] == ""
        other.do("DELETE messages")
        assert len(person.do("GET messages")) == 2
        person.do("DELETE messages")
        assert person.do("GET messages") == []


def test_a_word_is_erased_with_its_phrases_and_is_not_logged(person):
    vocabulary = Vocabulary()
    vocabulary.follow_edit("", "ring zorblat. ")
    person.has_document(VOCABULARY, vocabulary.to_dict())
    assert {entry["text"] for entry in person.do("GET vocabulary")} == {"ring", "zorblat", "ring zorblat"}
    person.do("POST vocabulary/erasure", {"text": "Zorblat"})
    assert person.do("GET vocabulary") == [{"text": "ring", "kind": "word", "count": 1}]
    assert [(entry.action, entry.detail) for entry in person.log] == [("vocabulary_erased", {})]
    person.do("DELETE vocabulary")
    assert person.do("GET vocabulary") == []


@pytest.mark.parametrize("role", ["clinician", "researcher"])
def test_other_roles_read_private_things_only_with_consent_and_never_change_them(site, person, role):
    client = site.client_as(role, users=[person.id])
    person.do("PUT picture", content=picture_file())
    person.do("PUT phrases", {"phrases": ["a secret"]})
    parts = PRIVATE if role == "clinician" else PRIVATE[1:]  # No researcher sees the picture.
    assert all("no_consent" in person.refusal(f"GET {part}", client=client) for part in parts)
    assert "a secret" not in person.ask("GET layouts/fast", client=client).text
    person.do("PUT consents/free_text", {"given": True, "earlier": True})
    assert all(person.ask(f"GET {part}", client=client).is_success for part in parts)
    assert [entry.action for entry in person.log].count("free_text_read") == len(parts)
    for request in ("DELETE picture", "PUT phrases", "DELETE messages", "DELETE vocabulary"):
        assert "forbidden" in person.refusal(request, {"phrases": []}, client)


def test_a_consent_to_new_messages_opens_neither_earlier_ones_nor_words_and_phrases(site, person):
    clinician = site.client_as("clinician", users=[person.id])
    person.wrote("before")
    person.do("PUT consents/free_text", {"given": True, "earlier": False})
    for text in ("first", "second", "third"):
        person.wrote(text)

    def listed(query="", client=clinician):
        return [message["text"] for message in person.do(f"GET messages{query}", client=client)]

    assert listed() == ["third", "second", "first"]
    assert (listed("?offset=1&limit=1"), listed("?offset=3")) == (["second"], [])
    assert listed("?offset=3", site.client) == ["before"]
    for part in ("phrases", "vocabulary"):
        assert "only_new_messages" in person.refusal(f"GET {part}", client=clinician)
