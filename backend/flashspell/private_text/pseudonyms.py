"""What is changed for a reader who knows a user only by their pseudonym, in exports and in the app."""

from datetime import timedelta

from flashspell.private_text.layouts import neutral_name
from flashspell.speller.presets import PRESETS
from flashspell.speller.settings import UserSettings
from flashspell.storage.tables import UserRow


def date_shift(user: UserRow) -> timedelta:
    """How far the user's dates are moved back. It is secret, and always the same, so intervals hold."""
    return timedelta(days=user.date_shift_days)


def without_names(settings: UserSettings) -> UserSettings:
    """The settings without the names that someone chose: of an own layout, a preset and a voice."""
    return settings.model_copy(
        update={
            "preset": settings.preset if settings.preset in PRESETS else "custom",
            "layout": neutral_name(settings.layout),
            "voice": settings.voice.model_copy(update={"name": None}),
        }
    )
