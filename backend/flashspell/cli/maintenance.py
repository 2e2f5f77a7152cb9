"""flashspell backup, restore, erase and retention."""

import sys
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from flashspell.cli.options import DataDir, UserName, progress_bar
from flashspell.errors import Refusal


def backup(
    target: Annotated[Path, typer.Argument(help="A new file, or a folder to put a dated one in.")],
    data_dir: DataDir = None,
) -> None:
    """Write everything that is stored to one file. The server may be running."""
    from flashspell.storage.backup import write_backup
    from flashspell.storage.database import Database

    if target.is_dir():
        target /= f"flashspell-{datetime.now():%Y%m%d-%H%M%S}.sqlite"
    with Database(data_dir) as database, progress_bar("Backing up") as progress:
        write_backup(database, target, progress)
    print(f"Wrote {target} ({target.stat().st_size / 1e6:.1f} MB). It is not encrypted, so keep it safe.")


def restore(
    source: Annotated[Path, typer.Argument(help="A file that flashspell backup wrote.")],
    replace: Annotated[bool, typer.Option("--replace", help="Replace a database that holds data.")] = False,
    data_dir: DataDir = None,
) -> None:
    """Put a backup into the database, SQLite or Postgres. Stop the server first."""
    from flashspell.private_text.deletion import repeat_deletions
    from flashspell.storage.backup import restore_backup
    from flashspell.storage.database import Database

    with Database(data_dir) as database, progress_bar("Restoring") as progress:
        kept = restore_backup(database, source, replace=replace, progress=progress, amend=repeat_deletions)
    print(f"Restored {source} into {database.place}. Everyone logs in again.")
    if kept:
        print(f"What was there before is kept as {kept}")


def erase(
    user: UserName,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask.")] = False,
    data_dir: DataDir = None,
) -> None:
    """Erase a user with all their sessions, EEG, models, messages and notes. It cannot be undone."""
    from flashspell.storage.audit import COMMAND_LINE
    from flashspell.storage.database import Database
    from flashspell.storage.erasure import erase_user
    from flashspell.storage.journal import recover_spools
    from flashspell.storage.users import require_user

    with Database.open(data_dir) as database, database.refusing("use"):
        with database.session() as db:
            found = require_user(db, user)
        if not yes and not sys.stdin.isatty():
            raise Refusal("erasing cannot be undone; add --yes to go ahead")
        if not yes:
            typer.confirm(f"Erase {found.name} ({found.pseudonym}) for good?", abort=True)
        recover_spools(database)
        erasure = erase_user(database, found.id, COMMAND_LINE)
    print(f"Erased {found.name} and their sessions ({erasure.sessions}).")
    print("Backups, exports and other servers that were sent their data still hold it.")
    for place in erasure.leftovers:
        print(f"{place} was busy, damaged or short of room, so traces may remain in it.")


def retention(
    days: Annotated[int | None, typer.Option(help="Keep raw EEG for this many days from now on.")] = None,
    forever: Annotated[bool, typer.Option("--forever", help="Keep raw EEG for ever.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Say what would go; change nothing.")] = False,
    data_dir: DataDir = None,
) -> None:
    """Show or set how long raw EEG is kept, and remove what is older."""
    from flashspell.storage.audit import COMMAND_LINE
    from flashspell.storage.database import Database
    from flashspell.storage.retention import expired_runs, remove_old_eeg, retention_days, set_retention_days

    if forever and days is not None:
        raise Refusal("give either --days or --forever")
    with Database.open(data_dir) as database, database.refusing("use"):
        with database.session() as db:
            if forever or days is not None:
                set_retention_days(db, days, COMMAND_LINE)
            days = retention_days(db)
            if dry_run:
                print(f"Runs that would lose their raw EEG: {len(expired_runs(db, days)) if days else 0}.")
                db.rollback()
                return
        if days is None:
            print("Raw EEG is kept for ever.")
        else:
            print(f"Raw EEG is kept for {days} days. Runs that lost theirs now: {remove_old_eeg(database)}.")
