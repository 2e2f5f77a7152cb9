"""Makes up the calls of one synthetic session."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from random import Random

from flashspell.clinic.demo.courses import Day
from flashspell.storage.records import CallNoted, CallReason, Cause, CutOffNoted, Record, new_id

_BRIEF_CAUSES: tuple[Cause, ...] = ("signal", "stopped", "hidden")
_BRIEF_SHARE = 0.3
_BEFORE_THE_ALARM = timedelta(seconds=30)


def synthetic_calls(user_id: str, started_at: datetime, day: Day, random: Random) -> Iterator[Record]:
    """A few calls for help, now and then a brief cut-off, and the day's long one if it has one."""

    def call(reason: CallReason, cause: Cause | None, at: datetime, end: datetime, heard: bool) -> CallNoted:
        return CallNoted(
            call_id=new_id(),
            user_id=user_id,
            reason=reason,
            cause=cause,
            simulated=False,
            raised_at=at,
            answered_at=end if heard else None,
            ended_at=end,
        )

    def cut_off(cause: Cause, minutes: float, heard: bool) -> Iterator[Record]:
        since = started_at + timedelta(minutes=12)
        until = since + timedelta(minutes=minutes)
        yield call("cut_off", cause, since + _BEFORE_THE_ALARM, until, heard)
        yield CutOffNoted(
            cut_off_id=new_id(), user_id=user_id, cause=cause, simulated=False, since=since, until=until
        )

    for _ in range(random.randrange(3)):
        at = started_at + timedelta(minutes=random.uniform(3, 10))
        yield call("help", None, at, at + timedelta(seconds=day.answer_s * random.uniform(0.4, 1.6)), True)
    if day.unheard_minutes:
        yield from cut_off("stream_lost", day.unheard_minutes, heard=False)
    elif random.random() < _BRIEF_SHARE:
        yield from cut_off(random.choice(_BRIEF_CAUSES), random.uniform(0.8, 2), heard=True)
