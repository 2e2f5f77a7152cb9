"""Keeps a station's state, and stores what must outlive the server: its use, its calls and its cut-offs."""

from collections.abc import Callable
from datetime import UTC, datetime
from typing import Literal, Protocol
from uuid import NAMESPACE_OID, uuid5

from pydantic import BaseModel

from flashspell.live.calls import RaisedCall
from flashspell.live.events import ActivityRequest, Event, LastActivity
from flashspell.live.machine import CutOff, Idle, Presence, Starting, StationState, advance
from flashspell.speller.events import Rest
from flashspell.storage.columns import Json
from flashspell.storage.documents import STATION
from flashspell.storage.records import CallNoted, CutOffNoted, DocumentSaved, Record

SIGN_OF_LIFE_S = 10.0  # How closely the start of an outage is known afterwards.


class StoredState(BaseModel):
    """The document from which a station carries on."""

    version: Literal[1] = 1
    at_s: float
    in_use: bool = False
    spelling: bool = False
    stopped: bool = False
    rest: Rest = "awake"
    presence: Presence | None = None
    cut_off: CutOff | None = None
    calls: tuple[RaisedCall, ...] = ()

    @property
    def needs_station(self) -> bool:
        """Whether someone has to be told of something, even if no page asks for this user."""
        return self.in_use or any(call.answered_by is None for call in self.calls)


class _FlagsInDraft(BaseModel):
    """Release 0.1.0 kept these in the draft."""

    rest: Rest = "awake"
    spelling: bool = False
    held: bool = False
    help: bool = False
    at: datetime | None = None


def read_stored_state(document: Json | None, draft: Json | None, now_s: float) -> StoredState:
    """From the station's document, or where there is none yet from the user's draft."""
    if document:
        return StoredState.model_validate(document)
    old = _FlagsInDraft.model_validate(draft or {})
    # It never noted when the server stopped, so the time since is not counted as a cut-off.
    calls = (RaisedCall("help", old.at.timestamp() if old.at else now_s),) if old.help else ()
    return StoredState(
        at_s=now_s, in_use=old.spelling, spelling=old.spelling, stopped=old.held, rest=old.rest, calls=calls
    )


def restored(stored: StoredState, now_s: float, *, demonstration: bool) -> StationState:
    """Free spelling starts again, however long ago it was. Any other activity has to be asked for again."""
    at_s = min(stored.at_s, now_s)
    back_s = stored.at_s - at_s  # The computer's clock was set back, and no deadline may move away with it.
    return StationState(
        at_s=at_s,
        phase=Starting(ActivityRequest("free"), stored.stopped)
        if stored.spelling
        else Idle(now_s, LastActivity()),
        demonstration=demonstration,
        depended_on=stored.in_use,
        rest=stored.rest,
        presence=None if back_s else stored.presence,
        cut_off=CutOff(at_s, at_s, stored.cut_off.cause, at_s)
        if back_s and stored.cut_off
        else stored.cut_off,
        calls=stored.calls,
    )


def as_stored(state: StationState) -> StoredState:
    spelling = state.activity == "free"
    return StoredState(
        at_s=state.at_s,
        in_use=state.in_use,
        spelling=spelling,
        stopped=spelling and state.stopped,
        rest=state.rest,
        presence=state.presence,
        cut_off=state.cut_off,
        calls=state.calls,
    )


def as_time(time_s: float) -> datetime:
    return datetime.fromtimestamp(time_s, UTC)


class EegSource(Protocol):
    @property
    def simulated(self) -> bool: ...

    @property
    def outlives_server(self) -> bool: ...


class StateMachine:
    """Holds the one state of a station. Each change is handed to `store` before anyone can see it."""

    def __init__(
        self,
        state: StationState,
        user_id: str,
        store: Callable[[Record], None],
        wall_s: Callable[[], float],
        source: EegSource,
    ) -> None:
        self.state = state
        self._user_id, self._store, self._wall_s, self._source = user_id, store, wall_s, source
        self._saved: StationState | None = None
        self._set_back_s = 0.0

    def send(self, event: Event) -> None:
        """Advances the state by an event that happens now."""
        before = self.state
        # Where the computer's clock is set back the machine's time goes on, or no alarm would come.
        self._set_back_s = max(self._set_back_s, before.at_s - (wall_s := self._wall_s()))
        after = advance(before, event, wall_s + self._set_back_s)
        for call in after.calls:
            if call not in before.calls:
                self._note_call(call)
        if before.cut_off and not after.cut_off:
            self._note_cut_off(before.cut_off)
        if self._is_worth_saving(after):
            self._save(after)
        self.state = after

    def _is_worth_saving(self, state: StationState) -> bool:
        saved = self._saved
        if saved is None or (state.in_use and state.at_s - saved.at_s >= SIGN_OF_LIFE_S):
            return True
        return _essentials(state) != _essentials(saved)

    def _save(self, state: StationState) -> None:
        self._saved, stored = state, as_stored(state)
        if not self._source.outlives_server:
            stored = StoredState(at_s=state.at_s, calls=tuple(c for c in state.calls if c.reason == "help"))
        self._store(
            DocumentSaved(user_id=self._user_id, name=STATION, content=stored.model_dump(mode="json"))
        )
        if state.cut_off:
            self._note_cut_off(state.cut_off)

    def _note_call(self, call: RaisedCall) -> None:
        ended_at = None if call.ended_s is None else as_time(call.ended_s)
        self._store(
            CallNoted(
                call_id=self._id_of(call.reason, call.raised_s),
                user_id=self._user_id,
                reason=call.reason,
                cause=call.cause,
                simulated=self._source.simulated,
                raised_at=as_time(call.raised_s),
                answered_at=None if call.answered_by is None else ended_at,
                ended_at=ended_at,
            )
        )

    def _note_cut_off(self, cut_off: CutOff) -> None:
        if cut_off.counts:
            self._store(
                CutOffNoted(
                    cut_off_id=self._id_of("stretch", cut_off.since_s),
                    user_id=self._user_id,
                    cause=cut_off.cause,
                    simulated=self._source.simulated,
                    since=as_time(cut_off.since_s),
                    until=as_time(cut_off.until_s),
                )
            )

    def _id_of(self, kind: str, began_s: float) -> str:
        """The same after a restart, so that the row is carried on."""
        return uuid5(NAMESPACE_OID, f"{self._user_id} {kind} {began_s!r}").hex


def _essentials(state: StationState) -> tuple[object, ...]:
    alarm_at_s = state.cut_off and state.cut_off.alarm_at_s
    return state.in_use, state.activity, state.stopped, state.rest, state.presence, state.calls, alarm_at_s
