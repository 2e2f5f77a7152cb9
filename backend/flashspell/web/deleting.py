"""What the routes for messages, words and phrases share: who may read all of them, and how they delete."""

from functools import partial
from typing import Annotated

from fastapi import Depends, Request
from sqlalchemy.orm import Session

from flashspell.private_text.consent import ALWAYS
from flashspell.private_text.deletion import Deleter
from flashspell.storage.tables import UserRow
from flashspell.web.access import AppDatabase, CurrentAccount, audit, may_read_since
from flashspell.web.preferences import PrivateChange, UserReadInPrivate
from flashspell.web.problems import Forbidden


def _with_full_access(user: UserReadInPrivate, caller: CurrentAccount) -> UserRow:
    if may_read_since(caller, user) != ALWAYS:
        raise Forbidden("the user's consent covers only new messages", code="only_new_messages")
    return user


# For what has no date, and so may hold earlier words.
UserReadInFull = Annotated[UserRow, Depends(_with_full_access)]


def _deleter(change: PrivateChange, request: Request, database: AppDatabase) -> Deleter:
    user_id = change.user.id

    def log(db: Session, action: str, detail: dict[str, int]) -> None:
        audit(db, change.caller, action, user_id, **detail)

    return Deleter(
        database,
        request.app.state.journal,
        user_id,
        forget=partial(change.stations.forget, user_id),
        log=log,
        on_phrases_changed=partial(change.commit, "phrases_changed"),
    )


def _deleter_without_lock(change: PrivateChange, deleter: Annotated[Deleter, Depends(_deleter)]) -> Deleter:
    change.db.commit()  # The journal could not write while the user's row is locked.
    return deleter


UserDeleter = Annotated[Deleter, Depends(_deleter_without_lock)]
# For a route that first commits a PrivateChange of its own.
DeleterAfterChange = Annotated[Deleter, Depends(_deleter)]
