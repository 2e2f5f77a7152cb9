"""A user's sessions, in a list and one by one."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise
from typing import Literal

from sqlalchemy import exists, func, select
from sqlalchemy.orm import Session

from flashspell.clinic.calls import CallEntry, CallFigures, call_entries, call_figures
from flashspell.clinic.figures import RunDetail, Shape, SummarisedRun
from flashspell.clinic.measures import Measures, measure
from flashspell.clinic.periods import Period
from flashspell.clinic.queries import COUNTED_SOURCES, summarised_runs
from flashspell.clinic.setups import Setup, setup_of
from flashspell.clinic.viewer import BY_NAME, Viewer
from flashspell.errors import NotFound
from flashspell.private_text.consent import readable_selections
from flashspell.speller.events import Mode
from flashspell.storage.calls import CallLog, calls_of_sessions
from flashspell.storage.records import RunTiming
from flashspell.storage.runs import get_run, list_runs
from flashspell.storage.tables import RunRow, RunSummaryRow, SessionRow

_TIMING_FROM_WORST = ("failed", "unverified", "recorded", "corrected", "photodiode")


class SessionOverview(Shape):
    """`timing` is that of its least verified run. A session that is not `counted` is in no history."""

    id: str
    started_at: datetime
    source: str
    counted: bool
    amplifier: str
    modes: list[Mode]
    timing: str | None
    measures: Measures
    calls: CallFigures


class SessionList(Shape):
    total: int
    sessions: list[SessionOverview]


class SessionPart(Shape):
    """One run with targets, or all of the session's free spelling, which is stored in many short runs.

    `timing` is that of its least verified run. `bad_electrodes` gives each one's main problem.
    """

    run_ids: list[str]
    mode: Mode
    started_at: datetime
    outcome: str | None
    settings: Setup | None
    measures: Measures
    timing: RunTiming
    bad_electrodes: dict[str, str]
    detail: RunDetail


class TextAccess(Shape):
    """Why the reader may read free spelling. `since` is given with a consent to new messages."""

    reason: Literal["caregiver", "all_messages", "new_messages"]
    since: datetime | None = None


class SessionInDetail(Shape):
    """`pending_runs` are still under way, or wait for their summary."""

    overview: SessionOverview
    parts: list[SessionPart]
    pending_runs: int
    may_read_private: bool
    text_access: TextAccess | None
    calls: list[CallEntry]


class TypedText(Shape):
    """Each message as it stood when it was ended or cleared, and the label of every key selected."""

    messages: list[str]
    keys: list[str]


def list_sessions(
    db: Session, user_id: str, period: Period, offset: int, limit: int, viewer: Viewer = BY_NAME
) -> SessionList:
    """Newest first, simulated ones included."""
    wanted = (
        SessionRow.user_id == user_id,
        SessionRow.started_at >= period.opens_at + viewer.shift,
        SessionRow.started_at < period.closes_at + viewer.shift,
        exists().where(RunRow.session_id == SessionRow.id),
    )
    newest_first = select(SessionRow).where(*wanted).order_by(SessionRow.started_at.desc(), SessionRow.id)
    rows = db.scalars(newest_first.offset(offset).limit(limit)).all()
    runs: dict[str, list[SummarisedRun]] = {row.id: [] for row in rows}
    for run in summarised_runs(db, RunSummaryRow.session_id.in_(runs)):
        runs[run.session_id].append(run)
    calls = calls_of_sessions(db, user_id, rows)
    return SessionList(
        total=db.scalars(select(func.count(SessionRow.id)).where(*wanted)).one(),
        sessions=[_overview(row, runs[row.id], calls[row.id], viewer) for row in rows],
    )


def find_session(db: Session, user_id: str, session_id: str) -> SessionRow:
    row = db.get(SessionRow, session_id)
    if row is None or row.user_id != user_id:
        raise NotFound("this user has no such session")
    return row


def session_in_detail(
    db: Session, user_id: str, session_id: str, access: TextAccess | None, viewer: Viewer = BY_NAME
) -> SessionInDetail:
    session = find_session(db, user_id, session_id)
    calls = calls_of_sessions(db, user_id, [session])[session_id]
    runs = summarised_runs(db, RunSummaryRow.session_id == session_id)
    parts = defaultdict(list)
    for run in runs:
        parts["free" if run.figures.mode == "free" else run.run_id].append(run)
    return SessionInDetail(
        overview=_overview(session, runs, calls, viewer),
        parts=[_part(db, alike, viewer) for alike in parts.values()],
        pending_runs=db.scalars(select(func.count(RunRow.id)).filter_by(session_id=session_id)).one()
        - len(runs),
        may_read_private=access is not None,
        text_access=access,
        calls=call_entries(calls, viewer.shift),
    )


def typed_text(db: Session, user_id: str, session_id: str, since: datetime) -> TypedText:
    """What was typed in the messages that were begun at or after `since`."""
    find_session(db, user_id, session_id)
    readable = readable_selections(db, user_id, list_runs(db, session_id), since)
    made = [selection for selection in readable if selection.outcome == "selected"]
    texts = [selection.text for selection in made if selection.text is not None]
    return TypedText(
        messages=[text for text, following in pairwise([*texts, ""]) if text and not following],
        keys=[selection.label for selection in made if selection.label is not None],
    )


def _part(db: Session, runs: Sequence[SummarisedRun], viewer: Viewer) -> SessionPart:
    last, figures = get_run(db, runs[-1].run_id), [run.figures for run in runs]
    return SessionPart(
        run_ids=[run.run_id for run in runs],
        mode=figures[0].mode,
        started_at=runs[0].started_at - viewer.shift,
        outcome=last.outcome,
        settings=viewer.shown_setup(setup_of(last.settings)) if figures[-1].setup else None,
        measures=measure(runs),
        timing=_least_verified(runs),
        bad_electrodes={
            name: problem for each in figures if each.signal for name, problem in each.signal.bad.items()
        },
        detail=RunDetail.model_validate(db.get_one(RunSummaryRow, last.id).detail),
    )


def _least_verified(runs: Sequence[SummarisedRun]) -> RunTiming:
    return min(
        (run.figures.timing for run in runs), key=lambda timing: _TIMING_FROM_WORST.index(timing.status)
    )


def _overview(
    row: SessionRow, runs: Sequence[SummarisedRun], calls: CallLog, viewer: Viewer
) -> SessionOverview:
    return SessionOverview(
        id=row.id,
        started_at=row.started_at - viewer.shift,
        source=row.source,
        counted=row.source in COUNTED_SOURCES,
        amplifier="" if viewer.pseudonymous else row.amplifier,
        modes=list(dict.fromkeys(run.figures.mode for run in runs)),
        timing=_least_verified(runs).status if runs else None,
        measures=measure(runs),
        calls=call_figures(calls),
    )
