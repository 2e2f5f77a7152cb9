"""Calls for help and alarms: the socket that tells of them, and a caregiver's answers.

None of this reads the database, so it works while that is down.
"""

import asyncio
import time
from typing import Annotated

from fastapi import APIRouter, Depends, WebSocket, WebSocketDisconnect
from pydantic import BaseModel, Field

from flashspell.errors import Refusal
from flashspell.live.call_board import CallBoard
from flashspell.live.events import CallsAnswered, MissedCallsSeen, PresenceAnnounced
from flashspell.web.access import AppConfig, AppStations, authorise_websocket, check_assigned, require
from flashspell.web.gate import Caller

MAX_PRESENCE_MINUTES = 240
_LOOK_FOR_CALLS_S = 0.2
_REPEAT_CALLS_S = 1.5

router = APIRouter(prefix="/api", tags=["calls"])


def _their_caregiver(user_id: str, caller: Annotated[Caller, require("caregiver")]) -> Caller:
    check_assigned(caller, user_id)
    return caller


TheirCaregiver = Annotated[Caller, Depends(_their_caregiver)]


class PresenceTime(BaseModel):
    minutes: float = Field(gt=0, le=MAX_PRESENCE_MINUTES, allow_inf_nan=False)


@router.websocket("/calls")
async def calls(websocket: WebSocket) -> None:
    """Sends `Calls`. It repeats itself, so that a page can tell a quiet house from a dead connection."""
    await authorise_websocket(websocket, None, ["caregiver"])
    await websocket.accept()
    board: CallBoard = websocket.app.state.call_board
    sent, sent_s = None, 0.0
    while True:
        current = board.calls_of(websocket.state.caller.user_ids)
        try:
            if current != sent or time.monotonic() - sent_s > _REPEAT_CALLS_S:
                await websocket.send_text(current.model_dump_json())
                sent, sent_s = current, time.monotonic()
            await asyncio.wait_for(websocket.receive(), _LOOK_FOR_CALLS_S)
        except TimeoutError:
            continue
        except (WebSocketDisconnect, RuntimeError):
            pass
        return  # The page has gone, or has said something, which it never does here.


@router.post("/users/{user_id}/calls/answer", status_code=204)
def answer_calls(user_id: str, caller: TheirCaregiver, stations: AppStations) -> None:
    """Says "I am coming". The user sees who said it. An alarm whose cause stays sounds again in 50 s."""
    stations.tell_and_wait(user_id, lambda station: station.take_answer(CallsAnswered(caller.name)))


@router.delete("/users/{user_id}/calls/missed", status_code=204)
def dismiss_missed_calls(user_id: str, _: TheirCaregiver, stations: AppStations) -> None:
    """Takes them off the caregivers' pages. They stay in the session."""
    stations.tell_and_wait(user_id, lambda station: station.take_answer(MissedCallsSeen()))


@router.delete("/users/{user_id}/unspoken", status_code=204)
def dismiss_unspoken(user_id: str, _: TheirCaregiver, stations: AppStations) -> None:
    """Says that what the user's device could not speak has been read."""
    stations.tell_and_wait(user_id, lambda station: station.mark_unspoken_seen())


@router.put("/users/{user_id}/presence", status_code=204)
def announce_presence(
    user_id: str, stay: PresenceTime, caller: TheirCaregiver, stations: AppStations, config: AppConfig
) -> None:
    """Says "I am here". It answers the user's calls, and for so long no alarm is raised for a cut-off."""
    if not config.live_spelling:
        raise Refusal("a clinic server has no live spelling")
    stations.acquire(user_id)
    try:
        attended = PresenceAnnounced(caller.name, 60 * stay.minutes)
        stations.tell_and_wait(user_id, lambda station: station.take_answer(attended))
    finally:
        stations.release(user_id)


@router.delete("/users/{user_id}/presence", status_code=204)
def end_presence(user_id: str, caller: TheirCaregiver, stations: AppStations) -> None:
    """Says "I am leaving"."""
    stations.tell_and_wait(user_id, lambda station: station.take_answer(PresenceAnnounced(caller.name, 0)))
