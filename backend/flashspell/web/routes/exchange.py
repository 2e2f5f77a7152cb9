"""Exports and imports."""

from collections.abc import Generator
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Literal

from fastapi import APIRouter, Request
from fastapi.responses import StreamingResponse
from pydantic import BaseModel
from sqlalchemy import delete
from sqlalchemy.orm import Session
from starlette.concurrency import run_in_threadpool
from starlette.types import Receive, Scope, Send

from flashspell.errors import NotFound
from flashspell.exchange.downloads import download_archive
from flashspell.exchange.export_plan import ExportPlan, ExportRequest, plan_export
from flashspell.exchange.exporting import log_export
from flashspell.exchange.importing import ImportReport, import_apart
from flashspell.formats.limits import MEGABYTE
from flashspell.storage.location import scratch_folder
from flashspell.storage.records import now
from flashspell.storage.runs import has_live_session
from flashspell.storage.tables import ExportRow, UserRow
from flashspell.web.access import AppDatabase, Db, check_assigned, is_only_researcher, require, user_for
from flashspell.web.file_bodies import BINARY, TAKES_A_FILE, FileName, save_body
from flashspell.web.gate import Caller
from flashspell.web.problems import Forbidden

MAX_IMPORT_BYTES = 4096 * MEGABYTE

router = APIRouter(prefix="/api", tags=["exchange"])

Analyst = Annotated[Caller, require("clinician", "researcher")]

_EXPORT_LIFE = timedelta(days=1)


class Export(BaseModel):
    """`notes` say what is left out, and why. `progress` goes from 0 to 1 while `file_url` is downloaded."""

    id: str
    state: Literal["ready", "running", "finished", "failed"]
    progress: float
    error: str | None
    runs: int
    notes: list[str]
    file_url: str


@router.post("/exports", status_code=201)
def prepare_export(request: ExportRequest, caller: Analyst, db: Db) -> Export:
    """Nothing is written yet: the archive is made while it is downloaded, within a day."""
    plan = _permitted_plan(db, caller, request)
    db.execute(delete(ExportRow).where(ExportRow.created_at < now() - _EXPORT_LIFE))
    kept = {"asked": request.model_dump(mode="json"), "runs": len(plan.runs), "notes": plan.notes}
    export = ExportRow(account_id=caller.id, request=kept)
    db.add(export)
    db.flush()
    return _describe(export)


@router.get("/exports/{export_id}")
def read_export(export_id: str, caller: Analyst, db: Db) -> Export:
    return _describe(_own_export(db, caller, export_id))


@router.get(
    "/exports/{export_id}/file",
    response_class=StreamingResponse,
    responses={200: {"content": {"application/zip": BINARY}}},
)
def download_export(export_id: str, caller: Analyst, db: Db, database: AppDatabase) -> StreamingResponse:
    """A zip archive. Access and consent are checked again, and each download is logged."""
    export = _own_export(db, caller, export_id)
    plan = _permitted_plan(db, caller, ExportRequest.model_validate(export.request["asked"]))
    log_export(db, plan, caller.name, caller.address)
    export.state, export.progress, export.error = "running", 0, None
    name = f"flashspell-{plan.request.format}-{now():%Y%m%d-%H%M%S}.zip"
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return _Download(download_archive(database, export.id, plan), headers)


@router.post("/users/{user_id}/imports", max_body_size=MAX_IMPORT_BYTES, openapi_extra=TAKES_A_FILE)
async def import_file(
    request: Request,
    user: Annotated[UserRow, user_for("clinician", "researcher")],
    caller: Analyst,
    db: Db,
    database: AppDatabase,
    filename: FileName = "recording",
) -> ImportReport:
    """The body is the file itself. BIDS, which is several files, comes as a zip archive."""
    # It would change the flags that a clinician relies on, and a file's known date would tell the shift.
    if is_only_researcher(caller) and await run_in_threadpool(has_live_session, db, user.id):
        raise Forbidden(
            "a researcher cannot add to the history of someone who spells here; import into a new user",
            code="user_in_care",
        )
    await run_in_threadpool(db.commit)  # Gives the connection back for the length of the upload.
    with TemporaryDirectory(
        prefix="flashspell-", dir=scratch_folder(database.data_dir), ignore_cleanup_errors=True
    ) as folder:
        path = await save_body(request, Path(folder), filename)
        return await run_in_threadpool(import_apart, database, user.id, path, caller.name, caller.address)


def _permitted_plan(db: Session, caller: Caller, request: ExportRequest) -> ExportPlan:
    for user_id in request.user_ids:
        check_assigned(caller, user_id)
    if not request.pseudonymise and is_only_researcher(caller):
        raise Forbidden("a researcher's exports are always pseudonymised")
    return plan_export(db, request)


def _own_export(db: Session, caller: Caller, export_id: str) -> ExportRow:
    export = db.get(ExportRow, export_id)
    if export is None or export.account_id != caller.id or export.created_at < now() - _EXPORT_LIFE:
        raise NotFound("there is no such export")
    return export


def _describe(export: ExportRow) -> Export:
    fields = {name: getattr(export, name) for name in ("id", "state", "progress", "error")}
    return Export.model_validate(export.request | fields | {"file_url": f"/api/exports/{export.id}/file"})


class _Download(StreamingResponse):
    """Closes its source when the client goes away, which ends the export's process at once."""

    def __init__(self, chunks: Generator[bytes, None, None], headers: dict[str, str]) -> None:
        super().__init__(chunks, headers=headers, media_type="application/zip")
        self._chunks = chunks

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            await run_in_threadpool(self._chunks.close)
