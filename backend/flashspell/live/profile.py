"""What a station needs to know of its user, as read from storage."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal, Self

from pydantic import BaseModel, Field
from sqlalchemy.orm import Session

from flashspell.decoding.model import Model
from flashspell.keyboard.layout import Layout
from flashspell.keyboard.message import Message
from flashspell.speller.events import Rest
from flashspell.speller.settings import UserSettings
from flashspell.storage.columns import Json
from flashspell.storage.layouts import resolve_layout
from flashspell.storage.models import active_model
from flashspell.storage.records import Basis, now
from flashspell.storage.tables import ModelRow
from flashspell.storage.users import get_user, load_settings

RESUMES_WITHIN = timedelta(minutes=30)


@dataclass(frozen=True)
class UserModel:
    """A model, and where its epochs start: at the light, or at the onset that the browser reports."""

    id: str | None
    model: Model
    basis: Basis = "software"
    delay_ms: float | None = None
    run_ids: tuple[str, ...] = ()

    @classmethod
    def from_row(cls, row: ModelRow) -> Self:
        basis: Basis = "light" if row.basis == "light" else "software"
        return cls(row.id, Model.from_dict(row.model), basis, row.delay_ms, tuple(row.run_ids))


class Draft(BaseModel):
    """The message being written, and enough to carry on with it after a crash."""

    version: Literal[1] = 1
    message: Message = Message()
    saved_text: str = ""
    rest: Rest = "awake"
    spelling: bool = False
    held: bool = False
    help: bool = False
    at: datetime = Field(default_factory=now)

    @classmethod
    def from_stored(cls, stored: Json | None) -> Self:
        """Of an old draft only the text is kept, so that nothing starts by itself the next morning."""
        draft = cls.model_validate(stored or {})
        is_recent = now() - draft.at < RESUMES_WITHIN
        return draft if is_recent else cls(message=draft.message, saved_text=draft.saved_text)


@dataclass
class Profile:
    """`models` is by whether the EEG is simulated."""

    name: str
    settings: UserSettings
    layout: Layout
    models: dict[bool, UserModel]


def load_profile(db: Session, user_id: str) -> Profile:
    settings = load_settings(db, user_id)
    rows = {simulated: active_model(db, user_id, simulated) for simulated in (False, True)}
    models = {simulated: UserModel.from_row(row) for simulated, row in rows.items() if row}
    return Profile(get_user(db, user_id).name, settings, resolve_layout(db, user_id, settings), models)
