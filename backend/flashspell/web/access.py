"""Who may do what: the dependencies that routes declare, and the same checks for WebSockets."""

import asyncio
import contextlib
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import Annotated, Any

from fastapi import Depends, Request, WebSocket, WebSocketDisconnect, WebSocketException
from fastapi.security import HTTPBearer
from sqlalchemy.exc import SQLAlchemyError
from sqlalchemy.orm import Session
from starlette.requests import HTTPConnection

from flashspell.errors import NotFound, Refusal
from flashspell.live.stations import Stations
from flashspell.private_text.consent import ALWAYS, NEVER, readable_since
from flashspell.private_text.pseudonyms import date_shift
from flashspell.storage.accounts import Role
from flashspell.storage.audit import log_action
from flashspell.storage.database import Database
from flashspell.storage.tables import UserRow
from flashspell.storage.users import get_user, has_refused
from flashspell.web.config import ServerConfig
from flashspell.web.gate import Caller, Gate
from flashspell.web.problems import Forbidden, NotLoggedIn

# The administrator is not among them: that role manages accounts and reads nobody's data.
DATA_ROLES: tuple[Role, ...] = ("caregiver", "clinician", "researcher")
ACCESS_ENDED = 4401
_RECHECK_S = 2.0
_DOCUMENTED_TOKEN = Depends(HTTPBearer(scheme_name="token", auto_error=False))


async def _database(connection: HTTPConnection) -> Database:
    database: Database = connection.app.state.database
    return database


async def _config(connection: HTTPConnection) -> ServerConfig:
    config: ServerConfig = connection.app.state.config
    return config


async def _gate(connection: HTTPConnection) -> Gate:
    gate: Gate = connection.app.state.gate
    return gate


async def _stations(connection: HTTPConnection) -> Stations:
    stations: Stations = connection.app.state.stations
    return stations


AppDatabase = Annotated[Database, Depends(_database)]
AppConfig = Annotated[ServerConfig, Depends(_config)]
AppGate = Annotated[Gate, Depends(_gate)]
AppStations = Annotated[Stations, Depends(_stations)]


def _transaction(database: AppDatabase) -> Iterator[Session]:
    with database.session() as db:
        yield db


# Committed before the answer leaves, so a stream opens a session of its own from AppDatabase.
Db = Annotated[Session, Depends(_transaction, scope="function")]


async def _any_caller(request: Request, gate: AppGate, _: Annotated[object, _DOCUMENTED_TOKEN]) -> Caller:
    caller = await gate.identify(request)
    if caller is None:
        raise NotLoggedIn("log in first, or send a valid token")
    return caller


async def _account(caller: Annotated[Caller, Depends(_any_caller)]) -> Caller:
    if caller.kind == "station":
        raise Forbidden("a station's token can only upload")
    return caller


async def _station(caller: Annotated[Caller, Depends(_any_caller)]) -> Caller:
    if caller.kind != "station":
        raise Forbidden("this needs a station's token")
    return caller


CurrentAccount = Annotated[Caller, Depends(_account)]
CurrentStation = Annotated[Caller, Depends(_station)]


async def _person(caller: CurrentAccount) -> Caller:
    if caller.kind != "login":
        raise Forbidden("log in with your password to do this", code="needs_password")
    return caller


# Not a token and not a paired tablet, neither of which may make further credentials.
LoggedInPerson = Annotated[Caller, Depends(_person)]


def check_role(caller: Caller, *roles: Role) -> None:
    if not caller.has_role(*roles):
        raise Forbidden(f"this needs the role {' or '.join(roles)}")


def check_assigned(caller: Caller, user_id: str) -> None:
    """Someone else's user looks like one who does not exist."""
    if user_id not in caller.user_ids:
        raise NotFound("there is no such user")


def require(*roles: Role) -> Any:
    """`Annotated[Caller, require("clinician")]`: an account with one of the roles."""

    async def with_role(caller: CurrentAccount) -> Caller:
        check_role(caller, *roles)
        return caller

    return Depends(with_role)


Administrator = Annotated[Caller, require("administrator")]


async def _administrator_in_person(_: Administrator, caller: LoggedInPerson) -> Caller:
    return caller


AdministratorInPerson = Annotated[Caller, Depends(_administrator_in_person)]


def user_for(*roles: Role) -> Any:
    """`Annotated[UserRow, user_for("caregiver")]`: the path's {user_id}, if assigned and with such a role."""

    def assigned_user(user_id: str, caller: Annotated[Caller, require(*roles)], db: Db) -> UserRow:
        check_assigned(caller, user_id)
        return get_user(db, user_id)

    return Depends(assigned_user)


InClinic = Annotated[UserRow, user_for("clinician")]


def is_only_researcher(caller: Caller) -> bool:
    """Whether it has no data role but the researcher's, and so gets what a pseudonymised export holds."""
    return not caller.has_role("caregiver", "clinician")


def shown_shift(caller: Caller, user: UserRow) -> timedelta:
    """How far each of the user's dates is moved back before this account sees it."""
    return date_shift(user) if is_only_researcher(caller) else timedelta()


def is_refused_research(caller: Caller, user: UserRow) -> bool:
    """Whether it is only a researcher, and the user has said no to research."""
    return is_only_researcher(caller) and has_refused(user, "research")


def may_read_since(caller: Caller, user: UserRow) -> datetime:
    """From when on it may read what the user wrote: ALWAYS, the time of a consent, or NEVER."""
    if (
        user.id not in caller.user_ids
        or not caller.has_role(*DATA_ROLES)
        or is_refused_research(caller, user)
    ):
        return NEVER
    return ALWAYS if caller.has_role("caregiver") else readable_since(user)


def may_read_private(caller: Caller, user: UserRow) -> bool:
    """Whether it may read any of the user's free spelling. `may_read_since` says which."""
    return may_read_since(caller, user) != NEVER


def shown_name(caller: Caller, user: UserRow) -> str:
    """An account that is only a researcher knows users by their pseudonyms."""
    return user.name if caller.has_role("caregiver", "clinician", "administrator") else user.pseudonym


def audit(db: Session, caller: Caller, action: str, user_id: str | None = None, **detail: object) -> None:
    """`detail` must hold neither a user's name nor their text: the log outlives an erasure."""
    log_action(db, caller.name, action, user_id, caller.address, **detail)


async def authorise_websocket(websocket: WebSocket, user_id: str | None, roles: Sequence[Role]) -> Caller:
    """Call before accepting; it refuses the handshake by raising. A known login passes in an outage.

    While the route runs, `websocket.state.caller` is kept up to date, and the socket is closed with
    ACCESS_ENDED once the login, the role or the assignment is gone.
    """
    try:
        caller = await _admit(websocket, user_id, roles)
    except (Refusal, SQLAlchemyError, TimeoutError) as error:
        raise WebSocketException(1008) from error
    watch = asyncio.create_task(_close_when_revoked(websocket, user_id, roles))
    if route := asyncio.current_task():
        route.add_done_callback(lambda _: watch.cancel())
    return caller


async def _admit(websocket: WebSocket, user_id: str | None, roles: Sequence[Role]) -> Caller:
    caller = await (await _gate(websocket)).identify(websocket, spelling=user_id is not None)
    if caller is None or caller.kind == "station":
        raise NotLoggedIn("log in first")
    check_role(caller, *roles)
    if user_id is not None:
        check_assigned(caller, user_id)
    websocket.state.caller = caller
    return caller


async def _close_when_revoked(websocket: WebSocket, user_id: str | None, roles: Sequence[Role]) -> None:
    with contextlib.suppress(Refusal):
        while True:
            await asyncio.sleep(_RECHECK_S)
            with contextlib.suppress(SQLAlchemyError, TimeoutError):
                await _admit(websocket, user_id, roles)
    with contextlib.suppress(RuntimeError, WebSocketDisconnect):
        await websocket.close(ACCESS_ENDED)
