"""A user's saved phrases. They are as private as free text."""

from collections.abc import Iterable

from fastapi import APIRouter
from pydantic import BaseModel, Field
from sqlalchemy.orm import Session

from flashspell.formats import phrase_files
from flashspell.formats.limits import MAX_TEXT_BYTES
from flashspell.keyboard.phrases import count_without_key
from flashspell.storage.layouts import resolve_layout
from flashspell.storage.phrases import load_phrases, save_phrases
from flashspell.storage.users import load_settings
from flashspell.web.access import Db
from flashspell.web.deleting import DeleterAfterChange, UserReadInFull
from flashspell.web.file_bodies import TAKES_A_FILE, FileBody, FileName
from flashspell.web.preferences import Change, PrivateChange

router = APIRouter(prefix="/api/users/{user_id}/phrases", tags=["phrases"])


class Phrases(BaseModel):
    phrases: list[str] = Field(max_length=phrase_files.MAX_PHRASES)


class SavedPhrases(Phrases):
    """`without_key` counts those for which the layout in use has no room."""

    without_key: int


@router.get("")
def read_phrases(user: UserReadInFull, db: Db) -> SavedPhrases:
    return _saved(db, user.id)


@router.put("")
def replace_phrases(new: Phrases, change: PrivateChange, deleter: DeleterAfterChange) -> SavedPhrases:
    """At most 600, of 500 characters each. Empty ones and repeats are dropped.

    Those that are left out are also taken from stored runs and from the files.
    """
    before = load_phrases(change.db, change.user.id)
    saved = _keep(change, new.phrases)
    if removed := set(before) - set(saved.phrases):
        deleter.wipe_phrases(removed)
    return saved


@router.post("")
def add_phrases(new: Phrases, change: PrivateChange) -> SavedPhrases:
    return _keep(change, [*load_phrases(change.db, change.user.id), *new.phrases])


@router.post("/import", max_body_size=MAX_TEXT_BYTES, openapi_extra=TAKES_A_FILE)
def import_phrases(data: FileBody, change: PrivateChange, filename: FileName = "") -> SavedPhrases:
    """The body is a text or CSV file. Its phrases are added after those that are there."""
    return _keep(
        change, [*load_phrases(change.db, change.user.id), *phrase_files.read_phrases(data, filename)]
    )


def _keep(change: Change, phrases: Iterable[str]) -> SavedPhrases:
    save_phrases(change.db, change.user.id, phrases)
    saved = _saved(change.db, change.user.id)
    change.commit("phrases_changed", count=len(saved.phrases))
    return saved


def _saved(db: Session, user_id: str) -> SavedPhrases:
    phrases, layout = load_phrases(db, user_id), resolve_layout(db, user_id, load_settings(db, user_id))
    return SavedPhrases(phrases=phrases, without_key=count_without_key(layout, phrases))
