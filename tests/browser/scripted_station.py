"""A real page whose station is scripted, for states and timings that a real one cannot be made to give."""

import json
from pathlib import Path

from playwright.sync_api import expect
from pydantic_core import to_jsonable_python

from flashspell.eeg.channels import STANDARD_EIGHT
from flashspell.keyboard.catalogue import load_layout
from flashspell.live import protocol
from flashspell.speller.settings import Display, Voice
from flashspell.storage.records import new_id
from tests.browser.caregiver import button, wait_for

_SCRIPT = Path(__file__).with_suffix(".js")

STREAM = protocol.StreamChoice(
    key="cap", name="Cap", host="desk", channels=8, rate_hz=256, is_eeg=True, simulated=False
)
READY = protocol.State(
    phase="idle",
    activity=None,
    held=None,
    matrix="nowhere",
    streams=[STREAM],
    amplifier=protocol.Amplifier(
        stream=STREAM,
        receiving=True,
        labels=list(STANDARD_EIGHT),
        electrodes=list(STANDARD_EIGHT),
        unit="uV",
        setup=protocol.AmplifierSetup(),
        strength=None,
    ),
    source="live",
    has_model=True,
    timing="unverified",
    board=load_layout("classic").menus[0],
    target=None,
    pointed=None,
    copying=None,
    text="",
    cursor=0,
    shift=False,
    caps_lock=False,
    rest="awake",
    last=None,
    progress=None,
    result=None,
    notices=[],
    help=False,
    language="en",
    display=Display(),
    voice=Voice(),
    status=protocol.UserStatus(
        user_id="",
        name="User",
        in_use=False,
        can_call=False,
        cause="waiting",
        activity=None,
        rest="awake",
        presence=None,
        heard_by=None,
        speech="ready",
        unspoken=[],
        screen_may_sleep=False,
    ),
    has_help_key=True,
    leads_on=False,
)


class ScriptedStation:
    """`state` changes READY. Further page options go in `options`."""

    def __init__(self, open_page, server, *, warned=True, options=None, **state):
        self.user_id = server.add_user(f"User {new_id()[:4]}")
        if warned:
            server.client.put(f"/api/users/{self.user_id}/flash-warning")
        first = json.dumps(to_jsonable_python(READY.model_copy(update=state)))
        script = f"{_SCRIPT.read_text(encoding='utf-8')}\nstation.state = {first};"
        self.page = open_page(
            server,
            f"#/users/{self.user_id}",
            prepare=lambda page: page.add_init_script(script),
            **options or {},
        )
        expect(self.page.get_by_role("heading", level=1)).to_contain_text("User")
        expect(self.page.locator(".setup")).to_be_visible()

    def start_spelling(self):
        button(self.page, "Skip the check").click()
        expect(self.page.locator(".stage-status")).not_to_be_empty()
        return self

    def show(self, **changes):
        self.page.evaluate("(changes) => station.show(changes)", to_jsonable_python(changes))

    def push(self, message):
        self.page.evaluate("(message) => station.push(message)", to_jsonable_python(message))

    def schedule(self, groups, *, selection=1, pause_ms=100, flash_ms=62.5):
        flashes = [
            protocol.ScheduledFlash(id=number, cells=cells, after_ms=2 * flash_ms)
            for number, cells in enumerate(groups)
        ]
        self.push(
            protocol.Schedule(selection=selection, pause_ms=pause_ms, flash_ms=flash_ms, flashes=flashes)
        )

    def sent(self, kind):
        """Every message is checked against the real protocol on the way."""
        messages = map(protocol.CLIENT_MESSAGE.validate_python, self.page.evaluate("station.sent"))
        return [message for message in messages if message.type == kind]

    def until_sent(self, kind, count=1):
        wait_for(self.page, lambda: len(self.sent(kind)) >= count)
        return self.sent(kind)

    def place_of(self, cell, across=0.12):
        """A pixel of the key; by default one that is clear of its label."""
        box = self.page.locator(f'[data-cell="{cell}"]').bounding_box()
        return [round(box["x"] + across * box["width"]), round(box["y"] + 0.2 * box["height"])]

    def pixel(self, place):
        return self.page.evaluate("(place) => station.pixel(place)", place)

    def watch(self, *places):
        self.page.evaluate("(places) => { station.watched = places; station.frames = []; }", list(places))

    def frames(self):
        return self.page.evaluate("station.frames")
