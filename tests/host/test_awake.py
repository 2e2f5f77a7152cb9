import os
import shutil
import subprocess
import sys
import time
from contextlib import closing, contextmanager

import psutil
import pytest

from flashspell.host.awake import StayAwake
from tests.serving import wait_until

if sys.platform != "linux" or not (shutil.which("dbus-daemon") or os.environ.get("CI") == "true"):
    pytest.skip("needs Linux and dbus-daemon, for a bus of its own", allow_module_level=True)

from tests.host.power_service import GNOME, KDE, LOGIND, PowerService, private_bus

WHY = "Someone is using the speller"
LOCKS = {
    GNOME: [("Flashspell", 0, WHY, 4)],
    KDE: [("Flashspell", WHY)],
    LOGIND: [("idle", "Flashspell", WHY, "block"), ("sleep", "Flashspell", WHY, "block")],
}


@pytest.fixture(autouse=True)
def serve(tmp_path, monkeypatch):
    """Starts a service by name, on the bus where the real one is. Neither real bus can be reached."""
    with private_bus(tmp_path) as session, private_bus(tmp_path) as system:
        monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", session)
        monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", system)
        yield lambda name: PowerService(system if name == LOGIND else session, name)


@contextmanager
def program_that_stays_awake(first=""):
    """Each line on its input says whether that is wanted."""
    code = (
        f"import sys\nfrom flashspell.host.awake import StayAwake\n{first}\n"
        "awake = StayAwake(0.3)\nfor line in sys.stdin: awake.set(line == 'on\\n')"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code], stdin=subprocess.PIPE, text=True, bufsize=1
    ) as program:
        try:
            yield program
        finally:
            program.kill()


@pytest.mark.parametrize("name", LOCKS)
def test_the_lock_is_held_while_wanted_and_never_after_closing(serve, name):
    with serve(name) as service, closing(StayAwake()) as awake:
        for end in (lambda: awake.set(False), awake.close):
            awake.set(True)
            awake.set(True)
            wait_until(lambda: service.locks == LOCKS[name])
            assert not awake.refused
            end()
            wait_until(lambda: not service.locks)
        awake.set(True)
        time.sleep(0.1)
        assert service.granted == 2 * len(LOCKS[name])


@pytest.mark.parametrize("name", [GNOME, LOGIND])
def test_a_killed_process_leaves_no_lock(serve, name):
    with serve(name) as service, program_that_stays_awake() as program:
        program.stdin.write("on\n")
        wait_until(lambda: service.locks == LOCKS[name])
        program.kill()
        wait_until(lambda: not service.locks)


@pytest.mark.parametrize("name", [GNOME, LOGIND])
def test_renewing_leaves_no_gap_and_leaks_nothing(serve, name):
    with serve(name) as service:
        descriptors = psutil.Process().num_fds()
        with closing(StayAwake(renew_s=0.01)) as awake:
            awake.set(True)
            wait_until(lambda: service.granted > 20)
            assert service.times_unlocked == 0
        wait_until(lambda: not service.locks)
        assert psutil.Process().num_fds() <= descriptors


def test_a_refusal_is_told_and_ends_when_a_desktop_appears_and_returns_when_it_goes(serve):
    with closing(StayAwake(renew_s=0.05)) as awake:
        assert not awake.refused
        awake.set(True)
        wait_until(lambda: awake.refused)
        with serve(KDE) as service:
            wait_until(lambda: service.locks and not awake.refused)
        wait_until(lambda: awake.refused)
        awake.set(False)
        assert not awake.refused


def test_a_service_without_a_session_keeps_the_idle_lock_and_is_told_that_it_may_sleep(serve, monkeypatch):
    monkeypatch.delenv("DBUS_SESSION_BUS_ADDRESS")
    with serve(LOGIND) as service, closing(StayAwake()) as awake:
        service.denies = lambda arguments: arguments[0] == "sleep"
        awake.set(True)
        wait_until(lambda: awake.refused)
        assert service.locks == LOCKS[LOGIND][:1]


def test_where_a_desktop_hangs_logind_is_asked_instead(serve):
    with serve(GNOME) as desktop, serve(LOGIND) as logind, closing(StayAwake()) as awake:
        desktop.denies = lambda _: wait_until(lambda: logind.granted)
        awake.set(True)
        wait_until(lambda: logind.locks == LOCKS[LOGIND])


def test_on_macos_caffeinate_runs_while_wanted_and_ends_with_a_killed_process(tmp_path, monkeypatch):
    caffeinate, started = tmp_path / "caffeinate", tmp_path / "started"
    caffeinate.write_text(f'#!/bin/sh\necho $$ >> "{started}"\nexec "$@"\n')
    caffeinate.chmod(0o755)
    started.touch()
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.delenv("WAKEPY_FAKE_SUCCESS", raising=False)

    def running():
        pids = set(map(int, started.read_text().split()))
        found = psutil.process_iter(["status"])
        return [one for one in found if one.pid in pids and one.info["status"] != psutil.STATUS_ZOMBIE]

    as_macos = "import platform; platform.system = lambda: 'Darwin'; sys.platform = 'darwin'"
    with program_that_stays_awake(as_macos) as program:
        program.stdin.write("on\n")
        wait_until(lambda: len(started.read_text().split()) >= 3 and len(running()) == 1)
        program.stdin.write("off\n")
        wait_until(lambda: not running())
        program.stdin.write("on\n")
        wait_until(running)
        program.kill()
        wait_until(lambda: not running())
