"""Turns records into rows. Applying the same records again changes nothing."""

from collections.abc import Iterable
from dataclasses import asdict
from datetime import datetime, timedelta
from typing import assert_never

from sqlalchemy import func, select, update
from sqlalchemy.orm import Session

from flashspell.storage.documents import save_document
from flashspell.storage.records import (
    CallNoted,
    CutOffNoted,
    DocumentSaved,
    EegBlock,
    FlashesShown,
    MessageKept,
    ModelSaved,
    Record,
    RunEnded,
    RunStarted,
    SelectionMade,
    SessionEnded,
    SessionStarted,
    now,
)
from flashspell.storage.tables import (
    CallRow,
    CutOffRow,
    EegBlockRow,
    FlashRow,
    MessageRow,
    ModelRow,
    RunRow,
    SelectionRow,
    SessionRow,
)
from flashspell.storage.upsert import insert_new, insert_or_replace


def apply_records(db: Session, records: Iterable[Record], journal_id: str | None = None) -> None:
    db.flush()
    for record in records:
        match record:
            case SessionStarted():
                row = record.model_dump(exclude={"kind", "at", "session_id"})
                row |= {"id": record.session_id, "started_at": record.at, "journal_id": journal_id}
                insert_new(db, SessionRow, [row])
            case RunStarted():
                row = record.model_dump(mode="json", exclude={"kind", "at", "run_id"})
                insert_new(db, RunRow, [row | {"id": record.run_id, "started_at": record.at}])
            case EegBlock():
                insert_new(db, EegBlockRow, [record.model_dump(exclude={"kind", "at"})])
            case FlashesShown():
                _add_flashes(db, record)
            case SelectionMade():
                _add_selection(db, record)
            case RunEnded():
                _end_run(db, record)
            case SessionEnded():
                ended = {"ended_at": record.at, "journal_id": None}
                db.execute(update(SessionRow).where(SessionRow.id == record.session_id).values(ended))
            case ModelSaved():
                _add_model(db, record)
            case MessageKept():
                row = record.model_dump(exclude={"kind", "message_id"})
                insert_new(db, MessageRow, [row | {"id": record.message_id}])
            case DocumentSaved():
                save_document(db, record.user_id, record.name, record.content, record.at)
            case CallNoted():
                row = record.model_dump(exclude={"kind", "at", "call_id"})
                insert_or_replace(db, CallRow, [row | {"id": record.call_id, "uploaded": False}])
            case CutOffNoted():
                row = record.model_dump(exclude={"kind", "at", "cut_off_id"})
                insert_or_replace(db, CutOffRow, [row | {"id": record.cut_off_id, "uploaded": False}])
            case _:
                assert_never(record)


def closing_records(db: Session, journal_id: str) -> list[Record]:
    """Ends what a journal left open, at the last time that it is known to have been going on."""
    records: list[Record] = []
    for session in db.scalars(select(SessionRow).where(SessionRow.journal_id == journal_id)).all():
        times = [session.started_at]
        for run in db.scalars(select(RunRow).where(RunRow.session_id == session.id)).all():
            times.append(run.ended_at or _last_sign_of_life(db, run))
            if run.ended_at is None:
                records.append(RunEnded(at=times[-1], run_id=run.id, outcome="interrupted"))
        records.append(SessionEnded(at=max(times), session_id=session.id))
    return records


def _add_flashes(db: Session, record: FlashesShown) -> None:
    # A flash can be reported after its selection has ended.
    decided = select(SelectionRow.index, SelectionRow.counted).where(
        SelectionRow.run_id == record.run_id,
        SelectionRow.index.in_({flash.selection for flash in record.flashes.values()}),
    )
    counted = {index: set(numbers) for index, numbers in db.execute(decided)}
    rows = []
    for number, flash in record.flashes.items():
        row = {name: getattr(flash, name) for name in flash.__slots__}
        if flash.selection in counted:
            row["counted"] = number in counted[flash.selection]
        rows.append(row | {"run_id": record.run_id, "number": number})
    insert_or_replace(db, FlashRow, rows)


def _add_selection(db: Session, record: SelectionMade) -> None:
    row = record.model_dump(exclude={"kind", "message"})
    insert_new(db, SelectionRow, [row | {"message": record.message and asdict(record.message)}])
    db.execute(
        update(FlashRow)
        .where(FlashRow.run_id == record.run_id, FlashRow.selection == record.index)
        .values(counted=FlashRow.number.in_(record.counted)),
        execution_options={"synchronize_session": False},
    )


def _add_model(db: Session, record: ModelSaved) -> None:
    theirs = select(func.max(ModelRow.activated_at)).filter_by(user_id=record.user_id)
    latest = db.scalar(theirs) or record.at
    # A time in the future means that the clock was set back, which must not keep an old model in use.
    activated_at = latest + timedelta(microseconds=1) if latest > now() else record.at
    row = record.model_dump(exclude={"kind", "at", "model_id"})
    insert_new(
        db, ModelRow, [row | {"id": record.model_id, "created_at": record.at, "activated_at": activated_at}]
    )


def _end_run(db: Session, record: RunEnded) -> None:
    run = db.get(RunRow, record.run_id)
    if run is not None and run.ended_at is None:
        run.sample_count = count_samples(db, run)
        run.ended_at, run.outcome = record.at, record.outcome
        run.timing, run.quality = record.timing.model_dump(), record.quality.model_dump()
        db.flush()


def count_samples(db: Session, run: RunRow) -> int:
    last = db.execute(
        select(EegBlockRow.first_sample, func.length(EegBlockRow.samples))
        .where(EegBlockRow.run_id == run.id)
        .order_by(EegBlockRow.first_sample.desc())
        .limit(1)
    ).first()
    return int(last[0] + last[1] // (4 * len(run.channels))) if last else 0


def _last_sign_of_life(db: Session, run: RunRow) -> datetime:
    last_eeg = run.started_at + timedelta(seconds=count_samples(db, run) / run.rate_hz)
    last_selection = db.scalar(select(func.max(SelectionRow.at)).where(SelectionRow.run_id == run.id))
    return max(last_eeg, last_selection or last_eeg)
