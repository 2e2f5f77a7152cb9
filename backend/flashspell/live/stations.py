"""The stations of one server: one for each user to whom a screen is, or lately was, connected."""

import gc
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import TYPE_CHECKING

from flashspell.live.protocol import Call
from flashspell.live.store import Store
from flashspell.storage.database import Database
from flashspell.storage.journal import Journal

if TYPE_CHECKING:
    from flashspell.live.replay import Replay
    from flashspell.live.station import Station

UNWATCHED_S = 10 * 60
_SWEEP_S = 10.0
_CLOSING_S = 5.0
_CATCH_UP_S = 2.0
# A decision passes through three threads. By default each may wait 5 ms for another to give way.
_TURN_S = 0.0005


@dataclass
class _Entry:
    station: "Station"
    sockets: int = 0
    left_s: float = 0.0


class Stations:
    """Safe to share between threads."""

    def __init__(self, database: Database, journal: Journal) -> None:
        self.replay: Replay | None = None
        self._database, self._journal = database, journal
        self._entries: dict[str, _Entry] = {}
        self._lock = threading.Lock()
        self._closed = threading.Event()
        threading.Thread(target=self._sweep, name="stations", daemon=True).start()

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

    def calls(self, user_ids: frozenset[str]) -> list[Call]:
        return [
            Call(user_id=user_id, name=entry.station.conductor.profile.name)
            for user_id, entry in self._entries.copy().items()
            if user_id in user_ids and entry.station.notebook.draft.help
        ]

    def dismiss(self, user_id: str) -> None:
        """Closes the user's station at once, as for an erasure."""
        with self._lock:
            self._retire([user_id] if user_id in self._entries else [])

    def close(self) -> None:
        self._closed.set()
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

    def _sweep(self) -> None:
        while not self._closed.wait(_SWEEP_S):
            # With storage down, a station that was closed could not be opened again.
            if self._journal.healthy:
                with self._lock:
                    self._retire([user_id for user_id, entry in self._entries.items() if _is_deserted(entry)])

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
    return unwatched and not entry.station.notebook.draft.help
