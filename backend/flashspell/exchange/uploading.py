"""The station's side of an upload. After a break the clinic says what it has, and the rest follows."""

import contextlib
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from itertools import islice

from filelock import FileLock
from sqlalchemy import exists, select, update
from sqlalchemy.orm import Session

from flashspell.clinic.figures import RunSummary
from flashspell.clinic.summaries import load_summary, summarise_run
from flashspell.errors import Refusal
from flashspell.exchange.link import Clinic, ClinicUnreachable, find_link, waiting_sessions
from flashspell.exchange.upload_messages import (
    CLINIC_VERSION,
    Upload,
    UploadedRecord,
    UploadedUser,
    UploadReceipt,
)
from flashspell.formats.writing import multiplexed
from flashspell.keyboard.layout import Layout
from flashspell.private_text.consent import ALWAYS, covers_everything, readable_since, withheld_runs
from flashspell.private_text.layouts import without_own_words
from flashspell.storage.audit import SERVER, log_action
from flashspell.storage.calls import calls_to_upload, has_uploaded_calls, mark_uploaded
from flashspell.storage.columns import Row
from flashspell.storage.database import Database
from flashspell.storage.records import (
    EegBlock,
    FlashesShown,
    RunEnded,
    RunStarted,
    SelectionMade,
    SessionEnded,
    SessionStarted,
    now,
)
from flashspell.storage.runs import iter_eeg, iter_flashes, list_runs, load_outline
from flashspell.storage.tables import RunRow, SelectionRow, SessionRow, StationLinkRow, UserRow
from flashspell.storage.users import get_user, has_consent

UPLOAD_EVERY_S = 60
_BATCH_BYTES = 2**19
_BATCH_RECORDS = 200
_FLASHES_A_RECORD = 500
_FLASH_BYTES = 200


def upload_in_background(database: Database) -> None:
    """Being offline is no fault. The cause is kept with the link, where the page and `link` show it."""
    with contextlib.suppress(Refusal):
        upload_sessions(database)


def upload_sessions(database: Database, progress: Callable[[float], None] = lambda _: None) -> int:
    """Gives the number uploaded. A session that the clinic refuses holds up no other."""
    with database.session() as db:
        link = find_link(db)
    if link is None:
        raise Refusal("this station is not linked to a clinic; see flashspell link --help", code="not_linked")
    with FileLock(database.data_dir / "upload.lock"):
        try:
            with Clinic(link) as clinic:
                count = _upload_all(database, clinic, progress)
        except Refusal as refusal:
            _note_error(database, link, str(refusal))
            raise
    _note_error(database, link, None)
    return count


def _note_error(database: Database, link: StationLinkRow, error: str | None) -> None:
    if error != link.last_error:
        with database.session() as db:
            db.execute(update(StationLinkRow).filter_by(id=link.id).values(last_error=error))


def _upload_all(database: Database, clinic: Clinic, progress: Callable[[float], None]) -> int:
    with database.session() as db:
        users = db.scalars(select(UserRow).filter_by(trial=False)).all()
        known = [user for user in users if _may_be_known(db, user)]
        sessions = [session for user in users for session in waiting_sessions(db, user)]
    _send_consents(clinic, known)
    call_refusals, refusals = [], []
    for user in known:
        try:
            _upload_calls(database, clinic, user.id)
        except ClinicUnreachable:
            raise
        except Refusal as refusal:
            call_refusals.append(refusal)
    for done, session in enumerate(sessions, 1):
        try:
            _SessionUpload(database, clinic, session).run()
        except ClinicUnreachable:
            raise
        except Refusal as refusal:
            refusals.append(refusal)
        progress(done / len(sessions))
    if refusals:
        raise Refusal(f"{len(refusals)} of {len(sessions)} sessions were not uploaded: {refusals[0]}")
    if call_refusals:
        raise Refusal(f"some calls were not uploaded: {call_refusals[0]}")
    return len(sessions)


def _send_consents(clinic: Clinic, users: list[UserRow]) -> None:
    """They go first and in every round, as a withdrawal has to reach the clinic too, even an older one."""
    is_older = clinic.send(Upload()).version < CLINIC_VERSION
    for user in users:
        clinic.send(Upload(user=_without_scope(_facts(user)) if is_older else _facts(user)))
    if is_older:
        raise ClinicUnreachable(
            "the clinic server runs an older Flashspell than this station; sessions and calls wait here "
            "until it is upgraded",
            code="older_clinic",
        )


def _without_scope(user: UploadedUser) -> UploadedUser:
    """An older clinic would take a consent to new messages as one to all, so it is told of none."""
    consent = user.consents.get("free_text")
    if consent is None or consent.since is None:
        return user
    # Dated just before, so that the true one replaces it once the clinic is upgraded.
    refusal = consent.model_copy(update={"given": False, "at": consent.at - timedelta(microseconds=1)})
    return user.model_copy(update={"consents": user.consents | {"free_text": refusal}})


def _upload_calls(database: Database, clinic: Clinic, user_id: str) -> None:
    """Calls do not wait for their session to end, and go again whenever they have changed."""
    while True:
        with database.session() as db:
            user = get_user(db, user_id)
            records = calls_to_upload(db, user_id, _BATCH_RECORDS) if has_consent(user, "upload") else []
        if records:
            clinic.send(Upload(user=_facts(user), records=[*records]))
            with database.session() as db:
                mark_uploaded(db, records)
        if len(records) < _BATCH_RECORDS:
            return


def _may_be_known(db: Session, user: UserRow) -> bool:
    uploaded = exists().where(SessionRow.user_id == user.id, SessionRow.uploaded_at.is_not(None))
    return has_consent(user, "upload") or bool(db.scalar(select(uploaded))) or has_uploaded_calls(db, user.id)


def _facts(user: UserRow) -> UploadedUser:
    return UploadedUser.model_validate(user, from_attributes=True)


def _fields(row: Row, record: type[UploadedRecord]) -> dict[str, object]:
    return {name: getattr(row, name) for name in record.model_fields if hasattr(row, name)}


class _SessionUpload:
    def __init__(self, database: Database, clinic: Clinic, session: SessionRow) -> None:
        self._database, self._clinic, self._session = database, clinic, session

    def run(self) -> None:
        session, began_at = self._session, now()
        start = _fields(session, SessionStarted) | {"at": session.started_at, "session_id": session.id}
        self._send([SessionStarted.model_validate(start)])
        with self._database.session() as db:
            runs = [run for run in list_runs(db, session.id) if run.ended_at]
        for run in runs:
            self._upload_run(run)
        self._send([SessionEnded(at=session.ended_at or began_at, session_id=session.id)])
        with self._database.session() as db:
            # An import may have added a run meanwhile, and moved the end.
            unchanged = update(SessionRow).filter_by(id=session.id, ended_at=session.ended_at)
            db.execute(unchanged.values(uploaded_at=began_at))
            db.execute(update(StationLinkRow).values(last_upload_at=now()))
            log_action(db, SERVER, "upload", session.user_id, session_id=session.id)

    def _upload_run(self, run: RunRow) -> None:
        summarise_run(self._database, run.id)
        with self._database.session() as db:
            user = get_user(db, self._session.user_id)
            receipt = self._send([_run_start(db, run, user)])
            since = readable_since(user) if run.mode == "free" else None
            if run.mode != "free" or (receipt.takes_free_spelling and not withheld_runs(db, user, [run])):
                for batch in _batches(_content(db, run.id, receipt, with_priors=since in (None, ALWAYS))):
                    self._send(batch, needs_since=since)
            summary = load_summary(db, run.id)
        end = RunEnded.model_validate(_fields(run, RunEnded) | {"at": run.ended_at, "run_id": run.id})
        self._send([end], summary=summary)

    def _send(
        self,
        records: list[UploadedRecord],
        *,
        needs_since: datetime | None = None,
        summary: RunSummary | None = None,
    ) -> UploadReceipt:
        """Consent and the link are looked up each time, so that a withdrawal stops an upload midway.

        Free spelling comes with `needs_since`, the scope of the consent under which it was chosen.
        """
        with self._database.session() as db:
            user, link = get_user(db, self._session.user_id), find_link(db)
        if link is None:
            raise ClinicUnreachable("the station was unlinked")
        if not has_consent(user, "upload") or (needs_since and readable_since(user) > needs_since):
            raise Refusal("the user's consent was withdrawn")
        return self._clinic.send(Upload(user=_facts(user), records=records, summary=summary))


def _run_start(db: Session, run: RunRow, user: UserRow) -> RunStarted:
    fields = _fields(run, RunStarted) | {"at": run.started_at, "run_id": run.id}
    if not covers_everything(user):
        spelt = () if run.mode == "free" else load_outline(db, run.id).selections
        fields["layout"] = without_own_words(Layout.model_validate(run.layout), spelt)
    return RunStarted.model_validate(fields)


def _content(
    db: Session, run_id: str, has: UploadReceipt, *, with_priors: bool
) -> Iterator[tuple[UploadedRecord, int]]:
    """What the clinic lacks, each record with its rough size in bytes.

    Priors follow the words that were learnt from earlier messages, so they need the consent to those.
    """
    query = select(SelectionRow).where(SelectionRow.run_id == run_id, SelectionRow.index > has.last_selection)
    for index in db.scalars(query.with_only_columns(SelectionRow.index).order_by(SelectionRow.index)).all():
        made = SelectionMade.model_validate(_fields(db.get_one(SelectionRow, (run_id, index)), SelectionMade))
        made = made if with_priors else made.model_copy(update={"prior": None})
        yield made, len(made.model_dump_json())
    flashes = ((number, flash) for number, flash in iter_flashes(db, run_id) if number > has.last_flash)
    while batch := dict(islice(flashes, _FLASHES_A_RECORD)):
        yield FlashesShown(run_id=run_id, flashes=batch), _FLASH_BYTES * len(batch)
    for block in (block for block in iter_eeg(db, run_id) if block.first_sample > has.last_block):
        record = EegBlock(
            run_id=run_id,
            first_sample=block.first_sample,
            lsl_time_s=block.lsl_time_s,
            starts_segment=block.starts_segment,
            samples=multiplexed(block.samples_uv),
        )
        yield record, len(record.samples)


def _batches(records: Iterator[tuple[UploadedRecord, int]]) -> Iterator[list[UploadedRecord]]:
    batch: list[UploadedRecord] = []
    size = 0
    for record, record_bytes in records:
        batch.append(record)
        size += record_bytes
        if size >= _BATCH_BYTES or len(batch) >= _BATCH_RECORDS:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
