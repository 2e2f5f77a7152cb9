"""The attention list, and a user's history, sessions and comparisons."""

from datetime import date
from typing import Annotated

from fastapi import APIRouter, Depends, Query

from flashspell.clinic import queries, sessions
from flashspell.clinic.comparison import Comparison, compare
from flashspell.clinic.history import History
from flashspell.clinic.periods import Period, Step, find_time_zone
from flashspell.clinic.queries import UserStanding
from flashspell.clinic.sessions import SessionInDetail, SessionList, TypedText
from flashspell.storage.records import now
from flashspell.storage.tables import UserRow
from flashspell.web.access import CurrentAccount, Db, InClinic, audit, may_read_private, require, user_for
from flashspell.web.gate import Caller
from flashspell.web.problems import Forbidden

router = APIRouter(prefix="/api", tags=["history"])

Studied = Annotated[UserRow, user_for("clinician", "researcher")]
TimeZone = Annotated[str, Query(max_length=64, description="Where the days begin, such as Europe/Berlin.")]
SetupId = Annotated[str | None, Query(max_length=64, description="The id of one of the history's setups.")]


def _period(start: date | None = None, end: date | None = None, time_zone: TimeZone = "UTC") -> Period:
    return Period(find_time_zone(time_zone), start, end)


AskedPeriod = Annotated[Period, Depends(_period)]


@router.get("/attention")
def list_attention(caller: Annotated[Caller, require("clinician")], db: Db) -> list[UserStanding]:
    """The account's users with their flags, the most urgent first."""
    return queries.attention_list(db, caller.user_ids, now())


@router.get("/users/{user_id}/standing")
def read_standing(user: InClinic, db: Db) -> UserStanding:
    return queries.load_standings(db, [user.id], now())[0]


@router.get("/users/{user_id}/history")
def read_history(user: Studied, period: AskedPeriod, db: Db, step: Step | None = None) -> History:
    """From `start` to `end`, both included; by default all of it. Simulated sessions never count."""
    return queries.load_history(db, user.id, period, step)


@router.get("/users/{user_id}/comparison")
def read_comparison(
    user: Studied,
    db: Db,
    first_start: date | None = None,
    first_end: date | None = None,
    first_setup: SetupId = None,
    second_start: date | None = None,
    second_end: date | None = None,
    second_setup: SetupId = None,
    time_zone: TimeZone = "UTC",
) -> Comparison:
    """Each side is the runs of a period, of a setup, or of both."""
    return compare(
        queries.counted_runs(db, user.id, _period(first_start, first_end, time_zone), first_setup),
        queries.counted_runs(db, user.id, _period(second_start, second_end, time_zone), second_setup),
    )


@router.get("/users/{user_id}/sessions")
def list_sessions(
    user: Studied,
    period: AskedPeriod,
    db: Db,
    offset: Annotated[int, Query(ge=0, le=1_000_000)] = 0,
    limit: Annotated[int, Query(ge=1, le=500)] = 50,
) -> SessionList:
    """Newest first. Simulated sessions and replays are listed, and marked as not counted."""
    return sessions.list_sessions(db, user.id, period, offset, limit)


@router.get("/users/{user_id}/sessions/{session_id}")
def read_session(user: Studied, session_id: str, caller: CurrentAccount, db: Db) -> SessionInDetail:
    return sessions.session_in_detail(db, user.id, session_id, may_read_private(caller, user))


@router.get("/users/{user_id}/sessions/{session_id}/text")
def read_typed_text(user: Studied, session_id: str, caller: CurrentAccount, db: Db) -> TypedText:
    """What was typed in free spelling. It needs the user's consent, and each reading is logged."""
    if not may_read_private(caller, user):
        raise Forbidden("no consent to reading this user's free spelling is recorded", code="no_consent")
    typed = sessions.typed_text(db, user.id, session_id)
    audit(db, caller, "free_text_read", user.id, session_id=session_id)
    return typed
