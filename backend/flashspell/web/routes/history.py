"""The attention list, and a user's history, sessions and comparisons."""

from datetime import date
from typing import Annotated

from fastapi import APIRouter, Depends, Query

from flashspell.clinic import queries, sessions
from flashspell.clinic.comparison import Comparison, compare
from flashspell.clinic.history import History
from flashspell.clinic.periods import Period, Step, find_time_zone
from flashspell.clinic.queries import UserStanding
from flashspell.clinic.sessions import SessionInDetail, SessionList, TextAccess, TypedText
from flashspell.clinic.viewer import Viewer
from flashspell.private_text.consent import ALWAYS, NEVER
from flashspell.storage.records import now
from flashspell.storage.tables import UserRow
from flashspell.web.access import (
    CurrentAccount,
    Db,
    InClinic,
    audit,
    is_only_researcher,
    is_refused_research,
    may_read_since,
    require,
    shown_shift,
    user_for,
)
from flashspell.web.gate import Caller
from flashspell.web.problems import Forbidden

router = APIRouter(prefix="/api", tags=["history"])

Studied = Annotated[UserRow, user_for("clinician", "researcher")]
TimeZone = Annotated[str, Query(max_length=64, description="Where the days begin, such as Europe/Berlin.")]
SetupId = Annotated[str | None, Query(max_length=64, description="The id of one of the history's setups.")]


def _period(start: date | None = None, end: date | None = None, time_zone: TimeZone = "UTC") -> Period:
    return Period(find_time_zone(time_zone), start, end)


def _viewer(user: Studied, caller: CurrentAccount) -> Viewer:
    if is_refused_research(caller, user):
        raise Forbidden("this user has refused the use of their data for research", code="research_refused")
    return Viewer(is_only_researcher(caller), shown_shift(caller, user))


AskedPeriod = Annotated[Period, Depends(_period)]
AsViewer = Annotated[Viewer, Depends(_viewer)]


@router.get("/attention")
def list_attention(caller: Annotated[Caller, require("clinician")], db: Db) -> list[UserStanding]:
    """The account's users with their flags, the most urgent first."""
    return queries.attention_list(db, caller.user_ids, now())


@router.get("/users/{user_id}/standing")
def read_standing(user: InClinic, db: Db) -> UserStanding:
    return queries.load_standings(db, [user.id], now())[0]


@router.get("/users/{user_id}/history")
def read_history(
    user: Studied, period: AskedPeriod, viewer: AsViewer, db: Db, step: Step | None = None
) -> History:
    """From `start` to `end`, both included; by default all of it. Simulated sessions never count."""
    return queries.load_history(db, user.id, period, step, viewer)


@router.get("/users/{user_id}/comparison")
def read_comparison(
    user: Studied,
    viewer: AsViewer,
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
        queries.counted_runs(db, user.id, _period(first_start, first_end, time_zone), first_setup, viewer),
        queries.counted_runs(db, user.id, _period(second_start, second_end, time_zone), second_setup, viewer),
    )


@router.get("/users/{user_id}/sessions")
def list_sessions(
    user: Studied,
    period: AskedPeriod,
    viewer: AsViewer,
    db: Db,
    offset: Annotated[int, Query(ge=0, le=1_000_000)] = 0,
    limit: Annotated[int, Query(ge=1, le=500)] = 50,
) -> SessionList:
    """Newest first. Simulated sessions and replays are listed, and marked as not counted."""
    return sessions.list_sessions(db, user.id, period, offset, limit, viewer)


@router.get("/users/{user_id}/sessions/{session_id}")
def read_session(
    user: Studied, session_id: str, caller: CurrentAccount, viewer: AsViewer, db: Db
) -> SessionInDetail:
    return sessions.session_in_detail(db, user.id, session_id, _text_access(caller, user), viewer)


@router.get("/users/{user_id}/sessions/{session_id}/text")
def read_typed_text(user: Studied, session_id: str, caller: CurrentAccount, db: Db) -> TypedText:
    """What was typed in free spelling. Others than a caregiver get what the consent covers. It is logged."""
    since = may_read_since(caller, user)
    if since == NEVER:
        raise Forbidden("no consent to reading this user's free spelling is recorded", code="no_consent")
    typed = sessions.typed_text(db, user.id, session_id, since)
    audit(db, caller, "free_text_read", user.id, session_id=session_id)
    return typed


def _text_access(caller: Caller, user: UserRow) -> TextAccess | None:
    since = may_read_since(caller, user)
    if since == NEVER:
        return None
    if since == ALWAYS:
        return TextAccess(reason="caregiver" if caller.has_role("caregiver") else "all_messages")
    return TextAccess(reason="new_messages", since=since - shown_shift(caller, user))
