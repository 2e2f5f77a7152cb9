"""The screen stays on in WebKit, the engine of every browser on an iPad."""

import os
import shutil

import pytest

from tests.browser.wearer import Wearer, add_returning_user
from tests.serving import ServerProcess, wait_until
from tests.webkit.webdriver import running_webkit

pytestmark = pytest.mark.skipif(
    not (shutil.which("WebKitWebDriver") and shutil.which("Xvfb")) and os.environ.get("CI") != "true",
    reason="WebKitWebDriver or Xvfb is not installed (Debian: webkit2gtk-driver, xvfb)",
)

# WebKitGTK never calls a finger its main pointer, and only then does Start go to full screen.
AS_TOUCH_DEVICE = """(() => {
    const real = matchMedia;
    window.matchMedia = (query) => real(query === "(pointer: coarse)" ? "all" : query);
})()"""
# The page gets the browser's own promise, untouched.
WATCH_LOCKS = """(() => {
    const request = WakeLock.prototype.request;
    Object.assign(window, { locks: [], refusals: [] });
    WakeLock.prototype.request = function (type) {
        const answer = request.call(this, type);
        answer.then((lock) => locks.push(lock), (error) => refusals.push(error.name));
        return answer;
    };
})()"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with ServerProcess(tmp_path_factory.mktemp("webkit")) as running:
        yield running


@pytest.fixture
def spelling(server, tmp_path):
    """A touch device on which spelling was just started."""
    user_id = add_returning_user(server, tmp_path.name)
    with Wearer(user_id), running_webkit(tmp_path) as webkit:
        webkit.open_app(server, f"#/users/{user_id}")
        webkit.evaluate(AS_TOUCH_DEVICE)
        webkit.evaluate(WATCH_LOCKS)
        webkit.tap_button("Skip the check")
        wait_until(lambda: webkit.shows("stops the flashing"))
        yield webkit


def expect_locks(webkit, count):
    wait_until(lambda: webkit.evaluate("locks.filter((lock) => !lock.released).length") == count)


def test_the_screen_stays_on_in_full_screen_until_the_matrix_is_left(spelling):
    wait_until(lambda: spelling.evaluate("document.fullscreenElement !== null"))
    wait_until(lambda: spelling.evaluate("locks.length + refusals.length"))
    assert spelling.evaluate("refusals") == []
    expect_locks(spelling, 1)

    # As when the system takes it back. No tap follows.
    spelling.evaluate("locks.forEach((lock) => lock.release())")
    expect_locks(spelling, 1)

    spelling.tap("//*[@data-cell]")
    spelling.tap_button("Finish")
    spelling.tap_button("Finish, I take over")
    spelling.tap_button("Back to set-up")
    expect_locks(spelling, 0)


def test_after_a_reload_one_tap_keeps_the_screen_on_again(spelling):
    spelling.command("refresh")
    spelling.evaluate(WATCH_LOCKS)
    wait_until(lambda: spelling.shows("stops the flashing"))
    refusal = "navigator.wakeLock.request('screen').then(() => 'granted', (error) => error.name)"
    assert spelling.evaluate(refusal) == "NotAllowedError", "this WebKit needs no tap, so nothing is tested"

    spelling.tap("//*[@data-cell]")
    expect_locks(spelling, 1)
