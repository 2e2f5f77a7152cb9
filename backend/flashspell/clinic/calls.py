"""Calls for help, alarms and the time cut off, in figures."""

from collections import Counter
from datetime import datetime, timedelta
from statistics import median

from flashspell.clinic.figures import Shape
from flashspell.storage.calls import CallLog
from flashspell.storage.tables import CallRow, CutOffRow


class CauseFigures(Shape):
    cause: str
    alarms: int
    minutes: float


class CallFigures(Shape):
    """Alarms are the calls that the station raised because the user was cut off.

    `missed`, `waiting` and the times to answer cover both kinds. `causes` has the longest first.
    """

    help_calls: int
    alarms: int
    missed: int
    waiting: int
    median_answer_s: float | None
    longest_answer_s: float | None
    cut_off_minutes: float
    causes: list[CauseFigures]


class CallEntry(Shape):
    """`waited_s` runs until it was answered or ended, and is None while it is waiting."""

    raised_at: datetime
    reason: str
    cause: str | None
    answered: bool
    waited_s: float | None


def call_figures(log: CallLog, start: datetime | None = None) -> CallFigures:
    """The figures of a log. Of a stretch that began before `start`, only the part after it counts."""
    answers_s = [waited_s(call, call.answered_at) for call in log.calls if call.answered_at]
    alarms = Counter(call.cause for call in log.calls if call.reason == "cut_off")
    minutes = dict.fromkeys((cause for cause in alarms if cause), 0.0)
    for cut_off in log.cut_offs:
        minutes[cut_off.cause] = minutes.get(cut_off.cause, 0) + _minutes(cut_off, start)
    return CallFigures(
        help_calls=len(log.calls) - alarms.total(),
        alarms=alarms.total(),
        missed=sum(call.answered_at is None and call.ended_at is not None for call in log.calls),
        waiting=sum(call.answered_at is None and call.ended_at is None for call in log.calls),
        median_answer_s=median(answers_s) if answers_s else None,
        longest_answer_s=max(answers_s, default=None),
        cut_off_minutes=sum(minutes.values()),
        causes=[
            CauseFigures(cause=cause, alarms=alarms[cause], minutes=minutes[cause])
            for cause in sorted(minutes, key=lambda cause: -minutes[cause])
        ],
    )


def call_entries(log: CallLog, shift: timedelta) -> list[CallEntry]:
    """Each call, with its time moved back by `shift`."""
    return [
        CallEntry(
            raised_at=call.raised_at - shift,
            reason=call.reason,
            cause=call.cause,
            answered=call.answered_at is not None,
            waited_s=waited_s(call, end) if (end := call.answered_at or call.ended_at) else None,
        )
        for call in log.calls
    ]


def waited_s(call: CallRow, until: datetime) -> float:
    """How long the call had waited at that time. Never negative, though a clock may have been set back."""
    return max(0, (until - call.raised_at).total_seconds())


def _minutes(cut_off: CutOffRow, start: datetime | None) -> float:
    return max(0, (cut_off.until - max(cut_off.since, start or cut_off.since)).total_seconds() / 60)
