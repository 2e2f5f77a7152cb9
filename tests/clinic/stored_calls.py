"""Calls and cut-off stretches as a station stores them."""

from datetime import timedelta

from flashspell.storage.records import CallNoted, CutOffNoted, new_id


def call(user_id, at, answered_s=None, ended_s=None, cause=None, simulated=False):
    """With a `cause` it is an alarm. The seconds count from `at`."""
    answered_at, ended_at = (s and at + timedelta(seconds=s) for s in (answered_s, ended_s))
    return CallNoted(
        call_id=new_id(),
        user_id=user_id,
        reason="cut_off" if cause else "help",
        cause=cause,
        simulated=simulated,
        raised_at=at,
        answered_at=answered_at,
        ended_at=ended_at,
    )


def cut_off(user_id, since, minutes, cause="signal", simulated=False):
    until = since + timedelta(minutes=minutes)
    return CutOffNoted(
        cut_off_id=new_id(), user_id=user_id, cause=cause, simulated=simulated, since=since, until=until
    )
