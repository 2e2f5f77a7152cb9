"""Takes records at once and writes them to the database in its own time, so that spelling never waits."""

import contextlib
import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor

from pydantic import TypeAdapter, ValidationError
from sqlalchemy.exc import IntegrityError

from flashspell.storage.apply import apply_records, closing_records
from flashspell.storage.columns import Json
from flashspell.storage.database import Database, describe_failure, is_outage
from flashspell.storage.documents import VOCABULARY
from flashspell.storage.location import REJECTED_FOLDER, SPOOL_FOLDER
from flashspell.storage.records import DocumentSaved, EegBlock, FlashesShown, Record, RunEnded, new_id
from flashspell.storage.reserve import Reserve
from flashspell.storage.spool import Spool

_GATHER_S = 0.2
_RETRY_S = 0.5
_LATE_S = 2.0
_DOCUMENT_MARK = b'"kind":"document"'  # Spares parsing hours of EEG.
_RECORD: TypeAdapter[Record] = TypeAdapter(Record)
_log = logging.getLogger(__name__)

RunEndedCallback = Callable[[Database, str], object]


def recover_spools(database: Database) -> None:
    """Writes what crashed servers left behind, as the next start would."""
    Journal(database).close(timeout_s=600)


def _is_vital(record: Record) -> bool:
    """What the user has said, as against the bulk."""
    if isinstance(record, DocumentSaved):
        return record.name != VOCABULARY
    return not isinstance(record, EegBlock | FlashesShown)


class Journal:
    """`on_run_ended` callbacks get the database and the run's id, in a thread of their own."""

    def __init__(self, database: Database, on_run_ended: Iterable[RunEndedCallback] = ()) -> None:
        self.on_run_ended = list(on_run_ended)
        self._database = database
        root = database.data_dir / SPOOL_FOLDER
        self._inherited = deque(Spool.abandoned(root))
        self._spool = Spool.create(root)
        self._reserve = Reserve(database.data_dir)
        for line in self._reserve.left_behind():
            (self._inherited[-1] if self._inherited else self._spool).add(line, is_eeg=False)
        self._changed = threading.Condition()
        self._appended = 0
        self._applied = -1  # Until what was inherited is done.
        self._waiting = 0
        self._closing = False
        self._failing = False
        self._writing_since: float | None = None
        self._callbacks = ThreadPoolExecutor(1, "run-ended")
        self._thread = threading.Thread(target=self._work, name="journal", daemon=True)
        self._thread.start()

    @property
    def healthy(self) -> bool:
        since = self._writing_since
        late = since is not None and time.monotonic() - since > _LATE_S
        return not (late or self._failing) and self._spool.on_disk

    def append(self, record: Record) -> None:
        """On return the system has the record, so it outlives this process. Never raises."""
        try:
            line = record.model_dump_json().encode() + b"\n"
        except ValueError:
            _log.error("A %s record could not be encoded and is not stored.", record.kind)
            return
        self._spool.add(line, isinstance(record, EegBlock))
        # Once in use it takes every record, so that none of its lines is older than one in the spool.
        if self._reserve.in_use or not self._spool.on_disk:
            self._reserve.keep(line, vital=_is_vital(record))
        with self._changed:
            self._appended += 1
            self._changed.notify_all()

    def flush(self, timeout_s: float) -> bool:
        """Waits until all that was appended so far is in the database."""
        with self._changed:
            goal = self._appended
            self._waiting += 1
            self._changed.notify_all()
            done = self._changed.wait_for(lambda: self._applied >= goal, timeout_s)
            self._waiting -= 1
            return done

    def unwritten_documents(self, user_id: str) -> dict[str, Json]:
        """By name. Ask before reading the database, whose documents these replace."""
        newest: dict[str, Json] = {}
        for spool in reversed(self._spools):
            for line in filter(lambda line: _DOCUMENT_MARK in line, spool.newest_first()):
                with contextlib.suppress(ValidationError):
                    if (document := DocumentSaved.model_validate_json(line)).user_id == user_id:
                        newest.setdefault(document.name, document.content)
        return newest

    def close(self, timeout_s: float = 10) -> None:
        """What cannot be written now stays in the spool for the next start."""
        with self._changed:
            self._closing = True
            self._changed.notify_all()
        self._thread.join(timeout_s)
        self._callbacks.shutdown(wait=not self._thread.is_alive())

    def _work(self) -> None:
        while not self._closing:
            self._write_round()
            with self._changed:
                if self._failing:
                    self._changed.wait_for(lambda: self._closing, _RETRY_S)
                    continue
                self._changed.wait_for(lambda: self._closing or self._appended > self._applied)
                self._changed.wait_for(lambda: self._closing or self._waiting, _GATHER_S)
        self._inherited.append(self._spool)
        self._write_round()
        for spool in self._inherited:
            spool.release(remove=False)
        self._reserve.release()

    def _write_round(self) -> None:
        goal = self._appended
        self._writing_since = time.monotonic()
        try:
            # All of them first, since the last may hold the end of an earlier one's run.
            for spool in self._inherited:
                self._drain(spool)
            while self._inherited:
                self._end_what_was_open(self._inherited[0])
                self._inherited.popleft().release(remove=True)
            self._drain(self._spool)
        except Exception as error:
            if not self._failing:
                _log.warning(
                    "Storage is down; records are kept until it is back: %s", describe_failure(error)
                )
            self._failing = True
            for spool in self._spools:
                spool.retry_disk()
            self._renew_reserve()
        else:
            self._renew_reserve()
            with self._changed:
                self._failing, self._writing_since, self._applied = False, None, goal
                self._changed.notify_all()

    @property
    def _spools(self) -> list[Spool]:
        """Oldest first."""
        return [*self._inherited.copy(), self._spool]

    def _renew_reserve(self) -> None:
        self._reserve.renew(is_needed=lambda: not all(spool.on_disk for spool in self._spools))

    def _end_what_was_open(self, spool: Spool) -> None:
        with self._database.session() as db:
            records = closing_records(db, spool.id)
        self._apply(records, spool.id)

    def _drain(self, spool: Spool) -> None:
        """Writes the batches that there are now; later ones wait for the next round."""
        for _ in range(spool.batch_count):
            self._writing_since = time.monotonic()
            self._write(spool.oldest(), spool.id)
            spool.discard_oldest()

    def _write(self, lines: list[bytes], journal_id: str) -> None:
        try:
            self._apply([_RECORD.validate_json(line) for line in lines], journal_id)
        except Exception as error:
            if is_outage(error):
                raise
            if len(lines) == 1:
                self._reject(lines[0], error)
                return
            for line in lines:
                self._write([line], journal_id)

    def _apply(self, records: list[Record], journal_id: str) -> None:
        with self._database.session() as db:
            apply_records(db, records, journal_id)
        for run_id in (record.run_id for record in records if isinstance(record, RunEnded)):
            for callback in self.on_run_ended:
                with contextlib.suppress(RuntimeError):  # Closed meanwhile.
                    self._callbacks.submit(self._call, callback, run_id)

    def _call(self, callback: RunEndedCallback, run_id: str) -> None:
        try:
            callback(self._database, run_id)
        except Exception:
            _log.exception("The work that follows run %s failed.", run_id)

    def _reject(self, line: bytes, error: Exception) -> None:
        # A record whose user or run is gone was erased, and must not be kept anywhere.
        if isinstance(error, IntegrityError) and "foreign key" in describe_failure(error).lower():
            _log.warning("A record was dropped, as its user or run is not in the database.")
            return
        path = self._database.data_dir / REJECTED_FOLDER / f"{new_id()}.json"
        _log.error("A record could not be stored (%s) and is set aside as %s", type(error).__name__, path)
        with contextlib.suppress(OSError):
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(line)
