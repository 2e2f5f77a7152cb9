"""Reads histories from the stored summaries. Nothing here touches EEG or flashes."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import datetime

from sqlalchemy import ColumnElement, Text, cast, func, select
from sqlalchemy.orm import Session

from flashspell.clinic.attention import (
    RECENT_CALLS,
    RECENT_SESSIONS,
    CallFlag,
    Standing,
    as_of,
    standing_of,
    with_call_flags,
)
from flashspell.clinic.calls import CallFigures, call_figures
from flashspell.clinic.figures import SUMMARY_VERSION, RunFigures, Shape, SummarisedRun
from flashspell.clinic.history import History, history_of
from flashspell.clinic.periods import Period, Step
from flashspell.clinic.setups import Setup, digest_of, setup_of
from flashspell.clinic.viewer import BY_NAME, Viewer
from flashspell.storage.calls import recent_calls
from flashspell.storage.records import now
from flashspell.storage.tables import RunRow, RunSummaryRow, UserRow, UserStandingRow

# Synthetic sessions exist only in a demonstration's data folder, which would show nothing without them.
COUNTED_SOURCES = ("live", "imported", "synthetic")
_COUNTED = RunSummaryRow.source.in_(COUNTED_SOURCES)
_RUNS_BEFORE_A_PERIOD = 10


class UserStanding(Shape):
    """`calls` are those of the last seven days."""

    user_id: str
    name: str
    synthetic: bool
    trial: bool
    standing: Standing
    calls: CallFigures


def summarised_runs(
    db: Session, *conditions: ColumnElement[bool], last: int | None = None
) -> list[SummarisedRun]:
    """Oldest first."""
    row = RunSummaryRow
    # Read as text: pydantic parses and checks it in one pass.
    query = select(row.session_id, row.run_id, row.started_at, cast(row.figures, Text)).where(*conditions)
    found = db.execute(query.order_by(row.started_at.desc(), row.run_id).limit(last)).all()
    return [
        SummarisedRun(session_id, run_id, started_at, RunFigures.model_validate_json(figures))
        for session_id, run_id, started_at, figures in reversed(found)
    ]


def counted_runs(
    db: Session, user_id: str, period: Period, setup: str | None = None, viewer: Viewer = BY_NAME
) -> list[SummarisedRun]:
    """Those of a period, or of one setup in it. Times and setups are as the viewer knows them."""
    runs = _runs_in(db, user_id, period, viewer)
    if viewer.pseudonymous:
        runs, _ = _pseudonymised(runs, load_setups(db, runs), viewer)
    return [run for run in runs if setup in (None, run.figures.setup)]


def load_history(
    db: Session, user_id: str, period: Period, step: Step | None = None, viewer: Viewer = BY_NAME
) -> History:
    earlier = RunSummaryRow.started_at < period.opens_at + viewer.shift
    runs = summarised_runs(
        db, RunSummaryRow.user_id == user_id, _COUNTED, earlier, last=_RUNS_BEFORE_A_PERIOD
    )
    runs += _runs_in(db, user_id, period, viewer)
    setups, last_day = load_setups(db, runs), now()
    if viewer.pseudonymous and runs:
        runs, setups = _pseudonymised(runs, setups, viewer)
        last_day = runs[-1].started_at  # Today, moved back, would tell the shift.
    return history_of(runs, setups, period, step, last_day)


def _runs_in(db: Session, user_id: str, period: Period, viewer: Viewer) -> list[SummarisedRun]:
    return summarised_runs(
        db,
        RunSummaryRow.user_id == user_id,
        _COUNTED,
        RunSummaryRow.started_at >= period.opens_at + viewer.shift,
        RunSummaryRow.started_at < period.closes_at + viewer.shift,
    )


def _pseudonymised(
    runs: list[SummarisedRun], setups: dict[str, Setup], viewer: Viewer
) -> tuple[list[SummarisedRun], dict[str, Setup]]:
    """Digests are made anew, since a guess at a layout's name could be checked against the stored ones."""
    shown = {digest: viewer.shown_setup(setup) for digest, setup in setups.items()}
    digests = {digest: digest_of(setup) for digest, setup in shown.items()}
    moved = [
        replace(
            run,
            started_at=run.started_at - viewer.shift,
            figures=run.figures.model_copy(update={"setup": digests.get(run.figures.setup or "")}),
        )
        for run in runs
    ]
    return moved, {digests[digest]: setup for digest, setup in shown.items()}


def load_setups(db: Session, runs: Iterable[SummarisedRun]) -> dict[str, Setup]:
    """By digest. One run's settings stand for all those with the same digest."""
    examples = {run.figures.setup: run.run_id for run in runs if run.figures.setup}
    digests = {run_id: digest for digest, run_id in examples.items()}
    found = db.execute(select(RunRow.id, RunRow.settings).where(RunRow.id.in_(digests)))
    return {digests[run_id]: setup_of(settings) for run_id, settings in found}


def compute_standing(db: Session, user_id: str) -> Standing:
    row = RunSummaryRow
    recent = (
        select(row.session_id)
        .where(row.user_id == user_id, _COUNTED)
        .group_by(row.session_id)
        .order_by(func.max(row.started_at).desc())
        .limit(RECENT_SESSIONS)
    )
    return standing_of(summarised_runs(db, row.session_id.in_(recent)))


def attention_list(db: Session, user_ids: Collection[str], today: datetime) -> list[UserStanding]:
    """First those with a flag about calls, then those under the accuracy floor, then by kinds of flag.

    Someone who has only tried Flashspell without a headset is not listed.
    """
    users = load_standings(db, user_ids, today)
    return sorted((user for user in users if _is_listed(user)), key=_urgency)


def load_standings(db: Session, user_ids: Collection[str], today: datetime) -> list[UserStanding]:
    stored = UserStandingRow
    found = db.execute(
        select(UserRow.id, UserRow.name, UserRow.synthetic, UserRow.trial, UserRow.created_at)
        .add_columns(stored.version, cast(stored.standing, Text))
        .outerjoin(stored)
        .where(UserRow.id.in_(user_ids))
    ).all()
    start = today - RECENT_CALLS
    logs, users = recent_calls(db, user_ids, start), []
    for user_id, name, synthetic, trial, created_at, version, text in found:
        calls = call_figures(logs[user_id], start)
        standing = as_of(_standing(db, user_id, version, text), today, created_at)
        standing = with_call_flags(standing, calls, logs[user_id].calls, today)
        users.append(
            UserStanding(
                user_id=user_id, name=name, synthetic=synthetic, trial=trial, standing=standing, calls=calls
            )
        )
    return users


def _standing(db: Session, user_id: str, version: int | None, text: str) -> Standing:
    if version is None:
        return Standing()
    return Standing.model_validate_json(text) if version == SUMMARY_VERSION else compute_standing(db, user_id)


def _is_listed(user: UserStanding) -> bool:
    return bool(user.standing.last_used_at) or not user.trial


def _urgency(user: UserStanding) -> tuple[bool, bool, int, str]:
    kinds = {flag.kind for flag in user.standing.flags}
    unheard = any(isinstance(flag, CallFlag) for flag in user.standing.flags)
    return not unheard, "low_accuracy" not in kinds, -len(kinds), user.name.casefold()
