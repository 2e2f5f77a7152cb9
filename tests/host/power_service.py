"""A private D-Bus with a stand-in for a service that decides whether the computer sleeps."""

import os
import select
import subprocess
import threading
from contextlib import contextmanager, suppress

from jeepney import HeaderFields, MessageType, new_error, new_method_return
from jeepney.bus_messages import MatchRule, message_bus
from jeepney.io.blocking import open_dbus_connection

GNOME = "org.gnome.SessionManager"
KDE = "org.freedesktop.PowerManagement"
LOGIND = "org.freedesktop.login1"
# The path, interface and signature of each one's Inhibit.
_INHIBIT = {
    GNOME: ("/org/gnome/SessionManager", GNOME, "susu"),
    KDE: ("/org/freedesktop/PowerManagement/Inhibit", f"{KDE}.Inhibit", "ss"),
    LOGIND: ("/org/freedesktop/login1", f"{LOGIND}.Manager", "ssss"),
}
_CONFIG = """<busconfig><listen>unix:tmpdir=/tmp</listen><policy context="default">
<allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>"""


@contextmanager
def private_bus(folder):
    """Gives its address. It can start no service of this computer."""
    (config := folder / "bus.conf").write_text(_CONFIG)
    command = ["dbus-daemon", f"--config-file={config}", "--nofork", "--print-address"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as daemon:
        try:
            yield daemon.stdout.readline().strip()
        finally:
            daemon.terminate()


class PowerService:
    """As with the real ones, a desktop's lock ends with its connection, and logind's with its descriptor."""

    def __init__(self, address, name):
        self.denies = lambda arguments: False
        self.granted = self.times_unlocked = 0
        self._name, self._locks = name, {}
        self._bus = open_dbus_connection(address, enable_fds=True)
        self._bus.send_and_get_reply(
            message_bus.AddMatch(MatchRule(type="signal", member="NameOwnerChanged"))
        )
        self._bus.send_and_get_reply(message_bus.RequestName(name))
        self._leaving = threading.Event()
        self._thread = threading.Thread(target=self._serve)

    @property
    def locks(self):
        """The arguments of each Inhibit that is in force."""
        return list(self._locks.copy().values())

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._leaving.set()
        self._thread.join()
        self._bus.close()

    def _serve(self):
        while not self._leaving.is_set():
            with suppress(TimeoutError):
                self._answer(self._bus.receive(timeout=0.02))
            for pipe in select.select([key for key in self._locks if isinstance(key, int)], [], [], 0)[0]:
                os.close(pipe)
                self._unlock(pipe)

    def _unlock(self, key):
        if self._locks.pop(key, None) and not self._locks:
            self.times_unlocked += 1

    def _answer(self, message):
        fields = message.header.fields
        if fields.get(HeaderFields.member) == "NameOwnerChanged" and not message.body[2]:
            self._unlock(message.body[0])
        if message.header.message_type != MessageType.method_call:
            return
        asked = (HeaderFields.member, HeaderFields.path, HeaderFields.interface, HeaderFields.signature)
        if tuple(map(fields.get, asked)) != ("Inhibit", *_INHIBIT[self._name]) or self.denies(message.body):
            self._bus.send(new_error(message, "org.freedesktop.DBus.Error.AccessDenied"))
            return
        self.granted += 1
        if self._name == LOGIND:
            ours, theirs = os.pipe()
            self._locks[ours] = message.body
            self._bus.send(new_method_return(message, "h", (theirs,)))
            os.close(theirs)
        else:
            self._locks[fields[HeaderFields.sender]] = message.body
            self._bus.send(new_method_return(message, "u", (self.granted,)))
