"""`flashspell export`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flashspell.cli.options import AsJson, DataDir, print_json, progress_bar
from flashspell.errors import Refusal

if TYPE_CHECKING:
    from sqlalchemy.orm import Session


class Format(StrEnum):
    BIDS = "bids"
    BCI2000 = "bci2000"
    CSV = "csv"


def export(
    folder: Annotated[Path, typer.Argument(help="Where the files go. Nothing in it is overwritten.")],
    kind: Annotated[Format, typer.Option("--format", case_sensitive=False)],
    users: Annotated[list[str] | None, typer.Option("--user", help="A user; repeat it for a cohort.")] = None,
    everyone: Annotated[bool, typer.Option("--all", help="Every user.")] = False,
    session: Annotated[str | None, typer.Option(help="Only the session with this id.")] = None,
    pseudonymise: Annotated[bool, typer.Option(help="Replace names, and move dates.")] = True,
    simulated: Annotated[bool, typer.Option("--include-simulated", help="Simulated sessions too.")] = False,
    as_json: AsJson = False,
    data_dir: DataDir = None,
) -> None:
    """Write a session, a user or a cohort as BIDS, BCI2000 or CSV."""
    from flashspell.exchange.export_plan import ExportRequest, plan_export
    from flashspell.exchange.exporting import export_files, log_export, write_files
    from flashspell.storage.audit import COMMAND_LINE
    from flashspell.storage.database import Database

    with Database.open(data_dir) as database, database.refusing("read"), database.session() as db:
        request = ExportRequest(
            format=kind.value,
            user_ids=_chosen_users(db, users or [], everyone, session),
            session_id=session,
            pseudonymise=pseudonymise,
            include_simulated=simulated,
        )
        plan = plan_export(db, request)
        log_export(db, plan, COMMAND_LINE)
        db.commit()
        with progress_bar("Exporting") as progress:
            files = write_files(export_files(db, plan, progress), folder)
    if as_json:
        print_json({"folder": str(folder), "files": files, "runs": len(plan.runs), "notes": plan.notes})
    else:
        print(f"Exported to {folder}: runs {len(plan.runs)}, files {files}.", *plan.notes, sep="\n")


def _chosen_users(db: "Session", names: list[str], everyone: bool, session: str | None) -> tuple[str, ...]:
    from sqlalchemy import select

    from flashspell.storage.runs import get_session
    from flashspell.storage.tables import UserRow
    from flashspell.storage.users import require_user

    if names:
        return tuple(require_user(db, name).id for name in names)
    if session:
        return (get_session(db, session).user_id,)
    if not everyone:
        raise Refusal("say what to export, with --user, --session or --all")
    if ids := tuple(db.scalars(select(UserRow.id).filter_by(trial=False))):
        return ids
    raise Refusal("there is nothing to export: no user is stored")
