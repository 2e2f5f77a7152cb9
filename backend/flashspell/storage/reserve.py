"""Room on the disk that is taken beforehand, for the records that a full disk would leave in memory alone.

It is one file of zeros, which JSON lines overwrite from its start.
"""

import contextlib
import os
import shutil
import threading
from collections.abc import Callable
from io import FileIO
from pathlib import Path

from filelock import FileLock

from flashspell.storage.spool import write_at

RESERVE_FILE = "reserve"
RESERVE_BYTES = 8 << 20
ROOM_TO_START_BYTES = 256 << 10


def make_room_to_start(data_dir: Path) -> None:
    """SQLite does not even open on a full disk, so the reserve gives up a little of its unused end."""
    with contextlib.suppress(OSError):
        if shutil.disk_usage(data_dir).free < ROOM_TO_START_BYTES:
            with (data_dir / RESERVE_FILE).open("r+b") as file:
                end = file.seek(-ROOM_TO_START_BYTES, os.SEEK_END)
                if not any(file.read()):
                    file.truncate(end)


def holds_records(data_dir: Path) -> bool:
    with contextlib.suppress(OSError), (data_dir / RESERVE_FILE).open("rb") as file:
        return any(file.read(1))
    return False


class Reserve:
    """One process has it at a time, and for any other it holds nothing. Safe to share between threads."""

    def __init__(self, data_dir: Path) -> None:
        self._path = data_dir / RESERVE_FILE
        self._claim = FileLock(self._path.with_suffix(".lock"), thread_local=False)
        self._lock = threading.Lock()
        self._file: FileIO | None = None
        self._used = self._written = 0  # They differ by a line that a crash or a failure cut short.
        with contextlib.suppress(OSError):  # filelock.Timeout is one.
            self._claim.acquire(blocking=False)
            self._path.touch(0o600)
            self._file = FileIO(self._path, "r+")

    @property
    def in_use(self) -> bool:
        return self._written > 0

    def left_behind(self) -> list[bytes]:
        """The lines of an earlier process, with their line ends. Call it first; they stay until `renew`."""
        with self._lock, contextlib.suppress(OSError):
            if self._file and holds_records(self._path.parent):
                content = self._file.readall().rstrip(b"\0")
                self._used, self._written = content.rfind(b"\n") + 1, len(content)
                return [line + b"\n" for line in content.split(b"\n")[:-1]]
        return []

    def keep(self, line: bytes, *, vital: bool) -> None:
        """Where it fits. Only the vital may use the second half."""
        with self._lock, contextlib.suppress(OSError):
            if self._file and self._used + len(line) <= _size_of(self._file) // (1 if vital else 2):
                self._written = max(self._written, self._used + len(line))
                write_at(self._file, self._used, line)
                self._used += len(line)

    def renew(self, is_needed: Callable[[], bool]) -> None:
        """Unless its lines are still needed, wipes them and grows to its full size."""
        with self._lock, contextlib.suppress(OSError):
            if self._file is None or is_needed():
                return
            write_at(self._file, 0, bytes(self._written))
            self._used = self._written = 0
            size = _size_of(self._file)
            if size < RESERVE_BYTES and shutil.disk_usage(self._path.parent).free > 2 * RESERVE_BYTES:
                write_at(self._file, size, bytes(RESERVE_BYTES - size))

    def release(self) -> None:
        with self._lock:
            if self._file:
                self._file.close()
            self._file = None
            self._claim.release()


def _size_of(file: FileIO) -> int:
    return os.fstat(file.fileno()).st_size
