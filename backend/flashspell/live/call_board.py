"""Tells of the calls of all a server's users: to the caregivers' pages, and aloud on the computer itself."""

import threading

from flashspell.host.alarm import ComputerAlarm
from flashspell.host.awake import StayAwake
from flashspell.live.protocol import Calls
from flashspell.live.stations import Stations

COMPUTER_SOUNDS_AFTER_S = 8.0
_LOOK_S = 0.5


class CallBoard:
    """Keeps the computer awake while it is needed, and sounds on it the calls that nobody answers.

    No page may be open, or one may be muted or locked. A `silent` computer leaves the sound to the pages.
    """

    def __init__(self, stations: Stations, *, silent: bool) -> None:
        self._stations, self._silent = stations, silent
        self._alarm, self._awake = ComputerAlarm(), StayAwake()
        self._closed = threading.Event()
        threading.Thread(target=self._watch, name="call-board", daemon=True).start()

    def calls_of(self, user_ids: frozenset[str]) -> Calls:
        theirs = [snapshot for snapshot in self._stations.snapshots() if snapshot.user_id in user_ids]
        return Calls(
            calls=[call for snapshot in theirs for call in snapshot.sounding],
            missed=[call for snapshot in theirs for call in snapshot.missed],
            users=[snapshot.status for snapshot in theirs],
            computer_may_sleep=self._awake.refused,
            computer_is_mute=self._alarm.failed,
        )

    def close(self) -> None:
        self._closed.set()
        self._alarm.close()
        self._awake.close()

    def _watch(self) -> None:
        while not self._closed.wait(_LOOK_S):
            snapshots = self._stations.snapshots()
            unanswered_s = max((snapshot.longest_unanswered_s for snapshot in snapshots), default=0)
            self._alarm.set(not self._silent and unanswered_s >= COMPUTER_SOUNDS_AFTER_S)
            needed = any(snapshot.state.in_use or snapshot.sounding for snapshot in snapshots)
            self._awake.set(needed or self._stations.has_screens)
