"""The checks behind flashspell doctor."""

import platform
import shutil
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from importlib import import_module
from pathlib import Path
from typing import Literal

from flashspell import __version__
from flashspell.errors import Refusal
from flashspell.storage.accounts import has_accounts
from flashspell.storage.database import Database
from flashspell.storage.location import REJECTED_FOLDER, SPOOL_FOLDER, find_data_dir
from flashspell.storage.records import new_id, now
from flashspell.storage.reserve import holds_records
from flashspell.storage.schema import known_revisions
from flashspell.web.certificates import authority_file, read_certificate, server_file
from flashspell.web.config import PAGES_DIR

_LIBRARIES = ("fastapi", "uvicorn", "websockets", "alembic", "scipy.signal", "sklearn", "mne", "wordfreq")
_REINSTALL = "Install Flashspell again: pip install --force-reinstall, or in a checkout, make run."
_BYTES_AN_HOUR = 45e6  # Eight channels at 256 Hz, with their flashes.
_DISK_FAILS_BELOW = 200e6
_DISK_WARNS_BELOW = 2e9
_STALE_SPOOL = timedelta(minutes=1)
_EXPIRES_SOON = timedelta(days=30)

Level = Literal["ok", "warning", "failed"]
Verdict = tuple[Level, str, str]


@dataclass(frozen=True)
class Finding:
    check: str
    level: Level
    found: str
    advice: str


def examine(data_dir: Path | None, certificate: Path | None, *, with_lsl: bool) -> Iterator[Finding]:
    folder = find_data_dir(data_dir)
    checks: dict[str, Callable[[], Verdict]] = {
        "install": _check_install,
        "lsl": _check_lsl,
        "database": lambda: _check_database(folder),
        "journal": lambda: _check_journal(folder),
        "disk": lambda: _check_disk(folder),
        "certificate": lambda: _check_certificate(folder, certificate),
    }
    for name, check in checks.items():
        if with_lsl or name != "lsl":
            yield Finding(name, *check())


def _check_install() -> Verdict:
    for library in _LIBRARIES:
        try:
            import_module(library)
        except (ImportError, OSError) as error:
            return "failed", f"{library} does not load: {_first_line(error)}", _REINSTALL
    if not known_revisions():
        return "failed", "the migrations are missing", _REINSTALL
    if not (PAGES_DIR / "index.html").is_file():
        return "failed", "the app's pages are missing", _REINSTALL
    return "ok", f"Flashspell {__version__}, Python {platform.python_version()}, {platform.system()}", ""


def _check_lsl() -> Verdict:
    try:
        from flashspell.acquisition.streams import find_streams
    except (ImportError, OSError, RuntimeError) as error:
        advice = "Install pylsl from its wheel, or install liblsl and name it in PYLSL_LIB."
        return "failed", f"the LSL library does not load: {_first_line(error)}", advice
    firewall = "Let Python through the firewall: UDP port 16571, and TCP and UDP ports 16572 to 16604."
    if not _own_stream_arrives():
        return "failed", "a test stream on this computer did not arrive", firewall
    names = [stream.name for stream in find_streams(1.5) if stream.is_eeg]
    if not names:
        advice = (
            f"Switch the amplifier on and start its LSL program. If it is on another computer: {firewall}"
        )
        return "warning", "LSL works, but no EEG stream is on the network", advice
    return "ok", f"EEG streams: {', '.join(names)}", ""


def _own_stream_arrives() -> bool:
    import pylsl

    source_id = f"flashspell-doctor-{new_id()}"
    try:
        outlet = pylsl.StreamOutlet(pylsl.StreamInfo("Flashspell doctor", "Test", 1, 0, "float32", source_id))
        inlet = pylsl.StreamInlet(pylsl.resolve_byprop("source_id", source_id, timeout=5)[0])
        inlet.open_stream(timeout=5)
        outlet.push_sample([1.0])
        arrived: bool = inlet.pull_sample(timeout=5)[0] == [1.0]
        inlet.close_stream()
    except (IndexError, RuntimeError, TimeoutError):
        return False
    return arrived


def _check_database(folder: Path) -> Verdict:
    try:
        with Database(folder) as database, database.refusing("read"):
            return _judge_database(database)
    except Refusal as refusal:
        advice = (
            "Check that Postgres runs and that FLASHSPELL_DATABASE_URL is right. "
            "Replace a damaged SQLite file with flashspell restore --replace."
        )
        return "failed", str(refusal), "" if refusal.code == "newer_database" else advice


def _judge_database(database: Database) -> Verdict:
    revision = database.revision()
    if revision is None:
        return "ok", f"{database.place} is empty, and is set up at the first start", ""
    if not database.is_intact():
        return (
            "failed",
            f"{database.place} is damaged",
            "Stop the server and run flashspell restore --replace.",
        )
    if revision != known_revisions()[-1]:
        return "warning", f"{database.place} is upgraded at the next start", "Run flashspell backup first."
    with database.session() as db:
        if not has_accounts(db):
            return (
                "warning",
                f"{database.place} has no account",
                "Open the link that flashspell serve prints.",
            )
    return "ok", f"{database.place}, schema {revision}", ""


def _check_journal(folder: Path) -> Verdict:
    if rejected := list((folder / REJECTED_FOLDER).glob("*.json")):
        advice = f"Keep {folder / REJECTED_FOLDER} and report the fault. The files may hold private text."
        return "warning", f"records that the database would not take: {len(rejected)}", advice
    if holds_records(folder):
        advice = "Make room on the disk, and start the server if it is not running: it writes them by itself."
        return "warning", "records are waiting in the reserve, since the disk was full", advice
    if any(map(_is_stale, (folder / SPOOL_FOLDER).glob("*/*.jsonl"))):
        advice = "Mend the database if it is down, and start the server: it writes them by itself."
        return "warning", "records are waiting to be written to the database", advice
    return "ok", "nothing is waiting to be written", ""


def _is_stale(path: Path) -> bool:
    try:
        return path.stat().st_mtime < (now() - _STALE_SPOOL).timestamp()
    except FileNotFoundError:
        return False


def _check_disk(folder: Path) -> Verdict:
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        return "failed", f"cannot write to {folder}: {error.strerror}", "Mend its rights, or use --data-dir."
    free = shutil.disk_usage(nearest).free
    found = f"{free / 1e9:.1f} GB free at {folder}, about {free / _BYTES_AN_HOUR:.0f} hours of 8-channel EEG"
    if free >= _DISK_WARNS_BELOW:
        return "ok", found, ""
    advice = "Make room, or have old raw EEG removed with flashspell retention --days N."
    return "failed" if free < _DISK_FAILS_BELOW else "warning", found, advice


def _check_certificate(folder: Path, given: Path | None) -> Verdict:
    if given is None and not authority_file(folder).exists():
        return "ok", "none made yet; flashspell serve --lan makes one for a tablet", ""
    paths = [given] if given else [authority_file(folder), server_file(folder)]
    renew = (
        "Get a new certificate." if given else "Start flashspell serve --lan again, which makes a new one."
    )
    try:
        certificates = [read_certificate(path) for path in paths]
    except Refusal as refusal:
        return "failed", str(refusal), renew if given else f"Remove {paths[0].parent}. {renew}"
    if max(certificate.not_valid_before_utc for certificate in certificates) > now():
        return "failed", f"{paths[-1]} is not valid yet", "Check this computer's date."
    end = min(certificate.not_valid_after_utc for certificate in certificates)
    if end < now():
        return "failed", f"{paths[-1]} expired on {end:%Y-%m-%d}", renew
    found = f"{paths[-1]} is valid until {end:%Y-%m-%d}"
    return ("warning", found, renew) if end - now() < _EXPIRES_SOON else ("ok", found, "")


def _first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0]
