"""A home in which things can go wrong: a server, an amplifier and Chromium, each a process of its own."""

import json
import math
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

from flashspell.acquisition.streams import lsl_now
from flashspell.speller.settings import Pace, Speedups, UserSettings
from flashspell.web.gate import cookie_name
from tests.acquisition.amplifier import unique_name
from tests.benchmarks.cap import CapProcess
from tests.benchmarks.live_speller import STRENGTH, wished_cell
from tests.benchmarks.relay import Relay
from tests.browser.caregiver import button
from tests.browser.harness import open_app
from tests.calibrated import give_model

# A high threshold makes chance errors rare, so that a wrong selection can be laid to a fault.
SETTINGS = UserSettings(pace=Pace(pause_s=0.7, word_pause_s=0), speedups=Speedups(confidence=0.999))
PATIENCE_S = 90


class Home:
    """`shown` holds the message after each selection that a page was told of, and `wrong` the mistakes."""

    def __init__(self, browser, server):
        self.server, self.relay, self.cap = server, Relay(server.port), CapProcess(unique_name())
        self.user_id = server.add_user("Simulated speller", SETTINGS)
        server.client.put(f"/api/users/{self.user_id}/flash-warning").raise_for_status()
        give_model(server.database, self.user_id, STRENGTH)
        self.state, self.shown, self.wrong, self.setbacks, self.kills_s = None, [""], [], [], []
        self._browser, self._threads = browser, ThreadPoolExecutor(1)
        self.cap.start()
        self.page = self.open_tab()
        button(self.page, "Skip the check").click()

    def close(self):
        self.page.context.close()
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
        self.page.wait_for_timeout(1000 * duration_s)

    def until(self, condition):
        """Whether it came true in time. Waiting through the page keeps its events arriving."""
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
        return self.until((page or self.page).get_by_text(text).first.is_visible)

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
            if last["cell"] != wished_cell(before["text"], before["board"]["keys"]):
                self.wrong.append((before["text"][-20:], last["label"]))
            self.shown.append(state["text"])
        elif not state["text"].startswith(self.shown[-1]):
            self.setbacks.append((self.shown[-1][-20:], state["text"][-20:]))
            self.shown[-1] = state["text"]

    def _sent(self, link, message):
        if message["type"] == "pong":
            link.offset_s = min(link.offset_s, lsl_now() - message["browser_ms"] / 1000)
        elif message["type"] == "shown":
            wished = wished_cell(link.state["text"], link.state["board"]["keys"])
            for flash in message["flashes"]:
                if flash["onset_ms"] is not None and wished in link.cells[flash["id"]]:
                    self.cap.respond(flash["onset_ms"] / 1000 + link.offset_s)
