"""What may leave this machine, and in what form."""

from datetime import timedelta

from flashspell.exchange.stored_runs import derived_id
from flashspell.formats.description import RunDescription
from flashspell.private_text.layouts import neutral_name, without_own_words
from flashspell.speller.presets import PRESETS
from flashspell.speller.settings import Voice
from flashspell.storage.tables import UserRow
from flashspell.storage.users import has_consent

MAX_DATE_SHIFT_DAYS = 365


def may_export(user: UserRow, source: str) -> bool:
    """What was recorded here needs consent. Files and simulations go unless the user has refused."""
    return has_consent(user, "research") or (source != "live" and "research" not in user.consents)


def is_withheld(user: UserRow, mode: str) -> bool:
    """The flashes and EEG of free spelling give its text away."""
    return mode == "free" and not has_consent(user, "free_text")


def date_shift(user: UserRow) -> timedelta:
    """The same in every export, so intervals hold. It follows from the user's id, which no export has."""
    return timedelta(days=1 + int(derived_id("date shift", user.id), 16) % MAX_DATE_SHIFT_DAYS)


def pseudonymised(run: RunDescription, user: UserRow) -> RunDescription:
    settings = run.details.settings
    if settings is not None:
        preset = settings.preset if settings.preset in PRESETS else "custom"
        neutral = {"preset": preset, "layout": neutral_name(settings.layout), "voice": Voice()}
        settings = settings.model_copy(update=neutral)
    return run.model_copy(
        update={
            "started_at": run.started_at and run.started_at - date_shift(user),
            "layout": without_own_words(run.layout, run.selections),
            "details": run.details.model_copy(update={"settings": settings}),
        }
    )
