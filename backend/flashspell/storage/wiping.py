"""Takes what was deleted from some tables out of the database's files, without rewriting all of the EEG."""

import time
from collections.abc import Iterable

from sqlalchemy import Connection, exc, text

from flashspell.storage.database import Database

_PATIENCE_S = 5
_OLDER_READERS = text(
    "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid() "
    "AND backend_type = 'client backend' AND age(backend_xmin) >= age(CAST(:since AS xid))"
)


def wipe_tables(database: Database, tables: Iterable[str]) -> bool:
    """Writes the tables anew, so that their files hold no row that was deleted or changed.

    False where the database was too busy or the disk too full.
    """
    try:
        with database.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
            connection.detach()  # Its settings are changed, so it is not reused.
            return (_wipe_sqlite if database.is_sqlite else _wipe_postgres)(connection, tables)
    except exc.DBAPIError:
        return False


def _wipe_sqlite(connection: Connection, tables: Iterable[str]) -> bool:
    """secure_delete zeroes freed pages, but a page in use can keep old copies of rows that have moved."""
    run = connection.exec_driver_sql
    run("PRAGMA foreign_keys = OFF")  # Or emptying a table would empty those that point to it.
    for table in tables:
        run("BEGIN IMMEDIATE")
        run(f"CREATE TEMP TABLE kept AS SELECT * FROM {table}")
        run(f"DELETE FROM {table}")
        run(f"INSERT INTO {table} SELECT * FROM kept")
        run("DROP TABLE kept")
        run("COMMIT")
    run(f"PRAGMA busy_timeout = {1000 * _PATIENCE_S}")  # Nobody can write while it waits for readers.
    held_up_by_a_reader = run("PRAGMA wal_checkpoint(TRUNCATE)").scalar()
    return not held_up_by_a_reader


def _wipe_postgres(connection: Connection, tables: Iterable[str]) -> bool:
    """Postgres keeps deleted rows for as long as an older query could ask for them."""
    since = connection.scalar(text("SELECT CAST(CAST(pg_current_xact_id() AS xid) AS text)"))
    deadline_s = time.monotonic() + _PATIENCE_S
    while connection.scalar(_OLDER_READERS, {"since": since}):
        if time.monotonic() > deadline_s:
            return False
        time.sleep(0.05)
    connection.exec_driver_sql(f"SET lock_timeout = '{_PATIENCE_S}s'")
    for table in tables:
        connection.exec_driver_sql(f"VACUUM (FULL, ANALYZE) {table}")
    return True
