"""Home stations on SQLite, and one real clinic server with two workers on Postgres, over HTTPS."""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from sqlalchemy import select, update

from flashspell import read_recording
from flashspell.clinic.queries import load_standings
from flashspell.clinic.summaries import load_summary
from flashspell.errors import Refusal
from flashspell.exchange.link import Clinic, ClinicUnreachable, link_state, link_station
from flashspell.exchange.upload_messages import UPLOAD_PATH, LinkCode, Upload, UploadedUser, UploadReceipt
from flashspell.exchange.uploading import upload_sessions
from flashspell.private_text.consent import NEVER, readable_since
from flashspell.storage.database import Database
from flashspell.storage.erasure import erase_user
from flashspell.storage.records import EegBlock, SessionStarted, new_id, now
from flashspell.storage.runs import list_runs, list_sessions, load_recording
from flashspell.storage.tables import SessionRow, UserRow
from flashspell.storage.users import get_user, has_consent
from tests.clinic.stored_calls import call, cut_off
from tests.exchange.histories import SPELLING, add_session, add_user, freely_spelt, set_consent
from tests.exchange.spelt_around_consent import SAVED_PHRASE, Writer
from tests.formats.made_files import assert_same_run, awkward_run
from tests.live.conftest import make_rig  # noqa: F401
from tests.serving import ServerProcess, run_command, wait_until
from tests.storage.sample_records import SampleRun, all_rows, store


@pytest.fixture(scope="module")
def clinic(postgres, tmp_path_factory):
    flags = ("--clinic", "--workers", 2, "--lan")
    with ServerProcess(
        tmp_path_factory.mktemp("clinic"), *flags, database_url=postgres.new_database()
    ) as server:
        yield server


@pytest.fixture
def name():
    return f"User {new_id()}"


def new_station(clinic):
    return clinic.client.post("/api/stations", json={"label": "At home"}).raise_for_status().json()


def link(database, clinic):
    issued = new_station(clinic)
    with database.session() as db:
        link_station(db, LinkCode.from_text(issued["code"]))
    return issued


def users_called(clinic, name):
    with clinic.database.session() as db:
        return db.scalars(select(UserRow).filter_by(name=name)).all()


def uploaded(clinic, name):
    """The recording and summary of each run in the user's ended sessions."""
    with clinic.database.session() as db:
        sessions = [
            s for user in users_called(clinic, name) for s in list_sessions(db, user.id) if s.ended_at
        ]
        return [
            (load_recording(db, run.id), load_summary(db, run.id))
            for s in sessions
            for run in list_runs(db, s.id)
        ]


def test_two_stations_upload_at_once_and_sending_everything_again_duplicates_nothing(
    clinic, station, tmp_path
):
    with Database.open(tmp_path / "second") as second:
        homes = {"First": (station, awkward_run("checkerboard")), "Second": (second, awkward_run("adaptive"))}
        for name, (database, run) in homes.items():
            user_id = add_user(database, name, ["upload"])
            add_session(database, user_id, ("calibration", run), ("check", run))
            add_session(database, user_id, ("copy", run), ended=False)
            link(database, clinic)
        with ThreadPoolExecutor() as pool:
            assert sorted(pool.map(upload_sessions, [station, second, station])) == [0, 1, 1]
        link(second, clinic)  # A new token, and a station that has forgotten what it sent.
        with second.session() as db:
            db.execute(update(SessionRow).values(uploaded_at=None))
        assert upload_sessions(second) == 1
    for name, (_, run) in homes.items():
        assert (len(users_called(clinic, name)), len(uploaded(clinic, name))) == (1, 2)
        for recording, summary in uploaded(clinic, name):
            assert_same_run(recording, run)
            assert summary.figures.spelling == SPELLING
    assert set(homes) <= {user["name"] for user in clinic.client.get("/api/users").json()}


@pytest.mark.parametrize("answer_lost", [False, True])
def test_an_upload_resumes_after_a_break(clinic, station, name, monkeypatch, answer_lost):
    run = awkward_run()
    run = replace(run, samples_uv=np.tile(run.samples_uv, 30))
    add_session(station, add_user(station, name, ["upload"]), ("copy", run))
    link(station, clinic)
    send, batches = Clinic.send, []

    def breaking_once(self, upload):
        blocks = [record.first_sample for record in upload.records if isinstance(record, EegBlock)]
        batches.extend([blocks] * bool(blocks))
        broken = bool(blocks) and len(batches) == 2
        receipt = send(self, upload) if answer_lost or not broken else None
        if broken:
            raise ClinicUnreachable("the line is down")
        return receipt

    monkeypatch.setattr(Clinic, "send", breaking_once)
    with pytest.raises(ClinicUnreachable):
        upload_sessions(station)
    with station.session() as db:
        assert (link_state(db).waiting_sessions, link_state(db).last_error) == (1, "the line is down")
    assert uploaded(clinic, name) == []
    assert upload_sessions(station) == 1
    assert batches[2][0] == (batches[1][-1] + 125 if answer_lost else batches[1][0])
    assert_same_run(uploaded(clinic, name)[0][0], run)
    with station.session() as db:
        assert (link_state(db).waiting_sessions, link_state(db).last_error) == (0, None)


def test_only_what_the_user_agreed_to_reaches_the_clinic(clinic, station, name):
    user_id, free = add_user(station, name, consents=()), freely_spelt(awkward_run("adaptive"))
    add_session(station, user_id, ("free", free))
    link(station, clinic)
    assert (upload_sessions(station), users_called(clinic, name)) == (0, [])

    set_consent(station, user_id, "upload", True)
    upload_sessions(station)
    [(recording, summary)] = uploaded(clinic, name)
    assert (recording.sample_count, recording.flashes, recording.selections) == (0, (), ())
    assert summary.figures.spelling == SPELLING

    set_consent(station, user_id, "free_text", True)
    assert [upload_sessions(station), upload_sessions(station)] == [1, 0]
    assert_same_run(uploaded(clinic, name)[0][0], free)

    for kind in ("free_text", "upload"):
        set_consent(station, user_id, kind, False)
    upload_sessions(station)
    assert not has_consent(users_called(clinic, name)[0], "free_text")


def test_a_consent_to_new_messages_sends_no_earlier_text_and_keeps_its_scope(clinic, station, name):
    user_id = add_user(station, name, ["upload"])
    writer = Writer(station, user_id)
    writer.spell("жя+ю", lambda: set_consent(station, user_id, "free_text", True, earlier=False))
    for keys in ("ю#", "ab#", "^#"):
        writer.spell(keys)
    link(station, clinic)
    assert [upload_sessions(station), upload_sessions(station)] == [4, 0]
    runs = [recording for recording, _ in uploaded(clinic, name)]
    assert [(len(run.selections), len(run.flashes), run.sample_count) for run in runs] == [
        *[(0, 0, 0)] * 2,
        (3, 3, 100),
        (0, 0, 0),
    ]
    assert [selection.prior for selection in runs[2].selections] == [None] * 3
    held = str(all_rows(clinic.database, without=["eeg_blocks", "flashes"]))
    assert [word for word in ("ж", "ю", SAVED_PHRASE) if word in held] == []
    with station.session() as db:
        assert readable_since(users_called(clinic, name)[0]) == readable_since(get_user(db, user_id))

    set_consent(station, user_id, "free_text", True, earlier=True)
    upload_sessions(station)
    assert [len(recording.selections) for recording, _ in uploaded(clinic, name)] == [4, 2, 3, 2]


def recent_calls(clinic, name):
    with clinic.database.session() as db:
        return load_standings(db, [users_called(clinic, name)[0].id], now())[0].calls


def test_calls_go_without_a_session_and_again_when_they_change(clinic, station, name, monkeypatch):
    user_id, at = add_user(station, name, consents=()), now() - timedelta(hours=1)
    waiting, growing = call(user_id, at), cut_off(user_id, at, 1)
    store(station, [waiting, growing])
    link(station, clinic)
    upload_sessions(station)
    assert users_called(clinic, name) == []

    set_consent(station, user_id, "upload", True)
    send, sent = Clinic.send, []

    def answered_meanwhile(self, upload):
        if upload.records and not sent:
            store(station, [waiting.model_copy(update={"answered_at": at + timedelta(seconds=40)})])
        sent.extend(record.kind for record in upload.records)
        return send(self, upload)

    monkeypatch.setattr(Clinic, "send", answered_meanwhile)
    upload_sessions(station)
    assert (recent_calls(clinic, name).waiting, recent_calls(clinic, name).cut_off_minutes) == (1, 1)
    store(station, [growing.model_copy(update={"until": at + timedelta(minutes=5)})])
    for _ in range(2):
        upload_sessions(station)
    calls = recent_calls(clinic, name)
    assert (calls.help_calls, calls.longest_answer_s, calls.cut_off_minutes) == (1, 40, 5)
    assert sent == ["call", "cut_off"] * 2

    set_consent(station, user_id, "upload", False)
    upload_sessions(station)
    assert not has_consent(users_called(clinic, name)[0], "upload")


def test_an_older_clinic_gets_only_consents_and_never_a_wider_one(clinic, station, name, monkeypatch):
    user_id = add_user(station, name, ["upload", "free_text"])
    add_session(station, user_id, ("copy", awkward_run()))
    link(station, clinic)
    upload_sessions(station)
    add_session(station, user_id, ("copy", awkward_run()))
    store(station, [call(user_id, now())])
    set_consent(station, user_id, "free_text", True, earlier=False)
    send = Clinic.send

    def to_the_first_release(self, upload):
        assert not upload.records
        return UploadReceipt(**send(self, upload).model_dump(exclude={"version"}))

    with monkeypatch.context() as older:
        older.setattr(Clinic, "send", to_the_first_release)
        with pytest.raises(Refusal, match="older Flashspell"):
            upload_sessions(station)
    assert readable_since(users_called(clinic, name)[0]) == NEVER
    assert (upload_sessions(station), recent_calls(clinic, name).help_calls) == (1, 1)
    assert readable_since(users_called(clinic, name)[0]) < now()


def test_an_upload_as_the_first_release_sends_it_is_taken_with_its_free_spelling(clinic, name):
    run, given = SampleRun(new_id(), days_ago=3), {"given": True, "by": "x", "at": now().isoformat()}
    records = [record.model_dump(mode="json") for record in (*run.start(), run.selection(), *run.end())]
    for added in ("end_key", "publish_free_spelling"):
        del records[1]["settings"][added]
    user = {"id": run.user_id, "name": name, "consents": {"upload": given, "free_text": given}}
    station = clinic.client_as("clinician", kind="station")
    station.post(UPLOAD_PATH, json={"version": 1, "user": user, "records": records}).raise_for_status()
    assert len(uploaded(clinic, name)[0][0].selections) == 1


def test_a_session_spelt_live_is_the_same_after_upload_and_export(clinic, make_rig, tmp_path):  # noqa: F811
    rig = make_rig()
    rig.page.send("start", activity="free")
    rig.select("n")
    rig.select(action="word")
    rig.station.close()
    [run] = rig.runs()
    for kind in ("upload", "free_text", "research"):
        set_consent(rig.database, rig.user_id, kind, True)
    link(rig.database, clinic)
    assert upload_sessions(rig.database) == 1
    with rig.database.session() as db:
        at_home = load_recording(db, run.id)
    for kind in ("bids", "bci2000"):
        asked = {
            "format": kind,
            "user_ids": [users_called(clinic, "Test user")[0].id],
            "include_simulated": True,
        }
        url = clinic.client.post("/api/exports", json=asked).raise_for_status().json()["file_url"]
        (tmp_path / "export.zip").write_bytes(clinic.client.get(url).content)
        assert_same_run(read_recording(tmp_path / "export.zip"), at_home)


def test_a_withdrawal_at_the_clinic_stops_that_user_and_no_other(clinic, station, name):
    users = [add_user(station, each, ["upload"]) for each in (name, f"{name} too")]
    add_session(station, users[0], ("copy", awkward_run()))
    link(station, clinic)
    upload_sessions(station)
    set_consent(clinic.database, users_called(clinic, name)[0].id, "upload", False)
    for user_id in users:
        add_session(station, user_id, ("copy", awkward_run()))
    with pytest.raises(Refusal, match=r"1 of 2 sessions were not uploaded.*no consent"):
        upload_sessions(station)
    assert (len(uploaded(clinic, name)), len(uploaded(clinic, f"{name} too"))) == (1, 1)


def test_a_user_who_was_erased_at_the_clinic_is_not_brought_back(clinic, station, name):
    user_id = add_user(station, name, ["upload"])
    add_session(station, user_id, ("copy", awkward_run()))
    link(station, clinic)
    upload_sessions(station)
    erase_user(clinic.database, users_called(clinic, name)[0].id, "test")
    add_session(station, user_id, ("copy", awkward_run()))
    with pytest.raises(Refusal, match="erased at the clinic"):
        upload_sessions(station)
    assert users_called(clinic, name) == []


def test_a_revoked_token_uploads_nothing_and_only_its_issuer_or_an_administrator_revokes_it(
    clinic, station, name
):
    add_session(station, add_user(station, name, ["upload"]), ("copy", awkward_run()))
    url = f"/api/stations/{link(station, clinic)['id']}"
    assert clinic.client_as("clinician").delete(url).status_code == 404
    assert clinic.client_as("administrator").delete(url).status_code == 204
    with pytest.raises(ClinicUnreachable, match="ask for a new link code"):
        upload_sessions(station)
    assert users_called(clinic, name) == []


def test_a_station_cannot_write_to_a_user_of_the_clinic_or_send_what_does_not_fit(clinic, name):
    victim = clinic.add_user("Of the clinic", consents=["upload"])
    user = UploadedUser(id=victim, name=name, consents={"upload": {"given": True, "by": "x", "at": now()}})
    session = SessionStarted(session_id=new_id(), user_id=victim, source="live", amplifier="")
    stray = EegBlock(run_id=new_id(), first_sample=0, lsl_time_s=0, starts_segment=True, samples=b"123")
    with Clinic(LinkCode.from_text(new_station(clinic)["code"])) as connection:
        connection.send(Upload(user=user, records=[session]))
        with pytest.raises(Refusal, match="there is no run"):
            connection.send(Upload(user=user, records=[stray]))
    with clinic.database.session() as db:
        assert list_sessions(db, victim) == []


def test_a_link_needs_https_a_trusted_certificate_and_a_whole_code(clinic, station):
    text = new_station(clinic)["code"]
    code = LinkCode.from_text("\n".join([text[:70], text[70:]]))
    with pytest.raises(Refusal, match="not a whole link code"):
        LinkCode.from_text(text[:-20])
    with pytest.raises(ValueError, match="https://"):
        LinkCode(url=code.url.replace("https", "http"), token=code.token)
    with station.session() as db, pytest.raises(Refusal, match="certificate is not trusted"):
        link_station(db, LinkCode(url=code.url, token=code.token))


def test_a_station_linked_by_command_uploads_in_the_background(clinic, station, name):
    add_session(station, add_user(station, name, ["upload"]), ("copy", awkward_run()))
    linked = run_command("link", new_station(clinic)["code"], "--json", "--data-dir", station.data_dir)
    assert json.loads(linked.stdout)["waiting_sessions"] == 1
    with ServerProcess(station.data_dir) as home:
        wait_until(lambda: home.client.get("/api/link").json()["last_upload_at"])
        assert home.client.post("/api/stations", json={"label": "x"}).json()["code"] == "needs_https"
        home.client.delete("/api/link").raise_for_status()
        assert home.client.get("/api/link").json()["url"] is None
    assert len(uploaded(clinic, name)) == 1
