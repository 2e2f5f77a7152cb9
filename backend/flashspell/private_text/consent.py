"""Which of a user's free spelling their consent covers: nothing, new messages, or earlier ones too.

A message is new if all of it was written after the consent. One that was begun before, or that holds
recalled text from before, stays private until the message is empty again.
"""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta

from sqlalchemy.orm import Session

from flashspell.keyboard.layout import Action
from flashspell.storage.free_spelling import FreeSelection, iter_free_selections, last_text_before
from flashspell.storage.tables import MessageRow, RunRow, UserRow
from flashspell.storage.users import find_consent

ALWAYS = datetime.min.replace(tzinfo=UTC)
NEVER = datetime.max.replace(tzinfo=UTC)

# How far text is traced to its beginning. Older text counts as earlier, so a long history costs no more.
_TRACED_BACK = timedelta(days=3)


def readable_since(user: UserRow) -> datetime:
    """From when on others may read what the user wrote: ALWAYS, the time of the consent, or NEVER."""
    consent = find_consent(user, "free_text")
    if consent is None or not consent.given:
        return NEVER
    return consent.since or ALWAYS


def covers_everything(user: UserRow) -> bool:
    """Whether others may also read what has no date: saved phrases, own layouts, the vocabulary."""
    return readable_since(user) == ALWAYS


def began_before_consent(user: UserRow, run: RunRow) -> bool:
    """Whether it is free spelling from a time that no consent covers."""
    return run.mode == "free" and run.started_at < readable_since(user)


def withheld_runs(db: Session, user: UserRow, runs: Sequence[RunRow]) -> set[str]:
    """The ids of those of a session's runs whose selections, flashes and EEG must not leave.

    They give the text away, so a run of free spelling goes only if all of it is covered.
    """
    since, free = readable_since(user), [run for run in runs if run.mode == "free"]
    withheld = {run.id for run in free if began_before_consent(user, run)}
    later = [run for run in free if run.id not in withheld]
    if later and since != ALWAYS:
        start, end = min(run.started_at for run in later), max(run.ended_at or NEVER for run in later)
        withheld |= {each.run_id for each, is_new in _trace(db, user.id, since, start, end) if not is_new}
    return withheld & {run.id for run in free}


def readable_selections(
    db: Session, user_id: str, runs: Sequence[RunRow], since: datetime
) -> list[FreeSelection]:
    """The selections of a session's free spelling that belong to messages begun at or after `since`."""
    free = {run.id: run for run in runs if run.mode == "free"}
    if not free or since == NEVER:
        return []
    if since == ALWAYS:
        return list(iter_free_selections(db, user_id, ALWAYS, NEVER, run_ids=free))
    start = min(run.started_at for run in free.values())
    end = max(run.ended_at or NEVER for run in free.values())
    return [each for each, is_new in _trace(db, user_id, since, start, end) if is_new and each.run_id in free]


def readable_messages(
    db: Session, user_id: str, messages: Sequence[MessageRow], since: datetime
) -> list[MessageRow]:
    """Those of the filed messages that were begun at or after `since`, in the order given."""
    later = [message for message in messages if message.at >= since]
    if not later or since == ALWAYS:
        return later
    start, end = min(message.at for message in later), max(message.at for message in later)
    # A message is filed a moment before the selection that files it is stored.
    traced = _trace(db, user_id, since, start, end + timedelta(minutes=1))
    written_at: dict[str, datetime] = {}
    earlier: set[str] = set()
    for selection, is_new in traced:
        if is_new:
            written_at.setdefault((selection.text or "").strip(), selection.at)
        else:
            earlier.add((selection.text or "").strip())
    unfinished = last_text_before(db, user_id, since).strip()

    def is_readable(message: MessageRow) -> bool:
        text = message.text.strip()
        may_be_earlier = text in earlier or bool(unfinished and text.startswith(unfinished))
        return not may_be_earlier or written_at.get(text, NEVER) <= message.at

    return list(filter(is_readable, later))


def _trace(
    db: Session, user_id: str, since: datetime, start: datetime, end: datetime
) -> Iterator[tuple[FreeSelection, bool]]:
    """Each selection from shortly before `start` to `end`, and whether its message is new."""
    length, is_new, saved_is_new = 0, True, False
    new_texts: set[int] = set()
    for selection in iter_free_selections(db, user_id, max(since, start - _TRACED_BACK), end):
        if selection.text is not None:
            length_before = len(selection.text) - selection.characters
            # Text that no selection explains was there before, or was put there by a caregiver.
            is_new = length_before == 0 or (is_new and length_before == length)
            if selection.action is Action.SAVE and length_before:
                saved_is_new = is_new
            elif selection.action is Action.RECALL and selection.characters:
                is_new = is_new and saved_is_new
            elif selection.action is Action.UNDO:
                is_new = hash(selection.text) in new_texts or (is_new and selection.characters <= 0)
            length = len(selection.text)
            is_new = is_new or not length
            if is_new:
                new_texts.add(hash(selection.text))
        yield selection, is_new
