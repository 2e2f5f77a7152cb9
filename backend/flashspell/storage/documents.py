"""Small JSON documents of one user, such as the draft, the vocabulary and the phrases."""

from datetime import datetime

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from flashspell.storage.columns import Json
from flashspell.storage.records import now
from flashspell.storage.tables import DocumentRow
from flashspell.storage.upsert import insert_or_replace

DRAFT, VOCABULARY, AMPLIFIER, STATION = "draft", "vocabulary", "amplifier", "station"


def load_document(db: Session, user_id: str, name: str) -> Json | None:
    return db.scalar(select(DocumentRow.content).filter_by(user_id=user_id, name=name))


def save_document(db: Session, user_id: str, name: str, content: Json, at: datetime | None = None) -> None:
    """The newest wins. A stored time in the future means that the clock was set back, and does not."""
    at = at or now()
    stored_at = db.scalar(select(DocumentRow.updated_at).filter_by(user_id=user_id, name=name))
    if stored_at is None or not at < stored_at <= now():
        row = {"user_id": user_id, "name": name, "content": content, "updated_at": at}
        insert_or_replace(db, DocumentRow, [row])


def amend_document(db: Session, user_id: str, name: str, changes: Json) -> None:
    """Replaces parts of a stored document. It keeps its time, so that a newer one from a station wins."""
    content = (load_document(db, user_id, name) or {}) | changes
    db.execute(update(DocumentRow).filter_by(user_id=user_id, name=name).values(content=content))
