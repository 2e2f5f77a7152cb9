"""A user's filed messages, and the record of which were deleted."""

from collections.abc import Sequence
from datetime import datetime
from typing import Literal, NamedTuple

from pydantic import BaseModel
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from flashspell.storage.documents import load_document, save_document
from flashspell.storage.tables import DocumentRow, MessageRow, UserRow

_DELETIONS = "deletions"
_IDS_A_QUERY = 500


class FiledMessage(NamedTuple):
    id: str
    at: datetime
    text: str
    saved: bool


class DeletedMessages(BaseModel):
    """Which messages must not come back from an older copy of the database. It holds no text."""

    version: Literal[1] = 1
    ids: frozenset[str] = frozenset()
    all_before: datetime | None = None

    def covers(self, message: FiledMessage) -> bool:
        return message.id in self.ids or (self.all_before is not None and message.at <= self.all_before)


def list_messages(
    db: Session, user_id: str, since: datetime, saved_only: bool, offset: int, limit: int
) -> Sequence[MessageRow]:
    """Those filed at or after `since`, newest first."""
    query = select(MessageRow).filter_by(user_id=user_id).where(MessageRow.at >= since)
    if saved_only:
        query = query.filter_by(saved=True)
    return db.scalars(query.order_by(MessageRow.at.desc(), MessageRow.id).offset(offset).limit(limit)).all()


def all_messages(db: Session, user_id: str) -> list[FiledMessage]:
    """Oldest first."""
    query = select(MessageRow.id, MessageRow.at, MessageRow.text, MessageRow.saved).filter_by(user_id=user_id)
    return [FiledMessage._make(row) for row in db.execute(query.order_by(MessageRow.at))]


def remove_messages(db: Session, message_ids: Sequence[str]) -> None:
    for start in range(0, len(message_ids), _IDS_A_QUERY):
        db.execute(delete(MessageRow).where(MessageRow.id.in_(message_ids[start : start + _IDS_A_QUERY])))


def load_deletions(db: Session, user_id: str) -> DeletedMessages:
    return DeletedMessages.model_validate(load_document(db, user_id, _DELETIONS) or {})


def note_deletions(db: Session, user_id: str, new: DeletedMessages) -> None:
    """Adds to the user's record. A copy of the database from before the user was added gets none."""
    if db.scalar(select(UserRow.id).filter_by(id=user_id)) is None:
        return
    old = load_deletions(db, user_id)
    all_before = max(filter(None, (old.all_before, new.all_before)), default=None)
    both = DeletedMessages(ids=old.ids | new.ids, all_before=all_before)
    if both != old:
        save_document(db, user_id, _DELETIONS, both.model_dump(mode="json"))


def users_with_deletions(db: Session) -> Sequence[str]:
    return db.scalars(select(DocumentRow.user_id).filter_by(name=_DELETIONS)).all()
