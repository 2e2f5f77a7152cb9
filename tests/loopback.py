"""Keeps LSL on this machine and apart from any other test run on it, and keeps test servers quiet."""

import atexit
import os
import tempfile
from pathlib import Path
from uuid import uuid4


def confine_lsl():
    """Call before liblsl is first used. Child processes inherit the setting."""
    sections = {
        "ports": {"IPv6": "disable", "PortRange": 200},
        "multicast": {
            "ResolveScope": "machine",
            "ListenAddress": "127.0.0.1",
            "MachineAddresses": "{127.0.0.1}",
            "Interfaces": "{127.0.0.1}",
        },
        "lab": {"KnownPeers": "{127.0.0.1}", "SessionID": uuid4().hex},
        "log": {"level": -2},
    }
    path = Path(tempfile.gettempdir()) / f"flashspell-lsl-{uuid4().hex}.cfg"
    path.write_text(
        "".join(
            f"[{name}]\n" + "".join(f"{key} = {value}\n" for key, value in entries.items())
            for name, entries in sections.items()
        )
    )
    atexit.register(path.unlink, missing_ok=True)
    os.environ["LSLAPICFG"] = str(path)


def leave_computer_alone():
    """Servers that are started from here sound no alarm, and ask no real desktop to stay awake."""
    nowhere = f"unix:path={Path(tempfile.gettempdir()) / uuid4().hex}"
    os.environ.update(
        FLASHSPELL_SILENT="1",
        WAKEPY_FAKE_SUCCESS="yes",
        DBUS_SESSION_BUS_ADDRESS=nowhere,
        DBUS_SYSTEM_BUS_ADDRESS=nowhere,
    )
