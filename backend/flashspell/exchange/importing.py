"""Stores recordings from files in a user's history. A run that is there already adds nothing."""

import contextlib
import re
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path

from pydantic import BaseModel
from sqlalchemy import delete, exists, select, update
from sqlalchemy.exc import SQLAlchemyError
from sqlalchemy.orm import Session

from flashspell.clinic.summaries import summarise_run
from flashspell.eeg.recording import Recording
from flashspell.errors import Refusal
from flashspell.exchange.apart import run_apart
from flashspell.exchange.import_records import ImportedRun
from flashspell.exchange.stored_runs import derived_id, fingerprint, stream_run
from flashspell.formats.faults import naming_the_file
from flashspell.formats.reading import read_runs, recording_files
from flashspell.formats.writing import stream_recording
from flashspell.storage.apply import apply_records
from flashspell.storage.audit import log_action
from flashspell.storage.database import Database
from flashspell.storage.location import scratch_folder
from flashspell.storage.records import Record, SessionEnded, SessionStarted, now
from flashspell.storage.tables import RunRow, SessionRow

_RECORDS_A_TRANSACTION = 32  # Short ones, so that someone who is spelling is not kept from the database.
_SESSION_LABEL = re.compile(r"sub-[A-Za-z0-9]+_ses-[A-Za-z0-9]+")
_EARLIEST_YEAR = 1980


class RunImport(BaseModel):
    """`added` is false where the run was there already."""

    name: str
    session_id: str
    run_id: str
    added: bool
    flashes: int
    selections: int
    warnings: tuple[str, ...]


class ImportReport(BaseModel):
    """`skipped` says why files of a folder or archive were not imported."""

    runs: list[RunImport]
    skipped: list[str]


class Importer:
    """`user_id` is asked for when there is a run to store, so a refused file need not create a user."""

    def __init__(self, database: Database, user_id: Callable[[], str], actor: str, address: str = "") -> None:
        self._database, self._user_id = database, user_id
        self._actor, self._address = actor, address

    def import_path(self, path: Path, progress: Callable[[float], None] = lambda _: None) -> ImportReport:
        """A file, or one person's folder or zip archive. Refuses where nothing in it can be imported."""
        runs: list[RunImport] = []
        refusals: list[Refusal] = []
        sessions: dict[str, str] = {}
        with recording_files(path, scratch_folder(self._database.data_dir)) as files:
            for done, file in enumerate(files, 1):
                try:
                    runs += self._import_file(file, sessions)
                except Refusal as refusal:
                    refusals.append(refusal)
                progress(done / len(files))
        if not runs:
            raise refusals[0]
        return ImportReport(runs=runs, skipped=[str(refusal) for refusal in refusals])

    def _import_file(self, file: Path, sessions: dict[str, str]) -> list[RunImport]:
        """Runs of one file, and files with one session label in their names, share a session."""
        recordings = [recording for recording in read_runs(file) if recording.flashes]
        if not recordings:
            raise Refusal(f"{file.name} holds no flashes, so there is nothing to import", code="no_flashes")
        label = found[0] if (found := _SESSION_LABEL.match(file.name)) else str(file)
        imports = []
        for recording in recordings:
            content, user_id = fingerprint(stream_recording(recording)), self._user_id()
            session_id = sessions.setdefault(label, derived_id("session", user_id, content))
            run_id = derived_id("run", user_id, content)
            with self._database.session() as db:
                twin = _find_twin(db, user_id, run_id, recording, content)
            if twin is None:
                with naming_the_file(file.name):
                    self._store(recording, run_id, _session(recording, user_id, session_id, content))
            imports.append(
                RunImport(
                    name=file.name,
                    session_id=twin.session_id if twin else session_id,
                    run_id=twin.id if twin else run_id,
                    added=twin is None,
                    flashes=len(recording.flashes),
                    selections=sum(not selection.void for selection in recording.selections),
                    warnings=recording.warnings,
                )
            )
        return imports

    def _store(self, recording: Recording, run_id: str, session: SessionStarted) -> None:
        run = ImportedRun(recording, stream_recording(recording).description.layout, run_id, session.at)
        try:
            self._apply(iter([session]))
            self._apply(run.records(session.session_id))
        except BaseException:
            self._discard(run_id, session.session_id)
            raise
        with self._database.session() as db:
            apply_records(db, [SessionEnded(at=run.ended_at, session_id=session.session_id)])
            db.execute(update(SessionRow).filter_by(id=session.session_id).values(uploaded_at=None))
            log_action(db, self._actor, "import", session.user_id, self._address, run_id=run_id)
        summarise_run(self._database, run_id)

    def _apply(self, records: Iterator[Record]) -> None:
        while batch := list(islice(records, _RECORDS_A_TRANSACTION)):
            with self._database.session() as db:
                apply_records(db, batch)

    def _discard(self, run_id: str, session_id: str) -> None:
        """Where even this fails, importing the file again completes the run."""
        with contextlib.suppress(SQLAlchemyError), self._database.session() as db:
            db.execute(delete(RunRow).filter_by(id=run_id, ended_at=None))
            has_runs = exists().where(RunRow.session_id == session_id)
            db.execute(delete(SessionRow).where(SessionRow.id == session_id, ~has_runs))


def import_apart(database: Database, user_id: str, path: Path, actor: str, address: str) -> ImportReport:
    """For a server, which a file that exhausts memory or crashes a reader must not bring down."""
    [report] = run_apart(_import, database, user_id, path, actor, address)
    return report


def _import(database: Database, user_id: str, path: Path, actor: str, address: str) -> Iterator[ImportReport]:
    yield Importer(database, lambda: user_id, actor, address).import_path(path)


def _session(recording: Recording, user_id: str, session_id: str, content: str) -> SessionStarted:
    """Nothing else of a file's header is stored, so no name in it can reach an export."""
    return SessionStarted(
        at=_believable(recording.started_at) or now(),
        session_id=session_id,
        user_id=user_id,
        source="simulated" if recording.simulated else "imported",
        amplifier="",
        content_hash=content,
    )


def _believable(time: datetime | None) -> datetime | None:
    return time if time and time.year >= _EARLIEST_YEAR and time < now() + timedelta(days=1) else None


def _find_twin(db: Session, user_id: str, run_id: str, recording: Recording, content: str) -> RunRow | None:
    """The same run, whether it was imported before or recorded here and then exported."""
    candidates = (
        select(RunRow).join(SessionRow).where(SessionRow.user_id == user_id, RunRow.ended_at.is_not(None))
    )
    if twin := db.scalar(candidates.where(RunRow.id == run_id)):
        return twin
    may_match = SessionRow.content_hash.is_(None) | (SessionRow.content_hash == content)
    alike = candidates.where(RunRow.sample_count == recording.sample_count, may_match)
    return next(
        (run for run in db.scalars(alike).all() if fingerprint(stream_run(db, run.id)) == content), None
    )
