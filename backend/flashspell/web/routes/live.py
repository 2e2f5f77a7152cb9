"""The WebSocket between a page and a user's station."""

import asyncio
import contextlib
from functools import partial
from typing import TYPE_CHECKING

from fastapi import APIRouter, WebSocket, WebSocketDisconnect, WebSocketException
from pydantic import ValidationError
from starlette.concurrency import run_in_threadpool

from flashspell.errors import Refusal, describe_invalid
from flashspell.live.protocol import CLIENT_MESSAGE, Outgoing, Refused
from flashspell.web.access import AppConfig, AppStations, authorise_websocket

if TYPE_CHECKING:
    from flashspell.live.screens import Screen
    from flashspell.live.station import Station

MAX_MESSAGES_A_SECOND = 300
MAX_BURST = 3000
MAX_UNSENT = 2000
_POLICY_VIOLATION, _TRY_LATER = 1008, 1013

router = APIRouter(prefix="/api", tags=["live"])


@router.websocket("/users/{user_id}/live")
async def live(websocket: WebSocket, user_id: str, stations: AppStations, config: AppConfig) -> None:
    await authorise_websocket(websocket, user_id, ["caregiver"])
    if not config.live_spelling:
        raise WebSocketException(_POLICY_VIOLATION, "a clinic server has no live spelling")
    try:
        station = await run_in_threadpool(stations.acquire, user_id)
    except Refusal as refusal:
        await websocket.accept()
        await websocket.send_text(Refused(code=refusal.code, message=str(refusal)).model_dump_json())
        await websocket.close(_TRY_LATER)
        return
    try:
        await websocket.accept()
        await _serve_screen(websocket, station)
    finally:
        stations.release(user_id)


async def _serve_screen(websocket: WebSocket, station: "Station") -> None:
    from flashspell.live.screens import Screen

    loop, outbox = asyncio.get_running_loop(), asyncio.Queue[str]()

    def send(message: Outgoing) -> None:
        with contextlib.suppress(RuntimeError):  # The server is stopping.
            loop.call_soon_threadsafe(outbox.put_nowait, message.model_dump_json())

    screen = Screen(send, websocket.state.caller.name)
    station.worker.post(partial(station.join, screen))
    sender = asyncio.create_task(_send_all(websocket, outbox))
    try:
        with contextlib.suppress(WebSocketDisconnect, RuntimeError):
            await _receive_all(websocket, station, screen, outbox)
    finally:
        sender.cancel()
        station.worker.post(partial(station.leave, screen))


async def _send_all(websocket: WebSocket, outbox: asyncio.Queue[str]) -> None:
    with contextlib.suppress(WebSocketDisconnect, RuntimeError):
        while True:
            await websocket.send_text(await outbox.get())


async def _receive_all(
    websocket: WebSocket, station: "Station", screen: "Screen", outbox: asyncio.Queue[str]
) -> None:
    from flashspell.acquisition.streams import lsl_now

    allowance, counted_s = float(MAX_BURST), lsl_now()
    while (event := await websocket.receive())["type"] == "websocket.receive":
        received_s = lsl_now()
        allowance = min(allowance + (received_s - counted_s) * MAX_MESSAGES_A_SECOND, MAX_BURST) - 1
        counted_s = received_s
        if allowance < 0 or outbox.qsize() > MAX_UNSENT:
            await websocket.close(_POLICY_VIOLATION, f"over {MAX_MESSAGES_A_SECOND} messages a second")
            return
        try:
            message = CLIENT_MESSAGE.validate_json(event.get("text") or event.get("bytes") or "")
        except ValidationError as error:
            screen.send(Refused(code="bad_message", message=describe_invalid(error)))
        else:
            station.worker.post(partial(station.receive, screen, message, received_s))
