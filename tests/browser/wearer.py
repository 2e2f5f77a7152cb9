"""A simulated returning user: calibrated before, with an amplifier that is not marked as simulated."""

import threading
from collections import deque

import pylsl

from flashspell.eeg.markers import FlashMarker, SelectionMarker, decode_marker
from flashspell.speller.settings import CalibrationPlan, Pace, Speedups, UserSettings
from tests.acquisition.amplifier import Amplifier
from tests.calibrated import give_model

STRENGTH = 4.0
BRISK = UserSettings(
    pace=Pace(pause_s=0.7, word_pause_s=0),
    calibration=CalibrationPlan(check_selections=2),
    speedups=Speedups(confidence=0.9999),
    publish_free_spelling=True,  # The wearer sees the flashes through the markers.
)


def add_returning_user(server, name, settings=BRISK, *, simulated=False):
    user_id = server.add_user(name, settings)
    server.client.put(f"/api/users/{user_id}/flash-warning").raise_for_status()
    give_model(server.database, user_id, STRENGTH, simulated=simulated)
    return user_id


class Wearer:
    """Follows the marker stream, and responds to the target and to the first cell in `wishes`."""

    def __init__(self, user_id, name=None):
        self.amplifier = Amplifier(name, unit="microvolts")
        self.wishes = deque()
        self._user_id = user_id
        self._leaving = threading.Event()
        self._thread = threading.Thread(target=self._attend, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._leaving.set()
        self._thread.join()
        self.amplifier.close()

    def _attend(self):
        found = []
        while not found and not self._leaving.is_set():
            found = pylsl.resolve_bypred(f"contains(source_id, '{self._user_id}')", timeout=0.5)
        inlet = found and pylsl.StreamInlet(found[0])
        while not self._leaving.is_set():
            sample, time_s = inlet.pull_sample(timeout=0.1)
            if sample:
                self._see(decode_marker(sample[0]), time_s)

    def _see(self, marker, time_s):
        wished = self.wishes[0] if self.wishes else None
        if isinstance(marker, FlashMarker) and (marker.is_target or wished in marker.cells):
            self.amplifier.respond(time_s, STRENGTH)
        elif isinstance(marker, SelectionMarker) and wished is not None and marker.selected == wished:
            self.wishes.popleft()
