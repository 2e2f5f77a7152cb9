"""What caregivers are told of a user, wherever they are in the app. All of it is derived."""

from dataclasses import dataclass, replace

from flashspell.live import calls, protocol
from flashspell.live.events import Tick
from flashspell.live.machine import OUTAGE_S, StationState, advance
from flashspell.live.protocol import CaregiverPresent, ReportDevice, UserStatus
from flashspell.live.stored_state import as_time


@dataclass(frozen=True)
class Snapshot:
    """A station as it stood at `taken_s`, for other threads to read. `device` shows the matrix."""

    user_id: str
    name: str
    state: StationState
    device: ReportDevice | None
    unspoken: tuple[str, ...]
    taken_s: float

    def as_of(self, now_s: float) -> "Snapshot":
        """A station that has fallen silent cannot raise its own alarm, so that is done for it."""
        silent_s = now_s - self.taken_s
        if silent_s <= OUTAGE_S:
            return self
        stalled = replace(self.state, conditions=replace(self.state.conditions, stalled=True))
        later = advance(stalled, Tick(), stalled.at_s + silent_s)
        due_s = later.cut_off.alarm_at_s if later.cut_off else later.at_s
        raised = (call if call in stalled.calls else replace(call, raised_s=due_s) for call in later.calls)
        return replace(self, state=replace(later, calls=tuple(raised)))

    @property
    def status(self) -> UserStatus:
        state, device, presence = self.state, self.device, self.state.presence
        helps = [call for call in state.calls if call.reason == "help"]
        return UserStatus(
            user_id=self.user_id,
            name=self.name,
            in_use=state.in_use,
            can_call=state.can_call,
            cause=state.cause,
            activity=state.activity,
            rest=state.rest,
            presence=presence and CaregiverPresent(by=presence.by, until=as_time(presence.until_s)),
            heard_by=helps[-1].answered_by if helps else None,
            speech=device.speech if device else "ready",
            unspoken=list(self.unspoken),
            screen_may_sleep=bool(device and device.may_sleep),
        )

    @property
    def sounding(self) -> list[protocol.Call]:
        return [self._described(call) for call in self.state.calls if call.sounds]

    @property
    def missed(self) -> list[protocol.Call]:
        return [self._described(call) for call in self.state.calls if call.is_missed]

    @property
    def longest_unanswered_s(self) -> float:
        """For how long the oldest call that sounds has done so; 0 without one."""
        return max((self.state.at_s - call.raised_s for call in self.state.calls if call.sounds), default=0)

    @property
    def needs_station(self) -> bool:
        """Whether the station has something to watch or to tell, with no page connected."""
        state = self.state
        unanswered = any(call.answered_by is None for call in state.calls)
        return state.in_use or unanswered or bool(self.unspoken or state.presence)

    def _described(self, call: calls.RaisedCall) -> protocol.Call:
        return protocol.Call(
            user_id=self.user_id,
            name=self.name,
            reason=call.reason,
            cause=call.cause,
            says=list(call.says),
            at=as_time(call.raised_s),
        )
