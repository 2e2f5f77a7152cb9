"""A home in which things can go wrong: a server, an amplifier and Chromium, each a process of its own."""

import json
import math
import time
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

from flashspell.acquisition.streams import lsl_now
from flashspell.speller.settings import Pace, Speedups, UserSettings
from flashspell.web.gate import cookie_name
from tests.acquisition.amplifier import unique_name
from tests.benchmarks.cap import CapProcess
from tests.benchmarks.live_speller import STRENGTH, wished_cell
from tests.benchmarks.relay import Relay
from tests.browser.caregiver import COUNT_TONES, button
from tests.browser.harness import open_app
from tests.calibrated import give_model

# A high threshold makes chance errors rare, so that a wrong selection can be laid to a fault.
SETTINGS = UserSettings(pace=Pace(pause_s=0.7, word_pause_s=0), speedups=Speedups(confidence=0.999))
PATIENCE_S = 90


class Home:
    """`shown` holds the message after each selection that a page was told of, and `wrong` the mistakes.

    The user writes on, unless they are `dozing` or have `wishes`: the labels of keys to select first.
    The `kitchen` is a caregiver's page on another device, and `alarms` are all that the server sent it.
    """

    def __init__(self, browser, server):
        self.server, self.relay, self.cap = server, Relay(server.port), CapProcess(unique_name())
        self.user_id = server.add_user("Simulated speller", SETTINGS)
        server.client.put(f"/api/users/{self.user_id}/flash-warning").raise_for_status()
        give_model(server.database, self.user_id, STRENGTH)
        self.state, self.shown, self.wrong, self.setbacks, self.kills_s = None, [""], [], [], []
        self._browser, self._threads = browser, ThreadPoolExecutor(1)
        self.wishes, self.dozing, self.alarms = deque(), False, {}
        self._next_wishes = []
        self.alarms_s, self.needless_alarms, self._flashes = [], 0, 0
        self.kitchen = open_app(browser, server, "#/users", prepare=self._listen_in)
        self.kitchen.get_by_role("heading", name="Who is spelling?").click()
        self.cap.start()
        self.page = self.open_tab()
        button(self.page, "Skip the check").click()

    def close(self):
        self.page.context.close()
        self.kitchen.context.close()
        self.cap.kill()
        self.relay.close()

    def open_tab(self):
        cookies = {cookie_name(self.relay.port): self.server.owner.secret}
        site = SimpleNamespace(url=f"http://127.0.0.1:{self.relay.port}", cookies=cookies)
        route, size = f"#/users/{self.user_id}", {"width": 640, "height": 480}
        return open_app(
            self._browser, site, route, size=size, prepare=lambda page: page.on("websocket", self._follow)
        )

    def wait(self, duration_s):
        self.kitchen.wait_for_timeout(1000 * duration_s)

    def until(self, condition):
        """Whether it came true in time. Waiting through a page keeps its events arriving."""
        deadline_s = time.monotonic() + PATIENCE_S
        while not condition() and time.monotonic() < deadline_s:
            self.wait(0.05)
        return bool(condition())

    def meanwhile(self, work):
        """Does slow work while the simulated user goes on watching."""
        done = self._threads.submit(work)
        self.until(done.done)
        return done.result()

    def spells_on(self):
        count = len(self.shown)
        return self.until(lambda: len(self.shown) > count)

    def is_told(self, text, page=None):
        return self.until((page or self.page).get_by_text(text).filter(visible=True).first.is_visible)

    def flashes_again(self):
        """By more flashes than were under way."""
        self.wait(1)
        enough = self._flashes + 4
        return self.until(lambda: self._flashes >= enough)

    def selects(self, *labels):
        """After the selection under way, which a change of mind could no longer turn."""
        self._next_wishes.extend(labels)
        return self.until(lambda: not (self._next_wishes or self.wishes))

    def sounds(self, text):
        """Whether the kitchen comes to show this, and to play tones while it does."""
        if not self.until(self.kitchen.get_by_role("alert").filter(has_text=text).first.is_visible):
            return False
        tones = self.kitchen.evaluate("tones")
        return self.until(lambda: self.kitchen.evaluate("tones") > tones)

    def _listen_in(self, page):
        def note(text):
            calls = json.loads(text)["calls"]
            self.alarms |= {call["at"]: call["cause"] for call in calls if call["reason"] == "cut_off"}

        page.add_init_script(COUNT_TONES)
        page.on("websocket", lambda socket: socket.on("framereceived", note))

    def _wished_cell(self, state):
        labels = [key["label"] for key in state["board"]["keys"]]
        if self.wishes and self.wishes[0] in labels:
            return labels.index(self.wishes[0])
        if self.dozing and state["rest"] != "awake":
            return None
        return wished_cell(state["text"], state["board"]["keys"])

    def _follow(self, socket):
        if socket.url.endswith("/live"):
            link = SimpleNamespace(state=None, cells={}, offset_s=math.inf)
            socket.on("framereceived", lambda text: self._received(link, json.loads(text)))
            socket.on("framesent", lambda text: self._sent(link, json.loads(text)))

    def _received(self, link, message):
        if message["type"] == "schedule":
            link.cells |= {flash["id"]: flash["cells"] for flash in message["flashes"]}
        elif message["type"] == "state":
            before, link.state = link.state, message
            if message["matrix"] != "elsewhere":
                self.state = message
                self._judge(before, message)

    def _judge(self, before, state):
        last = state["last"]
        if before and last and last != before["last"] and last["cell"] is not None:
            if last["cell"] != self._wished_cell(before):
                self.wrong.append((before["text"][-20:], last["label"]))
            elif self.wishes and last["label"] == self.wishes[0]:
                self.wishes.popleft()
            self.wishes += self._next_wishes
            self._next_wishes.clear()
            self.shown.append(state["text"])
        elif not state["text"].startswith(self.shown[-1]):
            self.setbacks.append((self.shown[-1][-20:], state["text"][-20:]))
            self.shown[-1] = state["text"]

    def _sent(self, link, message):
        if message["type"] == "pong":
            link.offset_s = min(link.offset_s, lsl_now() - message["browser_ms"] / 1000)
        elif message["type"] == "shown":
            self._flashes += 1
            wished = self._wished_cell(link.state)
            for flash in message["flashes"]:
                if flash["onset_ms"] is not None and wished in link.cells[flash["id"]]:
                    self.cap.respond(flash["onset_ms"] / 1000 + link.offset_s)
