"""A home station's link to its clinic server."""

import ssl
from datetime import datetime
from typing import Self

from pydantic import BaseModel, ValidationError
from sqlalchemy import ColumnElement, delete, select, update
from sqlalchemy.orm import Session

from flashspell.errors import Refusal
from flashspell.exchange.upload_messages import UPLOAD_PATH, LinkCode, Upload, UploadReceipt
from flashspell.private_text.consent import readable_since
from flashspell.storage.calls import mark_none_uploaded
from flashspell.storage.tables import RunRow, SessionRow, StationLinkRow, UserRow
from flashspell.storage.users import Consent, has_consent

_CONNECT_S, _ANSWER_S = 10, 120
_REFUSED_FOR_ITS_CONTENT = (400, 404, 409, 413, 422)


class ClinicUnreachable(Refusal):
    """Nothing can be sent now, as against one upload that the clinic will not take."""

    code = "clinic_unreachable"


class LinkState(BaseModel):
    """`url` is None where the station is not linked. `without_consent` counts users who upload nothing."""

    url: str | None
    last_upload_at: datetime | None
    last_error: str | None
    waiting_sessions: int
    without_consent: int


class Clinic:
    """HTTPS with a checked certificate, and no redirect is followed."""

    def __init__(self, link: LinkCode | StationLinkRow) -> None:
        import httpx  # Only a linked station pays for loading it.

        try:
            trust = ssl.create_default_context(cadata=link.certificate) if link.certificate else True
            self._client = httpx.Client(
                base_url=link.url,
                headers={"Authorization": f"Bearer {link.token}", "Content-Type": "application/json"},
                verify=trust,
                timeout=httpx.Timeout(_ANSWER_S, connect=_CONNECT_S),
                trust_env=httpx.URL(link.url).host not in ("localhost", "127.0.0.1", "::1"),
            )
        except (ssl.SSLError, TypeError, ValueError, httpx.InvalidURL):
            raise Refusal("the clinic's address or certificate is damaged", code="bad_link_code") from None

    def send(self, upload: Upload) -> UploadReceipt:
        import httpx

        try:
            answer = self._client.post(UPLOAD_PATH, content=upload.model_dump_json())
        except httpx.HTTPError as error:
            cause = "its certificate is not trusted" if "CERTIFICATE_VERIFY" in str(error) else str(error)
            raise ClinicUnreachable(f"the clinic cannot be reached: {cause or 'no answer'}") from error
        if answer.status_code in (401, 403):
            raise ClinicUnreachable(
                "the clinic does not accept this station; ask for a new link code", code="station_revoked"
            )
        try:
            if answer.status_code in _REFUSED_FOR_ITS_CONTENT:
                raise Refusal(
                    f"the clinic refused: {_Problem.model_validate_json(answer.content).detail:.300}"
                )
            if answer.status_code == 200:
                return UploadReceipt.model_validate_json(answer.content)
        except ValidationError:
            pass
        raise ClinicUnreachable(
            f"the clinic gave an answer that is not understood (status {answer.status_code})"
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()


class _Problem(BaseModel):
    detail: str


def find_link(db: Session) -> StationLinkRow | None:
    return db.scalar(select(StationLinkRow))


def link_station(db: Session, code: LinkCode) -> None:
    """Tries the code first. Another clinic than the last is offered every session and call again."""
    with Clinic(code) as clinic:
        clinic.send(Upload())
    if (before := find_link(db)) is None or before.url != code.url:
        db.execute(update(SessionRow).values(uploaded_at=None))
        mark_none_uploaded(db)
    unlink_station(db)
    db.add(StationLinkRow(**code.model_dump()))
    db.flush()


def unlink_station(db: Session) -> None:
    db.execute(delete(StationLinkRow))


def waiting_sessions(db: Session, user: UserRow) -> list[SessionRow]:
    """Finished sessions that were not uploaded, or whose free spelling was withheld and no longer is."""
    if not has_consent(user, "upload"):
        return []
    waiting: ColumnElement[bool] = SessionRow.uploaded_at.is_(None)
    if has_consent(user, "free_text"):
        free = select(RunRow.session_id).where(
            RunRow.mode == "free", RunRow.started_at >= readable_since(user)
        )
        has_free_run = SessionRow.id.in_(free)
        waiting |= has_free_run & (
            SessionRow.uploaded_at < Consent.model_validate(user.consents["free_text"]).at
        )
    query = select(SessionRow).where(SessionRow.user_id == user.id, SessionRow.ended_at.is_not(None), waiting)
    return list(db.scalars(query.order_by(SessionRow.started_at)))


def link_state(db: Session) -> LinkState:
    link, users = find_link(db), db.scalars(select(UserRow).filter_by(trial=False)).all()
    return LinkState(
        url=link.url if link else None,
        last_upload_at=link.last_upload_at if link else None,
        last_error=link.last_error if link else None,
        waiting_sessions=sum(len(waiting_sessions(db, user)) for user in users) if link else 0,
        without_consent=sum(not has_consent(user, "upload") for user in users),
    )
