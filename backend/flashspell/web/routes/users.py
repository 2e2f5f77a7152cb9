"""The users that an account is assigned to, and their consents."""

from dataclasses import replace
from datetime import datetime
from typing import Annotated, get_args

from fastapi import APIRouter, Request
from pydantic import BaseModel, Field
from sqlalchemy import select
from sqlalchemy.orm import Session

from flashspell.errors import NotFound, Refusal
from flashspell.speller.settings import UserSettings
from flashspell.storage import users
from flashspell.storage.audit import log_consent
from flashspell.storage.records import now
from flashspell.storage.tables import AssignmentRow, UserRow
from flashspell.storage.users import MAX_NAME, Consent, ConsentKind
from flashspell.web.access import (
    DATA_ROLES,
    AppStations,
    CurrentAccount,
    Db,
    audit,
    check_role,
    is_only_researcher,
    may_read_private,
    require,
    shown_name,
    shown_shift,
    user_for,
)
from flashspell.web.gate import Caller
from flashspell.web.last_known import LastKnown

router = APIRouter(prefix="/api/users", tags=["users"])

Reader = Annotated[Caller, require(*DATA_ROLES)]
UserInCare = Annotated[UserRow, user_for("caregiver", "clinician")]


class Consents(BaseModel):
    """None where nothing was ever recorded, which counts as not given."""

    free_text: Consent | None
    research: Consent | None
    upload: Consent | None


class User(BaseModel):
    """`warned_at` is when the photosensitivity warning was accepted."""

    id: str
    name: str
    pseudonym: str
    language: str
    trial: bool
    synthetic: bool
    warned_at: datetime | None
    consents: Consents
    may_read_private: bool


class UserName(BaseModel):
    name: str = Field(min_length=1, max_length=MAX_NAME)


class NewUser(UserName):
    """`trial` marks someone who only tries Flashspell without a headset."""

    language: str = Field(default="en", pattern=r"^[a-z]{2,3}$")
    trial: bool = False


class ConsentChoice(BaseModel):
    """`earlier` says whether a consent to free text covers the messages written before it.

    Without it a new consent covers only new messages, and one that stands keeps its scope.
    """

    given: bool
    earlier: bool | None = None


@router.get("")
async def list_users(caller: Reader, request: Request) -> list[User]:
    known: LastKnown[list[UserRow]] = request.app.state.known_users
    rows = await known.read(caller.id, lambda db: _assigned_users(db, caller))
    described = [_describe(caller, user) for user in rows if user.id in caller.user_ids]
    return sorted(described, key=lambda user: users.name_key(user.name))


@router.get("/{user_id}")
async def read_user(user_id: str, caller: Reader, request: Request) -> User:
    for user in await list_users(caller, request):
        if user.id == user_id:
            return user
    raise NotFound("there is no such user")


@router.post("", status_code=201)
def create_user(new: NewUser, caller: Reader, db: Db) -> User:
    """The account that creates a user is assigned to them."""
    _refuse_a_twin(db, caller, new.name)
    settings = UserSettings(language=new.language)
    user = users.create_user(db, new.name, settings, account_id=caller.id, trial=new.trial)
    audit(db, caller, "user_created", user.id)
    return _describe(replace(caller, user_ids=frozenset({user.id})), user)


@router.patch("/{user_id}")
def rename_user(
    change: UserName, user: UserInCare, caller: CurrentAccount, db: Db, stations: AppStations
) -> User:
    _refuse_a_twin(db, caller, change.name, user.id)
    user.name = users.clean_name(change.name)
    audit(db, caller, "user_renamed", user.id)
    db.commit()
    stations.tell(user.id, lambda station: station.reload_profile())  # Its calls carry the name.
    return _describe(caller, user)


@router.put("/{user_id}/flash-warning")
def accept_flash_warning(
    user: Annotated[UserRow, user_for("caregiver")], caller: CurrentAccount, db: Db
) -> User:
    user.warned_at = now()
    audit(db, caller, "flash_warning_accepted", user.id)
    return _describe(caller, user)


@router.put("/{user_id}/consents/{kind}")
def record_consent(
    kind: ConsentKind, choice: ConsentChoice, user: UserInCare, caller: CurrentAccount, db: Db
) -> User:
    """Only a caregiver, who reads free spelling anyway, can record that others may."""
    if kind == "free_text" and choice.given:
        check_role(caller, "caregiver")
    db.refresh(user, with_for_update=True)
    consent = users.record_consent(user, kind, choice.given, caller.name, earlier=choice.earlier)
    log_consent(db, caller.name, user.id, kind, consent, caller.address)
    return _describe(caller, user)


def _assigned_users(db: Session, caller: Caller) -> list[UserRow]:
    return list(db.scalars(select(UserRow).join(AssignmentRow).where(AssignmentRow.account_id == caller.id)))


def _refuse_a_twin(db: Session, caller: Caller, name: str, own_id: str | None = None) -> None:
    """Looks only at names that the account sees, so that it learns nothing of others."""
    others = (shown_name(caller, user) for user in _assigned_users(db, caller) if user.id != own_id)
    if users.name_key(name) in map(users.name_key, others):
        raise Refusal(f"you already have a user called {name!r}", code="name_taken")


def _shown_consent(caller: Caller, user: UserRow, kind: ConsentKind) -> Consent | None:
    """A researcher is not told who recorded it, as that is often a relative."""
    consent, shift = users.find_consent(user, kind), shown_shift(caller, user)
    if consent is None or not is_only_researcher(caller):
        return consent
    return Consent(
        given=consent.given, by="", at=consent.at - shift, since=consent.since and consent.since - shift
    )


def _describe(caller: Caller, user: UserRow) -> User:
    return User(
        id=user.id,
        name=shown_name(caller, user),
        pseudonym=user.pseudonym,
        language=user.settings["language"],
        trial=user.trial,
        synthetic=user.synthetic,
        warned_at=user.warned_at and user.warned_at - shown_shift(caller, user),
        consents=Consents.model_validate(
            {kind: _shown_consent(caller, user, kind) for kind in get_args(ConsentKind)}
        ),
        may_read_private=may_read_private(caller, user),
    )
