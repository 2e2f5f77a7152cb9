"""A station's state machine: what is going on, whether the user can call for help, and who is told if not.

It does no I/O and reads no clock. `advance` takes a state, an event and the time, and gives the next state.
It keeps this promise while the station is in use: the user can call for help, or a caregiver has knowingly
taken over, or a call sounds within `REMINDER_S`. Times are seconds since 1970.
"""

from dataclasses import dataclass, replace
from typing import assert_never

from flashspell.live import calls
from flashspell.live.calls import RaisedCall
from flashspell.live.events import (
    ActivityBegan,
    ActivityEnded,
    ActivityInterrupted,
    ActivityRequest,
    ActivityRequested,
    CallsAnswered,
    Conditions,
    Event,
    FlashingResumed,
    FlashingStopped,
    HelpCalled,
    LastActivity,
    MissedCallsSeen,
    ModelTrained,
    PresenceAnnounced,
    SelectionDone,
    Tick,
    UseFinished,
    Woken,
)
from flashspell.live.protocol import Activity, Hold
from flashspell.speller.events import Rest
from flashspell.storage.records import Cause

GRACE_S = 30.0  # A cut-off that is shorter raises no alarm.
REMINDER_S = 50.0  # An alarm that was answered sounds again after this, unless the cause is gone.
STEADY_S = 20.0  # A cut-off is over after this long without its cause, or with the next selection.
OUTAGE_S = 12.0  # With no event for this long, the station itself was not running.
TO_TAKE_EFFECT_S = 10.0  # No alarm begins this soon after a caregiver has started the flashing.
LEAD_ON_S = 5.0
RETRY_S = 2.0
RESULT_LASTS_S = 4 * 3600.0


@dataclass(frozen=True)
class Idle:
    """No activity is on. With `spell_at_s`, free spelling starts by itself then."""

    since_s: float
    last: LastActivity
    spell_at_s: float | None = None


@dataclass(frozen=True)
class Starting:
    """An activity is being prepared. `retry_at_s` is set where it follows a failure."""

    request: ActivityRequest
    stopped: bool = False
    retry_at_s: float | None = None


@dataclass(frozen=True)
class Running:
    """An activity is on. `stopped` is a tap's doing, and only a caregiver ends it."""

    request: ActivityRequest
    stopped: bool = False


@dataclass(frozen=True)
class Training:
    """A calibration has ended, and its model is being fitted."""

    last: LastActivity


Phase = Idle | Starting | Running | Training


@dataclass(frozen=True)
class Presence:
    """A caregiver's word that they are with the user."""

    by: str
    until_s: float


@dataclass(frozen=True)
class CutOff:
    """A stretch without a way to call. `until_s` is when its cause was last present."""

    since_s: float
    until_s: float
    cause: Cause
    alarm_at_s: float

    @property
    def counts(self) -> bool:
        """Whether it is more than a hiccup."""
        return self.until_s - self.since_s >= GRACE_S


@dataclass(frozen=True)
class StationState:
    """`depended_on` holds from the first activity until a caregiver finishes.

    Nobody depends on a station that is a `demonstration`: a replay, or a try-out without a headset.
    """

    at_s: float
    phase: Phase
    demonstration: bool = False
    depended_on: bool = False
    rest: Rest = "awake"
    conditions: Conditions = Conditions()  # noqa: RUF009 - it is frozen
    presence: Presence | None = None
    cut_off: CutOff | None = None
    calls: tuple[RaisedCall, ...] = ()

    @property
    def activity(self) -> Activity | None:
        match self.phase:
            case Starting(request) | Running(request):
                return request.activity
            case Training():
                return "calibration"
        return None

    @property
    def in_use(self) -> bool:
        """Whether the promise is in force. A timing check needs no user."""
        begins = isinstance(self.phase, Starting) and self.activity != "timing"
        return (self.depended_on or begins) and not self.demonstration

    @property
    def stopped(self) -> bool:
        return isinstance(self.phase, Starting | Running) and self.phase.stopped

    @property
    def held(self) -> Hold | None:
        """Why an activity is not flashing."""
        if not isinstance(self.phase, Starting | Running):
            return None
        return "caregiver" if self.phase.stopped else self.conditions.fault

    @property
    def flashes(self) -> bool:
        return isinstance(self.phase, Running) and self.held is None

    @property
    def cause(self) -> Cause | None:
        """What keeps the user from calling for help, other than a calibration or a check that goes well."""
        if held := self.held:
            return "stopped" if held == "caregiver" else held
        if not isinstance(self.phase, Running):
            return "failed" if isinstance(self.phase, Starting) and self.phase.retry_at_s else "waiting"
        if self.conditions.stalled:
            return "stalled"
        return "no_help_key" if self.activity == "free" and not self.conditions.has_help_key else None

    @property
    def can_call(self) -> bool:
        """Whether the user can call for help now."""
        return self.activity == "free" and self.cause is None


def advance(state: StationState, event: Event, now_s: float) -> StationState:
    """The state after an event at `now_s`."""
    state = _pass_time(state, max(now_s, state.at_s))
    return _watch(_apply(state, event))


def _pass_time(state: StationState, now_s: float) -> StationState:
    before_s, presence, phase = state.at_s, state.presence, state.phase
    if presence and presence.until_s <= now_s:
        before_s, presence = max(before_s, presence.until_s), None
    if isinstance(phase, Idle) and phase.spell_at_s is not None and now_s >= phase.spell_at_s:
        phase = Starting(ActivityRequest("free"))
    elif isinstance(phase, Idle) and now_s - phase.since_s > RESULT_LASTS_S:
        phase = Idle(now_s, LastActivity())
    kept = calls.still_of_interest(state.calls, now_s)
    state = replace(state, at_s=now_s, presence=presence, phase=phase, calls=kept)
    if now_s - before_s > OUTAGE_S and state.in_use and not presence:
        return _cut_off(state, "server_down", before_s)
    return state


def _apply(state: StationState, event: Event) -> StationState:
    match event:
        case Tick():
            return state
        case Conditions():
            return replace(state, conditions=event)
        case ActivityRequested() | FlashingStopped() | FlashingResumed() | UseFinished():
            return _obey(state, event)
        case ActivityBegan() | SelectionDone() | ActivityInterrupted() | ActivityEnded() | ModelTrained():
            return _follow(state, event)
        case Woken():
            return replace(state, rest="awake")
        case HelpCalled(says):
            return replace(state, calls=calls.with_help_call(state.calls, says, state.at_s))
        case CallsAnswered(by):
            return _answer_all(state, by)
        case PresenceAnnounced(by, duration_s):
            if not duration_s:
                return replace(state, presence=None)
            return replace(_answer_all(state, by), presence=Presence(by, state.at_s + duration_s))
        case MissedCallsSeen():
            return replace(state, calls=tuple(call for call in state.calls if not call.is_missed))
        case _:
            assert_never(event)


def _obey(
    state: StationState, command: ActivityRequested | FlashingStopped | FlashingResumed | UseFinished
) -> StationState:
    phase, now_s = state.phase, state.at_s
    match command:
        case FlashingStopped() if isinstance(phase, Starting | Running):
            return replace(state, phase=replace(phase, stopped=True))
        case FlashingStopped() if isinstance(phase, Idle):
            return replace(state, phase=replace(phase, spell_at_s=None))
        case FlashingResumed(by) if isinstance(phase, Starting | Running):
            return replace(_answer_alarm(state, by), phase=replace(phase, stopped=False))
        case ActivityRequested(request, by) if request.activity == "free" == state.activity:
            return _obey(state, FlashingResumed(by))
        case ActivityRequested(request, by) if not isinstance(phase, Training):
            return replace(_answer_alarm(state, by), phase=Starting(request), rest="awake")
        case UseFinished(by, last):
            idle = phase if isinstance(phase, Training) else Idle(now_s, last)
            return replace(_answer_alarm(state, by), phase=idle, depended_on=False, rest="awake")
    return state


def _follow(
    state: StationState,
    event: ActivityBegan | SelectionDone | ActivityInterrupted | ActivityEnded | ModelTrained,
) -> StationState:
    phase, now_s = state.phase, state.at_s
    match event:
        case ActivityBegan() if isinstance(phase, Starting):
            return replace(state, phase=Running(phase.request, phase.stopped), depended_on=state.in_use)
        case SelectionDone(rest) if isinstance(phase, Running):
            return replace(state if state.cause else _end_cut_off(state), rest=rest)
        case ActivityInterrupted(failed) if state.activity == "free":
            # The user may have no way to ask for it again.
            again = Starting(ActivityRequest("free"), state.stopped, now_s + RETRY_S if failed else None)
            return replace(state, phase=again)
        case ActivityInterrupted() if isinstance(phase, Starting | Running):
            return replace(state, phase=Idle(now_s, LastActivity()))
        case ActivityEnded(last, trains) if not isinstance(phase, Training):
            passed = last.result and last.result.activity == "check" and last.result.verdict == "ready"
            spell_at_s = now_s + LEAD_ON_S if passed and not state.stopped else None
            return replace(state, phase=Training(last) if trains else Idle(now_s, last, spell_at_s))
        case ModelTrained(result) if isinstance(phase, Training):
            return replace(state, phase=Idle(now_s, replace(phase.last, result=result)))
    return state


def _watch(state: StationState) -> StationState:
    """Begins, prolongs or ends the cut-off."""
    if not state.in_use or state.presence:
        return _end_cut_off(state)
    if cause := state.cause:
        return _cut_off(state, cause, state.at_s)
    if state.cut_off and state.at_s - state.cut_off.until_s >= STEADY_S:
        return _end_cut_off(state)
    return state


def _cut_off(state: StationState, cause: Cause, since_s: float) -> StationState:
    """The user is cut off now. Sounds the alarm if it is due."""
    now_s, before = state.at_s, state.cut_off or CutOff(since_s, since_s, cause, since_s + GRACE_S)
    cut_off = replace(before, until_s=now_s, cause=before.cause if before.counts else cause)
    if now_s < cut_off.alarm_at_s:
        return replace(state, cut_off=cut_off)
    return replace(state, cut_off=cut_off, calls=calls.with_alarm(state.calls, cause, now_s))


def _end_cut_off(state: StationState) -> StationState:
    if state.cut_off is None:
        return state
    return replace(state, cut_off=None, calls=calls.with_alarm_ended(state.calls, state.at_s))


def _answer_alarm(state: StationState, by: str) -> StationState:
    """For a caregiver who has just acted, and so knows how things stand."""
    if state.cut_off is None:
        return state
    sounded = calls.sounding(state.calls, "cut_off") is not None
    alarm_at_s = max(state.cut_off.alarm_at_s, state.at_s + (REMINDER_S if sounded else TO_TAKE_EFFECT_S))
    answered = calls.answered(state.calls, "cut_off", by, state.at_s)
    return replace(state, cut_off=replace(state.cut_off, alarm_at_s=alarm_at_s), calls=answered)


def _answer_all(state: StationState, by: str) -> StationState:
    if calls.sounding(state.calls, "cut_off"):
        state = _answer_alarm(state, by)
    return replace(state, calls=calls.answered(state.calls, "help", by, state.at_s))
