"""The stations of one server: one for each user who is using it, or to whom a screen lately was connected."""

import gc
import logging
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import cache, partial
from typing import TYPE_CHECKING

from sqlalchemy.exc import SQLAlchemyError

from flashspell.errors import Refusal
from flashspell.live.status import Snapshot
from flashspell.live.store import StorageDown, Store
from flashspell.live.stored_state import read_stored_state
from flashspell.private_text.writing import Writing
from flashspell.storage.columns import Json
from flashspell.storage.database import Database, is_outage
from flashspell.storage.documents import DRAFT, STATION
from flashspell.storage.journal import Journal
from flashspell.storage.stations import documents_by_user, existing_users

if TYPE_CHECKING:
    from flashspell.live.replay import Replay
    from flashspell.live.station import Station

UNWATCHED_S = 10 * 60
ANSWER_S = 10.0
_SWEEP_S = 10.0
_REOPEN_S = 2.0
_CLOSING_S = 5.0
_CATCH_UP_S = 2.0
# A decision passes through three threads. By default each may wait 5 ms for another to give way.
_TURN_S = 0.0005
_log = logging.getLogger(__name__)


@dataclass
class _Entry:
    station: "Station"
    sockets: int = 0
    left_s: float = 0.0


class Stations:
    """Opens, finds and closes stations. Safe to share between threads."""

    def __init__(self, database: Database, journal: Journal) -> None:
        self.replay: Replay | None = None
        self._database, self._journal = database, journal
        self._entries: dict[str, _Entry] = {}
        self._lock = threading.Lock()
        self._closed = threading.Event()
        self._keeper = threading.Thread(target=self._keep, name="stations", daemon=True)

    @property
    def has_screens(self) -> bool:
        return any(entry.sockets for entry in self._entries.copy().values())

    def start(self) -> None:
        """Opens the stations that were in use when the server stopped, and later closes deserted ones."""
        self._keeper.start()

    def acquire(self, user_id: str) -> "Station":
        """Keeps the user's station open until `release`. May wait for the database."""
        with self._lock:
            if entry := self._entries.get(user_id):
                entry.sockets += 1
                return entry.station
        made = self._make(user_id)
        with self._lock:
            entry = self._entries.setdefault(user_id, _Entry(made))
            entry.sockets += 1
            if entry.station is made:
                made.worker.start()
            return entry.station

    def release(self, user_id: str) -> None:
        with self._lock:
            if entry := self._entries.get(user_id):
                entry.sockets -= 1
                entry.left_s = time.monotonic()

    def tell(self, user_id: str, task: Callable[["Station"], None]) -> None:
        """Runs the task on the station's own thread, where the user has a station."""
        if entry := self._entries.get(user_id):
            entry.station.worker.post(partial(task, entry.station))

    def tell_and_wait(self, user_id: str, task: Callable[["Station"], None]) -> None:
        """As `tell`, but returns only once the task is done, and refuses if it is not."""
        if (entry := self._entries.get(user_id)) is None:
            return
        done: Future[None] = Future()

        def run() -> None:
            if done.set_running_or_notify_cancel():
                try:
                    task(entry.station)
                except Exception:
                    done.set_exception(Refusal("Something went wrong in Flashspell.", code="failed"))
                    raise
                done.set_result(None)

        entry.station.worker.post(run)
        try:
            done.result(ANSWER_S)
        except TimeoutError:
            done.cancel()
            raise Refusal("The person's station does not answer. Try again.", code="busy") from None

    def forget(self, user_id: str, change: Callable[[Writing], None]) -> None:
        """Has the user's open station, if any, end its stored run and drop words; see `Station.forget`."""
        self.tell_and_wait(user_id, lambda station: station.forget(change))

    def snapshots(self) -> list[Snapshot]:
        """How every open station stands now."""
        now_s = time.monotonic()
        return [entry.station.snapshot.as_of(now_s) for entry in self._entries.copy().values()]

    def dismiss(self, user_id: str) -> None:
        """Closes the user's station at once, as for an erasure."""
        with self._lock:
            self._retire([user_id] if user_id in self._entries else [])

    def sweep(self) -> None:
        """Closes deserted stations, and those of users who were erased from the command line."""
        erased = set(self._entries.copy())
        try:
            with self._database.session() as db:
                erased -= existing_users(db, erased)
        except SQLAlchemyError:
            return
        with self._lock:
            self._retire(
                [one for one, entry in self._entries.items() if one in erased or _is_deserted(entry)]
            )

    def close(self) -> None:
        self._closed.set()
        if self._keeper.is_alive():
            self._keeper.join(_CLOSING_S)
        with self._lock:
            self._retire(list(self._entries))

    def _make(self, user_id: str) -> "Station":
        store = Store(self._database, self._journal, user_id)
        self._journal.flush(_CATCH_UP_S)  # The station before this one may just have left a model.
        replay = self.replay if self.replay and self.replay.user_id == user_id else None
        return _station_class()(store, partial(self._streams_of_others, user_id), replay)

    def _streams_of_others(self, user_id: str) -> set[str]:
        others = [
            entry for other, entry in self._entries.copy().items() if other != user_id and entry.sockets
        ]
        return {feed.key for entry in others if (feed := entry.station.amplifiers.feed)}

    def _keep(self) -> None:
        while not (self.replay or self._reopen() or self._closed.wait(_REOPEN_S)):
            pass
        while not self._closed.wait(_SWEEP_S):
            # With storage down, a station that was closed could not be opened again.
            if self._entries and self._journal.healthy:
                self.sweep()

    def _reopen(self) -> bool:
        """No page may come to ask for a user who is cut off. Gives whether all of them are known by now."""
        caught_up = self._journal.flush(_CATCH_UP_S)
        try:
            with self._database.session() as db:
                states, drafts = documents_by_user(db, STATION), documents_by_user(db, DRAFT)
        except Exception as error:
            if not is_outage(error):
                _log.exception("The stations that were in use could not be looked up.")
            return not is_outage(error)
        opened = [self._open_if_needed(one, states.get(one), drafts.get(one)) for one in states | drafts]
        return caught_up and all(opened)

    def _open_if_needed(self, user_id: str, state: Json | None, draft: Json | None) -> bool:
        """Gives False where it is worth trying again."""
        try:
            if not self._closed.is_set() and read_stored_state(state, draft, time.time()).needs_station:
                self.acquire(user_id)
                self.release(user_id)
        except StorageDown:
            return False
        except Exception:
            _log.exception("A station that was in use could not be opened again.")
        return True

    def _retire(self, user_ids: list[str]) -> None:
        stations = [self._entries.pop(user_id).station for user_id in user_ids]
        for station in stations:
            station.worker.post(station.close)
        for station in stations:
            station.worker.join(_CLOSING_S)


@cache
def _station_class() -> type["Station"]:
    """Loaded on first use, since the numerical libraries take longer than the server may take to start."""
    from threadpoolctl import threadpool_limits

    from flashspell.live.station import Station

    threadpool_limits(1)  # The matrices are small, and waiting threads would take the browser's core.
    gc.freeze()  # Or every full collection would pause spelling to walk through those libraries.
    sys.setswitchinterval(_TURN_S)
    return Station


def _is_deserted(entry: _Entry) -> bool:
    unwatched = not entry.sockets and time.monotonic() - entry.left_s > UNWATCHED_S
    return unwatched and not entry.station.snapshot.needs_station
