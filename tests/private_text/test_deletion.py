"""What a deletion finds and leaves in storage, through the real app."""

import sqlite3
from contextlib import closing

import pytest
from sqlalchemy import delete, select

from flashspell.cli.maintenance import restore
from flashspell.clinic.summaries import catch_up, load_summary
from flashspell.decoding.model import Model
from flashspell.private_text import deletion
from flashspell.speller.stopping import Response
from flashspell.storage import wiping
from flashspell.storage.backup import write_backup
from flashspell.storage.database import Database
from flashspell.storage.documents import DRAFT, load_document
from flashspell.storage.location import safety_copy
from flashspell.storage.messages import all_messages
from flashspell.storage.models import active_model
from flashspell.storage.records import FlashesShown, MessageKept, new_id
from flashspell.storage.run_erasure import iter_typed_selections
from flashspell.storage.runs import iter_flashes
from flashspell.storage.tables import RunSummaryRow, SelectionRow
from tests.calibrated import give_model
from tests.live.virtual import STRENGTH, stored_runs
from tests.private_text.searching import found_in_files
from tests.private_text.typist import Typist
from tests.serving import app_in_process
from tests.storage.outages import locked
from tests.storage.sample_records import SampleRun, all_rows, store
from tests.web.test_preferences import Person


class Writer(Person):
    def begin(self):
        return Typist(self.site.database, self.id)

    def message_id(self, text):
        return next(one["id"] for one in self.do("GET messages") if one["text"].strip() == text)

    def delete(self, text):
        self.do(f"DELETE messages/{self.message_id(text)}")

    @property
    def messages(self):
        return [one["text"].strip() for one in reversed(self.do("GET messages"))]

    @property
    def words(self):
        return {one["text"]: one["count"] for one in self.do("GET vocabulary")}

    @property
    def draft(self):
        with self.site.database.session() as db:
            return load_document(db, self.id, DRAFT)

    @property
    def keys(self):
        """As they were given to the typist, with a dot for each that was erased."""
        with self.site.database.session() as db:
            runs = stored_runs(self.site.database, self.id)
            keys = select(SelectionRow.key).order_by(SelectionRow.index)
            each = (
                [key["label"] if key else "?" for key in db.scalars(keys.filter_by(run_id=run.id))]
                for run in runs
            )
            return "/".join(map("".join, each)).replace("…", ".")


@pytest.fixture(scope="module")
def shared_site(tmp_path_factory):
    with app_in_process(tmp_path_factory.mktemp("deletion")) as server:
        yield server


@pytest.fixture
def writer(shared_site):
    return Writer(shared_site)


@pytest.mark.parametrize(
    ("typed", "unwanted", "keys", "messages", "draft"),
    [
        pytest.param("hi|x<?ro/b|ok|a", "rob", "hi|...../..ok|a", ["hi", "ok"], "a", id="two sessions"),
        pytest.param("rob$/?|ok|", "rob", "..../..ok|", ["ok"], "", id="End, then New message"),
        pytest.param("rob|^|ok|", "rob", "......ok|", ["ok"], "", id="undo after filing"),
        pytest.param("rob|^<d|", "rob", "......d|", ["rod"], "", id="undo, then changed"),
        pytest.param("rob>ok|/@|", "rob", "....ok|/..", ["ok"], "", id="recalled"),
        pytest.param("rob>ok@^!|", "rob", "....ok..!|", ["ok!"], "", id="recalled by mistake"),
        pytest.param("rob>ok@", "rob", ".......", [], "ok ", id="recalled into the draft"),
        pytest.param("rob$", "rob", "....", [], "", id="still the draft"),
        pytest.param("rob$/ ok", "rob", "..../...", [], "ok", id="the draft goes on from it"),
        pytest.param("rob>@ok", "rob", ".......", [], "ok", id="it goes on without a space"),
        pytest.param("no$<<nod", "no", "...<<nod", [], "nod", id="another word in its place"),
        pytest.param("rob$<<<hi|", "rob", ".......hi|", ["hi"], "", id="taken back letter by letter"),
        pytest.param("hi$/ rob|", "hi rob", "hi$/.....", ["hi"], "", id="it goes on from another"),
        pytest.param("no|no pain|no t", "no", "...no pain|no t", ["no pain"], "no t", id="a chance likeness"),
        pytest.param("a b c|/a b c d", "a b c", "....../.......", [], "d", id="typed again"),
    ],
)
def test_a_message_is_found_wherever_it_went(writer, typed, unwanted, keys, messages, draft):
    writer.begin().type(typed)
    writer.delete(unwanted)
    assert (writer.keys, writer.messages) == (keys, messages)
    assert (writer.draft["message"]["text"], writer.draft["saved_text"]) == (draft, "")
    assert unwanted not in writer.words or unwanted == "no"


def test_what_was_typed_goes_with_a_message_that_a_caregiver_rewrote_and_cleared(writer):
    writer.begin().type("ok").edit("").type("zrb x").edit("Zorblat").edit("").type("hi|")
    writer.delete("Zorblat")
    assert (writer.keys, writer.messages, writer.words) == ("ok/...../hi|", ["ok", "hi"], {"hi": 1})


def test_the_vocabulary_keeps_what_the_other_messages_and_the_draft_teach(writer):
    writer.begin().type("tea for rob|tea now|for ")
    message_id = writer.message_id("tea for rob")
    for _ in range(2):
        writer.do(f"DELETE messages/{message_id}")
        assert writer.words == {"tea": 1, "now": 1, "tea now": 1, "for": 1}


def test_deleting_all_takes_what_was_never_filed_and_leaves_the_draft_and_the_phrases_in_use(writer):
    writer.do("PUT phrases", {"phrases": ["Tea", "made of one", "Unused"]})
    typist = writer.begin().type("made of one|gone <<<<</tea|x<go on")
    phrase_key = {"label": "Tea", "action": "phrase", "text": "Tea"}
    with writer.site.database.session() as db:
        db.get(SelectionRow, (typist.run_id, 0)).key = phrase_key
    writer.do("DELETE messages")
    assert writer.keys == "." * 22 + "/......go on"
    assert (writer.messages, writer.words, writer.draft["message"]["text"]) == ([], {"go": 1}, "go on")
    assert writer.do("GET phrases")["phrases"] == ["Tea", "Unused"]


def test_the_flashes_of_an_attempt_that_a_crash_cut_short_go_too(writer):
    run = SampleRun(writer.id)
    run_id = writer.begin().type("ok|").run_id
    store(writer.site.database, [FlashesShown(run_id=run_id, flashes=run.flashes([9], selection=3).flashes)])
    writer.delete("ok")
    with writer.site.database.session() as db:
        assert list(iter_flashes(db, run_id)) == []


def test_a_model_that_learnt_from_the_message_decides_as_before_without_the_order_of_its_flashes(writer):
    database, run_id = writer.site.database, writer.begin().type("rob|").run_id
    give_model(database, writer.id, STRENGTH)
    with database.session() as db:
        row = active_model(db, writer.id, False)
        row.run_ids, before = [run_id], Model.from_dict(row.model)
    writer.delete("rob")
    with database.session() as db:
        after = Model.from_dict(active_model(db, writer.id, False).model)
    assert (after.rule, after.auc, Response.of(after)) == (before.rule, before.auc, Response.of(before))
    targets = after.held_out.is_target.tolist()
    assert targets == sorted(targets) != before.held_out.is_target.tolist()
    assert not after.held_out.selection.any()


def test_no_file_holds_a_deleted_message_phrase_or_word_and_the_rates_stay(tmp_path, database_url):
    with app_in_process(tmp_path, database_url) as site:
        database, writer, other = site.database, Writer(site), Writer(site)
        other.begin().type("tea|")
        others = all_rows(database)["selections"]
        writer.do("PUT phrases", {"phrases": ["Ring Zorblat", "Greet Quillon", "Stays here"]})
        typist = writer.begin().type("hello there|rinx<g ?zorb")
        write_backup(database, safety_copy(tmp_path, "restore"))  # It has the message only half written.
        typist.type("lat|tea for two")
        for text in ("ring zorblat", "spared"):
            rejected = MessageKept(message_id=new_id(), user_id=writer.id, text=text, saved=False)
            (tmp_path / "rejected").mkdir(exist_ok=True)
            (tmp_path / "rejected" / f"{new_id()}.json").write_text(rejected.model_dump_json())

        def summaries():
            catch_up(database)
            with database.session() as db:
                made = [load_summary(db, run.id) for run in stored_runs(database, writer.id)]
                db.execute(delete(RunSummaryRow))
                return made

        traces = ["zorb", "rinx", typist.eeg["ring z"], typist.eeg["ring zorbl"]]
        before = summaries()
        assert all(found_in_files(database, trace) for trace in traces)
        writer.delete("ring zorblat")
        assert found_in_files(database, *(traces if database.is_sqlite else traces[:2])) == []
        assert summaries() == before
        assert before[0].figures.spelling.characters == len("hello there" + "ring zorb")
        assert writer.do("GET phrases")["phrases"] == ["Greet Quillon", "Stays here"]
        assert writer.keys == "hello there|............/....tea for two"
        assert set(others) < set(all_rows(database)["selections"])
        assert all(
            found_in_files(database, kept) for kept in ("spared", typist.eeg["hello"], typist.eeg["t"])
        )

        assert found_in_files(database, "quillon")
        writer.do("PUT phrases", {"phrases": ["Stays here"]})
        assert found_in_files(database, "quillon") == []
        assert "Stays here" in str(stored_runs(database, writer.id)[0].layout)

        assert found_in_files(database, '"there":')
        writer.do("POST vocabulary/erasure", {"text": "there"})
        assert found_in_files(database, '"there":') == []

        writer.do("DELETE messages")
        assert found_in_files(database, '"hello') == []


def test_old_copies_of_rows_in_pages_that_are_still_in_use_are_wiped(tmp_path):
    with Database.open(tmp_path) as database:
        with closing(sqlite3.connect(database.place)) as careless, careless:
            careless.execute("PRAGMA secure_delete = OFF")
            careless.executemany(
                "INSERT INTO server_settings VALUES (?, ?)", [("a", '"zorblat"'), ("b", "1")]
            )
            careless.execute("DELETE FROM server_settings WHERE name = 'a'")
        assert wiping.wipe_tables(database, []) and found_in_files(database, "zorblat")
        assert wiping.wipe_tables(database, ["server_settings"])
        assert found_in_files(database, "zorblat") == []


def test_a_restored_backup_does_not_bring_a_deleted_message_back(tmp_path):
    folder, backup = tmp_path / "data", tmp_path / "backup.sqlite"
    with app_in_process(folder) as site:
        writer = Writer(site)
        typist = writer.begin().type("zorblat|tea|quill")
        write_backup(site.database, backup)
        typist.type("on|")
        writer.delete("zorblat")
        writer.delete("quillon")
    restore(backup, replace=True, data_dir=folder)
    with Database.open(folder) as database, database.session() as db:
        assert [message.text for message in all_messages(db, writer.id)] == ["tea"]
        texts = [one.text for one in iter_typed_selections(db, writer.id, typist._at) if one.text]
        assert texts == ["t", "te", "tea"]
        assert found_in_files(database, "zorb", "quill") == []


def test_a_deletion_that_cannot_be_finished_says_so_and_can_be_repeated(site, monkeypatch):
    monkeypatch.setattr(deletion, "_CATCH_UP_S", 0.2)
    writer = Writer(site)
    writer.begin().type("zorblat|")
    request = f"DELETE messages/{writer.message_id('zorblat')}"
    deleter = deletion.Deleter(site.database, site.journal, writer.id, None, None, None)
    with locked(site.database), pytest.raises(deletion.Refusal, match="not finished"):
        writer.wrote("meanwhile")
        deleter.delete_all_messages()

    copy = safety_copy(site.database.data_dir, "restore")
    write_backup(site.database, copy)
    whole = copy.read_bytes()
    copy.write_bytes(b"damaged " * 20 + whole)
    refusal = writer.refusal(request)
    assert refusal.startswith("traces_remain") and copy.name in refusal
    assert writer.messages == ["meanwhile"]
    copy.write_bytes(whole)
    writer.do(request)
    assert found_in_files(site.database, "zorb") == []


def test_a_reader_that_still_sees_the_old_rows_is_reported(database, monkeypatch):
    monkeypatch.setattr(wiping, "_PATIENCE_S", 1)
    with database.engine.connect() as reader:
        reader.exec_driver_sql(
            "BEGIN" if database.is_sqlite else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
        )
        reader.execute(select(RunSummaryRow.run_id)).all()
        assert not wiping.wipe_tables(database, ["messages"])
    assert wiping.wipe_tables(database, ["messages"])
