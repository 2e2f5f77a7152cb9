"""A user's settings, layout and models: the one copy that a station works from."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from sqlalchemy.orm import Session

from flashspell.decoding.model import Model
from flashspell.keyboard.catalogue import with_urgent_needs
from flashspell.keyboard.layout import Layout
from flashspell.keyboard.review import reaches_help
from flashspell.language.lexicon import load_lexicon
from flashspell.live.store import PATIENCE_S, StorageDown, Store
from flashspell.live.worker import Worker
from flashspell.speller.settings import UserSettings
from flashspell.storage.layouts import resolve_layout
from flashspell.storage.models import active_model
from flashspell.storage.records import Basis
from flashspell.storage.tables import ModelRow
from flashspell.storage.users import get_user, load_settings

RETRY_S = 2.0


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


@dataclass(frozen=True)
class Profile:
    """What is stored of a user. `models` is by whether the EEG is simulated."""

    name: str
    settings: UserSettings
    layout: Layout
    models: dict[bool, UserModel]
    trial: bool = False

    @cached_property
    def has_help_key(self) -> bool:
        return reaches_help(self.layout)


def load_profile(db: Session, user_id: str) -> Profile:
    user, settings = get_user(db, user_id), load_settings(db, user_id)
    rows = {simulated: active_model(db, user_id, simulated) for simulated in (False, True)}
    models = {simulated: UserModel.from_row(row) for simulated, row in rows.items() if row}
    layout = with_urgent_needs(resolve_layout(db, user_id, settings))
    return Profile(user.name, settings, layout, models, user.trial)


def uses_language(settings: UserSettings) -> bool:
    speedups = settings.speedups
    return speedups.letter_prior or speedups.word_keys or speedups.auto_format or speedups.learn_words


class CurrentProfile:
    """Holds the profile, and reads it again in the background when asked. A `fixed` one is never read."""

    def __init__(self, profile: Profile, store: Store, worker: Worker, *, fixed: bool = False) -> None:
        self.profile = profile
        self._store, self._worker, self._fixed = store, worker, fixed
        self._asked = self._answered = 0
        self._reading = False
        self._retry_at_s: float | None = None

    @property
    def is_settled(self) -> bool:
        """Whether it is as fresh as it can be: just read, or the database does not answer."""
        return self._answered == self._asked or self._retry_at_s is not None

    def reload(self) -> None:
        """Asks for the stored profile. `keep_fresh` fetches it."""
        if not self._fixed:
            self._asked += 1

    def adopt(self, model: UserModel, simulated: bool) -> None:
        """Takes a model that was just made, and that a reading under way may not know of."""
        self.profile = replace(self.profile, models=self.profile.models | {simulated: model})
        if self._reading:
            self.reload()

    def keep_fresh(self, now_s: float, *, with_language: bool) -> None:
        """Starts a reading if one is due. `with_language` also loads the word lists, which takes a second."""
        if self._reading or self._answered == self._asked or now_s < (self._retry_at_s or 0):
            return
        self._reading, asked = True, self._asked

        def read(profile: Profile) -> None:
            self._reading, self._retry_at_s = False, None
            if asked == self._asked:
                self.profile, self._answered = profile, asked

        def failed(error: Exception) -> None:
            self._reading, self._retry_at_s = False, now_s + RETRY_S
            if not isinstance(error, StorageDown):
                self._answered = asked
                raise error

        self._worker.in_background(lambda: self._read(with_language), read, failed)

    def _read(self, with_language: bool) -> Profile:
        store = self._store
        caught_up = store.journal.healthy and store.journal.flush(PATIENCE_S)
        profile = store.ask(lambda db: load_profile(db, store.user_id))
        if not caught_up:  # The newest model may still be in the spool.
            profile = replace(profile, models=self.profile.models)
        if with_language and uses_language(profile.settings):
            load_lexicon(profile.settings.language)
        return profile
