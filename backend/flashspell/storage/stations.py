"""What a server asks about the stations of all its users."""

from collections.abc import Collection

from sqlalchemy import select
from sqlalchemy.orm import Session

from flashspell.storage.columns import Json
from flashspell.storage.tables import DocumentRow, UserRow


def documents_by_user(db: Session, name: str) -> dict[str, Json]:
    """Every user's document of that name."""
    rows = db.execute(select(DocumentRow.user_id, DocumentRow.content).filter_by(name=name))
    return {user_id: content for user_id, content in rows}  # noqa: C416 - rows are not pairs to mypy


def existing_users(db: Session, user_ids: Collection[str]) -> set[str]:
    return set(db.scalars(select(UserRow.id).where(UserRow.id.in_(user_ids))))
