"""A station's way to storage. Writes never wait, and reads give up in time to let spelling go on."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from typing import TypeVar

from sqlalchemy.orm import Session

from flashspell.errors import Refusal
from flashspell.storage.columns import Json
from flashspell.storage.database import Database, is_outage
from flashspell.storage.documents import load_document
from flashspell.storage.journal import Journal
from flashspell.storage.records import DocumentSaved

T = TypeVar("T")
PATIENCE_S = 3.0


class StorageDown(Refusal):
    code = "storage_down"

    def __init__(self) -> None:
        super().__init__("The database does not answer. Spelling goes on; try this again when it is back.")


class Store:
    def __init__(self, database: Database, journal: Journal, user_id: str) -> None:
        self.database, self.journal, self.user_id = database, journal, user_id

    def save_document(self, name: str, content: Json) -> None:
        self.journal.append(DocumentSaved(user_id=self.user_id, name=name, content=content))

    def load_documents(self, names: Iterable[str], patience_s: float) -> dict[str, Json | None]:
        """As last saved, also where the database has taken no writes since. Not for the station's thread."""
        unwritten = self.journal.unwritten_documents(self.user_id)
        return self.ask(
            lambda db: {name: unwritten.get(name) or load_document(db, self.user_id, name) for name in names},
            patience_s,
        )

    def catch_up(self, patience_s: float = PATIENCE_S) -> None:
        """Waits until what was written can be read. Not for the station's own thread."""
        if not self.journal.flush(patience_s):
            raise StorageDown

    def ask(self, query: Callable[[Session], T], patience_s: float | None = PATIENCE_S) -> T:
        """Runs one transaction. Not for the station's own thread."""
        answer: Future[T] = Future()

        def run() -> None:
            try:
                with self.database.session() as db:
                    result = query(db)
                answer.set_result(result)
            except Exception as error:
                answer.set_exception(error)

        # A database that hangs keeps the thread that asked it.
        threading.Thread(target=run, name="station-query", daemon=True).start()
        try:
            return answer.result(patience_s)
        except Exception as error:
            if is_outage(error):
                raise StorageDown from error
            raise
