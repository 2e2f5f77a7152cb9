"""A real station, speller and database on a clock that runs as fast as the machine can.

Only the two ends are stood in for: simulated EEG takes the place of the inlet, and a page that of the socket.
"""

import time
from collections import deque
from types import SimpleNamespace

import numpy as np

from flashspell.acquisition.inlet import Chunk
from flashspell.acquisition.streams import StreamDescription
from flashspell.eeg.channels import STANDARD_EIGHT
from flashspell.eeg.synthetic import SyntheticEeg
from flashspell.exchange import redecoding
from flashspell.live import protocol
from flashspell.live.amplifier.feed import Feed
from flashspell.live.screens import Screen
from flashspell.live.station import Station
from flashspell.live.store import Store
from flashspell.storage.runs import list_runs, list_sessions

STRENGTH = 2.5
STEP_S = 0.125
FRAME_MS = 1000 / 60


class VirtualPage:
    def __init__(self, rig):
        self.state, self.messages = None, deque(maxlen=200)
        self.screen = Screen(self._take, "Test carer")
        self.answers_pings = True
        self.drops = lambda flash: False
        self._rig, self._selection, self._due_s = rig, None, 0.0
        self._queue, self._pings = deque(), []
        rig.station.join(self.screen)

    def send(self, kind, **fields):
        message = protocol.CLIENT_MESSAGE.validate_python({"type": kind, **fields})
        self._rig.station.receive(self.screen, message, self._rig.time_s)

    def take_matrix(self, display="virtual"):
        self.send("take_matrix", display=display, frame_ms=FRAME_MS)

    def of_type(self, kind):
        return [message for message in self.messages if message.type == kind]

    @property
    def is_flashing(self):
        return bool(self._queue)

    def forget_flashes(self):
        self._queue.clear()

    def answer(self):
        while self._pings:
            ping_id = self._pings.pop(0)
            if self.answers_pings:
                self.send("pong", id=ping_id, browser_ms=1000 * self._rig.time_s)

    def flash_what_is_due(self):
        while self._queue and self._queue[0][0] <= self._rig.time_s:
            due_s, flash = self._queue.popleft()
            shown = not self.drops(flash)
            if shown:
                self._rig.flashed(flash.cells, due_s)
            report = {"id": flash.id, "planned_ms": 1000 * due_s, "onset_ms": 1000 * due_s if shown else None}
            self.send("shown", selection=self._selection, flashes=[report], frame_ms=FRAME_MS)

    def _take(self, message):
        if message.type == "ping":
            self._pings.append(message.id)
            return
        self.messages.append(message)
        if message.type == "state":
            self.state = message
        elif message.type == "withdraw":
            self.forget_flashes()
        elif message.type == "schedule":
            for flash in message.flashes:
                first, self._selection = message.selection != self._selection, message.selection
                self._due_s = (
                    self._rig.time_s + message.pause_ms / 1000
                    if first
                    else self._due_s + flash.after_ms / 1000
                )
                self._queue.append((self._due_s, flash))


class VirtualRig:
    """The wearer attends to `attend(state)`, at first the copy target. `spoil(samples_uv)` edits the EEG."""

    def __init__(
        self,
        database,
        journal,
        user_id,
        *,
        channels=STANDARD_EIGHT,
        rate_hz=256.0,
        strength=STRENGTH,
        seed=0,
        began_s=None,
    ):
        self.database, self.journal, self.user_id = database, journal, user_id
        self.time_s, self.strength, self.delay_s = 0.0, strength, 0.0
        self.attend, self.spoil, self.sending = (lambda state: state.target), None, True
        self.began_s = began_s or time.time()
        clocks = {"now_s": lambda: self.time_s, "wall_s": lambda: self.began_s + self.time_s}
        self.station = Station(Store(database, journal, user_id), **clocks, seed=seed)
        self.station.worker.in_background = self._do_at_once
        self.station.amplifiers.search = lambda: None
        self._outcomes = deque()
        self._channels, self._rate_hz, self._samples = channels, rate_hz, 0
        self._eeg = SyntheticEeg(channels, rate_hz, seed)
        self._new_segment = False
        self.plug_in()
        self.pages = []
        self.page = self.open_page()
        self.page.take_matrix()

    def plug_in(self):
        description = StreamDescription("cap", "cap", "here", len(self._channels), self._rate_hz, True, False)
        inlet = SimpleNamespace(
            description=description,
            labels=self._channels,
            rate_hz=self._rate_hz,
            unit="uV",
            clock_mapped=False,
        )
        self.feed = self.station.amplifiers.feed = Feed(inlet, protocol.AmplifierSetup())

    @property
    def state(self):
        return self.page.state

    @property
    def calls(self):
        """Those that sound, each as its reason and cause."""
        return [(call.reason, call.cause) for call in self.station.snapshot.sounding]

    def open_page(self):
        self.pages.append(VirtualPage(self))
        return self.pages[-1]

    def close_page(self, page):
        self.pages.remove(page)
        self.station.leave(page.screen)

    def flashed(self, cells, onset_s):
        if self.attend(self.state) in cells:
            self._eeg.respond(onset_s + self.delay_s, self.strength)

    def step(self):
        self.time_s += STEP_S
        for page in self.pages:
            page.flash_what_is_due()
        self._send_samples()
        while self._outcomes:
            self.station.worker.run(self._outcomes.popleft())
        self.station.worker.run(self.station.tick)
        for page in self.pages:
            page.answer()

    def run_for(self, duration_s):
        for _ in range(round(duration_s / STEP_S)):
            self.step()

    def run_until(self, condition, within_s=900):
        deadline_s = self.time_s + within_s
        while not condition(self.state):
            assert self.time_s < deadline_s, (
                self.state.model_dump(exclude={"board"}),
                self.page.of_type("refused"),
            )
            self.step()
        return self.state

    def complete(self, activity, text=None):
        """Runs an activity that ends by itself, and gives its result."""
        self.page.send("start", activity=activity, text=text)
        return self.run_until(lambda state: state.phase == "idle").result

    def select(self, label=None, action=None):
        """Attends to a key until something is selected."""
        keys, last = self.run_until(lambda state: self.page.is_flashing).board.keys, self.state.last
        cell = next(
            cell
            for cell, key in enumerate(keys)
            if (key.action == action if action else key.action != "word" and key.label.lower() == label)
        )
        self.attend = lambda state: cell
        return self.run_until(lambda state: state.last != last and state.last.cell is not None)

    def runs(self):
        assert self.journal.flush(60)
        return stored_runs(self.database, self.user_id)

    def _send_samples(self):
        count = round(self.time_s * self._rate_hz) - self._samples
        samples_uv, times_s = self._eeg.generate(count), (self._samples + np.arange(count)) / self._rate_hz
        self._samples += count
        if self.spoil:
            self.spoil(samples_uv)
        if self.sending:
            self.feed.heard_s = self.time_s
            self.station.take_samples(self.feed, Chunk(samples_uv, times_s, self._new_segment, 0))
        self._new_segment = not self.sending

    def _do_at_once(self, work, then, otherwise=None):
        """No virtual time passes while it works, which keeps a run the same from one machine to the next."""
        self._outcomes.append(self.station.worker.outcome_of(work, then, otherwise))


def stored_runs(database, user_id):
    with database.session() as db:
        return [run for session in list_sessions(db, user_id) for run in list_runs(db, session.id)]


def live_and_again(database, run):
    with database.session() as db:
        return redecoding.live_and_again(db, run)
