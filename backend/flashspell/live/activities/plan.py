"""Turns a caregiver's wish to start into a task for the speller."""

from collections.abc import Callable
from dataclasses import dataclass

from flashspell.decoding.montage import choose_channels
from flashspell.errors import Refusal
from flashspell.keyboard.catalogue import cells_for_text
from flashspell.keyboard.layout import Layout
from flashspell.language.model import LanguageModel
from flashspell.language.vocabulary import Vocabulary
from flashspell.live.amplifier.feed import Feed
from flashspell.live.notebook import Notebook
from flashspell.live.profile import Profile, UserModel
from flashspell.speller.events import Mode, Task
from flashspell.speller.settings import UserSettings
from flashspell.speller.targets import copy_targets
from flashspell.storage.records import Source

# A visitor who tries the simulated participant should be typing within a minute or two.
SIMULATED_CALIBRATION = {"selections": 6, "sequences": 4}
SIMULATED_PAUSE_S = 2.0


@dataclass(frozen=True)
class Plan:
    """`onset_s` fixes the LSL time of each flash, by its id, where the flashes follow a recording."""

    task: Task
    settings: UserSettings
    layout: Layout
    model: UserModel | None
    source: Source
    language: LanguageModel | None = None
    onset_s: Callable[[int], float] | None = None


def make_plan(mode: Mode, text: str | None, profile: Profile, feed: Feed, notebook: Notebook) -> Plan:
    """May take a second, to load a language."""
    settings, layout = profile.settings, profile.layout
    source: Source = "simulated" if feed.simulated else "live"
    if mode == "calibration":
        choose_channels(feed.montage.channels, settings.decoding)
        settings = _shortened(settings) if feed.simulated else settings
        targets = _targets(text, settings.calibration.selections, profile)
        return Plan(Task(mode, targets), settings, layout, None, source)
    model = _usable_model(profile, feed)
    if mode != "free":
        targets = _targets(text, settings.calibration.check_selections, profile)
        return Plan(Task(mode, targets), settings, layout, model, source)
    draft = notebook.draft
    task = Task(mode, message=draft.message, saved_text=draft.saved_text, rest=draft.rest)
    # What a simulated participant types is not the user's own.
    language = _language(settings, Vocabulary() if feed.simulated else notebook.vocabulary)
    return Plan(task, settings, layout, model, source, language)


def _targets(text: str | None, count: int, profile: Profile) -> tuple[int, ...]:
    menu = profile.layout.menus[0]
    if text and text.strip():
        return cells_for_text(menu, text.strip())
    return copy_targets(menu, count, profile.settings.language)


def _usable_model(profile: Profile, feed: Feed) -> UserModel:
    model = profile.models.get(feed.simulated)
    if model is None:
        raise Refusal("There is no calibration for this person yet. Calibrate first.", code="no_model")
    if not model.model.features.can_read(feed.montage.channels):
        missing = ", ".join(model.model.features.missing_from(feed.montage.channels))
        raise Refusal(f"This amplifier lacks calibrated electrodes: {missing}.", code="channels_missing")
    return model


def _language(settings: UserSettings, vocabulary: Vocabulary) -> LanguageModel | None:
    speedups = settings.speedups
    if speedups.letter_prior or speedups.word_keys or speedups.auto_format or speedups.learn_words:
        return LanguageModel(settings.language, vocabulary)
    return None


def _shortened(settings: UserSettings) -> UserSettings:
    calibration = settings.calibration
    shorter = {name: min(most, getattr(calibration, name)) for name, most in SIMULATED_CALIBRATION.items()}
    pace = settings.pace.model_copy(update={"pause_s": min(settings.pace.pause_s, SIMULATED_PAUSE_S)})
    return settings.model_copy(update={"calibration": calibration.model_copy(update=shorter), "pace": pace})
