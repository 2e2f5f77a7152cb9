"""Records on their way to the database: files of JSON lines, and memory where the disk takes no more."""

import contextlib
import shutil
import threading
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from io import FileIO
from pathlib import Path

from filelock import FileLock, Timeout

from flashspell.storage.records import new_id

BATCH_BYTES = 1 << 20
MEMORY_BYTES = 16 << 20
_BATCH_NAME = "[0-9]" * 12 + ".jsonl"
_FOLDER_NAME = "[0-9a-f]" * 32  # No other folder is ever taken for a spool, and so removed.


def write_at(file: FileIO, offset: int, content: bytes) -> None:
    file.seek(offset)
    rest = memoryview(content)
    while rest:
        rest = rest[file.write(rest) :]


@dataclass(eq=False)
class Batch:
    """Its lines are those of the file's first `written` bytes, then those `held` in memory."""

    path: Path
    written: int = 0
    held: deque[tuple[bytes, bool]] = field(default_factory=deque)  # With whether each is EEG.
    held_bytes: int = 0
    file: FileIO | None = None

    def write_held(self) -> None:
        with contextlib.suppress(OSError):
            while self.held:
                self._write(self.held[0][0])
                self.held_bytes -= len(self.held.popleft()[0])

    def _write(self, line: bytes) -> None:
        if self.file is None:
            self.file = FileIO(self.path, "r+" if self.written else "w")
        write_at(self.file, self.written, line)  # On top of whatever a failed write left.
        self.written += len(line)

    def drop_held(self, only_eeg: bool) -> int:
        """Gives the number of bytes freed."""
        self.held = deque((line, is_eeg) for line, is_eeg in self.held if only_eeg and not is_eeg)
        before, self.held_bytes = self.held_bytes, sum(len(line) for line, _ in self.held)
        return before - self.held_bytes

    def close(self) -> None:
        file, self.file = self.file, None
        if file is not None:
            with contextlib.suppress(OSError):
                file.close()


class Spool:
    """One process's folder of batches. Its lock, which the system frees on a crash, shows that it lives."""

    def __init__(self, folder: Path) -> None:
        """Raises filelock.Timeout where a live process has the folder."""
        self.folder = folder
        self._claim = FileLock(folder.with_suffix(".lock"), thread_local=False)
        self._claim.acquire(blocking=False)
        folder.mkdir(exist_ok=True)
        self._lock = threading.Lock()
        self._batches = deque(Batch(path, path.stat().st_size) for path in sorted(folder.glob(_BATCH_NAME)))
        self._filling: Batch | None = None
        self._next_number = int(self._batches[-1].path.stem) if self._batches else 0

    @classmethod
    def create(cls, root: Path) -> "Spool":
        root.mkdir(exist_ok=True)
        return cls(root / new_id())

    @classmethod
    def abandoned(cls, root: Path) -> Iterator["Spool"]:
        """Claims the spools of processes that are gone, oldest first."""
        folders = []
        for path in root.glob(_FOLDER_NAME):
            with contextlib.suppress(FileNotFoundError):
                folders.append((path.stat().st_mtime, path))
        for _, folder in sorted(folders):
            with contextlib.suppress(Timeout):
                yield cls(folder)

    @classmethod
    def in_use(cls, root: Path) -> bool:
        """Whether a live process has a spool there, as every running server has."""
        try:
            for folder in root.glob(_FOLDER_NAME):
                cls(folder).release(remove=False)
        except Timeout:
            return True
        return False

    @property
    def id(self) -> str:
        return self.folder.name

    @property
    def batch_count(self) -> int:
        return len(self._batches)

    @property
    def on_disk(self) -> bool:
        """False while something is held in memory alone."""
        with self._lock:
            return not any(batch.held for batch in self._batches)

    def add(self, line: bytes, is_eeg: bool) -> None:
        with self._lock:
            batch = self._filling or self._start_batch()
            batch.held.append((line, is_eeg))
            batch.held_bytes += len(line)
            batch.write_held()
            if batch.written + batch.held_bytes >= BATCH_BYTES:
                self._seal()
            if batch.held:
                self._bound_memory()

    def oldest(self) -> list[bytes]:
        """The whole lines of the oldest batch, which stays until `discard_oldest`."""
        with self._lock:
            batch = self._batches[0]
            if batch is self._filling:
                self._seal()
        return self._lines_of(batch)

    def newest_first(self) -> Iterator[bytes]:
        """Every line that waits. Any that are discarded meanwhile are older than those given."""
        with self._lock:
            batches = list(self._batches)
        for batch in reversed(batches):
            yield from reversed(self._lines_of(batch))

    def discard_oldest(self) -> None:
        self._batches[0].path.unlink(missing_ok=True)
        with self._lock:
            self._batches.popleft()

    def retry_disk(self) -> None:
        with self._lock:
            for batch in self._batches:
                if batch.held:
                    batch.write_held()
                    batch.close()

    def release(self, *, remove: bool) -> None:
        """A spool that is not removed is left for the next process to finish."""
        self.retry_disk()
        with self._lock:
            self._seal()
        if remove:
            shutil.rmtree(self.folder, ignore_errors=True)
        self._claim.release()
        if remove:
            with contextlib.suppress(OSError):
                Path(self._claim.lock_file).unlink()

    def _lines_of(self, batch: Batch) -> list[bytes]:
        with self._lock:
            written, held = batch.written, [line for line, _ in batch.held]
        stored = b""
        with contextlib.suppress(FileNotFoundError):
            stored = batch.path.read_bytes()[:written]
        return stored.split(b"\n")[:-1] + held

    def _start_batch(self) -> Batch:
        self._next_number += 1
        self._filling = Batch(self.folder / f"{self._next_number:012d}.jsonl")
        self._batches.append(self._filling)
        return self._filling

    def _seal(self) -> None:
        if self._filling is not None:
            self._filling.close()
            self._filling = None

    def _bound_memory(self) -> None:
        """Old EEG goes first; other records only when they alone pass the limit."""
        excess = sum(batch.held_bytes for batch in self._batches) - MEMORY_BYTES
        for only_eeg in (True, False):
            for batch in self._batches:
                if excess <= 0:
                    return
                excess -= batch.drop_held(only_eeg)
