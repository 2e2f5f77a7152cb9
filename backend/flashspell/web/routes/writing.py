"""What a user has written: their messages, and the vocabulary that was learnt from them."""

from datetime import datetime
from typing import Annotated, Literal

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field
from sqlalchemy.orm import Session

from flashspell.language.vocabulary import Vocabulary
from flashspell.private_text.consent import ALWAYS, readable_messages
from flashspell.storage import messages
from flashspell.storage.documents import VOCABULARY, load_document
from flashspell.storage.tables import MessageRow
from flashspell.web.access import CurrentAccount, Db, may_read_since, shown_shift
from flashspell.web.deleting import UserDeleter, UserReadInFull
from flashspell.web.preferences import CAUGHT_UP, UserReadInPrivate

router = APIRouter(prefix="/api/users/{user_id}", tags=["messages"], dependencies=[CAUGHT_UP])

_CHECKED_AT_ONCE = 200


class KeptMessage(BaseModel):
    """`saved` ones were kept with the save key; the others were finished or cleared away."""

    id: str
    at: datetime
    text: str
    saved: bool
    simulated: bool


class LearntText(BaseModel):
    text: str
    kind: Literal["word", "phrase"]
    count: int


class TextToForget(BaseModel):
    text: str = Field(min_length=1, max_length=500)


@router.get("/messages")
def list_messages(
    user: UserReadInPrivate,
    caller: CurrentAccount,
    db: Db,
    saved_only: bool = False,
    offset: Annotated[int, Query(ge=0, le=10**9)] = 0,
    limit: Annotated[int, Query(ge=1, le=1000)] = 50,
) -> list[KeptMessage]:
    """Newest first. Anyone but a caregiver gets only those that the user's consent covers."""
    since = may_read_since(caller, user)
    if since == ALWAYS:
        rows = list(messages.list_messages(db, user.id, since, saved_only, offset, limit))
    else:
        rows = _covered(db, user.id, since, saved_only, offset + limit)[offset:]
    shift = shown_shift(caller, user)
    return [
        KeptMessage(id=row.id, at=row.at - shift, text=row.text, saved=row.saved, simulated=row.simulated)
        for row in rows
    ]


@router.delete("/messages", status_code=204)
def delete_messages(deleter: UserDeleter) -> None:
    """Also deletes what was typed and never filed, but for the message being written."""
    deleter.delete_all_messages()


@router.delete("/messages/{message_id}", status_code=204)
def delete_message(message_id: str, deleter: UserDeleter) -> None:
    """Deletes it with every copy of its text, and the selections, flashes and EEG that wrote it.

    After the code `deletion_unfinished` or `traces_remain`, send the same request again.
    """
    deleter.delete_message(message_id)


@router.get("/vocabulary")
def read_vocabulary(user: UserReadInFull, db: Db) -> list[LearntText]:
    """The most used first."""
    entries = Vocabulary.from_dict(load_document(db, user.id, VOCABULARY)).entries()
    return [LearntText.model_validate(entry, from_attributes=True) for entry in entries]


@router.post("/vocabulary/erasure", status_code=204)
def forget_text(unwanted: TextToForget, deleter: UserDeleter) -> None:
    """A word goes with every phrase that holds it. It is sent as a body, since addresses get logged."""
    deleter.erase_words(lambda vocabulary: vocabulary.forget(unwanted.text))


@router.delete("/vocabulary", status_code=204)
def clear_vocabulary(deleter: UserDeleter) -> None:
    deleter.erase_words(Vocabulary.clear)


def _covered(db: Session, user_id: str, since: datetime, saved_only: bool, count: int) -> list[MessageRow]:
    """The newest `count` of the messages that were begun at or after `since`."""
    covered: list[MessageRow] = []
    checked = 0
    while len(covered) < count and (
        rows := messages.list_messages(db, user_id, since, saved_only, checked, _CHECKED_AT_ONCE)
    ):
        covered += readable_messages(db, user_id, rows, since)
        checked += len(rows)
    return covered[:count]
