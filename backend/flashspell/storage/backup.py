"""A backup is one SQLite file, whichever database it came from, and restores into either."""

import contextlib
import shutil
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from sqlalchemy import JSON, Connection, DateTime, MetaData, Table, delete, event, func, select, text
from sqlalchemy.engine.interfaces import ReflectedColumn
from sqlalchemy.exc import DBAPIError

from flashspell.errors import Refusal
from flashspell.storage.accounts import has_accounts
from flashspell.storage.audit import COMMAND_LINE, log_action
from flashspell.storage.columns import UtcTime
from flashspell.storage.database import Database
from flashspell.storage.documents import STATION
from flashspell.storage.erasure import ERASED, erase_from_copy, erased_user_ids
from flashspell.storage.journal import recover_spools
from flashspell.storage.location import SPOOL_FOLDER, prepare_data_dir, safety_copy, scratch_folder
from flashspell.storage.schema import copy_sqlite, known_revisions, migrate, upgrade_schema
from flashspell.storage.spool import Spool
from flashspell.storage.tables import CredentialRow, DocumentRow, InvitationRow, UserRow

Progress = Callable[[float], None]
_ROWS_AT_ONCE = 200


def write_backup(database: Database, target: Path, progress: Progress = lambda _: None) -> None:
    """Of one moment, while a server may be running. The database is not migrated first."""
    if target.exists():
        raise Refusal(f"{target} exists already; name a new file")
    if not target.parent.is_dir():
        raise Refusal(f"there is no folder {target.parent}")
    with database.refusing("back up"):
        revision = database.revision()
        if revision is None:
            raise Refusal(f"there is nothing to back up in {database.place}")
        if revision == known_revisions()[-1] and (database.data_dir / SPOOL_FOLDER).is_dir():
            recover_spools(database)
        with _scratch_file(target.parent) as unfinished:
            if database.is_sqlite:
                copy_sqlite(Path(database.place), unfinished)
            else:
                _copy_from_postgres(database, unfinished, revision, progress)
            _check_backup(unfinished, f"the copy of {database.place}")
            unfinished.replace(target)


def restore_backup(
    database: Database,
    source: Path,
    *,
    replace: bool,
    progress: Progress = lambda _: None,
    amend: Callable[[Database, Database], None] = lambda database, backup: None,
) -> Path | None:
    """All or nothing. Gives the safety copy of what was there, if anything was.

    `amend` may change the backup by what the database knows, where that can still be read.
    """
    if not source.is_file():
        raise Refusal(f"there is no file {source}")
    prepare_data_dir(database.data_dir)
    if Spool.in_use(database.data_dir / SPOOL_FOLDER):
        raise Refusal("a server is running on this data folder; stop it first")
    with database.refusing("restore"), _scratch_file(scratch_folder(database.data_dir)) as prepared:
        occupied, erased = _look_before_restoring(database)
        if occupied and not replace:
            raise Refusal(
                f"the database {database.place} is not empty; add --replace to put the backup there"
            )
        shutil.copyfile(source, prepared)
        _check_backup(prepared, str(source))
        _prepare(prepared, erased or set())
        if erased is not None:
            with Database.of_file(prepared) as backup:
                amend(database, backup)
        kept = safety_copy(database.data_dir, "restore") if occupied else None
        if database.is_sqlite:
            _swap_files(database, prepared, kept)
        else:
            if kept:
                write_backup(database, kept)
            _copy_into_postgres(prepared, database, progress)
    return kept


@contextlib.contextmanager
def _scratch_file(folder: Path) -> Iterator[Path]:
    """Beside its destination, so that it arrives whole or not at all; and for its owner alone."""
    with tempfile.TemporaryDirectory(dir=folder, prefix="unfinished-") as scratch:
        path = Path(scratch) / "backup.sqlite"
        path.touch(mode=0o600)
        yield path


def _check_backup(path: Path, name: str) -> None:
    with Database.of_file(path) as backup:
        try:
            whole = backup.revision() is not None and backup.is_intact()
        except DBAPIError:
            whole = False
    if not whole:
        raise Refusal(f"{name} is damaged, or is not a Flashspell backup")


def _look_before_restoring(database: Database) -> tuple[bool, set[str] | None]:
    """Whether the database holds anything, and whom it remembers erasing; None if it cannot be asked."""
    try:
        if database.revision() is None:
            return False, None
        with database.session() as db:
            erased = erased_user_ids(db)
            return has_accounts(db) or db.scalar(select(UserRow.id).limit(1)) is not None, erased
    except (DBAPIError, Refusal):
        if not database.is_sqlite:
            raise
        # A file that is damaged, or from a newer release, is the very reason to restore.
        return True, None


def _prepare(path: Path, erased: set[str]) -> None:
    """Migrates the backup, and keeps it from bringing back erased users, ended logins and old calls."""
    with Database.of_file(path) as backup:
        upgrade_schema(backup.engine, backup.data_dir)
        if not erase_from_copy(backup, sorted(erased)):
            raise Refusal("the users who were erased since could not be removed from the backup")
        with backup.session() as db:
            db.execute(delete(CredentialRow).where(CredentialRow.kind.in_(["login", "tablet"])))
            db.execute(delete(InvitationRow))
            # Whoever was spelling then has not been cut off ever since.
            db.execute(delete(DocumentRow).filter_by(name=STATION))
            for user_id in sorted(erased - erased_user_ids(db)):
                log_action(db, COMMAND_LINE, ERASED, user_id)
            log_action(db, COMMAND_LINE, "backup_restored")


def _swap_files(database: Database, prepared: Path, kept: Path | None) -> None:
    database.close()
    for ending in ("", "-wal", "-shm"):
        old = Path(database.place + ending)
        if kept and old.exists():
            shutil.move(old, f"{kept}{ending}")
        old.unlink(missing_ok=True)
    shutil.move(prepared, database.place)


def _copy_from_postgres(database: Database, path: Path, revision: str, progress: Progress) -> None:
    snapshot = database.engine.execution_options(isolation_level="REPEATABLE READ")
    with Database.of_file(path) as backup, snapshot.connect() as source, backup.engine.begin() as target:
        migrate(target, revision)
        _copy_rows(_reflect_tables(target), source, target, progress)


def _copy_into_postgres(path: Path, database: Database, progress: Progress) -> None:
    upgrade_schema(database.engine, database.data_dir)
    with (
        Database.of_file(path) as backup,
        backup.engine.connect() as source,
        database.engine.begin() as target,
    ):
        tables = _reflect_tables(source)
        target.execute(text(f"TRUNCATE {', '.join(table.name for table in tables)}"))
        _copy_rows(tables, source, target, progress)
        target.execute(text("SELECT setval(pg_get_serial_sequence('audit', 'id'), max(id)) FROM audit"))


def _reflect_tables(sqlite: Connection) -> list[Table]:
    """Parents first. Read from the file, whose schema may be older than this release's."""

    def use_portable_type(_inspector: object, _table: object, column: ReflectedColumn) -> None:
        if isinstance(column["type"], DateTime):
            column["type"] = UtcTime()
        elif isinstance(column["type"], JSON):
            column["type"] = JSON(none_as_null=True)

    metadata = MetaData()
    event.listen(metadata, "column_reflect", use_portable_type)
    metadata.reflect(sqlite)
    return [table for table in metadata.sorted_tables if table.name != "alembic_version"]


def _copy_rows(tables: list[Table], source: Connection, target: Connection, progress: Progress) -> None:
    total = sum(source.scalar(select(func.count()).select_from(table)) or 0 for table in tables)
    done = 0
    for table in tables:
        result = source.execute(select(table).execution_options(yield_per=_ROWS_AT_ONCE))
        for rows in result.mappings().partitions():
            target.execute(table.insert(), [dict(row) for row in rows])
            done += len(rows)
            progress(done / total)
