"""Removes everything about a user, from the database and from the rest of the data folder."""

import contextlib
import shutil
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import delete, select, text
from sqlalchemy.exc import DBAPIError
from sqlalchemy.orm import Session

from flashspell.storage.audit import log_action
from flashspell.storage.database import Database
from flashspell.storage.location import COPIES_FOLDER, REJECTED_FOLDER, SCRATCH_FOLDER
from flashspell.storage.tables import AuditRow, RunRow, SessionRow, UserRow
from flashspell.storage.users import get_user

ERASED = "user_erased"
_ABANDONED_AFTER_S = 3600


@dataclass(frozen=True)
class Erasure:
    """`leftovers` are files that may still hold traces, as they were busy or damaged."""

    sessions: int
    leftovers: list[str]


def erase_user(database: Database, user_id: str, actor: str, address: str = "") -> Erasure:
    """Records of the user that a journal still holds are dropped when their turn comes."""
    with database.session() as db:
        get_user(db, user_id)
        session_ids = db.scalars(select(SessionRow.id).filter_by(user_id=user_id)).all()
        run_ids = db.scalars(select(RunRow.id).join(SessionRow).where(SessionRow.user_id == user_id)).all()
        db.execute(delete(UserRow).filter_by(id=user_id))
        log_action(db, actor, ERASED, user_id, address)
    ids = [known.encode() for known in (user_id, *session_ids, *run_ids)]
    leftovers = remove_rejected(database, lambda line: any(known in line for known in ids))
    clear_scratch(database)
    if not database.compact():
        leftovers.append(database.place)
    for path in safety_copies(database):
        with Database.of_file(path) as copy:
            if not erase_from_copy(copy, [user_id]):
                leftovers.append(str(path))
    return Erasure(len(session_ids), leftovers)


def erased_user_ids(db: Session) -> set[str]:
    return {user_id for user_id in db.scalars(select(AuditRow.user_id).filter_by(action=ERASED)) if user_id}


def erase_from_copy(copy: Database, user_ids: list[str]) -> bool:
    """In plain SQL, as a copy has the schema of its day."""
    try:
        with copy.engine.begin() as connection:
            erase = text("DELETE FROM users WHERE id = :id")
            erased = sum(connection.execute(erase, {"id": user_id}).rowcount for user_id in user_ids)
    except DBAPIError:
        return False
    return not erased or copy.compact()


def clear_scratch(database: Database) -> None:
    """Removes the recordings and copies that an import or a restore left when it crashed."""
    for folder in (database.data_dir / SCRATCH_FOLDER).glob("*"):
        with contextlib.suppress(OSError):
            touched_s = max(path.stat().st_mtime for path in (folder, *folder.rglob("*")))
            if time.time() - touched_s > _ABANDONED_AFTER_S:
                shutil.rmtree(folder)


def safety_copies(database: Database) -> list[Path]:
    """The copies of the database that upgrades and restores have left in the data folder."""
    return sorted((database.data_dir / COPIES_FOLDER).glob("*.sqlite"))


def remove_rejected(database: Database, is_unwanted: Callable[[bytes], bool]) -> list[str]:
    """Removes records that the journal set aside. Gives the files that could not be read or removed."""
    leftovers = []
    for path in (database.data_dir / REJECTED_FOLDER).glob("*.json"):
        try:
            if is_unwanted(path.read_bytes()):
                path.unlink()
        except OSError:
            leftovers.append(str(path))
    return leftovers
