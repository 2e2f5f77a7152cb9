"""The log of who did what. Entries hold ids, never a user's name or text."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from flashspell.storage.tables import AuditRow
from flashspell.storage.users import Consent

COMMAND_LINE = "(command line)"
SERVER = "(server)"


def log_action(
    db: Session, actor: str, action: str, user_id: str | None = None, address: str = "", **detail: object
) -> None:
    db.add(AuditRow(actor=actor, action=action, user_id=user_id, address=address, detail=detail))


def log_consent(
    db: Session, actor: str, user_id: str, kind: str, consent: Consent, address: str = ""
) -> None:
    action = "consent_given" if consent.given else "consent_withdrawn"
    scope = {"earlier": consent.since is None} if kind == "free_text" and consent.given else {}
    log_action(db, actor, action, user_id, address, consent=kind, **scope)


def read_log(
    db: Session, limit: int, before: int | None = None, user_id: str | None = None
) -> list[AuditRow]:
    """Newest first. `before` is the id of the last entry of the page before."""
    query = select(AuditRow).order_by(AuditRow.id.desc()).limit(limit)
    if before is not None:
        query = query.where(AuditRow.id < before)
    if user_id is not None:
        query = query.filter_by(user_id=user_id)
    return list(db.scalars(query))
