"""Takes the pictures of the caregiver's guide, with simulated EEG: python -m tests.browser.pictures"""

import io
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect, sync_playwright

from flashspell.speller.settings import CalibrationPlan, Pace
from flashspell.storage.users import get_user
from tests.browser.caregiver import button, expect_stopped, finish, key, message, wait_for
from tests.browser.harness import TABLET_LANDSCAPE, launch_chromium, open_app
from tests.browser.wearer import BRISK, Wearer, add_returning_user
from tests.loopback import confine_lsl, leave_computer_alone
from tests.serving import ServerProcess

FOLDER = Path(__file__).parents[2] / "docs" / "images"
WIDTH = 944

# With `freezing` set, the page draws no more frames once it has reported a flash, which so stays lit.
FREEZE = """
    const [send, requestFrame] = [WebSocket.prototype.send, requestAnimationFrame];
    WebSocket.prototype.send = function (text) {
        window.frozen ||= window.freezing && text.includes('"shown"');
        send.call(this, text);
    };
    window.requestAnimationFrame = (draw) => requestFrame((timeMs) => window.frozen || draw(timeMs));
"""
# This browser has no voice, and the pictures should not all say so.
A_VOICE = """
    window.SpeechSynthesisUtterance = class {};
    speechSynthesis.getVoices = () => [{ name: "Voice", lang: "en-GB", localService: true }];
    speechSynthesis.speak = (utterance) => setTimeout(() => utterance.onend?.());
"""


def open_tablet(browser, server, route, script=""):
    def prepare(page):
        page.add_init_script(A_VOICE + script)

    return open_app(browser, server, route, size=TABLET_LANDSCAPE, prepare=prepare)


def save(page, name):
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    picture.thumbnail((WIDTH, WIDTH), Image.Resampling.LANCZOS)
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        FOLDER / f"{name}.png", optimize=True
    )


def without_p4(samples_uv, _times_s):
    samples_uv[4] = 0
    return samples_uv


def picture_the_set_up(browser, server):
    settings = BRISK.model_copy(update={"pace": Pace(), "calibration": CalibrationPlan()})
    user_id = add_returning_user(server, "Example user", settings)
    with Wearer(user_id, "Simulated amplifier") as wearer:
        wearer.amplifier.spoil = without_p4
        page = open_tablet(browser, server, f"#/users/{user_id}")
        expect(page.get_by_text("P4: no signal")).to_be_visible()
        save(page, "set-up")
        wearer.amplifier.spoil = lambda samples_uv, _times_s: samples_uv
        expect(page.get_by_text("Every electrode has a good signal.")).to_be_visible()
        button(page, "Start the short check").click()
        expect(page.get_by_test_id("copy-results").locator("span")).to_have_count(2)
        save(page, "check")
        page.keyboard.press("Escape")
        finish(page)
        page.context.close()


def picture_sleep_and_an_alarm(browser, server):
    user_id = add_returning_user(server, "Second example", BRISK.model_copy(update={"layout": "classic"}))
    with Wearer(user_id) as wearer:
        page = open_tablet(browser, server, f"#/users/{user_id}")
        button(page, "Skip the check").click()
        wearer.wishes.append(int(key(page, "End").get_attribute("data-cell")))
        expect(key(page, "Wake up")).to_be_attached()
        page.wait_for_timeout(300)
        save(page, "asleep")
        kitchen = open_tablet(browser, server, "#/users")
        kitchen.get_by_role("heading", name="Who is spelling?").click()
        wearer.amplifier.spoil = lambda samples_uv, _times_s: 0 * samples_uv
        expect(kitchen.get_by_role("alert")).to_be_visible()
        save(kitchen, "alarm")
        finish(page)
        for one in (page, kitchen):
            one.context.close()


def picture_spelling(browser, server):
    settings = BRISK.model_copy(update={"pace": Pace(pause_s=1.5, word_pause_s=0)})
    user_id = add_returning_user(server, "Visitor", settings, simulated=True)
    with server.database.session() as db:
        get_user(db, user_id).trial = True
    page = open_tablet(browser, server, f"#/users/{user_id}", FREEZE)
    page.get_by_role("slider").fill("4")
    button(page, "Start spelling").click()
    expect(button(page, "Stop flashing")).to_be_visible()
    for word in ("I", "would", "like", "some"):
        type_word(page, word)
    select(page, key(page, "W"))
    page.mouse.move(0, 0)
    page.keyboard.press("Escape")
    expect_stopped(page)
    save(page, "stopped")
    button(page, "Continue").click()
    page.evaluate("window.freezing = true")
    wait_for(page, lambda: page.evaluate("window.frozen"))
    save(page, "spelling")


def type_word(page, word):
    offered = key(page, word, word=True)
    for letter in word:
        if offered.count():
            break
        select(page, key(page, letter.upper()))
    select(page, offered if offered.count() else key(page, "Space"))


def select(page, target):
    before = message(page).text_content()
    target.hover()
    wait_for(page, lambda: message(page).text_content() != before)


if __name__ == "__main__":
    confine_lsl()
    leave_computer_alone()
    FOLDER.mkdir(exist_ok=True)
    with (
        tempfile.TemporaryDirectory() as data,
        ServerProcess(data) as server,
        sync_playwright() as playwright,
    ):
        browser = launch_chromium(playwright)
        picture_the_set_up(browser, server)
        picture_sleep_and_an_alarm(browser, server)
        picture_spelling(browser, server)
