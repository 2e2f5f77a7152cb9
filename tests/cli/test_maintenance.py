import json
import shutil
from datetime import timedelta
from pathlib import Path

import pytest
from typer.testing import CliRunner

from flashspell.cli import checkup
from flashspell.cli.main import app
from flashspell.errors import Refusal
from flashspell.storage.database import Database
from flashspell.storage.retention import retention_days
from flashspell.web.certificates import make_certificate
from tests.serving import CSRF
from tests.storage.sample_records import SampleRun, add_user, all_rows


def flashspell(*arguments, data_dir, stdin=None):
    arguments = [*map(str, arguments), "--data-dir", str(data_dir)]
    return CliRunner().invoke(app, arguments, input=stdin, catch_exceptions=False).stdout


def levels(data_dir, *flags):
    result = CliRunner().invoke(app, ["doctor", "--json", "--data-dir", str(data_dir), *map(str, flags)])
    report = json.loads(result.stdout)
    assert report["ok"] == (result.exit_code == 0)
    assert all(check["advice"] for check in report["checks"] if check["level"] != "ok")
    return {check["check"]: check["level"] for check in report["checks"]}


def test_a_reset_password_ends_logins_and_lifts_the_limit_on_guessing(site):
    form, browser = {"name": "owner", "password": "a new password"}, site.new_client(headers=CSRF)
    assert [browser.post("/api/login", json=form).status_code for _ in range(6)][-1] == 429
    with pytest.raises(Refusal, match="accounts: owner"):
        flashspell("reset-password", "nobody", data_dir=site.database.data_dir)

    flashspell("reset-password", "Owner", data_dir=site.database.data_dir, stdin="a new password\r\n")
    assert site.client.get("/api/me").status_code == 401
    assert browser.post("/api/login", json=form).status_code == 200


def test_backup_erase_and_restore_are_one_command_each(database, database_url, tmp_path, monkeypatch):
    monkeypatch.setenv("FLASHSPELL_DATABASE_URL", database_url or "")
    SampleRun(add_user(database)).store(database)
    before = all_rows(database, without=["audit"])
    flashspell("backup", tmp_path, data_dir=database.data_dir)
    with pytest.raises(Refusal, match="--yes"):
        flashspell("erase", "--user", "test user", data_dir=database.data_dir)
    assert "Backups" in flashspell("erase", "--user", "test user", "--yes", data_dir=database.data_dir)
    assert not any(all_rows(database, without=["audit"]).values())

    monkeypatch.delenv("FLASHSPELL_DATABASE_URL")
    flashspell("restore", next(tmp_path.glob("flashspell-*.sqlite")), data_dir=tmp_path / "elsewhere")
    with Database.open(tmp_path / "elsewhere") as restored:
        assert all_rows(restored, without=["audit"]) == before


def test_the_retention_period_is_set_shown_and_tried_out(tmp_path):
    assert "30 days" in flashspell("retention", "--days", 30, data_dir=tmp_path)
    assert "would lose" in flashspell("retention", "--days", 1, "--dry-run", data_dir=tmp_path)
    with pytest.raises(Refusal, match="not 0"):
        flashspell("retention", "--days", 0, data_dir=tmp_path)
    with Database.open(tmp_path) as database, database.session() as db:
        assert retention_days(db) == 30
    assert "for ever" in flashspell("retention", "--forever", data_dir=tmp_path)


def test_the_doctor_passes_a_new_machine_and_makes_no_file(tmp_path):
    found = levels(tmp_path / "new")
    assert found["lsl"] != "failed"
    assert [found[check] for check in ("database", "journal", "certificate")] == ["ok"] * 3
    assert list(tmp_path.iterdir()) == []


def test_the_doctor_finds_each_fault(tmp_path, monkeypatch):
    with Database.open(tmp_path) as database:
        file = Path(database.place)
    file.write_bytes(file.read_bytes()[:8192] + b"ruined" * 10_000)
    (tmp_path / "rejected").mkdir()
    (tmp_path / "rejected" / "record.json").touch()
    make_certificate(tmp_path, ["localhost"])
    years_later = checkup.now() + timedelta(days=1000)
    nearly_full = shutil.disk_usage(tmp_path)._replace(free=1e6)
    monkeypatch.setattr(checkup, "now", lambda: years_later)
    monkeypatch.setattr(checkup, "PAGES_DIR", tmp_path)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: nearly_full)

    failed = dict.fromkeys(("install", "database", "disk", "certificate"), "failed")
    assert levels(tmp_path, "--clinic") == failed | {"journal": "warning"}


def test_the_doctor_tells_of_records_that_a_full_disk_left_in_the_reserve(tmp_path):
    (tmp_path / "reserve").write_bytes(bytes(100))
    assert levels(tmp_path, "--clinic")["journal"] == "ok"
    (tmp_path / "reserve").write_bytes(b"{}\n" + bytes(97))
    assert levels(tmp_path, "--clinic")["journal"] == "warning"
