"""Which runs an export holds, and which it leaves out and why."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field
from sqlalchemy import exists, select
from sqlalchemy.orm import Session

from flashspell.errors import NotFound, Refusal
from flashspell.exchange.privacy import may_export
from flashspell.private_text.consent import withheld_runs
from flashspell.storage.runs import list_runs
from flashspell.storage.tables import FlashRow, RunRow, SessionRow, UserRow
from flashspell.storage.users import get_user, has_consent

MAX_USERS = 1000

ExportFormat = Literal["bids", "bci2000", "csv"]
Id = Annotated[str, Field(min_length=1, max_length=64)]

_REAL_SOURCES = ("live", "imported")
_NO_CONSENT = "no consent to research is recorded"
_PRIVATE = "free spelling is private, and no recorded consent covers it"
_SIMULATED = "simulated and replayed runs are exported only when they are asked for"
_UNFINISHED = "still going on"
_NO_FLASHES = "no flash is stored"
_NO_EEG = "no raw EEG is stored"


class ExportRequest(BaseModel):
    """One session where `session_id` is given, else all sessions of the users."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    format: ExportFormat
    user_ids: tuple[Id, ...] = Field(min_length=1, max_length=MAX_USERS)
    session_id: Id | None = None
    pseudonymise: bool = True
    include_simulated: bool = False


@dataclass(frozen=True, slots=True)
class PlannedRun:
    """`session` counts all the user's sessions from 1, so it is the same in every export of them.

    Of a `withheld` run only rates are exported.
    """

    id: str
    user: UserRow
    session: int
    number: int
    source: str
    sample_count: int
    withheld: bool


@dataclass(frozen=True)
class ExportPlan:
    request: ExportRequest
    runs: tuple[PlannedRun, ...]
    notes: tuple[str, ...]

    @property
    def users(self) -> list[UserRow]:
        return list({run.user.id: run.user for run in self.runs}.values())

    def sessions(self) -> Iterator[list[PlannedRun]]:
        return (list(runs) for _, runs in groupby(self.runs, lambda run: (run.user.id, run.session)))


def plan_export(db: Session, request: ExportRequest) -> ExportPlan:
    """Refuses where nothing is left, with the reasons."""
    left_out = Counter[str]()
    users = sorted(
        (get_user(db, user_id) for user_id in set(request.user_ids)), key=lambda user: user.pseudonym
    )
    runs = tuple(run for user in users for run in _plan_user(db, user, request, left_out))
    notes = [f"{_count_runs(count)} left out: {reason}." for reason, count in left_out.items()]
    if not runs and not notes and request.session_id:
        raise NotFound("there is no such session, or it has no runs")
    if not runs:
        raise Refusal(f"there is nothing to export. {' '.join(notes) or 'No run is stored.'}", code="no_runs")
    if withheld := sum(run.withheld for run in runs):
        notes.append(f"{_count_runs(withheld)} given as rates only: {_PRIVATE}.")
    if not request.pseudonymise:
        notes.append("This export holds names and real dates.")
    elif any(has_consent(user, "free_text") for user in users):
        notes.append("What a user typed freely can itself tell who they are.")
    return ExportPlan(request, runs, tuple(notes))


def _count_runs(count: int) -> str:
    return "1 run is" if count == 1 else f"{count} runs are"


def _plan_user(
    db: Session, user: UserRow, request: ExportRequest, left_out: Counter[str]
) -> Iterator[PlannedRun]:
    has_flashes = exists().where(FlashRow.run_id == RunRow.id).label("has_flashes")
    columns = (RunRow.id, RunRow.session_id, RunRow.ended_at, RunRow.sample_count)
    rows = db.execute(
        select(*columns, RunRow.eeg_removed_at, SessionRow.source, has_flashes)
        .join(SessionRow)
        .where(SessionRow.user_id == user.id)
        .order_by(SessionRow.started_at, SessionRow.id, RunRow.started_at, RunRow.id)
    ).all()
    any_source = request.include_simulated or request.session_id or user.synthetic or user.trial
    signals = request.format != "csv"
    for session, (session_id, runs) in enumerate(groupby(rows, lambda row: row.session_id), 1):
        if request.session_id not in (None, session_id):
            continue
        private = withheld_runs(db, user, list_runs(db, session_id))
        for number, run in enumerate(runs, 1):
            withheld = run.id in private
            obstacles = {
                _NO_CONSENT: not may_export(user, run.source),
                _SIMULATED: run.source not in _REAL_SOURCES and not any_source,
                _UNFINISHED: run.ended_at is None,
                _PRIVATE: signals and withheld,
                _NO_FLASHES: signals and not run.has_flashes,
                _NO_EEG: signals and (run.eeg_removed_at is not None or not run.sample_count),
            }
            if reason := next((reason for reason, applies in obstacles.items() if applies), None):
                left_out[reason] += 1
            else:
                yield PlannedRun(run.id, user, session, number, run.source, run.sample_count, withheld)
