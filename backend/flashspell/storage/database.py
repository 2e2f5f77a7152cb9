"""The connection to SQLite or Postgres."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

from pydantic_core import to_json
from sqlalchemy import URL, Engine, create_engine, event, exc
from sqlalchemy.orm import Session

from flashspell.errors import Refusal
from flashspell.storage.location import find_data_dir, find_database_url, prepare_data_dir
from flashspell.storage.reserve import make_room_to_start
from flashspell.storage.schema import stored_revision, upgrade_schema

_POSTGRES_PATIENCE = {"connect_timeout": 5, "keepalives_idle": 10, "tcp_user_timeout": 15_000}
_EMPTY_THE_LOG = "PRAGMA wal_checkpoint(TRUNCATE)"  # Answers 1 where a reader kept it from finishing.


class Database:
    """Safe to share between threads. Rows stay readable after their session has ended."""

    def __init__(self, data_dir: Path | None = None, url: URL | str | None = None) -> None:
        """Neither connects nor changes anything; `open` is the usual way in."""
        self.data_dir = find_data_dir(data_dir)
        self.engine = _make_engine(find_database_url(self.data_dir, url))

    @classmethod
    def open(cls, data_dir: Path | None = None, url: str | None = None) -> Self:
        """Makes the database, or migrates it, where needed."""
        database = cls(data_dir, url)
        try:
            make_room_to_start(database.data_dir)
            prepare_data_dir(database.data_dir)
            with database.refusing("open"):
                upgrade_schema(database.engine, database.data_dir)
        except BaseException:
            database.close()
            raise
        return database

    @classmethod
    def of_file(cls, path: Path) -> Self:
        """A backup or a safety copy, as it is."""
        return cls(path.parent, URL.create("sqlite", database=str(path)))

    @property
    def is_sqlite(self) -> bool:
        return self.engine.dialect.name == "sqlite"

    @property
    def place(self) -> str:
        """For a person to read, so without the password."""
        url = self.engine.url
        if self.is_sqlite:
            return str(url.database)
        return f"{url.database} on {url.host or url.query.get('host', 'this machine')}"

    @contextmanager
    def session(self) -> Iterator[Session]:
        """A transaction: committed at the end, or rolled back on an error."""
        with Session(self.engine, expire_on_commit=False) as db:
            yield db
            db.commit()

    @contextmanager
    def refusing(self, verb: str) -> Iterator[None]:
        """Turns a failure of the database into one line."""
        try:
            yield
        except (exc.DBAPIError, sqlite3.Error) as error:
            raise Refusal(f"cannot {verb} the database {self.place}: {describe_failure(error)}") from error

    def revision(self) -> str | None:
        """Of the stored schema; None where there is none yet. Makes no file, and refuses a newer one."""
        if self.is_sqlite and not Path(self.place).exists():
            return None
        with self.engine.connect() as connection:
            return stored_revision(connection)

    def is_intact(self) -> bool:
        """Reads all of an SQLite file. Postgres looks after its own."""
        with self.engine.connect() as connection:
            return not self.is_sqlite or connection.exec_driver_sql("PRAGMA quick_check").scalar() == "ok"

    def compact(self) -> bool:
        """Leaves no deleted row in an SQLite file or its log, and lets Postgres reuse their room.

        False where the database was too busy or the disk too full.
        """
        try:
            with self.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
                connection.exec_driver_sql("VACUUM")
                return not (self.is_sqlite and connection.exec_driver_sql(_EMPTY_THE_LOG).scalar())
        except exc.OperationalError:
            return False

    def close(self) -> None:
        self.engine.dispose()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def is_outage(error: BaseException) -> bool:
    """Whether the database is at fault rather than the data, so that a later try may succeed."""
    if isinstance(error, exc.IntegrityError | exc.DataError):
        return False
    if isinstance(error, exc.DBAPIError):
        past_a_limit = (getattr(error.orig, "sqlstate", None) or "").startswith("54")
        return not past_a_limit
    return isinstance(error, exc.TimeoutError | OSError)


def describe_failure(error: BaseException) -> str:
    """The driver's first line. Later ones can quote a user's text."""
    cause = getattr(error, "orig", None) or error
    return str(cause).strip().partition("\n")[0] or type(cause).__name__


def _make_engine(url: URL) -> Engine:
    options: dict[str, Any] = {
        "json_serializer": lambda value: to_json(value, inf_nan_mode="null").decode(),
        "json_deserializer": json.loads,
        "hide_parameters": True,
        "pool_timeout": 10,
    }
    if url.get_backend_name() == "sqlite":
        engine = create_engine(url, max_overflow=-1, connect_args={"timeout": 5}, **options)
        event.listen(engine, "connect", _configure_sqlite)
        return engine
    patience = {name: value for name, value in _POSTGRES_PATIENCE.items() if name not in url.query}
    try:
        return create_engine(url, max_overflow=15, pool_pre_ping=True, connect_args=patience, **options)
    except ImportError as error:
        raise Refusal("Postgres needs its driver: pip install 'flashspell[postgres]'") from error


def _configure_sqlite(connection: sqlite3.Connection, _: object) -> None:
    # secure_delete overwrites what is deleted, so that erasure leaves nothing in free pages.
    for pragma in ("foreign_keys = ON", "secure_delete = ON", "journal_size_limit = 16000000"):
        connection.execute(f"PRAGMA {pragma}")
