"""An export as a zip archive that is made while it is downloaded, and the record of how far it is."""

import contextlib
import time
from collections.abc import Generator, Iterator

from sqlalchemy import update
from sqlalchemy.exc import SQLAlchemyError

from flashspell.exchange.apart import run_apart
from flashspell.exchange.export_plan import ExportPlan
from flashspell.exchange.exporting import export_files
from flashspell.formats.archives import zip_chunks
from flashspell.storage.database import Database
from flashspell.storage.tables import ExportRow

_NOTE_PROGRESS_EVERY_S = 0.5


def download_archive(database: Database, export_id: str, plan: ExportPlan) -> Generator[bytes, None, None]:
    outcome: dict[str, object] = {"state": "failed", "error": "the download was broken off"}
    try:
        yield from run_apart(_archive, database, export_id, plan)
        outcome = {"state": "finished", "progress": 1}
    finally:
        _note(database, export_id, **outcome)


def _archive(database: Database, export_id: str, plan: ExportPlan) -> Iterator[bytes]:
    noted_s = time.monotonic()

    def progress(share: float) -> None:
        nonlocal noted_s
        if time.monotonic() - noted_s > _NOTE_PROGRESS_EVERY_S:
            _note(database, export_id, progress=share)
            noted_s = time.monotonic()

    with database.session() as db:
        yield from zip_chunks(export_files(db, plan, progress))


def _note(database: Database, export_id: str, **changes: object) -> None:
    """In the database, because another worker may be asked. A download does not fail for want of it."""
    with contextlib.suppress(SQLAlchemyError), database.session() as db:
        db.execute(update(ExportRow).filter_by(id=export_id).values(changes))
