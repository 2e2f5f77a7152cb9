"""Reads stored runs back."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from flashspell.eeg.recording import Flash, Recording, Selection
from flashspell.errors import NotFound, Refusal
from flashspell.keyboard.layout import Layout
from flashspell.speller.events import Mode
from flashspell.speller.settings import UserSettings
from flashspell.storage.apply import count_samples
from flashspell.storage.run_erasure import IS_ERASED
from flashspell.storage.tables import EegBlockRow, FlashRow, RunRow, SelectionRow, SessionRow

_BLOCKS_A_QUERY = 32
_FLASHES_A_QUERY = 1000


@dataclass(frozen=True, eq=False)
class StoredEeg:
    """`samples_uv` is (channels, samples)."""

    first_sample: int
    lsl_time_s: float
    starts_segment: bool
    samples_uv: NDArray[np.float32]


def get_run(db: Session, run_id: str) -> RunRow:
    run = db.get(RunRow, run_id)
    if run is None:
        raise NotFound(f"there is no run {run_id!r:.40}")
    return run


def get_session(db: Session, session_id: str) -> SessionRow:
    session = db.get(SessionRow, session_id)
    if session is None:
        raise NotFound(f"there is no session {session_id!r:.40}")
    return session


def list_sessions(db: Session, user_id: str) -> list[SessionRow]:
    """Oldest first."""
    query = select(SessionRow).filter_by(user_id=user_id)
    return list(db.scalars(query.order_by(SessionRow.started_at, SessionRow.id)))


def has_live_session(db: Session, user_id: str) -> bool:
    """Whether the user has ever spelled with a real amplifier, here or on a home station."""
    return db.scalar(select(SessionRow.id).filter_by(user_id=user_id, source="live").limit(1)) is not None


def list_runs(db: Session, session_id: str) -> list[RunRow]:
    """Oldest first."""
    query = select(RunRow).filter_by(session_id=session_id)
    return list(db.scalars(query.order_by(RunRow.started_at, RunRow.id)))


def recent_runs(
    db: Session, user_id: str, modes: tuple[Mode, ...], sources: tuple[str, ...], limit: int
) -> list[RunRow]:
    """A user's ended runs that still have their EEG, newest first."""
    query = (
        select(RunRow)
        .join(SessionRow)
        .where(SessionRow.user_id == user_id, SessionRow.source.in_(sources), RunRow.mode.in_(modes))
        .where(RunRow.sample_count > 0, RunRow.eeg_removed_at.is_(None))
    )
    return list(db.scalars(query.order_by(RunRow.started_at.desc()).limit(limit)))


def iter_eeg(db: Session, run_id: str) -> Iterator[StoredEeg]:
    """In order and in constant memory. Blocks that a full disk lost, or a deletion took, are left out."""
    channel_count = len(get_run(db, run_id).channels)
    block = EegBlockRow
    query = select(block.first_sample, block.lsl_time_s, block.starts_segment, block.samples)
    query = query.where(block.run_id == run_id).order_by(block.first_sample).limit(_BLOCKS_A_QUERY)
    after = -1
    while rows := db.execute(query.where(block.first_sample > after)).all():
        for first_sample, lsl_time_s, starts_segment, samples in rows:
            samples_uv = np.frombuffer(samples, "<f4").reshape(-1, channel_count).T
            yield StoredEeg(first_sample, lsl_time_s, starts_segment, samples_uv)
        after = rows[-1].first_sample


def iter_flashes(db: Session, run_id: str) -> Iterator[tuple[int, Flash]]:
    """With their number within the run, in order and in constant memory."""
    decided = set(db.scalars(select(SelectionRow.index).filter_by(run_id=run_id)))
    columns = [getattr(FlashRow, field.name) for field in fields(Flash)]
    query = select(FlashRow.number, *columns).filter_by(run_id=run_id).order_by(FlashRow.number)
    after = -1
    while rows := db.execute(query.where(FlashRow.number > after).limit(_FLASHES_A_QUERY)).all():
        for number, *values in rows:
            parts: list[Any] = [tuple(value) if isinstance(value, list) else value for value in values]
            flash = Flash(*parts)
            # An attempt that a crash cut short has flashes and no selection.
            yield number, flash if flash.selection in decided else replace(flash, counted=False)
        after = rows[-1].number


def load_outline(db: Session, run_id: str) -> Recording:
    """A run without its samples and flashes, for those who stream them."""
    run = get_run(db, run_id)
    decided = _load_selections(db, run_id)
    last_flashed = db.scalar(select(func.max(FlashRow.selection)).filter_by(run_id=run_id))
    count = max([*decided, -1 if last_flashed is None else last_flashed]) + 1
    starts = db.scalars(select(EegBlockRow.first_sample).filter_by(run_id=run_id, starts_segment=True))
    return Recording(
        samples_uv=np.empty((len(run.channels), 0), np.float32),
        rate_hz=run.rate_hz,
        channels=tuple(run.channels),
        selections=tuple(decided.get(index, Selection(void=True)) for index in range(count)),
        layout=Layout.model_validate(run.layout),
        target_text=run.target_text,
        flash_s=UserSettings.model_validate(run.settings).pace.flash_ms / 1000,
        segment_starts=tuple(sorted({0, *starts})),
        started_at=run.started_at,
        simulated=get_session(db, run.session_id).source in ("simulated", "synthetic"),
        metadata=run.header,
    )


def load_events(db: Session, run_id: str) -> Recording:
    """A run without its samples."""
    flashes = tuple(flash for _, flash in iter_flashes(db, run_id))
    return replace(load_outline(db, run_id), flashes=flashes)


def load_recording(db: Session, run_id: str) -> Recording:
    run = get_run(db, run_id)
    if run.eeg_removed_at is not None:
        raise Refusal("the run's raw EEG was removed after the retention period", code="eeg_removed")
    events = load_events(db, run_id)
    samples_uv = np.full((len(run.channels), count_samples(db, run)), np.nan, np.float32)
    for block in iter_eeg(db, run_id):
        place = samples_uv[:, block.first_sample : block.first_sample + block.samples_uv.shape[1]]
        place[:] = block.samples_uv[:, : place.shape[1]]  # A run that is going on grows meanwhile.
    return replace(events, samples_uv=samples_uv)


def _load_selections(db: Session, run_id: str) -> dict[int, Selection]:
    """Those of a deleted message count as void, so that no analysis looks for their flashes."""
    return {
        row.index: Selection(
            target=row.target,
            selected=row.selected,
            menu=row.menu,
            prior=tuple(row.prior) if row.prior else None,
            void=row.outcome == "void" or is_erased,
            resting=row.rest != "awake",
        )
        for row, is_erased in db.execute(select(SelectionRow, IS_ERASED).filter_by(run_id=run_id))
    }
