"""`flashspell import`."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flashspell.cli.options import AsJson, DataDir, UserName, print_json, progress_bar, warn
from flashspell.errors import Refusal

if TYPE_CHECKING:
    from flashspell.exchange.importing import ImportReport


def import_files(
    files: Annotated[list[Path], typer.Argument(help="Recordings, or folders or zip archives of them.")],
    user: UserName,
    as_json: AsJson = False,
    data_dir: DataDir = None,
) -> None:
    """Add recordings to a user's history. The user is created where there is none."""
    from flashspell.exchange.importing import Importer, ImportReport
    from flashspell.storage.audit import COMMAND_LINE
    from flashspell.storage.database import Database
    from flashspell.storage.users import clean_name, create_user, find_user

    name, report, refusals = clean_name(user), ImportReport(runs=[], skipped=[]), []
    with Database.open(data_dir) as database, database.refusing("write to"):

        @cache
        def user_id() -> str:
            with database.session() as db:
                return (find_user(db, name) or create_user(db, name)).id

        for path in files:
            try:
                with progress_bar(f"Importing {path.name}") as progress:
                    done = Importer(database, user_id, COMMAND_LINE).import_path(path, progress)
            except (Refusal, OSError) as refusal:
                refusals.append(str(refusal))
                continue
            report.runs += done.runs
            report.skipped += done.skipped
    if report.runs:
        _print_import(report, as_json)
    if refusals:
        raise Refusal("; ".join(dict.fromkeys(refusals)))


def _print_import(report: "ImportReport", as_json: bool) -> None:
    warn(report.skipped)
    for run in report.runs:
        warn(run.warnings, run.name)
    if as_json:
        print_json(report.model_dump(mode="json"))
        return
    for run in report.runs:
        added = f"{run.flashes} flashes and {run.selections} selections added"
        print(
            f"{run.name}: {added if run.added else 'there already; nothing added'} (session {run.session_id})"
        )
