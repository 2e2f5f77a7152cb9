"""What the stations of all users left behind."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from flashspell.storage.columns import Json
from flashspell.storage.tables import DocumentRow


def documents_by_user(db: Session, name: str) -> dict[str, Json]:
    """Every user's document of that name."""
    rows = db.execute(select(DocumentRow.user_id, DocumentRow.content).filter_by(name=name))
    return {user_id: content for user_id, content in rows}  # noqa: C416 - rows are not pairs to mypy
