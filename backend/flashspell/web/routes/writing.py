"""What a user has written: their messages, and the vocabulary that was learnt from them."""

from collections.abc import Callable
from datetime import datetime
from typing import Annotated, Literal

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field
from sqlalchemy import ColumnElement, delete, select

from flashspell.language.vocabulary import Vocabulary
from flashspell.private_text.writing import Writing
from flashspell.storage.documents import DRAFT, VOCABULARY, load_document, save_document
from flashspell.storage.tables import DocumentRow, MessageRow
from flashspell.web.access import Db
from flashspell.web.preferences import CAUGHT_UP, Change, PrivateChange, UserReadInPrivate

router = APIRouter(prefix="/api/users/{user_id}", tags=["messages"], dependencies=[CAUGHT_UP])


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
    db: Db,
    saved_only: bool = False,
    offset: Annotated[int, Query(ge=0, le=10**9)] = 0,
    limit: Annotated[int, Query(ge=1, le=1000)] = 50,
) -> list[KeptMessage]:
    """Newest first."""
    query = select(MessageRow).filter_by(user_id=user.id).order_by(MessageRow.at.desc(), MessageRow.id)
    if saved_only:
        query = query.filter_by(saved=True)
    rows = db.scalars(query.offset(offset).limit(limit))
    return [KeptMessage.model_validate(row, from_attributes=True) for row in rows]


@router.delete("/messages", status_code=204)
def delete_messages(change: PrivateChange) -> None:
    _delete_messages(change)


@router.delete("/messages/{message_id}", status_code=204)
def delete_message(message_id: str, change: PrivateChange) -> None:
    _delete_messages(change, MessageRow.id == message_id)


@router.get("/vocabulary")
def read_vocabulary(user: UserReadInPrivate, db: Db) -> list[LearntText]:
    """The most used first."""
    entries = Vocabulary.from_dict(load_document(db, user.id, VOCABULARY)).entries()
    return [LearntText.model_validate(entry, from_attributes=True) for entry in entries]


@router.post("/vocabulary/erasure", status_code=204)
def forget_text(unwanted: TextToForget, change: PrivateChange) -> None:
    """A word goes with every phrase that holds it. It is sent as a body, since addresses get logged."""
    _erase(change, lambda vocabulary: vocabulary.forget(unwanted.text))


@router.delete("/vocabulary", status_code=204)
def clear_vocabulary(change: PrivateChange) -> None:
    _erase(change, Vocabulary.clear)


def _delete_messages(change: Change, *conditions: ColumnElement[bool]) -> None:
    """The recall key has a copy of the last saved message, which goes with it."""
    db, user_id = change.db, change.user.id
    deletion = delete(MessageRow).where(MessageRow.user_id == user_id, *conditions)
    deleted = db.execute(deletion.returning(MessageRow.text, MessageRow.saved)).all()
    saved_texts = {row.text for row in deleted if row.saved}
    draft = db.get(DocumentRow, (user_id, DRAFT))

    def forget_copy(writing: Writing) -> None:
        if writing.draft.saved_text in saved_texts:
            writing.update_draft(saved_text="")

    if draft and draft.content.get("saved_text") in saved_texts:
        # With its old time, so that a newer draft which a station is writing at this moment wins.
        save_document(db, user_id, DRAFT, draft.content | {"saved_text": ""}, draft.updated_at)
    change.commit("messages_deleted", tell=lambda station: station.forget(forget_copy), count=len(deleted))


def _erase(change: Change, erase: Callable[[Vocabulary], None]) -> None:
    """In storage, and in the copy that an open station holds and would store again."""
    vocabulary = Vocabulary.from_dict(load_document(change.db, change.user.id, VOCABULARY))
    erase(vocabulary)
    save_document(change.db, change.user.id, VOCABULARY, vocabulary.to_dict())
    change.commit("vocabulary_erased", tell=lambda station: station.forget(lambda own: erase(own.vocabulary)))
