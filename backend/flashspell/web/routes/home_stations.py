"""Home stations: their tokens and uploads on a clinic server, and the link on a station."""

from datetime import datetime, timedelta
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Request
from pydantic import BaseModel, Field, ValidationError
from sqlalchemy import select
from sqlalchemy.orm import Session

from flashspell.errors import NotFound, Refusal
from flashspell.exchange import link
from flashspell.exchange.link import LinkState
from flashspell.exchange.receiving import receive_upload
from flashspell.exchange.upload_messages import MAX_UPLOAD_BYTES, UPLOAD_PATH, LinkCode, Upload, UploadReceipt
from flashspell.exchange.uploading import upload_in_background
from flashspell.storage.credentials import issue_credential, revoke_credential
from flashspell.storage.tables import AccountRow, CredentialRow
from flashspell.web.access import (
    Administrator,
    AppConfig,
    AppDatabase,
    CurrentStation,
    Db,
    LoggedInPerson,
    audit,
    require,
)
from flashspell.web.certificates import authority_file
from flashspell.web.config import ServerConfig
from flashspell.web.gate import Caller

router = APIRouter(tags=["stations"])

Issuer = Annotated[Caller, require("administrator", "clinician")]
AtHome = Annotated[Caller, require("administrator", "caregiver")]

_BEFORE_ANY_USE = timedelta(minutes=2)  # Use is noted once a minute, and the first must not be missed.


class HomeStation(BaseModel):
    """Its users are assigned to `account`. `heard_at` is None until it has been in touch."""

    id: str
    label: str
    account: str
    created_at: datetime
    heard_at: datetime | None


class NewHomeStation(BaseModel):
    label: str = Field(min_length=1, max_length=100)


class IssuedHomeStation(HomeStation):
    """The code holds the token, and cannot be had again."""

    code: str


class LinkRequest(BaseModel):
    code: str = Field(min_length=1, max_length=20_000)


@router.get("/api/stations")
def list_stations(caller: Issuer, db: Db) -> list[HomeStation]:
    """An administrator sees all of them, a clinician their own."""
    return [_describe(credential, name) for credential, name in _stations(db, caller)]


@router.post("/api/stations", status_code=201)
def create_station(
    new: NewHomeStation,
    caller: Issuer,
    _: LoggedInPerson,
    request: Request,
    config: AppConfig,
    database: AppDatabase,
    db: Db,
) -> IssuedHomeStation:
    """The code names the address under which this request came."""
    credential, token = issue_credential(db, caller.id, "station", new.label)
    credential.used_at -= _BEFORE_ANY_USE
    try:
        code = LinkCode(
            url=str(request.base_url), token=token, certificate=_own_authority(config, database.data_dir)
        )
    except ValidationError:
        raise Refusal(
            "stations upload over HTTPS; open this server at its https:// address", code="needs_https"
        ) from None
    audit(db, caller, "station_created", credential_id=credential.id)
    return IssuedHomeStation(**dict(_describe(credential, caller.name)), code=code.as_text())


@router.delete("/api/stations/{station_id}", status_code=204)
def revoke_station(station_id: str, caller: Issuer, db: Db) -> None:
    """What it has uploaded stays."""
    credential = next((found for found, _ in _stations(db, caller) if found.id == station_id), None)
    if credential is None:
        raise NotFound("there is no such station")
    revoke_credential(db, credential.account_id, credential.id)
    audit(db, caller, "station_revoked", credential_id=credential.id)


@router.post(UPLOAD_PATH, max_body_size=MAX_UPLOAD_BYTES)
def upload(sent: Upload, station: CurrentStation, db: Db) -> UploadReceipt:
    return receive_upload(db, sent, station.id, f"(station {station.credential_id[:8]})", station.address)


@router.get("/api/link")
def read_link(_: AtHome, db: Db) -> LinkState:
    return link.link_state(db)


@router.put("/api/link")
def link_to_clinic(
    asked: LinkRequest, caller: Administrator, _: LoggedInPerson, config: AppConfig, db: Db
) -> LinkState:
    """The clinic is asked first whether it accepts the code."""
    if config.clinic:
        raise Refusal("a clinic server takes uploads, and sends none")
    link.link_station(db, LinkCode.from_text(asked.code))
    audit(db, caller, "clinic_linked")
    return link.link_state(db)


@router.delete("/api/link", status_code=204)
def unlink_from_clinic(caller: Administrator, db: Db) -> None:
    link.unlink_station(db)
    audit(db, caller, "clinic_unlinked")


@router.post("/api/link/upload")
def upload_now(_: AtHome, database: AppDatabase) -> LinkState:
    """Does at once what is done every minute. A failure is in `last_error`."""
    upload_in_background(database)
    with database.session() as db:
        return link.link_state(db)


def _stations(db: Session, caller: Caller) -> list[tuple[CredentialRow, str]]:
    query = select(CredentialRow, AccountRow.name).join(AccountRow).where(CredentialRow.kind == "station")
    if not caller.has_role("administrator"):
        query = query.where(AccountRow.id == caller.id)
    return [(credential, name) for credential, name in db.execute(query.order_by(CredentialRow.created_at))]


def _describe(credential: CredentialRow, account: str) -> HomeStation:
    return HomeStation(
        id=credential.id,
        label=credential.label,
        account=account,
        created_at=credential.created_at,
        heard_at=credential.used_at if credential.used_at > credential.created_at else None,
    )


def _own_authority(config: ServerConfig, data_dir: Path) -> str | None:
    """A certificate that was given, or a proxy's, is checked against the public authorities."""
    if config.lan and config.certificate is None:
        return authority_file(data_dir).read_text(encoding="ascii")
    return None
