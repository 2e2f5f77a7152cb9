"""Each way to be cut off, in real time: a real server, real LSL, and Chromium on every device.

The alarm's delays are the product's own, so all the users are cut off side by side.
"""

import contextlib
import os
import sys
import time
from datetime import datetime

import pytest
from playwright.sync_api import expect

from flashspell.acquisition.streams import find_streams
from flashspell.storage.documents import AMPLIFIER, save_document
from tests.acquisition.amplifier import Amplifier, unique_name
from tests.benchmarks.cap import CapProcess
from tests.browser.caregiver import COUNT_TONES, SET_HIDDEN, Traffic, button, wait_for
from tests.browser.harness import TABLET_PORTRAIT, assert_accessible, screenshot
from tests.browser.wearer import BRISK, add_returning_user
from tests.serving import ServerProcess, wait_until

PROMISED_S = 60
SMALL = {"width": 640, "height": 480}


class Bed:
    """A user who is spelling on a screen of their own."""

    def __init__(self, server, open_page, name, stream_name, layout="fast"):
        self.name = name
        self.user_id = add_returning_user(server, name, BRISK.model_copy(update={"layout": layout}))
        key = wait_until(lambda: [one.key for one in find_streams(0.2) if one.name == stream_name])[0]
        with server.database.session() as db:
            save_document(db, self.user_id, AMPLIFIER, {"version": 1, "key": key})
        traffic = Traffic()
        self.page = open_page(server, f"#/users/{self.user_id}", size=SMALL, prepare=traffic.watch)
        button(self.page, "Skip the check").click()
        traffic.wait_for_flashes(self.page)


def slip_cap(amplifier):
    amplifier.spoil = lambda samples_uv, _: 0 * samples_uv


def freeze(page):
    """The socket stays open, and nothing answers on it."""
    page.context.new_cdp_session(page).send("Emulation.setScriptExecutionDisabled", {"value": True})


def open_kitchen(server, open_page, traffic):
    def prepare(page):
        traffic.watch(page)
        page.add_init_script(COUNT_TONES)

    kitchen = open_page(server, "#/users", size=TABLET_PORTRAIT, prepare=prepare)
    kitchen.get_by_role("heading", name="Who is spelling?").click()
    return kitchen


def test_every_cause_sounds_in_the_kitchen_within_a_minute(tmp_path, open_page):
    faults = {
        "stream_lost": lambda bed, cap: cap.kill(),
        "signal": lambda bed, cap: slip_cap(cap),
        "hidden": lambda bed, cap: bed.page.evaluate(SET_HIDDEN, True),
        "no_matrix": lambda bed, cap: bed.page.close(),
        "clock": lambda bed, cap: freeze(bed.page),
        "stalled": lambda bed, cap: bed.page.evaluate("window.requestAnimationFrame = () => 0; 0"),
        "stopped": lambda bed, cap: bed.page.mouse.click(300, 300),
        "no_help_key": lambda bed, cap: None,
    }
    with ServerProcess(tmp_path) as server, contextlib.ExitStack() as caps:
        traffic, cut_at = Traffic(), {}
        kitchen = open_kitchen(server, open_page, traffic)
        for number, (cause, fault) in enumerate(faults.items()):
            name = unique_name()
            if cause == "stream_lost":
                (cap := CapProcess(name)).start()
                caps.callback(cap.kill)
            else:
                cap = caps.enter_context(Amplifier(name, unit="microvolts", packet_s=0.1))
            bed = Bed(
                server, open_page, f"Bed {number}", name, "german" if cause == "no_help_key" else "fast"
            )
            cut_at[bed.name, cause] = time.time()
            fault(bed, cap)

        def raised():
            calls = [message["calls"] for message in traffic.received if message["type"] == "calls"]
            return {(call["name"], call["cause"]): call for call in calls[-1]}

        wait_for(kitchen, lambda: raised().keys() == cut_at.keys())
        for bed, call in raised().items():
            assert call["reason"] == "cut_off"
            assert datetime.fromisoformat(call["at"]).timestamp() - cut_at[bed] < PROMISED_S
        assert kitchen.evaluate("tones") > 0
        alarms = kitchen.get_by_role("alert")
        expect(alarms).to_contain_text("Bed 0 cannot call for help No signal from the amplifier.")
        kitchen.reload()
        expect(kitchen.get_by_role("link", name="Cannot call: The cap has lost contact")).to_be_visible()
        assert_accessible(kitchen)
        screenshot(kitchen, "cut-offs")

        for left in reversed(range(len(faults))):
            button(alarms, "I am here for 15 min").first.click()
            expect(alarms.locator(".call")).to_have_count(left)
        expect(kitchen.get_by_text("owner is here, so no alarm until")).to_have_count(len(faults))


@pytest.mark.skipif(sys.platform != "linux", reason="the stand-in for the sound player is a shell script")
def test_a_lost_server_sounds_on_the_page_and_once_it_is_back_it_sounds_itself(tmp_path, open_page):
    played, player = tmp_path / "played", tmp_path / "pw-play"
    player.write_text(f'#!/bin/sh\ncp "$1" "{played}"\n')
    player.chmod(0o755)
    env = {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}", "FLASHSPELL_SILENT": "0"}
    with ServerProcess(tmp_path / "data", env=env) as server, Amplifier(unit="microvolts") as cap:
        traffic = Traffic()
        bed = Bed(server, open_page, "Bed", cap.name)
        kitchen = open_kitchen(server, open_page, traffic)
        expect(kitchen.get_by_role("link", name="Bed Can call for help")).to_be_visible()
        server.kill()
        bed.page.close()
        expect(kitchen.get_by_text("calls for help do not reach this device")).to_be_visible()
        assert kitchen.evaluate("tones") == 0, "a restart stays quiet"
        expect(kitchen.get_by_role("alert")).to_contain_text("Someone was using it")
        wait_for(kitchen, lambda: kitchen.evaluate("tones"))
        screenshot(kitchen, "server-lost")
        kitchen.close()

        assert not played.exists()
        server.start()
        wait_until(played.exists, PROMISED_S)
        kitchen = open_kitchen(server, open_page, traffic)
        expect(kitchen.get_by_role("alert")).to_contain_text("Bed cannot call for help")
