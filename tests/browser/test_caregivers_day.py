"""A returning user's day against a real server, real LSL and a simulated wearer."""

import pytest
from playwright.sync_api import expect

from tests.acquisition.amplifier import Amplifier
from tests.browser.caregiver import (
    COUNT_TONES,
    SET_HIDDEN,
    Traffic,
    button,
    expect_stopped,
    finish,
    key,
    message,
    wait_for,
)
from tests.browser.harness import LAPTOP, TABLET_PORTRAIT, assert_accessible, screenshot
from tests.browser.wearer import BRISK, Wearer, add_returning_user
from tests.serving import ServerProcess

COUNT_TAPS = "window.taps = 0; addEventListener('pointerdown', () => window.taps++, true)"
# Wi-Fi that fails: nothing passes in either direction, and neither end is told.
CUT_SOCKETS = """
    const sockets = [];
    window.WebSocket = class extends WebSocket {
        constructor(url) { super(url); sockets.push(this); }
    };
    window.cutSockets = () => sockets.forEach((socket) => { socket.onmessage = socket.send = () => {}; });
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with ServerProcess(tmp_path_factory.mktemp("day")) as running:
        yield running


def spell(page, wearer, label):
    wearer.wishes.append(int(key(page, label).get_attribute("data-cell")))
    wait_for(page, lambda: not wearer.wishes)


@pytest.mark.parametrize(
    ("device", "size", "touch"), [("tablet", TABLET_PORTRAIT, True), ("laptop", LAPTOP, False)]
)
def test_a_returning_user_is_spelling_after_two_taps(server, open_page, device, size, touch):
    user_id = add_returning_user(server, f"User of the {device}")
    with Wearer(user_id) as wearer:
        page = open_page(
            server, size=size, touch=touch, prepare=lambda page: page.add_init_script(COUNT_TAPS)
        )
        tap = (lambda target: target.tap()) if touch else (lambda target: target.click())
        tap(page.get_by_role("link", name=f"User of the {device}"))
        expect(page.get_by_text(wearer.amplifier.name)).to_be_visible()
        expect(page.locator("[data-electrode]")).to_have_count(8)
        screenshot(page, f"set-up-{device}")
        tap(button(page, "Start the short check"))
        expect(page.get_by_text("2 of 2 keys were right.")).to_be_visible()
        screenshot(page, f"checked-{device}")
        expect(page.get_by_text("Count the flashes of a key")).to_be_visible()
        spell(page, wearer, "W")
        expect(message(page)).to_have_text("W")
        assert page.evaluate("taps") == 2
        assert page.evaluate("document.fullscreenElement !== null") == touch
        screenshot(page, f"spelling-{device}")

        tap(key(page, "M"))
        expect_stopped(page)
        assert_accessible(page)
        screenshot(page, f"stopped-{device}")
        finish(page)
        tap(button(page, "Back to set-up"))
        expect(message(page)).to_have_text("W")


@pytest.mark.parametrize("answer_comes", [True, False])
def test_a_quick_tap_repeats_the_warning_only_where_its_acceptance_is_unknown(
    server, open_page, answer_comes
):
    user_id, held = add_returning_user(server, f"Quick {answer_comes}"), []
    record = f"**/api/users/{user_id}"
    page = open_page(
        server,
        f"#/users/{user_id}",
        prepare=lambda page: page.route(record, lambda route: held.append(route)),
    )
    wait_for(page, lambda: len(held) == 2)  # It asks again once the station has spoken.
    page.wait_for_timeout(300)
    assert button(page, "Show the letters here").count() == 0
    for route in held:
        route.continue_() if answer_comes else route.abort()
    button(page, "Show the letters here").click()
    expect(page.locator(".stage") if answer_comes else page.get_by_role("dialog")).to_be_visible()


def test_one_device_shows_the_matrix_through_faults_while_another_controls_it(server, open_page):
    user_id = add_returning_user(server, "User of two devices")
    traffic = Traffic()

    def prepare(page):
        traffic.watch(page)
        page.add_init_script(CUT_SOCKETS)

    with Wearer(user_id) as wearer:
        screen = open_page(server, f"#/users/{user_id}", prepare=prepare)
        control = open_page(server, f"#/users/{user_id}", size=TABLET_PORTRAIT)
        button(screen, "Show the letters here").click()
        expect(control.get_by_text("The letters are on another device")).to_be_visible()
        button(control, "Skip the check").click()
        spell(screen, wearer, "N")
        expect(message(control)).to_have_text("N")
        expect(control.locator("canvas")).to_have_count(0)
        screenshot(control, "watching")

        screen.reload()
        expect(message(screen)).to_have_text("N")
        traffic.wait_for_flashes(screen)

        screen.evaluate(SET_HIDDEN, True)
        expect(control.get_by_text("Cannot call: The letters are out of sight")).to_be_visible()
        voided = next(sent["selection"] for sent in reversed(traffic.sent) if sent["type"] == "shown")
        screen.evaluate(SET_HIDDEN, False)
        wait_for(screen, lambda: any(sent.get("selection", -1) > voided for sent in traffic.sent))

        screen.evaluate("cutSockets()")
        before_cut = len(traffic.sent)
        wait_for(screen, lambda: any(sent["type"] == "take_matrix" for sent in traffic.sent[before_cut:]))
        spell(screen, wearer, "O")
        expect(message(screen)).to_have_text("No")

        button(control, "Stop flashing").click()
        expect_stopped(screen)
        button(control, "Show the letters here").click()
        expect(screen.get_by_text("The letters are on another device")).to_be_visible()
        expect(screen.locator("canvas")).to_have_count(0)
        expect(message(control)).to_have_text("No")
        finish(control)


def test_a_call_for_help_sounds_on_every_device_until_one_answers(server, open_page):
    user_id = add_returning_user(server, "Caller", BRISK.model_copy(update={"layout": "classic"}))
    traffic = Traffic()

    def prepare(page):
        traffic.watch(page)
        page.add_init_script(f"{COUNT_TONES}; speechSynthesis.getVoices = () => [];")

    with Wearer(user_id) as wearer:
        screen, kitchen = (
            open_page(server, route, prepare=prepare) for route in (f"#/users/{user_id}", "#/users")
        )
        kitchen.get_by_role("heading", name="Who is spelling?").click()
        button(screen, "Skip the check").click()
        spell(screen, wearer, "Call help")
        for page in (screen, kitchen):
            expect(page.get_by_role("alert")).to_contain_text("Caller is calling for help")
            expect(page.get_by_role("alert")).to_contain_text("no substitute for a certified nurse call")
            wait_for(page, lambda page=page: page.evaluate("tones") > 3)
        assert_accessible(kitchen)
        screenshot(screen, "help-call")

        button(screen, "I am coming").click()
        screen.keyboard.press("AudioVolumeUp")
        for page in (screen, kitchen):
            expect(page.get_by_role("alert")).to_have_count(0)
        expect(screen.get_by_text("owner has heard your call")).to_be_visible()
        traffic.wait_for_flashes(screen)
        assert not any(sent["type"] == "hold" for sent in traffic.sent)
        tones = kitchen.evaluate("tones")
        kitchen.wait_for_timeout(1800)
        assert kitchen.evaluate("tones") == tones

        # This browser has no voice, so what the user says is shown in both places instead.
        for label in ("Menu", "Yes"):
            spell(screen, wearer, label)
        expect(screen.get_by_text("Not spoken aloud: Yes.")).to_be_visible()
        expect(kitchen.get_by_text("“Yes.”")).to_be_visible()
        screenshot(screen, "heard-and-unspoken"), screenshot(kitchen, "unspoken")
        button(kitchen, "Seen").click()
        expect(screen.get_by_text("Not spoken aloud: Yes.")).to_have_count(0)
        screen.keyboard.press("Escape")
        finish(screen)


def test_a_new_person_is_told_what_to_check_and_then_chooses_between_two_amplifiers(server, open_page):
    page = open_page(server)
    button(page, "Add a person").click()
    page.get_by_label("Name", exact=True).fill("<b>New</b> person")
    assert_accessible(page)
    button(page, "Add").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("<b>New</b> person")
    expect(page.get_by_text("No amplifier found")).to_be_visible()
    expect(page.get_by_text("Does the firewall let")).to_be_visible()
    expect(button(page, "Start calibration")).to_be_disabled()
    assert_accessible(page)
    screenshot(page, "no-amplifier")
    page.get_by_role("link", name="All people").click()

    def without_cz(samples_uv, _times_s):
        samples_uv[1] = 0
        return samples_uv

    with Amplifier() as neighbours, Amplifier(spoil=without_cz, unit="microvolts") as own:
        screenshot(page, "people")
        page.get_by_role("link", name="New</b> person").click()
        expect(page.get_by_role("button", name=neighbours.name)).to_be_visible()
        screenshot(page, "two-amplifiers")
        page.get_by_role("button", name=own.name).click()
        expect(page.locator("[data-electrode=Cz][data-level=bad] rect")).to_be_visible()
        expect(page.get_by_text("Cz: no signal")).to_be_visible()
        assert_accessible(page)
        screenshot(page, "bad-electrode")

        page.get_by_text("More", exact=True).click()
        button(page, "Amplifier set-up").click()
        page.get_by_label("2: Cz").fill("")
        assert_accessible(page)
        screenshot(page, "amplifier-set-up")
        button(page, "Save").click()
        expect(page.locator("[data-electrode]")).to_have_count(7)
