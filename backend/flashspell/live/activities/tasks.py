"""Turns a caregiver's request into a task for the speller, and picks what the speller needs for it."""

from flashspell.decoding.montage import choose_channels
from flashspell.errors import Refusal
from flashspell.keyboard.catalogue import cells_for_text
from flashspell.language.model import LanguageModel
from flashspell.language.vocabulary import Vocabulary
from flashspell.live.activities.base import StationParts
from flashspell.live.amplifier.feed import Feed
from flashspell.live.profile import Profile, UserModel, uses_language
from flashspell.speller.events import Mode, Task
from flashspell.speller.settings import UserSettings
from flashspell.speller.targets import copy_targets

# A visitor who tries the simulated participant should be typing within a minute or two.
SIMULATED_CALIBRATION = {"selections": 6, "sequences": 4}
SIMULATED_PAUSE_S = 2.0


def make_task(mode: Mode, text: str | None, parts: StationParts, feed: Feed) -> Task:
    """Free spelling goes on from the draft. Refuses a text that the layout cannot spell."""
    if mode == "free":
        draft, rest = parts.writing.draft, parts.machine.state.rest
        return Task(mode, message=draft.message, saved_text=draft.saved_text, rest=rest, menus=draft.menus)
    profile = parts.current.profile
    menu, settings = profile.layout.menus[0], settings_for(mode, profile, feed)
    if text and text.strip():
        return Task(mode, cells_for_text(menu, text.strip()))
    plan = settings.calibration
    count = plan.selections if mode == "calibration" else plan.check_selections
    return Task(mode, copy_targets(menu, count, settings.language))


def settings_for(mode: Mode, profile: Profile, feed: Feed) -> UserSettings:
    """The user's, but for a simulated participant's shorter calibration."""
    return _shortened(profile.settings) if mode == "calibration" and feed.simulated else profile.settings


def model_for(mode: Mode, profile: Profile, feed: Feed) -> UserModel | None:
    """None for calibration. Refuses where the amplifier lacks what the activity needs."""
    if mode == "calibration":
        choose_channels(feed.montage.channels, profile.settings.decoding)
        return None
    model = profile.models.get(feed.simulated)
    if model is None:
        raise Refusal("There is no calibration for this person yet. Calibrate first.", code="no_model")
    if not model.model.features.can_read(feed.montage.channels):
        missing = ", ".join(model.model.features.missing_from(feed.montage.channels))
        raise Refusal(f"This amplifier lacks calibrated electrodes: {missing}.", code="channels_missing")
    return model


def language_for(mode: Mode, parts: StationParts, feed: Feed) -> LanguageModel | None:
    """Only free spelling has one. What a simulated participant types is not the user's own."""
    settings = parts.current.profile.settings
    if mode != "free" or not uses_language(settings):
        return None
    return LanguageModel(settings.language, Vocabulary() if feed.simulated else parts.writing.vocabulary)


def _shortened(settings: UserSettings) -> UserSettings:
    calibration = settings.calibration
    shorter = {name: min(most, getattr(calibration, name)) for name, most in SIMULATED_CALIBRATION.items()}
    pace = settings.pace.model_copy(update={"pause_s": min(settings.pace.pause_s, SIMULATED_PAUSE_S)})
    return settings.model_copy(update={"calibration": calibration.model_copy(update=shorter), "pace": pace})
