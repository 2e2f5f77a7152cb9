"""The data of every release must open in each later one. The dumps come from releases/dump.py."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from flashspell.language.vocabulary import Vocabulary
from flashspell.live.profile import load_profile
from flashspell.private_text.writing import StoredDraft
from flashspell.speller.settings import UserSettings
from flashspell.storage.backup import restore_backup
from flashspell.storage.database import Database
from flashspell.storage.documents import DRAFT, VOCABULARY, load_document
from flashspell.storage.layouts import resolve_layout
from flashspell.storage.tables import UserRow
from tests.live.virtual import live_and_again, stored_runs
from tests.serving import CSRF, PASSWORD, app_in_process

DUMPS = Path(__file__).with_name("releases")


@pytest.mark.parametrize("release", ["0.1.0"])
def test_a_releases_data_folder_still_opens(release, tmp_path, database_url):
    with closing(sqlite3.connect(tmp_path / "flashspell.sqlite")) as old:
        old.executescript((DUMPS / f"{release}.sql").read_text(encoding="utf-8"))
    if database_url:
        with Database(tmp_path, database_url) as postgres:
            restore_backup(postgres, tmp_path / "flashspell.sqlite", replace=False)

    with app_in_process(tmp_path, database_url, owner=False) as site:
        client = site.new_client(headers=CSRF)
        client.post("/api/login", json={"name": "owner", "password": PASSWORD}).raise_for_status()
        [user] = client.get("/api/users").json()
        assert (user["name"], user["consents"]["research"]["given"]) == ("Test user", True)
        assert client.get(f"/api/users/{user['id']}/sessions").json()["total"] == 1

        with site.database.session() as db:
            assert compare_metadata(MigrationContext.configure(db.connection()), UserRow.metadata) == []
            profile = load_profile(db, user["id"])
            assert profile.settings.pace.pause_s == 0.5
            assert profile.models[False].model.channels == ("Cz", "Pz", "PO7", "PO8")
            assert StoredDraft.model_validate(load_document(db, user["id"], DRAFT)).message.text == "Hi "
            assert Vocabulary.from_dict(load_document(db, user["id"], VOCABULARY)).entries()
            assert resolve_layout(db, user["id"], UserSettings(layout="own")).name == "own"
        [run] = stored_runs(site.database, user["id"])
        live, again = live_and_again(site.database, run)
        assert again == live
        assert sum(cell is not None for cell in live) == 3
