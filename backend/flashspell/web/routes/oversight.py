"""The administrator's routes for stored data: who is in it, who touched it, and removing it."""

from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request
from pydantic import BaseModel, Field
from sqlalchemy import select

from flashspell.errors import Refusal
from flashspell.storage import retention
from flashspell.storage.audit import read_log
from flashspell.storage.erasure import Erasure, erase_user
from flashspell.storage.tables import UserRow
from flashspell.storage.users import get_user, name_key
from flashspell.web.access import Administrator, AdministratorInPerson, AppDatabase, AppStations, Db
from flashspell.web.routes.users import UserName

router = APIRouter(prefix="/api/admin", tags=["administration"])


class UserEntry(BaseModel, from_attributes=True):
    """All that the administrator's role shows of a user."""

    id: str
    name: str
    pseudonym: str


class AuditEntry(BaseModel, from_attributes=True):
    id: int
    at: datetime
    actor: str
    address: str
    action: str
    user_id: str | None
    detail: dict[str, Any]


class Retention(BaseModel):
    """With `days` null, raw EEG is kept for ever."""

    days: int | None = Field(ge=1, le=retention.MAX_DAYS)


@router.get("/users")
def list_all_users(_: Administrator, db: Db) -> list[UserEntry]:
    rows = db.execute(select(UserRow.id, UserRow.name, UserRow.pseudonym))
    return sorted(map(UserEntry.model_validate, rows), key=lambda user: name_key(user.name))


@router.post("/users/{user_id}/erasure")
def erase(
    user_id: str,
    confirmation: UserName,
    caller: AdministratorInPerson,
    database: AppDatabase,
    stations: AppStations,
    request: Request,
) -> Erasure:
    """Cannot be undone, so it takes the user's name once more."""
    with database.session() as db:
        if name_key(get_user(db, user_id).name) != name_key(confirmation.name):
            raise Refusal("that is not the user's name, so nothing was erased", code="wrong_name")
    stations.dismiss(user_id)
    erasure = erase_user(database, user_id, caller.name, caller.address)
    request.app.state.known_users.forget(lambda users: any(user.id == user_id for user in users))
    request.app.state.journal.flush(5)
    return erasure


@router.get("/audit")
def read_audit_log(
    _: Administrator,
    db: Db,
    before: Annotated[int | None, Query(ge=0, lt=2**31, description="An entry's id.")] = None,
    user_id: Annotated[str | None, Query(max_length=64)] = None,
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
) -> list[AuditEntry]:
    """Newest first."""
    return [AuditEntry.model_validate(row) for row in read_log(db, limit, before, user_id)]


@router.get("/retention")
def read_retention(_: Administrator, db: Db) -> Retention:
    return Retention(days=retention.retention_days(db))


@router.put("/retention")
def set_retention(period: Retention, caller: AdministratorInPerson, db: Db) -> Retention:
    """Older raw EEG is removed within the hour."""
    retention.set_retention_days(db, period.days, caller.name, caller.address)
    return period
