"""Deletes messages, saved phrases and learned words from every place in `places`.

An open station would store its copy again, so it forgets first. Then the journal is emptied into the
database, the rows are erased, and last the files are wiped. Each step can be repeated.
"""

import json
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from functools import cache, partial

from sqlalchemy.exc import DBAPIError
from sqlalchemy.orm import Session

from flashspell.errors import Refusal
from flashspell.keyboard.catalogue import builtin_variants
from flashspell.keyboard.message import Message
from flashspell.language.vocabulary import Lesson, Vocabulary, lessons_in
from flashspell.private_text import places
from flashspell.private_text.traces import Traces, Unwanted, find_traces, plain
from flashspell.private_text.writing import StoredDraft, Writing
from flashspell.storage import messages, run_erasure
from flashspell.storage.database import Database
from flashspell.storage.documents import DRAFT, VOCABULARY, amend_document, load_document
from flashspell.storage.erasure import clear_scratch, remove_rejected, safety_copies
from flashspell.storage.journal import Journal
from flashspell.storage.messages import DeletedMessages
from flashspell.storage.phrases import load_phrases, save_phrases
from flashspell.storage.records import now
from flashspell.storage.reserve import RESERVE_FILE, holds_records
from flashspell.storage.wiping import wipe_tables

WritingChange = Callable[[Writing], None]

_CATCH_UP_S = 10.0


@dataclass(frozen=True)
class Deleter:
    """Deletes for one user. Each method raises a Refusal unless all is gone, and can be called again.

    `forget` makes a change in the user's open station, if any, and returns once it is in the journal.
    `log` gets the transaction that erases the last rows, with the action and its detail for the audit log.
    """

    database: Database
    journal: Journal
    user_id: str
    forget: Callable[[WritingChange], None]
    log: Callable[[Session, str, dict[str, int]], None]
    on_phrases_changed: Callable[[], None]

    def delete_message(self, message_id: str) -> None:
        """Deletes it, every message with the same text, and a saved phrase with that text."""
        self._delete(DeletedMessages(ids=frozenset([message_id])))

    def delete_all_messages(self) -> None:
        """Deletes all that was typed but the draft, and the phrases made of messages and never selected."""
        self._delete(DeletedMessages(all_before=now()))

    def erase_words(self, erase: Callable[[Vocabulary], None]) -> None:
        """Takes something out of the vocabulary. The messages that taught it stay."""

        def change(writing: Writing) -> None:
            erase(writing.vocabulary)

        def in_database(db: Session) -> None:
            _change_stored(db, self.user_id, change)
            self.log(db, "vocabulary_erased", {})

        self._catch_up()
        self._erase_everywhere(change, in_database)
        self._wipe(places.WIPED_FOR_A_WORD, lambda db: _change_stored(db, self.user_id, change), set(), set())

    def wipe_phrases(self, phrases: Collection[str]) -> None:
        """Takes phrases that are no longer saved out of stored runs. Messages that hold them stay."""
        self._catch_up()
        with self.database.session() as db:
            _erase_phrase_keys(db, self.user_id, phrases.__contains__)

        def in_copy(db: Session) -> None:
            _remove_phrases(db, self.user_id, phrases.__contains__)
            _erase_phrase_keys(db, self.user_id, phrases.__contains__)

        self._wipe(places.WIPED_FOR_A_PHRASE, in_copy, set(map(plain, phrases)), set())

    def _delete(self, deleted: DeletedMessages) -> None:
        began_at, unwanted = now(), Unwanted(deleted)
        self._catch_up()
        with self.database.session() as db:
            plan = _Plan(db, self.user_id, unwanted, began_at)
            had_phrases = _remove_phrases(db, self.user_id, plan.is_unwanted_phrase)
        if had_phrases:
            self.on_phrases_changed()  # Before the station goes on, or its next run would store them again.
        if plan.traces.messages or deleted.all_before:

            def in_database(db: Session) -> None:
                nonlocal plan
                plan = _Plan(db, self.user_id, unwanted, began_at, plan)  # With what was typed meanwhile.
                self.log(db, "messages_deleted", {"count": plan.erase(db)})

            self._erase_everywhere(plan.change, in_database)
        with self.database.session() as db:
            in_copies = replace(_deleted_so_far(db, self.user_id), texts=plan.named_texts)
        self._wipe(
            places.WIPED_FOR_A_MESSAGE,
            lambda db: _Plan(db, self.user_id, in_copies, now(), phrases=plan.phrases).erase(db),
            plan.traces.texts,
            set(plan.traces.selections),
        )

    def _erase_everywhere(self, change: WritingChange, in_database: Callable[[Session], None]) -> None:
        reached: list[Writing] = []

        def in_station(writing: Writing) -> None:
            change(writing)
            reached.append(writing)

        self.forget(in_station)
        self._catch_up()
        with self.database.session() as db:
            in_database(db)
        if not reached:  # One may have opened meanwhile, with what was stored before.
            self.forget(in_station)
            self._catch_up()

    def _catch_up(self) -> None:
        if not self.journal.flush(_CATCH_UP_S):
            raise Refusal(
                "the deletion is not finished, as the database takes nothing just now; try again",
                code="deletion_unfinished",
            )

    def _wipe(
        self, tables: Iterable[str], in_copy: Callable[[Session], object], texts: set[str], run_ids: set[str]
    ) -> None:
        database = self.database
        with database.session() as db:
            owners = {self.user_id, *run_erasure.session_and_run_ids(db, self.user_id)}
        left = remove_rejected(database, partial(_could_hold, owners, texts, run_ids))
        clear_scratch(database)
        if not wipe_tables(database, tables):
            left.append(database.place)
        if holds_records(database.data_dir):
            left.append(str(database.data_dir / RESERVE_FILE))
        for path in safety_copies(database):
            with Database.of_file(path) as copy:
                if not _erase_in_copy(copy, in_copy, tables):
                    left.append(str(path))
        if left:
            raise Refusal(
                f"traces of what was deleted may remain in {', '.join(left)}: busy, damaged or short of room",
                code="traces_remain",
            )


def repeat_deletions(database: Database, backup: Database) -> None:
    """Deletes from a backup that is about to be restored the messages that were deleted in the database."""
    try:
        with database.session() as db:
            deleted = {user_id: _deleted_so_far(db, user_id) for user_id in messages.users_with_deletions(db)}
    except DBAPIError:
        if not database.is_sqlite:
            raise
        return  # A damaged file is the very reason to restore.

    def in_backup(db: Session) -> None:
        for user_id, unwanted in deleted.items():
            _Plan(db, user_id, unwanted, now()).erase(db)

    if deleted and not _erase_in_copy(backup, in_backup, places.WIPED_FOR_A_MESSAGE):
        raise Refusal("the messages that were deleted since could not be removed from the backup")


class _Plan:
    """What deleting some messages changes in one database. It keeps what an `earlier` plan has found."""

    def __init__(
        self,
        db: Session,
        user_id: str,
        unwanted: Unwanted,
        ended_by: datetime,
        earlier: "_Plan | None" = None,
        *,
        phrases: Iterable[str] = (),
    ) -> None:
        self._user_id, self._deleted = user_id, unwanted.messages
        filed = messages.all_messages(db, user_id)
        draft = _stored_draft(db, user_id).message.text
        selections = run_erasure.iter_typed_selections(db, user_id, ended_by)
        self.traces: Traces = find_traces(unwanted, filed, selections, draft)
        named = {plain(one.text) for one in filed if one.id in self._deleted.ids}
        self.named_texts = unwanted.texts | named
        self.phrases: set[str] = {*self.named_texts, *phrases, *(earlier.phrases if earlier else ())}
        if self._deleted.all_before:
            # A phrase that is in use is the person's voice, and not just a copy of a message.
            self.phrases |= self.traces.texts - set(map(plain, run_erasure.selected_phrases(db, user_id)))
        written = {*self.traces.texts, *self.traces.typed, *(one.text for one in self.traces.messages)}
        self._taught = {lesson for text in written for lesson in lessons_in(text + "\n")}
        self._still_taught = Counter[Lesson]()
        for text, count in Counter(one.text for one in self.traces.kept).items():
            self._still_taught.update(lessons_in(text + "\n") * count)

    def is_unwanted_phrase(self, phrase: str) -> bool:
        return plain(phrase) in self.phrases

    def change(self, writing: Writing) -> None:
        """Takes the messages out of the draft, the recall key and the vocabulary."""
        message = writing.draft.message
        text = self.traces.cut_from(message.text)
        if text != message.text:
            writing.update_draft(message=Message(text, len(text), caps_lock=message.caps_lock))
        if plain(writing.draft.saved_text) in self.traces.texts:
            writing.update_draft(saved_text="")
        lessons = None if self._deleted.all_before else self._taught
        writing.vocabulary.limit(lessons, self._still_taught + Counter(lessons_in(text)))

    def erase(self, db: Session) -> int:
        """Gives the number of messages. They go last, so that a deletion that broke off can be repeated."""
        user_id, traces = self._user_id, self.traces
        _change_stored(db, user_id, self.change)
        _remove_phrases(db, user_id, self.is_unwanted_phrase)
        _erase_phrase_keys(db, user_id, self.is_unwanted_phrase)
        run_erasure.unorder_held_out_scores(db, user_id, traces.selections)
        for run_id, number in traces.priors:
            run_erasure.remove_prior(db, run_id, number)
        for run_id, numbers in traces.selections.items():
            run_erasure.erase_selections(db, run_id, numbers)
            if self._deleted.all_before:
                db.commit()  # Years of EEG in one transaction would hold the journal up and fill the disk.
        messages.remove_messages(db, [one.id for one in traces.messages])
        twins = {one.id for one in traces.messages if not self._deleted.covers(one)}
        deleted = DeletedMessages(ids=self._deleted.ids | twins, all_before=self._deleted.all_before)
        messages.note_deletions(db, user_id, deleted)
        return len(traces.messages)


def _deleted_so_far(db: Session, user_id: str) -> Unwanted:
    return Unwanted(
        messages.load_deletions(db, user_id), selections=run_erasure.erased_selections(db, user_id)
    )


def _stored_draft(db: Session, user_id: str) -> StoredDraft:
    return StoredDraft.model_validate(load_document(db, user_id, DRAFT) or {})


def _change_stored(db: Session, user_id: str, change: WritingChange) -> None:
    """Makes the change in the stored draft and vocabulary."""
    draft, vocabulary = (
        _stored_draft(db, user_id),
        Vocabulary.from_dict(load_document(db, user_id, VOCABULARY)),
    )
    writing = Writing(user_id, lambda _: None, draft, vocabulary)
    change(writing)
    if writing.draft != draft:
        texts = {"message": asdict(writing.draft.message), "saved_text": writing.draft.saved_text}
        amend_document(db, user_id, DRAFT, texts)
    if vocabulary.revision:
        amend_document(db, user_id, VOCABULARY, vocabulary.to_dict())


def _remove_phrases(db: Session, user_id: str, is_unwanted: Callable[[str], bool]) -> bool:
    """Whether there were any."""
    phrases = load_phrases(db, user_id)
    kept = [phrase for phrase in phrases if not is_unwanted(phrase)]
    if kept != phrases:
        save_phrases(db, user_id, kept)
    return kept != phrases


def _erase_phrase_keys(db: Session, user_id: str, is_unwanted: Callable[[str], bool]) -> None:
    """A built-in phrase stays, as the gap that it left would tell which one it was."""
    run_erasure.erase_phrase_keys(
        db, user_id, lambda text: is_unwanted(text) and text not in _built_in_texts()
    )


@cache
def _built_in_texts() -> frozenset[str]:
    return frozenset(key.text for layout in builtin_variants() for menu in layout.menus for key in menu.keys)


def _erase_in_copy(copy: Database, erase: Callable[[Session], object], tables: Iterable[str]) -> bool:
    try:
        with copy.session() as db:
            erase(db)
    except (DBAPIError, ValueError):
        return False
    return wipe_tables(copy, tables)


def _could_hold(owners: set[str], texts: set[str], run_ids: set[str], line: bytes) -> bool:
    """Of a rejected record. Old drafts and vocabularies always go, since newer ones have replaced them."""
    content = line.decode(errors="replace")
    if not any(owner in content for owner in owners):
        return False
    if '"kind":"document"' in content or any(run_id in content for run_id in run_ids):
        return True
    content = plain(content.replace("\\n", " "))
    return any(json.dumps(text, ensure_ascii=False)[1:-1] in content for text in texts)
