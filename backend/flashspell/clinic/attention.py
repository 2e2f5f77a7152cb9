"""Who needs attention, and why. docs/clinicians.md gives each rule in words."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Literal

from flashspell.clinic.calls import CallFigures, waited_s
from flashspell.clinic.figures import Shape, SummarisedRun, Tally
from flashspell.clinic.inference import Proportion, falling_proportion, falling_series, proportion
from flashspell.clinic.measures import (
    VERIFIED_TIMING,
    by_session,
    characters_per_minute,
    copy_spelling,
)
from flashspell.decoding.model import ACCURACY_FLOOR
from flashspell.storage.tables import CallRow

RECENT_SESSIONS = 30
ENOUGH_SELECTIONS = 20
FEWEST_SELECTIONS = 5
FEWEST_TREND_SESSIONS = 4
LEAST_ACCURACY_FALL = 0.10
LEAST_SPEED_FALL = 0.25
LATEST_SESSIONS = 5
RECURRENCES = 3
IDLE = timedelta(days=7)
RECENT_CALLS = timedelta(days=7)
SLOW_ANSWER_S = 300
MUCH_CUT_OFF_MINUTES = 30

_Sessions = Sequence[Sequence[SummarisedRun]]


class LowAccuracy(Shape):
    kind: Literal["low_accuracy"] = "low_accuracy"


class Falling(Shape):
    """`start` and `end` are the ends of the fitted line: a share, or characters a minute."""

    kind: Literal["falling_accuracy", "falling_speed"]
    start: float
    end: float
    sessions: int


class BadElectrode(Shape):
    kind: Literal["bad_electrode"] = "bad_electrode"
    electrode: str
    problem: str
    bad_sessions: int
    sessions: int


class FailedTiming(Shape):
    kind: Literal["failed_timing"] = "failed_timing"
    at: datetime


class Unused(Shape):
    kind: Literal["unused"] = "unused"
    days: int


class MissedCalls(Shape):
    kind: Literal["missed_calls"] = "missed_calls"
    count: int


class SlowAnswers(Shape):
    kind: Literal["slow_answers"] = "slow_answers"
    count: int
    longest_s: float


class MuchCutOff(Shape):
    kind: Literal["cut_off"] = "cut_off"
    minutes: float


CallFlag = MissedCalls | SlowAnswers | MuchCutOff
Flag = LowAccuracy | Falling | BadElectrode | FailedTiming | Unused | CallFlag


class Standing(Shape):
    """What a user's recent sessions say, whatever today's date.

    `accuracy` is that of copy spelling, or cross-validated where `offline`. `trend` has one for each session.
    """

    last_used_at: datetime | None = None
    accuracy: Proportion | None = None
    offline: bool = False
    trend: tuple[float, ...] = ()
    characters_per_minute: float | None = None
    flags: tuple[Flag, ...] = ()


def standing_of(runs: Sequence[SummarisedRun]) -> Standing:
    """`runs` are the counted ones, oldest first."""
    if not runs:
        return Standing()
    sessions = by_session(runs)[-RECENT_SESSIONS:]
    copied = [copy_spelling(run.figures for run in session) for session in sessions]
    online = _session_tallies([[spelling.tally for spelling in session] for session in copied])
    offline = _session_tallies([[run.figures.offline for run in session] for session in sessions])
    tallies = online or offline
    accuracy = _latest_accuracy(tallies)
    speeds = [speed for session in copied if (speed := characters_per_minute(session)) is not None]
    flags = [
        LowAccuracy() if accuracy and accuracy.value < ACCURACY_FLOOR else None,
        _falling_accuracy(tallies) or _falling_speed(speeds),
        *_bad_electrodes(sessions),
        _failed_timing(sessions),
    ]
    latest = [run.figures for session in sessions[-LATEST_SESSIONS:] for run in session]
    return Standing(
        last_used_at=max(run.started_at + timedelta(seconds=run.figures.duration_s) for run in runs),
        accuracy=accuracy,
        offline=bool(offline) and not online,
        trend=tuple(round(tally.correct / tally.total, 2) for tally in tallies),
        characters_per_minute=characters_per_minute(
            [run.spelling for run in latest if run.spelling and run.mode == "free"]
        ),
        flags=tuple(flag for flag in flags if flag),
    )


def as_of(standing: Standing, today: datetime, added_at: datetime) -> Standing:
    """With the one flag that time alone raises. Someone who never spelled counts from `added_at`."""
    idle = today - (standing.last_used_at or added_at)
    if idle < IDLE:
        return standing
    return standing.model_copy(update={"flags": (*standing.flags, Unused(days=idle.days))})


def with_call_flags(
    standing: Standing, figures: CallFigures, calls: Sequence[CallRow], today: datetime
) -> Standing:
    """With the flags that the recent `calls` and their `figures` raise, ahead of the others."""
    not_missed = (call for call in calls if call.answered_at or not call.ended_at)
    waits_s = (waited_s(call, call.answered_at or today) for call in not_missed)
    slow_s = [wait_s for wait_s in waits_s if wait_s > SLOW_ANSWER_S]
    minutes = figures.cut_off_minutes
    flags = [
        MissedCalls(count=figures.missed) if figures.missed else None,
        SlowAnswers(count=len(slow_s), longest_s=max(slow_s)) if slow_s else None,
        MuchCutOff(minutes=minutes) if minutes >= MUCH_CUT_OFF_MINUTES else None,
    ]
    return standing.model_copy(update={"flags": (*filter(None, flags), *standing.flags)})


def _session_tallies(sessions: Sequence[Sequence[Tally | None]]) -> list[Tally]:
    shares = [proportion([tally for tally in session if tally]) for session in sessions]
    return [Tally(correct=share.correct, total=share.total) for share in shares if share]


def _latest_accuracy(tallies: Sequence[Tally]) -> Proportion | None:
    latest: list[Tally] = []
    for tally in reversed(tallies):
        latest.append(tally)
        if sum(each.total for each in latest) >= ENOUGH_SELECTIONS:
            break
    accuracy = proportion(latest)
    return accuracy if accuracy and accuracy.total >= FEWEST_SELECTIONS else None


def _falling_accuracy(tallies: Sequence[Tally]) -> Falling | None:
    line = falling_proportion(tallies) if len(tallies) >= FEWEST_TREND_SESSIONS else None
    if line is None or line[0] - line[1] < LEAST_ACCURACY_FALL:
        return None
    return Falling(kind="falling_accuracy", start=line[0], end=line[1], sessions=len(tallies))


def _falling_speed(speeds: Sequence[float]) -> Falling | None:
    """Dynamic stopping holds accuracy by flashing longer, so a fading response shows here first."""
    line = falling_series(speeds) if len(speeds) >= FEWEST_TREND_SESSIONS else None
    if line is None or line[1] >= (1 - LEAST_SPEED_FALL) * line[0]:
        return None
    return Falling(kind="falling_speed", start=line[0], end=line[1], sessions=len(speeds))


def _bad_electrodes(sessions: _Sessions) -> list[BadElectrode]:
    signals = [[run.figures.signal for run in session if run.figures.signal] for session in sessions]
    latest = [
        {name: problem for signal in session for name, problem in signal.bad.items()}
        for session in signals
        if session
    ][-LATEST_SESSIONS:]
    problems = {name: [bad[name] for bad in latest if name in bad] for name in sorted(set().union(*latest))}
    return [
        BadElectrode(
            electrode=name,
            problem=Counter(seen).most_common(1)[0][0],
            bad_sessions=len(seen),
            sessions=len(latest),
        )
        for name, seen in problems.items()
        if len(seen) >= RECURRENCES
    ]


def _failed_timing(sessions: _Sessions) -> FailedTiming | None:
    """A failure stands until timing is verified again; an unverified run does not clear it."""
    for run in reversed([run for session in sessions for run in session]):
        if run.figures.timing.status in VERIFIED_TIMING:
            return None
        if run.figures.timing.status == "failed":
            return FailedTiming(at=run.started_at)
    return None
