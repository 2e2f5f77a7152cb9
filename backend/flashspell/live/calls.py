"""A user's calls, as the state machine keeps them: raised, and then answered or missed."""

from dataclasses import dataclass, replace

from flashspell.storage.records import CallReason, Cause

ANSWER_SHOWN_S = 180.0
MOST_MISSED = 10
MOST_REASONS = 3


@dataclass(frozen=True)
class RaisedCall:
    """A call for help, which `says` why if the user did, or the alarm for a cut-off with its `cause`.

    It sounds until it ends. A call for help ends only when it is answered.
    """

    reason: CallReason
    raised_s: float
    cause: Cause | None = None
    says: tuple[str, ...] = ()
    ended_s: float | None = None
    answered_by: str | None = None

    @property
    def sounds(self) -> bool:
        return self.ended_s is None

    @property
    def is_missed(self) -> bool:
        return not self.sounds and self.answered_by is None


def sounding(calls: tuple[RaisedCall, ...], reason: CallReason) -> RaisedCall | None:
    """There is at most one for each reason."""
    return next((call for call in calls if call.sounds and call.reason == reason), None)


def with_help_call(calls: tuple[RaisedCall, ...], says: str, now_s: float) -> tuple[RaisedCall, ...]:
    """Raises a call for help, or adds a reason to the one that is sounding."""
    before = sounding(calls, "help")
    call = before or RaisedCall("help", now_s)
    reasons = tuple(dict.fromkeys(filter(None, (*call.says, says))))
    return _replaced(calls, before, replace(call, says=reasons[-MOST_REASONS:]))


def with_alarm(calls: tuple[RaisedCall, ...], cause: Cause, now_s: float) -> tuple[RaisedCall, ...]:
    """Raises the alarm, or gives the one that is sounding its present cause."""
    before = sounding(calls, "cut_off")
    return _replaced(calls, before, replace(before or RaisedCall("cut_off", now_s), cause=cause))


def with_alarm_ended(calls: tuple[RaisedCall, ...], now_s: float) -> tuple[RaisedCall, ...]:
    """An alarm that is still sounding becomes a missed one."""
    call = sounding(calls, "cut_off")
    return _replaced(calls, call, replace(call, ended_s=now_s)) if call else calls


def answered(
    calls: tuple[RaisedCall, ...], reason: CallReason, by: str, now_s: float
) -> tuple[RaisedCall, ...]:
    call = sounding(calls, reason)
    return _replaced(calls, call, replace(call, ended_s=now_s, answered_by=by)) if call else calls


def still_of_interest(calls: tuple[RaisedCall, ...], now_s: float) -> tuple[RaisedCall, ...]:
    """Those that sound, the latest missed ones, and those answered a moment ago."""
    missed = [call for call in calls if call.is_missed][-MOST_MISSED:]
    return tuple(
        call
        for call in calls
        if call.ended_s is None
        or (call in missed if call.is_missed else now_s - call.ended_s < ANSWER_SHOWN_S)
    )


def _replaced(
    calls: tuple[RaisedCall, ...], old: RaisedCall | None, new: RaisedCall
) -> tuple[RaisedCall, ...]:
    return tuple(new if call is old else call for call in calls) if old else (*calls, new)
