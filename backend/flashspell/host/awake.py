"""Keeps the serving computer from going to sleep by itself.

wakepy asks Windows (SetThreadExecutionState) and macOS (caffeinate). Linux is asked over D-Bus directly:
there wakepy knows no systemd-logind, and runs a full garbage collection, which would stall the flashing.
Each kind of lock ends with the process, however that ends. None stops a closed lid from suspending a laptop.
"""

import logging
import sys
from contextlib import ExitStack, suppress
from contextvars import Context
from typing import Any

from flashspell.host.switch import BackgroundSwitch

_log = logging.getLogger(__name__)

_ANSWER_S = 2.0
_WHO, _WHY = "Flashspell", "Someone is using the speller"


class StayAwake:
    """Keeps the computer awake while that is wanted.

    It asks anew every `renew_s`, since a refusal can pass, and a desktop that restarts forgets silently.
    """

    def __init__(self, renew_s: float = 60.0) -> None:
        self._renew_s = renew_s
        self._refused = False
        self._switch = BackgroundSwitch("stay-awake", self._stay_awake)

    @property
    def refused(self) -> bool:
        """It is wanted, and the system would not."""
        return self._switch.is_on and self._refused

    def set(self, wanted: bool) -> None:
        """Says whether it is wanted. Any thread may call this; it never blocks or raises."""
        self._switch.set(wanted)

    def close(self) -> None:
        """Lets the computer sleep again, for good."""
        self._switch.close()

    def _stay_awake(self) -> None:
        held = ExitStack()
        while True:
            # The new lock comes before the old one goes: an idle computer may sleep in the gap.
            earlier, held = held, ExitStack()
            self._ask(held)
            _release(earlier)
            if self._switch.wait_for_off(self._renew_s):
                break
        _release(held)
        self._refused = False

    def _ask(self, held: ExitStack) -> None:
        causes = []
        for ask in (
            (_ask_gnome, _ask_other_desktop, _ask_logind) if sys.platform == "linux" else (_ask_wakepy,)
        ):
            try:
                ask(held)
            except Exception as error:  # Whatever the system does, spelling goes on.
                causes.append(" ".join(str(error).split()))
            else:
                self._refused = False
                return
        if not self._refused:
            _log.warning("This computer cannot be kept awake. Switch off its automatic sleep.")
            _log.info("Why it cannot be kept awake: %s", "; ".join(causes))
        self._refused = True


def _release(held: ExitStack) -> None:
    # A service that is gone holds nothing any more.
    with suppress(Exception):
        held.close()


def _ask_wakepy(held: ExitStack) -> None:
    from wakepy import keep

    # wakepy expects the modes of one context to nest, and ours overlap.
    context, mode = Context(), keep.running(on_fail="error")
    context.run(mode.__enter__)
    held.callback(context.run, mode.__exit__, None, None, None)


def _ask_gnome(held: ExitStack) -> None:
    name, suspend = "org.gnome.SessionManager", 4
    address = ("/org/gnome/SessionManager", name, name)
    _inhibit(held, "SESSION", address, "susu", (_WHO, 0, _WHY, suspend))


def _ask_other_desktop(held: ExitStack) -> None:
    name = "org.freedesktop.PowerManagement"
    address = ("/org/freedesktop/PowerManagement/Inhibit", name, f"{name}.Inhibit")
    _inhibit(held, "SESSION", address, "ss", (_WHO, _WHY))


def _ask_logind(held: ExitStack) -> None:
    name = "org.freedesktop.login1"
    address = ("/org/freedesktop/login1", name, f"{name}.Manager")
    # A service or a remote login is usually granted only the first. That is kept, but counts as a refusal:
    # a login screen suspends the computer in spite of it.
    for what in ("idle", "sleep"):
        descriptor = _inhibit(held, "SYSTEM", address, "ssss", (what, _WHO, _WHY, "block"))
        held.callback(descriptor.close)


def _inhibit(
    held: ExitStack, bus: str, address: tuple[str, str, str], signature: str, arguments: tuple[str | int, ...]
) -> Any:
    """Calls Inhibit at a path, name and interface, and gives the answer.

    The connection stays open in `held`, since a desktop's lock lasts as long as that does.
    """
    from jeepney import DBusAddress, MessageFlag, new_method_call
    from jeepney.io.blocking import open_dbus_connection
    from jeepney.wrappers import unwrap_msg

    connection = held.enter_context(open_dbus_connection(bus, enable_fds=bus == "SYSTEM"))
    call = new_method_call(DBusAddress(*address), "Inhibit", signature, arguments)
    if bus == "SESSION":  # A desktop's service that is installed but not running decides nothing.
        call.header.flags |= MessageFlag.no_auto_start
    return unwrap_msg(connection.send_and_get_reply(call, timeout=_ANSWER_S))[0]
