"""What a caregiver does and sees on the pages, for tests."""

import json
import re

from playwright.sync_api import expect

COUNT_TONES = """
    window.tones = 0;
    const start = OscillatorNode.prototype.start;
    OscillatorNode.prototype.start = function (when) { window.tones++; start.call(this, when); };
"""
SET_HIDDEN = """(hidden) => {
    Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
    document.dispatchEvent(new Event("visibilitychange"));
}"""


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def key(page, label, word=False):
    """A word key may have a letter's label, as "I" has."""
    keys = page.locator("[data-action=word]" if word else "[data-cell]:not([data-action=word])")
    return keys.filter(has_text=re.compile(f"^{re.escape(label)}$"))


def message(page):
    return page.get_by_test_id("message")


def accept_warning(page):
    expect(page.get_by_role("dialog")).to_contain_text("seizures")
    button(page, "I understand, start").click()


def finish(page):
    button(page, "Finish").click()
    expect(page.get_by_role("dialog")).to_contain_text("no alarm will sound")
    button(page, "Finish, I take over").click()


def expect_stopped(page):
    expect(page.get_by_role("heading", name="Flashing is stopped")).to_be_visible()


def wait_for(page, condition):
    """Waits through the page, so that its events keep arriving. Gives the condition's first true value."""
    for _ in range(1200):
        if value := condition():
            return value
        page.wait_for_timeout(50)
    raise AssertionError("still not so after a minute")


class Traffic:
    """The messages on a page's WebSockets. Pass `watch` as `prepare`."""

    def __init__(self):
        self.sent, self.received = [], []

    def watch(self, page):
        page.on("websocket", self._follow)

    def _follow(self, socket):
        socket.on("framesent", lambda text: self.sent.append(json.loads(text)))
        socket.on("framereceived", lambda text: self.received.append(json.loads(text)))

    @property
    def flashes(self):
        return sum(sent["type"] == "shown" for sent in self.sent)

    def wait_for_flashes(self, page, count=2):
        enough = self.flashes + count
        wait_for(page, lambda: self.flashes >= enough)
