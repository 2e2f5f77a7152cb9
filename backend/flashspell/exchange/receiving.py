"""The clinic's side of an upload.

Every id is replaced by a hash of the station's id for the user, which only that station knows. So a station
reaches no user but its own, and finds them again with a new token. Workers share nothing but the database.
"""

from datetime import datetime

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from flashspell.clinic.summaries import store_summary
from flashspell.errors import Refusal
from flashspell.exchange.stored_runs import derived_id
from flashspell.exchange.upload_messages import (
    CLINIC_VERSION,
    Upload,
    UploadedRecord,
    UploadedUser,
    UploadReceipt,
)
from flashspell.formats.limits import MAX_FLASHES, MAX_VALUES, check_signal
from flashspell.keyboard.layout import MAX_SIDE, Layout
from flashspell.private_text.consent import began_before_consent
from flashspell.storage.apply import apply_records, count_samples
from flashspell.storage.audit import log_action, log_consent
from flashspell.storage.erasure import erased_user_ids
from flashspell.storage.records import (
    EegBlock,
    FlashesShown,
    RunEnded,
    RunStarted,
    SelectionMade,
    SessionEnded,
)
from flashspell.storage.runs import get_run, get_session
from flashspell.storage.tables import EegBlockRow, FlashRow, RunRow, SelectionRow, UserRow
from flashspell.storage.users import Consent, create_user, has_consent

_IDS = ("session_id", "run_id", "call_id", "cut_off_id")


def receive_upload(db: Session, upload: Upload, account_id: str, station: str, address: str) -> UploadReceipt:
    """A new user is assigned to the account that made the token. `station` is its name in the log."""
    if upload.user is None or not (user := _find_user(db, upload.user, account_id, bool(upload.records))):
        return UploadReceipt(version=CLINIC_VERSION)
    _merge_consents(db, user, upload.user, station)
    if upload.records and not has_consent(user, "upload"):
        raise Refusal("the clinic has no consent to uploads for this user", code="no_consent")
    receipt = UploadReceipt(version=CLINIC_VERSION)
    for sent in upload.records:
        record = _with_clinic_ids(sent, upload.user.id, user.id)
        _check(db, record, user)
        apply_records(db, [record])
        if isinstance(record, RunStarted):
            receipt = _receipt(db, get_run(db, record.run_id), user)
        elif isinstance(record, RunEnded):
            run = get_run(db, record.run_id)
            run.sample_count = max(run.sample_count, count_samples(db, run))  # Consent may have come later.
            if upload.summary:
                store_summary(db, run.id, upload.summary)
        elif isinstance(record, SessionEnded):
            log_action(db, station, "upload", user.id, address, session_id=record.session_id)
    return receipt


def _find_user(db: Session, sent: UploadedUser, account_id: str, create: bool) -> UserRow | None:
    """Only data creates a user; news of consent does not."""
    user_id = derived_id("uploaded user", sent.id)
    user = db.get(UserRow, user_id)
    if user is None and create:
        if user_id in erased_user_ids(db):
            raise Refusal(
                "the user was erased at the clinic; withdraw their consent to uploads", code="erased"
            )
        return create_user(db, sent.name, account_id=account_id, user_id=user_id, synthetic=sent.synthetic)
    return user


def _merge_consents(db: Session, user: UserRow, sent: UploadedUser, station: str) -> None:
    """The later word holds, whether it was given at home or in the clinic."""
    for kind, consent in sent.consents.items():
        _check_year(consent.at)
        _check_year(consent.since)
        if kind not in user.consents or Consent.model_validate(user.consents[kind]).at < consent.at:
            user.consents = {**user.consents, kind: consent.model_dump(mode="json")}
            log_consent(db, station, user.id, kind, Consent.model_validate(user.consents[kind]))


def _with_clinic_ids(record: UploadedRecord, station_user_id: str, user_id: str) -> UploadedRecord:
    ids = {
        name: derived_id(name, station_user_id, getattr(record, name))
        for name in _IDS
        if hasattr(record, name)
    }
    return record.model_copy(update=ids | ({"user_id": user_id} if hasattr(record, "user_id") else {}))


def _check_year(value: object) -> None:
    if isinstance(value, datetime) and not 1970 <= value.year < 9000:
        raise Refusal(f"the upload is dated in the year {value.year}")


def _check(db: Session, record: UploadedRecord, user: UserRow) -> None:
    for _, value in record:
        _check_year(value)
    if isinstance(record, RunStarted | SessionEnded):
        get_session(db, record.session_id)
    if isinstance(record, RunStarted):
        check_signal(len(record.channels), 0, record.rate_hz)
    if isinstance(record, EegBlock | FlashesShown | SelectionMade):
        run = get_run(db, record.run_id)
        if began_before_consent(user, run):
            raise Refusal("the clinic has no consent to hold this user's free spelling", code="no_consent")
        if not _fits(record, run):
            raise Refusal(f"the upload holds a record of the kind {record.kind} that does not fit its run")


def _fits(record: EegBlock | FlashesShown | SelectionMade, run: RunRow) -> bool:
    if isinstance(record, EegBlock):
        whole = len(record.samples) > 0 and len(record.samples) % (4 * len(run.channels)) == 0
        return whole and 0 <= record.first_sample * len(run.channels) <= MAX_VALUES
    if isinstance(record, FlashesShown):
        return all(
            all(0 <= count <= MAX_FLASHES for count in (number, flash.selection, flash.code, flash.sequence))
            and abs(flash.sample) <= MAX_VALUES
            and all(0 <= cell < MAX_SIDE**2 for cell in flash.cells)
            for number, flash in record.flashes.items()
        )
    menus = Layout.model_validate(run.layout).menus
    return (
        all(0 <= count <= MAX_FLASHES for count in (record.index, abs(record.characters), *record.counted))
        and 0 <= record.menu < len(menus)
        and all(0 <= (cell or 0) < len(menus[record.menu].keys) for cell in (record.target, record.selected))
    )


def _receipt(db: Session, run: RunRow, user: UserRow) -> UploadReceipt:
    block, flash, selection = (
        db.scalar(select(func.coalesce(func.max(column), -1)).where(column.class_.run_id == run.id))
        for column in (EegBlockRow.first_sample, FlashRow.number, SelectionRow.index)
    )
    return UploadReceipt(
        version=CLINIC_VERSION,
        last_block=MAX_VALUES if run.eeg_removed_at else block,  # Retention is not to be undone.
        last_flash=flash,
        last_selection=selection,
        takes_free_spelling=has_consent(user, "free_text") and not began_before_consent(user, run),
    )
