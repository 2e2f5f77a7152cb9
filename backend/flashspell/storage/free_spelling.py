"""Reads the selections of a user's free spelling in the order in which they were made."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from flashspell.keyboard.layout import Action
from flashspell.storage.tables import RunRow, SelectionRow, SessionRow


@dataclass(frozen=True, slots=True)
class FreeSelection:
    """`text` is the whole message after the selection, and `characters` by how much that grew."""

    run_id: str
    at: datetime
    outcome: str
    label: str | None
    action: Action | None
    text: str | None
    characters: int


def iter_free_selections(
    db: Session, user_id: str, start: datetime, end: datetime, run_ids: Collection[str] | None = None
) -> Iterator[FreeSelection]:
    """Those made from `start` to `end`, in all runs or in the given ones. One run is read at a time."""
    runs = (
        select(RunRow.id)
        .join(SessionRow)
        .where(SessionRow.user_id == user_id, RunRow.mode == "free", RunRow.started_at <= end)
        .where(RunRow.ended_at.is_(None) | (RunRow.ended_at >= start))
        .order_by(RunRow.started_at, RunRow.id)
    )
    if run_ids is not None:
        runs = runs.where(RunRow.id.in_(list(run_ids)))
    selections = (
        select(
            SelectionRow.at,
            SelectionRow.outcome,
            SelectionRow.key,
            SelectionRow.message,
            SelectionRow.characters,
        )
        .where(SelectionRow.at >= start)
        .order_by(SelectionRow.index)
    )
    for run_id in db.scalars(runs).all():
        for at, outcome, key, message, characters in db.execute(selections.filter_by(run_id=run_id)).all():
            label, action = (key["label"], Action(key["action"])) if key else (None, None)
            yield FreeSelection(
                run_id, at, outcome, label, action, message["text"] if message else None, characters
            )


def last_text_before(db: Session, user_id: str, time: datetime) -> str:
    """The message as the last selection before `time` left it."""
    query = (
        select(SelectionRow.message)
        .join(RunRow)
        .join(SessionRow)
        .where(SessionRow.user_id == user_id, RunRow.mode == "free", SelectionRow.at < time)
        .order_by(RunRow.started_at.desc(), SelectionRow.index.desc())
    )
    message = db.scalar(query.limit(1))
    return str(message["text"]) if message else ""
