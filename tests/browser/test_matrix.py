"""What the matrix really draws, read back from its canvas."""

import io
from itertools import pairwise

import pytest
from PIL import Image
from playwright.sync_api import expect

from flashspell.keyboard.catalogue import load_layout
from flashspell.live.protocol import Copying, LastSelection, Speak
from flashspell.speller.rest import Resting
from flashspell.speller.settings import Display, UserSettings, Voice
from tests.browser.caregiver import button, expect_stopped, key, wait_for
from tests.browser.harness import LAPTOP, TABLET_LANDSCAPE, assert_accessible, screenshot
from tests.browser.scripted_station import ScriptedStation

BLACK, WHITE, AMBER = [0, 0, 0], [255, 255, 255], [255, 209, 102]
ENDLESS = [(0,)] * 400
BRIGHTNESS = """() => {
    const canvas = document.querySelector("canvas");
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return data.reduce((sum, value, index) => sum + (index % 4 < 3 ? value : 0), 0);
}"""


@pytest.fixture
def spelling(open_page, shared_server):
    return lambda **state: ScriptedStation(open_page, shared_server, **state).start_spelling()


def colour_while_lit(station, place, selection):
    dim = station.pixel(place)
    station.schedule([(0,)] * 5, selection=selection, flash_ms=1000)
    colour = wait_for(station.page, lambda: (now := station.pixel(place)) != dim and now)
    screenshot(station.page, f"flash-{selection}")
    station.push({"type": "withdraw"})
    return colour


def assert_dark_from_now_on(station):
    station.watch([5, 5])
    wait_for(station.page, lambda: len(station.frames()) > 20)
    assert [frame for frame in station.frames() if frame["pixels"] != [BLACK]] == []


def test_reported_onsets_are_the_frames_that_lit_keys_and_patch_and_nothing_else_draws(spelling):
    station = spelling(display=Display(patch_corner="bottom-right"))
    page, groups = station.page, [(0, 7), (7, 14)] * 8
    assert page.evaluate("crossOriginIsolated")
    places = [station.place_of(cell) for cell in (0, 7, 14)]
    dim = station.pixel(places[0])
    station.watch([LAPTOP["width"] - 5, LAPTOP["height"] - 5], *places)
    station.schedule(groups, pause_ms=400)
    station.until_sent("shown")
    station.show(progress=0.5, text="held back", notices=[{"code": "samples_lost", "names": []}])
    station.push({"type": "quality", "electrodes": [], "lost_share": 0.5})
    reports = [report.flashes[0] for report in station.until_sent("shown", len(groups))]

    onsets = [
        frame
        for before, frame in pairwise(station.frames())
        if (before["pixels"][0], frame["pixels"][0]) == (BLACK, WHITE)
    ]
    assert len(onsets) == len(groups)
    for report, frame, cells in zip(reports, onsets, groups, strict=True):
        assert [pixel != dim for pixel in frame["pixels"][1:]] == [cell in cells for cell in (0, 7, 14)]
        assert report.onset_ms is None or report.onset_ms >= frame["timeMs"]
    # On a busy machine some callbacks run late, and then report a later refresh.
    assert any(report.onset_ms == frame["timeMs"] for report, frame in zip(reports, onsets, strict=True))
    assert max(page.evaluate("station.changes")) < onsets[0]["timeMs"]
    assert page.evaluate("document.getAnimations().length") == 0

    station.push({"type": "withdraw"})
    expect(page.get_by_test_id("message")).to_have_text("held back")
    expect(page.get_by_text("Parts of the signal are getting lost")).to_be_visible()


def test_a_tap_or_a_key_stops_the_flashing_without_waiting_for_the_station(spelling):
    station = spelling(display=Display(patch_corner="top-left"), options={"touch": True})
    page = station.page
    # The second tap lands where the Continue button then appears.
    stops = [
        lambda: page.keyboard.press("x"),
        lambda: page.touchscreen.tap(middle["x"] + 20, middle["y"] + 20),
    ]
    for number, stop in enumerate(stops):
        station.schedule(ENDLESS, selection=2 * number)
        station.until_sent("shown", len(station.sent("shown")) + 1)
        stop()
        station.schedule(ENDLESS, selection=2 * number + 1, pause_ms=0)
        assert_dark_from_now_on(station)
        expect_stopped(page)
        assert (len(station.sent("hold")), len(station.sent("resume"))) == (number + 1, number)
        middle = button(page, "Continue").bounding_box()
        button(page, "Continue").click()
        expect(button(page, "Continue")).to_have_count(0)


def test_silence_stops_the_flashing_and_a_tap_meanwhile_holds_once_the_station_is_back(spelling):
    station = spelling(display=Display(patch_corner="top-left"))
    page = station.page
    station.schedule(ENDLESS)
    station.until_sent("shown")
    page.evaluate("station.silent = true")
    expect(page.get_by_text("No connection to Flashspell")).to_be_visible()
    assert_dark_from_now_on(station)

    page.keyboard.press("x")
    page.evaluate("station.sent = []; station.silent = false; station.show({ matrix: 'nowhere' })")
    station.until_sent("take_matrix")
    assert page.evaluate("station.sent[0].type") == "hold"
    expect_stopped(page)


def test_a_sleep_that_stops_the_pages_clock_voids_the_selection(spelling):
    station = spelling(display=Display(patch_corner="top-left"))
    station.schedule(ENDLESS)
    station.until_sent("shown")
    station.page.evaluate("station.sent = []; const now = Date.now; Date.now = () => now() + 60_000; 0")
    assert [sent.visible for sent in station.until_sent("visible", 2)[:2]] == [False, True]
    assert_dark_from_now_on(station)


def test_each_flash_style_contrast_and_key_size_is_drawn(spelling):
    station = spelling(options={"size": TABLET_LANDSCAPE})
    page, picture = station.page, io.BytesIO()
    Image.new("RGB", (900, 900), (200, 30, 30)).save(picture, "PNG")
    page.route("**/picture", lambda route: route.fulfill(body=picture.getvalue(), content_type="image/png"))
    plain = station.pixel(station.place_of(0))

    station.show(display=Display(flash_style="green-on-blue"))
    red, green, blue = wait_for(page, lambda: (now := station.pixel(station.place_of(0))) != plain and now)
    assert blue > max(red, green)
    red, green, blue = colour_while_lit(station, station.place_of(0), 1)
    assert green > max(red, blue)

    width = key(page, "A").bounding_box()["width"]
    station.show(display=Display(contrast="high", key_scale=0.6))
    wait_for(page, lambda: station.pixel([5, 5]) == BLACK and station.pixel(station.place_of(0)) != BLACK)
    assert key(page, "A").bounding_box()["width"] < 0.65 * width
    assert colour_while_lit(station, station.place_of(0), 2) == WHITE

    station.show(display=Display(flash_style="picture", key_scale=1.6))
    wait_for(page, lambda: station.pixel(station.place_of(0)) == plain)
    station.schedule([(0,)] * 40, selection=3, flash_ms=500)
    wait_for(page, lambda: station.pixel(station.place_of(0, across=0.4)) == [200, 30, 30])
    screenshot(page, "flash-picture")


def test_copying_shows_the_text_the_next_key_and_the_results_and_cues_only_in_the_pause(spelling):
    station = spelling()
    page = station.page
    copying = Copying(targets=["H", "I", "Space", "A", "L"], position=3, results=["H", "J", "Space"])
    station.show(activity="copy", copying=copying, target=0, progress=0.6)
    expect(page.locator(".copy-line").first).to_contain_text("HISpaceAL(A)")
    expect(page.get_by_test_id("copy-results")).to_have_text("HJSpace")
    station.schedule([(1,)], pause_ms=60_000)
    wait_for(page, lambda: station.pixel(station.place_of(0)) == AMBER)
    assert_accessible(page)
    screenshot(page, "copying")
    station.schedule([(1,)], selection=2)
    station.until_sent("shown")
    assert station.pixel(station.place_of(0)) != AMBER

    station.push({"type": "withdraw"})
    station.show(activity="timing", copying=None, target=None)
    wait_for(page, lambda: station.pixel([5, 5]) == BLACK)
    station.schedule([()] * 20, selection=3, flash_ms=500)
    wait_for(page, lambda: station.pixel([5, 5]) == WHITE)


def test_free_spelling_shows_its_two_lines_and_says_what_happened_and_how_to_wake(spelling):
    station = spelling(board=load_layout("keyboard-72").menus[0], voice=Voice(name="Chosen", rate=0.8))
    page, status = station.page, station.page.locator(".stage-status")
    station.show(
        text="I want 😀 wat", cursor=12, shift=True, last=LastSelection(number=1, cell=None, label=None)
    )
    expect(page.locator(".line")).to_have_text(["I want 😀", "wat"])
    expect(status).to_have_text("Nothing selected")
    expect(page.locator(".stage-foot")).to_contain_text("Shift")
    screenshot(page, "keyboard-72")

    station.push(Speak(id=7, text="I want"))
    (report,) = station.until_sent("spoken")
    assert (report.id, report.outcome) == (7, "spoken")
    *primers, spoken = page.evaluate("station.spoken")
    assert any(primer["inTap"] for primer in primers)
    assert spoken == {"text": "I want", "voice": "Chosen", "rate": 0.8, "inTap": False}

    awake = page.evaluate(BRIGHTNESS)
    board, _ = Resting("asleep", UserSettings(), load_layout("fast")).board()
    station.show(rest="paused", board=board, shift=False)
    expect(status).to_have_text("Paused. To go on, count the flashes of “Wake up”.")
    station.show(rest="asleep")
    expect(status).to_have_text("Asleep. To wake it, select “Wake up” twice in a row.")
    wait_for(page, lambda: page.evaluate(BRIGHTNESS) < awake / 10)
    box, screen = key(page, "Wake up").bounding_box(), page.viewport_size
    assert box["width"] * box["height"] < 0.02 * screen["width"] * screen["height"]
    assert_accessible(page)
    screenshot(page, "asleep")


def test_in_a_try_out_a_tap_on_a_key_points_during_the_pause_and_stops_during_the_flashes(spelling):
    station = spelling(options={"touch": True})
    page = station.page
    station.show(source="simulated")
    station.schedule(ENDLESS, pause_ms=60_000)
    station.until_sent("point")
    key(page, "C").tap()
    wait_for(page, lambda: station.sent("point")[-1].cell == 2)
    assert not station.sent("hold")
    station.show(last=LastSelection(number=1, cell=2, label="C"))
    wait_for(page, lambda: station.sent("point")[-1].cell is None)

    station.schedule(ENDLESS, selection=2)
    station.until_sent("shown")
    key(page, "D").tap()
    expect_stopped(page)
