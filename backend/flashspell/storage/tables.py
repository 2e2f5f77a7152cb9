"""Every table. A change here needs a migration; a test compares the two."""

import secrets
from datetime import date, datetime

from sqlalchemy import BigInteger, Index, false
from sqlalchemy.orm import Mapped, mapped_column

from flashspell.storage.columns import Json, Row, owned_by, refers_to
from flashspell.storage.records import new_id, now

MAX_DATE_SHIFT_DAYS = 365


class _WithId:
    id: Mapped[str] = mapped_column(primary_key=True, default=new_id, sort_order=-1)


class AccountRow(_WithId, Row):
    __tablename__ = "accounts"
    name: Mapped[str]
    name_key: Mapped[str] = mapped_column(unique=True)
    password_hash: Mapped[str]
    roles: Mapped[list[str]]
    disabled: Mapped[bool] = mapped_column(default=False)
    created_at: Mapped[datetime] = mapped_column(default=now)


class CredentialRow(_WithId, Row):
    """A browser's login or a program's token. Only the secret's hash is kept."""

    __tablename__ = "credentials"
    account_id: Mapped[str] = owned_by("accounts", index=True)
    kind: Mapped[str]  # login, tablet, api or station
    secret_hash: Mapped[str] = mapped_column(unique=True)
    label: Mapped[str]
    created_at: Mapped[datetime] = mapped_column(default=now)
    used_at: Mapped[datetime] = mapped_column(default=now)
    spelling_at: Mapped[datetime | None]
    expires_at: Mapped[datetime | None]


class InvitationRow(Row):
    """A one-time link: it pairs a tablet with an account, or without one makes the first account."""

    __tablename__ = "invitations"
    secret_hash: Mapped[str] = mapped_column(primary_key=True)
    account_id: Mapped[str | None] = owned_by("accounts")
    expires_at: Mapped[datetime]


class LoginAttemptRow(_WithId, Row):
    __tablename__ = "login_attempts"
    name_hash: Mapped[str]
    address: Mapped[str]
    at: Mapped[datetime] = mapped_column(default=now, index=True)


class AssignmentRow(Row):
    __tablename__ = "assignments"
    account_id: Mapped[str] = owned_by("accounts", primary_key=True)
    user_id: Mapped[str] = owned_by("users", primary_key=True, index=True)


class AuditRow(Row):
    """It outlives accounts and users, so it holds neither a user's name nor anything they typed."""

    __tablename__ = "audit"
    id: Mapped[int] = mapped_column(primary_key=True)
    at: Mapped[datetime] = mapped_column(default=now)
    actor: Mapped[str]
    address: Mapped[str] = mapped_column(default="")
    action: Mapped[str]
    user_id: Mapped[str | None] = mapped_column(index=True)
    detail: Mapped[Json] = mapped_column(default=dict)


class ServerSettingRow(Row):
    __tablename__ = "server_settings"
    name: Mapped[str] = mapped_column(primary_key=True)
    content: Mapped[Json]


class UserRow(_WithId, Row):
    __tablename__ = "users"
    name: Mapped[str]
    pseudonym: Mapped[str] = mapped_column(unique=True)
    settings: Mapped[Json]
    consents: Mapped[Json] = mapped_column(default=dict)
    synthetic: Mapped[bool] = mapped_column(default=False)
    trial: Mapped[bool] = mapped_column(default=False)  # Made to try Flashspell without a headset.
    warned_at: Mapped[datetime | None]  # When the photosensitivity warning was accepted.
    created_at: Mapped[datetime] = mapped_column(default=now)
    # By how much dates are moved back under the pseudonym. No route gives it out.
    date_shift_days: Mapped[int] = mapped_column(
        default=lambda: 1 + secrets.randbelow(MAX_DATE_SHIFT_DAYS), server_default="1"
    )


class SessionRow(_WithId, Row):
    __tablename__ = "sessions"
    __table_args__ = (Index(None, "user_id", "started_at"),)
    user_id: Mapped[str] = owned_by("users")
    source: Mapped[str]
    amplifier: Mapped[str] = mapped_column(default="")
    started_at: Mapped[datetime]
    ended_at: Mapped[datetime | None]
    content_hash: Mapped[str | None] = mapped_column(index=True)
    uploaded_at: Mapped[datetime | None]
    journal_id: Mapped[str | None] = mapped_column(index=True)  # Who writes it, while it is open.


class RunRow(_WithId, Row):
    __tablename__ = "runs"
    session_id: Mapped[str] = owned_by("sessions", index=True)
    mode: Mapped[str]
    started_at: Mapped[datetime]
    ended_at: Mapped[datetime | None]
    outcome: Mapped[str | None]
    settings: Mapped[Json]
    layout: Mapped[Json]
    rate_hz: Mapped[float]
    channels: Mapped[list[str]]
    model_id: Mapped[str | None]
    target_text: Mapped[str | None]
    display: Mapped[str] = mapped_column(default="")
    header: Mapped[Json] = mapped_column(default=dict)
    timing: Mapped[Json] = mapped_column(default=dict)
    quality: Mapped[Json] = mapped_column(default=dict)
    sample_count: Mapped[int] = mapped_column(BigInteger, default=0)  # Set when the run ends.
    eeg_removed_at: Mapped[datetime | None]


class EegBlockRow(Row):
    __tablename__ = "eeg_blocks"
    run_id: Mapped[str] = owned_by("runs", primary_key=True)
    first_sample: Mapped[int] = mapped_column(BigInteger, primary_key=True)
    lsl_time_s: Mapped[float]
    starts_segment: Mapped[bool]
    samples: Mapped[bytes]


class FlashRow(Row):
    __tablename__ = "flashes"
    __table_args__ = (Index(None, "run_id", "selection"),)
    run_id: Mapped[str] = owned_by("runs", primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    sample: Mapped[int] = mapped_column(BigInteger)
    cells: Mapped[list[int]]
    selection: Mapped[int]
    is_target: Mapped[bool | None]
    code: Mapped[int]
    sequence: Mapped[int]
    planned_s: Mapped[float | None]
    reported_s: Mapped[float | None]
    measured_s: Mapped[float | None]
    onset_source: Mapped[str]
    counted: Mapped[bool]
    bad_channels: Mapped[list[str]]


class SelectionRow(Row):
    __tablename__ = "selections"
    run_id: Mapped[str] = owned_by("runs", primary_key=True)
    index: Mapped[int] = mapped_column(primary_key=True)
    at: Mapped[datetime]
    outcome: Mapped[str]
    menu: Mapped[int]
    target: Mapped[int | None]
    selected: Mapped[int | None]
    key: Mapped[Json | None]
    confidence: Mapped[float | None]
    prior: Mapped[list[float] | None]
    rest: Mapped[str]
    counted: Mapped[list[int]]
    duration_s: Mapped[float]
    flashing_s: Mapped[float]
    characters: Mapped[int]
    message: Mapped[Json | None]


class ModelRow(_WithId, Row):
    __tablename__ = "models"
    user_id: Mapped[str] = owned_by("users", index=True)
    created_at: Mapped[datetime]
    activated_at: Mapped[datetime]
    reason: Mapped[str]
    simulated: Mapped[bool]
    basis: Mapped[str]
    delay_ms: Mapped[float | None]
    run_ids: Mapped[list[str]]
    model: Mapped[Json]


class MessageRow(_WithId, Row):
    __tablename__ = "messages"
    __table_args__ = (Index(None, "user_id", "at"),)
    user_id: Mapped[str] = owned_by("users")
    at: Mapped[datetime]
    text: Mapped[str]
    saved: Mapped[bool]
    simulated: Mapped[bool]


class CallRow(_WithId, Row):
    """It belongs to the user's latest session that began before it."""

    __tablename__ = "calls"
    __table_args__ = (Index(None, "user_id", "raised_at"),)
    user_id: Mapped[str] = owned_by("users")
    reason: Mapped[str]
    cause: Mapped[str | None]
    simulated: Mapped[bool]
    raised_at: Mapped[datetime]
    answered_at: Mapped[datetime | None]
    ended_at: Mapped[datetime | None]
    uploaded: Mapped[bool] = mapped_column(server_default=false())  # The clinic has it as it stands.


class CutOffRow(_WithId, Row):
    """It belongs to the user's latest session that began before it."""

    __tablename__ = "cut_offs"
    __table_args__ = (Index(None, "user_id", "since"), Index(None, "user_id", "until"))
    user_id: Mapped[str] = owned_by("users")
    cause: Mapped[str]
    simulated: Mapped[bool]
    since: Mapped[datetime]
    until: Mapped[datetime]
    uploaded: Mapped[bool] = mapped_column(server_default=false())  # The clinic has it as it stands.


class DocumentRow(Row):
    __tablename__ = "documents"
    user_id: Mapped[str] = owned_by("users", primary_key=True)
    name: Mapped[str] = mapped_column(primary_key=True)
    content: Mapped[Json]
    updated_at: Mapped[datetime]


class LayoutRow(Row):
    __tablename__ = "layouts"
    user_id: Mapped[str] = owned_by("users", primary_key=True)
    name: Mapped[str] = mapped_column(primary_key=True)
    content: Mapped[Json]
    updated_at: Mapped[datetime] = mapped_column(default=now, onupdate=now)


class PictureRow(Row):
    __tablename__ = "pictures"
    user_id: Mapped[str] = owned_by("users", primary_key=True)
    media_type: Mapped[str]
    content: Mapped[bytes]
    updated_at: Mapped[datetime] = mapped_column(default=now, onupdate=now)


class RunSummaryRow(Row):
    __tablename__ = "run_summaries"
    __table_args__ = (Index(None, "user_id", "started_at"),)
    run_id: Mapped[str] = owned_by("runs", primary_key=True)
    session_id: Mapped[str] = owned_by("sessions", index=True)
    user_id: Mapped[str] = owned_by("users")
    started_at: Mapped[datetime]
    source: Mapped[str]
    version: Mapped[int]
    figures: Mapped[Json]
    detail: Mapped[Json] = mapped_column(deferred=True)


class UserStandingRow(Row):
    __tablename__ = "user_standings"
    user_id: Mapped[str] = owned_by("users", primary_key=True)
    version: Mapped[int]
    standing: Mapped[Json]


class _Entry(_WithId):
    """What a clinician wrote down about a day."""

    user_id: Mapped[str] = owned_by("users", index=True)
    account_id: Mapped[str | None] = refers_to("accounts")
    author: Mapped[str]
    written_at: Mapped[datetime] = mapped_column(default=now)
    day: Mapped[date]


class NoteRow(_Entry, Row):
    __tablename__ = "notes"
    session_id: Mapped[str | None] = refers_to("sessions", index=True)
    text: Mapped[str]


class AlsfrsScoreRow(_Entry, Row):
    __tablename__ = "alsfrs_scores"
    total: Mapped[int]
    items: Mapped[list[int] | None]


class AmplifierSetupRow(Row):
    __tablename__ = "amplifier_setups"
    stream_key: Mapped[str] = mapped_column(primary_key=True)
    setup: Mapped[Json]


class TimingCheckRow(_WithId, Row):
    """`user_id` is whose session it was run in; the result holds for everyone."""

    __tablename__ = "timing_checks"
    __table_args__ = (Index(None, "display", "stream_key", "at"),)
    display: Mapped[str]
    stream_key: Mapped[str]
    user_id: Mapped[str | None] = refers_to("users", index=True)
    at: Mapped[datetime] = mapped_column(default=now)
    result: Mapped[Json]


class ExportRow(_WithId, Row):
    __tablename__ = "exports"
    account_id: Mapped[str] = owned_by("accounts")
    request: Mapped[Json]
    progress: Mapped[float] = mapped_column(default=0)
    state: Mapped[str] = mapped_column(default="ready")
    error: Mapped[str | None]
    created_at: Mapped[datetime] = mapped_column(default=now)


class StationLinkRow(_WithId, Row):
    """The clinic server that this station uploads to."""

    __tablename__ = "station_links"
    url: Mapped[str]
    token: Mapped[str]
    certificate: Mapped[str | None]
    linked_at: Mapped[datetime] = mapped_column(default=now)
    last_upload_at: Mapped[datetime | None]
    last_error: Mapped[str | None]
