"""A data folder that release 0.1.0 made, with what that release gave for it."""

import json
import shutil
from contextlib import contextmanager, nullcontext
from types import SimpleNamespace

import pytest
from typer.testing import CliRunner

from flashspell.cli.main import app
from flashspell.decoding.model import Model
from flashspell.exchange import uploading
from flashspell.exchange.receiving import receive_upload
from flashspell.exchange.upload_messages import Upload
from flashspell.speller.settings import UserSettings
from flashspell.speller.trust import trusted_targets
from flashspell.storage.database import Database
from flashspell.storage.models import active_model
from flashspell.storage.runs import iter_eeg, load_recording
from flashspell.storage.tables import StationLinkRow
from tests.live.virtual import stored_runs
from tests.private_text.searching import found_in_files
from tests.real_data import real_data
from tests.serving import CSRF, app_in_process


@pytest.fixture
def expected():
    return json.loads(real_data("releases", "0.1.0", "expected.json").read_text(encoding="utf-8"))


@contextmanager
def opened(folder):
    folder.mkdir()
    shutil.copyfile(real_data("releases", "0.1.0", "data", "flashspell.sqlite"), folder / "flashspell.sqlite")
    with app_in_process(folder, owner=False) as site:
        site.client = site.new_client(headers=CSRF)
        site.client.post(
            "/api/login", json={"name": "carer", "password": "a long password"}
        ).raise_for_status()
        [user] = site.client.get("/api/users").json()
        site.user_id, site.path = user["id"], f"/api/users/{user['id']}"
        site.read = lambda part: site.client.get(f"{site.path}/{part}").raise_for_status().json()
        yield site


@pytest.fixture
def site(tmp_path):
    with opened(tmp_path / "data") as site:
        yield site


def command(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def for_user(site, *arguments):
    return command(*arguments, "--user", site.user_id, "--data-dir", site.database.data_dir)


def exported(site, folder, kind="bci2000"):
    for consent in ("research", "free_text"):
        site.client.put(f"{site.path}/consents/{consent}", json={"given": True, "earlier": True})
    for_user(site, "export", "--format", kind, folder)
    return [json.loads(command("inspect", path, "--json")) for path in sorted(folder.rglob("*.dat"))]


def like(found, expected):
    """Without the keys that were added since."""
    if isinstance(expected, dict):
        return {name: like(found[name], value) for name, value in expected.items()}
    if isinstance(expected, list):
        return [like(*pair) for pair in zip(found, expected, strict=True)]
    return found


def test_it_opens_whole(site, expected, tmp_path):
    found = {part: site.read(part) for part in ("messages", "phrases", "models", "vocabulary", "sessions")}
    found["runs"] = exported(site, tmp_path / "export")
    found["redecoded"] = [0, json.loads(for_user(site, "redecode", "--json"))]
    assert like(found, expected) == expected


def free_run(site):
    run = stored_runs(site.database, site.user_id)[-1]
    with site.database.session() as db:
        recording = load_recording(db, run.id)
        scores = Model.from_dict(active_model(db, site.user_id, False).model).score_recording(recording)
        return recording, dict(zip(recording.flashes, scores, strict=True)), list(iter_eeg(db, run.id))


def test_a_message_is_deleted_without_trace_and_the_other_stays(site, expected, tmp_path):
    kept, deleted = expected["messages"]
    before, scores_before, blocks = free_run(site)
    first, *_, last = (flash.sample for flash in before.flashes if flash.selection < 8)
    eeg = [block.samples_uv.T.tobytes()[:48] for block in blocks if first <= block.first_sample <= last]
    # The layout has a key of its own for "I am cold", so these are the forms that only typing gave.
    typed = ['"I am c"', '"I am cold "', '"am cold"', '"cold":', '"text":"cold"']
    assert len(found_in_files(site.database, *typed)) >= 2 * len(typed), "in the safety copy too"
    assert found_in_files(site.database, *eeg)

    assert site.client.delete(f"{site.path}/messages/{deleted['id']}").status_code == 204

    assert found_in_files(site.database, *typed, *eeg) == []
    assert like(site.read("messages"), [kept]) == [kept]
    assert {entry["text"] for entry in site.read("vocabulary")} == {"open", "thank", "you", "thank you"}
    assert like(site.read("sessions"), expected["sessions"]) == expected["sessions"]
    [copy] = (site.database.data_dir / "safety-copies").glob("*.sqlite")
    with Database.of_file(copy) as old, old.engine.connect() as connection:
        assert (old.revision(), old.is_intact()) == ("0001", True)
        assert connection.exec_driver_sql("SELECT text FROM messages").all() == [("Thank you",)]

    [run] = json.loads(for_user(site, "redecode", "--json"))["runs"]
    assert run["skipped_selections"] == {"deleted": list(range(8)), "after_deletion": [8, 9]}
    assert (run["selections"], run["differing"]) == (9, [])
    _, scores, _ = free_run(site)
    assert {flash.selection for flash in scores} == set(range(8, 18))
    compared = [flash for flash in scores if flash.selection > 9 and flash.counted]
    assert [scores[one] for one in compared] == pytest.approx(
        [scores_before[one] for one in compared], abs=1e-6
    )

    assert [run["selections"] for run in exported(site, tmp_path / "export")] == [7, 10]
    for kind in ("bids", "csv"):
        exported(site, tmp_path / kind, kind)
    table = next((tmp_path / "csv").rglob("selections.csv")).read_text(encoding="utf-8")
    assert ("cold" in table, "Thank" in table) == (False, True)
    session_id = expected["sessions"]["sessions"][0]["id"]
    assert site.read(f"sessions/{session_id}/text")["messages"] == ["Thank you ", "Open "]


def test_a_run_with_a_hole_still_teaches_the_model_and_is_uploaded(site, expected, tmp_path, monkeypatch):
    site.client.delete(f"{site.path}/messages/{expected['messages'][0]['id']}").raise_for_status()
    recording, _, _ = free_run(site)
    with site.database.session() as db:
        model = Model.from_dict(active_model(db, site.user_id, False).model)
        db.add(StationLinkRow(url="https://localhost", token="token"))
    taught = trusted_targets(recording, UserSettings(), model).selections
    assert [number for number, one in enumerate(taught) if one.target is not None] == [0, 1, 2, 3, 15]

    for consent in ("upload", "free_text"):
        site.client.put(f"{site.path}/consents/{consent}", json={"given": True, "earlier": True})
    with app_in_process(tmp_path / "clinic") as clinic:

        def send(upload):
            with clinic.database.session() as db:
                sent = Upload.model_validate_json(upload.model_dump_json())
                return receive_upload(db, sent, clinic.owner.id, "station", "")

        monkeypatch.setattr(uploading, "Clinic", lambda link: nullcontext(SimpleNamespace(send=send)))
        assert uploading.upload_sessions(site.database) == 1
        [user] = clinic.client.get("/api/users").json()
        [session] = clinic.client.get(f"/api/users/{user['id']}/sessions").json()["sessions"]
        typed = clinic.client.get(f"/api/users/{user['id']}/sessions/{session['id']}/text").json()
    assert (typed["messages"], session["measures"]["free_selections"]) == (["I am cold ", "Open "], 18)
