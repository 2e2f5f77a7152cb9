"""The station's side of an upload. After a break the clinic says what it has, and the rest follows."""

import contextlib
from collections.abc import Callable, Iterator
from itertools import islice

from filelock import FileLock
from sqlalchemy import exists, select, update
from sqlalchemy.orm import Session

from flashspell.clinic.figures import RunSummary
from flashspell.clinic.summaries import load_summary, summarise_run
from flashspell.errors import Refusal
from flashspell.exchange.link import Clinic, ClinicUnreachable, find_link, waiting_sessions
from flashspell.exchange.privacy import is_withheld
from flashspell.exchange.upload_messages import Upload, UploadedRecord, UploadedUser, UploadReceipt
from flashspell.formats.writing import multiplexed
from flashspell.keyboard.layout import Layout
from flashspell.private_text.layouts import without_own_words
from flashspell.storage.audit import SERVER, log_action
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
    # A withdrawal has to reach the clinic too, so consents go first and in every round.
    for upload in [Upload(user=_facts(user)) for user in known] or [Upload()]:
        clinic.send(upload)
    refusals = []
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
    return len(sessions)


def _may_be_known(db: Session, user: UserRow) -> bool:
    uploaded = exists().where(SessionRow.user_id == user.id, SessionRow.uploaded_at.is_not(None))
    return has_consent(user, "upload") or bool(db.scalar(select(uploaded)))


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
            if run.mode != "free" or (receipt.takes_free_spelling and not is_withheld(user, run.mode)):
                for batch in _batches(_content(db, run.id, receipt)):
                    self._send(batch, private=run.mode == "free")
            summary = load_summary(db, run.id)
        end = RunEnded.model_validate(_fields(run, RunEnded) | {"at": run.ended_at, "run_id": run.id})
        self._send([end], summary=summary)

    def _send(
        self, records: list[UploadedRecord], *, private: bool = False, summary: RunSummary | None = None
    ) -> UploadReceipt:
        """Consent and the link are looked up each time, so that a withdrawal stops an upload midway."""
        with self._database.session() as db:
            user, link = get_user(db, self._session.user_id), find_link(db)
        if link is None:
            raise ClinicUnreachable("the station was unlinked")
        if not has_consent(user, "upload") or (private and not has_consent(user, "free_text")):
            raise Refusal("the user's consent was withdrawn")
        return self._clinic.send(Upload(user=_facts(user), records=records, summary=summary))


def _run_start(db: Session, run: RunRow, user: UserRow) -> RunStarted:
    fields = _fields(run, RunStarted) | {"at": run.started_at, "run_id": run.id}
    if not has_consent(user, "free_text"):
        spelt = () if run.mode == "free" else load_outline(db, run.id).selections
        fields["layout"] = without_own_words(Layout.model_validate(run.layout), spelt)
    return RunStarted.model_validate(fields)


def _content(db: Session, run_id: str, has: UploadReceipt) -> Iterator[tuple[UploadedRecord, int]]:
    """What the clinic lacks, each record with its rough size in bytes."""
    query = select(SelectionRow).where(SelectionRow.run_id == run_id, SelectionRow.index > has.last_selection)
    for index in db.scalars(query.with_only_columns(SelectionRow.index).order_by(SelectionRow.index)).all():
        made = SelectionMade.model_validate(_fields(db.get_one(SelectionRow, (run_id, index)), SelectionMade))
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
