"""WebKitGTK's MiniBrowser on a virtual screen, driven by plain WebDriver."""

import os
import signal
import socket
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress

import httpx
import psutil

from tests.browser.outside import virtual_screen
from tests.serving import wait_until


class WebKit:
    def __init__(self, client, session):
        self._client, self._session = client, session

    def command(self, path, **body):
        answer = self._client.post(f"/session/{self._session}/{path}", json=body)
        assert answer.is_success, answer.text
        return answer.json()["value"]

    def evaluate(self, expression):
        """Unlike a tap, this gives the page no activation."""
        return self.command("execute/sync", script=f"return ({expression})", args=[])

    def shows(self, text):
        return text in self.evaluate("document.body?.innerText ?? ''")

    def open_app(self, server, route):
        self.command("url", url=f"{server.url}/api/health")
        for name, value in server.cookies.items():
            self.command("cookie", cookie={"name": name, "value": value, "path": "/"})
        self.command("url", url=f"{server.url}/{route}")

    def tap(self, xpath):
        """Waits for the element, and clicks it with a real input event."""
        (element,) = wait_until(lambda: self.command("elements", using="xpath", value=xpath))[0].values()
        self.command(f"element/{element}/click")

    def tap_button(self, label):
        self.tap(f"//button[normalize-space()='{label}' and not(@disabled)]")


@contextmanager
def running_webkit(folder):
    """Its home is `folder`, and it reaches no D-Bus. Asking for anything but loopback fails the test."""
    with ExitStack() as stack:
        display, _ = stack.enter_context(virtual_screen())
        proxy = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(folder),
            "XDG_RUNTIME_DIR": str(folder),
            "LANG": "C.UTF-8",
            "DISPLAY": display,
            "DBUS_SESSION_BUS_ADDRESS": f"unix:path={folder}/no-bus",
            "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={folder}/no-bus",
            "NO_AT_BRIDGE": "1",
            "PULSE_SERVER": f"unix:{folder}/no-sound",
            "ALSOFT_DRIVERS": "null",
            "WEBKIT_DISABLE_COMPOSITING_MODE": "1",
        }
        # MiniBrowser 2.50 now and then dies of a segmentation fault as it starts, before it has any page.
        launches = (_launch(stack, environment, proxy.getsockname()[1]) for _ in range(5))
        webkit = next(filter(None, launches), None)
        assert webkit, "MiniBrowser exits as soon as it is started"
        yield webkit
        proxy.setblocking(False)
        with suppress(BlockingIOError), proxy.accept()[0] as outward:
            raise AssertionError(f"WebKit tried to leave this computer: {outward.recv(200)}")


def _launch(stack, environment, proxy_port):
    """Gives None where the browser died before its session began. The driver would wait for it for ever."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = ["WebKitWebDriver", "--host=127.0.0.1", f"--port={port}"]
    pool = stack.enter_context(ThreadPoolExecutor(1))
    client = stack.enter_context(
        httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=60, trust_env=False)
    )
    driver = stack.enter_context(psutil.Popen(command, env=environment, start_new_session=True))
    stack.callback(os.killpg, driver.pid, signal.SIGKILL)
    wait_until(lambda: _answers(client))
    session = pool.submit(_new_session, client, proxy_port)
    while not wait([session], timeout=3).done:
        if not driver.children():
            return None
    return WebKit(client, session.result())


def _answers(client):
    with suppress(httpx.TransportError):
        return client.get("/status").is_success


def _new_session(client, proxy_port):
    address = f"127.0.0.1:{proxy_port}"
    proxy = {
        "proxyType": "manual",
        "httpProxy": address,
        "sslProxy": address,
        "noProxy": ["127.0.0.1", "localhost"],
    }
    answer = client.post("/session", json={"capabilities": {"alwaysMatch": {"proxy": proxy}}})
    assert answer.is_success, answer.text
    return answer.json()["value"]["sessionId"]
