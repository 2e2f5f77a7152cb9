"""Reads calls and cut-off stretches: for a span of time, for sessions, and for an upload."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import TypeVar

from sqlalchemy import Subquery, case, exists, func, literal, select, update
from sqlalchemy.orm import Session

from flashspell.storage.columns import UtcTime
from flashspell.storage.records import CallNoted, CutOffNoted
from flashspell.storage.tables import CallRow, CutOffRow, RunRow, SessionRow

_REAL_SOURCES = ("live", "synthetic")
_SIMULATED_SOURCES = ("simulated", "replay")
_EARLIEST, _LATEST = datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)
_Noted = TypeVar("_Noted", CallRow, CutOffRow)


@dataclass(frozen=True, slots=True)
class CallLog:
    """Calls and stretches, each oldest first."""

    calls: list[CallRow]
    cut_offs: list[CutOffRow]


def recent_calls(db: Session, user_ids: Collection[str], start: datetime) -> dict[str, CallLog]:
    """By user: the real calls raised since `start`, and the real stretches that reach past it."""
    logs = {user_id: CallLog([], []) for user_id in user_ids}
    calls = select(CallRow).where(CallRow.user_id.in_(logs), CallRow.raised_at >= start, ~CallRow.simulated)
    for call in db.scalars(calls.order_by(CallRow.raised_at)):
        logs[call.user_id].calls.append(call)
    cut_offs = select(CutOffRow).where(
        CutOffRow.user_id.in_(logs), CutOffRow.until > start, ~CutOffRow.simulated
    )
    for cut_off in db.scalars(cut_offs.order_by(CutOffRow.since)):
        logs[cut_off.user_id].cut_offs.append(cut_off)
    return logs


def calls_of_sessions(db: Session, user_id: str, sessions: Sequence[SessionRow]) -> dict[str, CallLog]:
    """By session. Each call belongs to the latest session that began before it, or else to the first.

    Real calls go to real sessions and simulated ones to simulated sessions. An import has none, and a session
    without a run, which no list shows, takes none from the one before it.
    """
    logs = {session.id: CallLog([], []) for session in sessions}
    for simulated, sources in ((False, _REAL_SOURCES), (True, _SIMULATED_SOURCES)):
        if ids := [session.id for session in sessions if session.source in sources]:
            spans = _spans(user_id, sources, ids)
            for session_id, call in _within(db, spans, CallRow, user_id, simulated):
                logs[session_id].calls.append(call)
            for session_id, cut_off in _within(db, spans, CutOffRow, user_id, simulated):
                logs[session_id].cut_offs.append(cut_off)
    return logs


def _spans(user_id: str, sources: tuple[str, ...], ids: list[str]) -> Subquery:
    """Each session with the time at which its calls begin and end. The first and the last are open."""
    order = (SessionRow.started_at, SessionRow.id)
    is_first = func.row_number().over(order_by=order) == 1
    every = (
        select(
            SessionRow.id,
            case((is_first, literal(_EARLIEST, UtcTime())), else_=SessionRow.started_at).label("opens_at"),
            func.coalesce(
                func.lead(SessionRow.started_at).over(order_by=order), literal(_LATEST, UtcTime())
            ).label("closes_at"),
        )
        .where(SessionRow.user_id == user_id, SessionRow.source.in_(sources))
        .where(exists().where(RunRow.session_id == SessionRow.id))
        .subquery()
    )
    return select(every).where(every.c.id.in_(ids)).subquery()


def _within(
    db: Session, spans: Subquery, table: type[_Noted], user_id: str, simulated: bool
) -> list[tuple[str, _Noted]]:
    began = CallRow.raised_at if table is CallRow else CutOffRow.since
    query = (
        select(spans.c.id, table)
        .join_from(spans, table, (began >= spans.c.opens_at) & (began < spans.c.closes_at))
        .where(table.user_id == user_id, table.simulated == simulated)
    )
    return [(session_id, row) for session_id, row in db.execute(query.order_by(began))]


def calls_to_upload(db: Session, user_id: str, limit: int) -> list[CallNoted | CutOffNoted]:
    """Up to `limit` each of the calls and stretches that the clinic lacks, or has in an earlier state."""
    records: list[CallNoted | CutOffNoted] = []
    for call in db.scalars(select(CallRow).filter_by(user_id=user_id, uploaded=False).limit(limit)):
        records.append(CallNoted.model_validate(vars(call) | {"call_id": call.id}))
    for cut_off in db.scalars(select(CutOffRow).filter_by(user_id=user_id, uploaded=False).limit(limit)):
        records.append(CutOffNoted.model_validate(vars(cut_off) | {"cut_off_id": cut_off.id}))
    return records


def mark_uploaded(db: Session, records: Iterable[CallNoted | CutOffNoted]) -> None:
    """Marks those that are still as they were sent. One that has changed meanwhile is sent again."""
    for record in records:
        if isinstance(record, CallNoted):
            state = record.model_dump(include={"cause", "answered_at", "ended_at"})
            unchanged = update(CallRow).filter_by(id=record.call_id, **state)
        else:
            state = record.model_dump(include={"cause", "until"})
            unchanged = update(CutOffRow).filter_by(id=record.cut_off_id, **state)
        db.execute(unchanged.values(uploaded=True))


def has_uploaded_calls(db: Session, user_id: str) -> bool:
    return any(
        db.scalar(select(exists().where(table.user_id == user_id, table.uploaded)))
        for table in (CallRow, CutOffRow)
    )


def mark_none_uploaded(db: Session) -> None:
    for table in (CallRow, CutOffRow):
        db.execute(update(table).values(uploaded=False))
