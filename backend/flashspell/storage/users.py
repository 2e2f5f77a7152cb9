"""The people who spell: their names, settings and consents."""

import secrets
import unicodedata
from datetime import datetime
from typing import Literal

from pydantic import BaseModel
from sqlalchemy import select
from sqlalchemy.orm import Session

from flashspell.errors import NotFound, Refusal
from flashspell.speller.settings import UserSettings
from flashspell.storage.records import new_id, now
from flashspell.storage.tables import AccountRow, AssignmentRow, UserRow

MAX_NAME = 100

# free_text: clinicians and researchers may read free spelling. research: exports. upload: to a clinic.
ConsentKind = Literal["free_text", "research", "upload"]


class Consent(BaseModel):
    """A consent to free text covers the messages begun after `since`, or all of them where that is None."""

    given: bool
    by: str
    at: datetime
    since: datetime | None = None


def clean_name(name: str) -> str:
    name = " ".join(unicodedata.normalize("NFC", name).split())
    if not 1 <= len(name) <= MAX_NAME or any(unicodedata.category(c) in ("Cc", "Cs") for c in name):
        raise Refusal(f"a name needs 1 to {MAX_NAME} printable characters", code="bad_name")
    return name


def name_key(name: str) -> str:
    """Equal for names that differ only in letter case, spacing or Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def create_user(
    db: Session,
    name: str,
    settings: UserSettings | None = None,
    *,
    account_id: str | None = None,
    user_id: str | None = None,
    synthetic: bool = False,
    trial: bool = False,
) -> UserRow:
    """Assigned to `account_id`. Without one the oldest administrator gets the user, so that someone does."""
    user = UserRow(
        id=user_id or new_id(),
        name=clean_name(name),
        pseudonym=f"P{secrets.token_hex(5).upper()}",
        settings=(settings or UserSettings()).model_dump(mode="json"),
        synthetic=synthetic,
        trial=trial,
    )
    db.add(user)
    db.flush()
    if account_id := account_id or _oldest_administrator(db):
        db.add(AssignmentRow(account_id=account_id, user_id=user.id))
        db.flush()
    return user


def _oldest_administrator(db: Session) -> str | None:
    accounts = db.scalars(select(AccountRow).filter_by(disabled=False).order_by(AccountRow.created_at))
    return next((account.id for account in accounts.all() if "administrator" in account.roles), None)


def get_user(db: Session, user_id: str) -> UserRow:
    user = db.get(UserRow, user_id)
    if user is None:
        raise NotFound("there is no such user")
    return user


def find_user(db: Session, wanted: str) -> UserRow | None:
    """By name, pseudonym or id, in any letter case. Two people can share a name; that is refused."""
    key = name_key(wanted)
    everyone = db.execute(select(UserRow.id, UserRow.name, UserRow.pseudonym))
    found = [row for row in everyone if key in map(name_key, row)]
    if len(found) > 1:
        pseudonyms = ", ".join(sorted(row.pseudonym for row in found))
        raise Refusal(f"{len(found)} users are called {wanted!r}; give one of the pseudonyms {pseudonyms}")
    return get_user(db, found[0].id) if found else None


def require_user(db: Session, wanted: str) -> UserRow:
    user = find_user(db, wanted)
    if user is None:
        raise NotFound(f"there is no user called {wanted!r}")
    return user


def load_settings(db: Session, user_id: str) -> UserSettings:
    return UserSettings.model_validate(get_user(db, user_id).settings)


def save_settings(db: Session, user_id: str, settings: UserSettings) -> None:
    get_user(db, user_id).settings = settings.model_dump(mode="json")


def find_consent(user: UserRow, kind: ConsentKind) -> Consent | None:
    return Consent.model_validate(user.consents[kind]) if kind in user.consents else None


def has_consent(user: UserRow, kind: ConsentKind) -> bool:
    consent = find_consent(user, kind)
    return consent is not None and consent.given


def has_refused(user: UserRow, kind: ConsentKind) -> bool:
    """Whether a refusal or a withdrawal is recorded, as against nothing at all."""
    return kind in user.consents and not has_consent(user, kind)


def record_consent(
    user: UserRow, kind: ConsentKind, given: bool, by: str, *, earlier: bool | None = None
) -> Consent:
    """Records a consent or its refusal.

    A consent to free text covers earlier messages only if `earlier` says so. Where that is None, a consent
    that stands keeps its scope. One given after a withdrawal begins anew, so the gap stays private.
    """
    at, before, since = now(), find_consent(user, kind), None
    if kind == "free_text" and given and not earlier:
        since = at
        if before and before.given and (earlier is None or before.since):
            since = before.since
    consent = Consent(given=given, by=by, at=at, since=since)
    user.consents = {**user.consents, kind: consent.model_dump(mode="json")}
    return consent
