"""A user's settings, the presets, and the models that calibration made."""

from datetime import datetime
from typing import Any

from fastapi import APIRouter
from pydantic import BaseModel, Field
from sqlalchemy import select
from sqlalchemy.orm import Session

from flashspell.decoding.settings import DecodingSettings
from flashspell.errors import Refusal
from flashspell.keyboard.catalogue import layout_languages, with_urgent_needs
from flashspell.keyboard.review import reaches_help
from flashspell.language.sources import word_frequencies
from flashspell.private_text.pseudonyms import without_names
from flashspell.speller.adjusting import (
    SettingRange,
    changed_paths,
    setting_ranges,
    with_changes,
    with_preset,
)
from flashspell.speller.presets import PRESETS
from flashspell.speller.settings import UserSettings
from flashspell.storage import models
from flashspell.storage.layouts import find_layout
from flashspell.storage.tables import ModelRow, PictureRow
from flashspell.storage.users import load_settings
from flashspell.web.access import DATA_ROLES, CurrentAccount, Db, is_only_researcher, require, shown_shift
from flashspell.web.gate import Caller
from flashspell.web.preferences import CAUGHT_UP, AssignedUser, Change, SettingsChange
from flashspell.web.role_limits import check_help_stays, check_markers, check_model_usable, check_only_method

router = APIRouter(prefix="/api", tags=["settings"])


class SettingsOffer(BaseModel):
    """`ranges` is by path, such as `pace.flash_ms`. `preset_layouts` names the layout of each preset."""

    presets: list[str]
    preset_layouts: dict[str, str]
    languages: list[str]
    ranges: dict[str, SettingRange]


class SettingsInUse(BaseModel):
    """`needs_calibration`: the model in use was fitted with other decoding settings, and keeps to those.

    Without `has_help_key` the user cannot call from the layout, and spelling with it raises an alarm.
    """

    settings: UserSettings
    differs_from_preset: bool
    has_picture: bool
    has_help_key: bool
    needs_calibration: bool


class PresetChoice(BaseModel):
    name: str = Field(max_length=40)


class ModelSummary(BaseModel):
    """`reason` is calibration, check or adaptation. One simulated and one real model can be `in_use`."""

    id: str
    created_at: datetime
    reason: str
    simulated: bool
    in_use: bool
    expected_accuracy: float | None


@router.get("/settings", dependencies=[require(*DATA_ROLES)])
def read_offer() -> SettingsOffer:
    return SettingsOffer(
        presets=list(PRESETS),
        preset_layouts={name: preset.layout for name, preset in PRESETS.items()},
        languages=layout_languages(),
        ranges=setting_ranges(),
    )


@router.get("/users/{user_id}/settings")
def read_settings(user: AssignedUser, caller: CurrentAccount, db: Db) -> SettingsInUse:
    return _in_use(db, user.id, caller)


@router.patch("/users/{user_id}/settings")
def change_settings(changes: dict[str, Any], change: SettingsChange) -> SettingsInUse:
    """The body is any part of UserSettings, such as `{"pace": {"pause_s": 5}}`. The rest stays as it is."""
    stored = load_settings(change.db, change.user.id)
    if not is_only_researcher(change.caller):
        return _adopt(change, with_changes(stored, changes))
    # Against what they were shown: sending that back is no change, and guessing a name tells nothing.
    shown = without_names(stored)
    wanted = with_changes(shown, changes)
    check_only_method(shown, wanted)
    preset = stored.preset if wanted.preset == shown.preset else wanted.preset
    return _adopt(
        change, wanted.model_copy(update={"preset": preset, "layout": stored.layout, "voice": stored.voice})
    )


@router.put("/users/{user_id}/settings/preset")
def apply_preset(choice: PresetChoice, change: SettingsChange) -> SettingsInUse:
    """Sets everything but the user's language, display and voice."""
    return _adopt(change, with_preset(load_settings(change.db, change.user.id), choice.name))


@router.get("/users/{user_id}/models", dependencies=[CAUGHT_UP])
def list_models(user: AssignedUser, caller: CurrentAccount, db: Db) -> list[ModelSummary]:
    """The newest hundred and those in use, newest first."""
    in_use = _models_in_use(db, user.id)
    rows = sorted({*models.list_models(db, user.id), *in_use}, key=lambda row: row.created_at, reverse=True)
    return [
        ModelSummary(
            id=row.id,
            created_at=row.created_at - shown_shift(caller, user),
            reason=row.reason,
            simulated=row.simulated,
            in_use=row in in_use,
            expected_accuracy=row.model.get("expected_accuracy"),
        )
        for row in rows
    ]


@router.post("/users/{user_id}/models/{model_id}/activation", status_code=204, dependencies=[CAUGHT_UP])
def activate_model(model_id: str, change: SettingsChange) -> None:
    """Rolls back, or forward again. Spelling that is going on takes the model at its next selection."""
    model = models.activate_model(change.db, change.user.id, model_id)
    if is_only_researcher(change.caller):
        check_model_usable(change.db, model)
    change.commit("model_activated", model_id=model_id)


def _adopt(change: Change, settings: UserSettings) -> SettingsInUse:
    before = load_settings(change.db, change.user.id)
    changed = changed_paths(before, settings)
    check_markers(change.caller, before, settings)
    if "language" in changed and settings.language not in layout_languages():
        word_frequencies(settings.language)  # Refuses now a language that spelling would refuse later.
    change.use_settings(settings)
    if is_only_researcher(change.caller):
        check_help_stays(change.db, change.user.id, before, settings)
    in_use = _in_use(change.db, change.user.id, change.caller)
    if (
        "display.flash_style" in changed
        and settings.display.flash_style == "picture"
        and not in_use.has_picture
    ):
        raise Refusal("there is no picture to flash yet; upload one first", code="no_picture")
    if changed:
        # Without the values, as a layout's name may be a person's.
        change.commit("settings_changed", changed=", ".join(changed))
    return in_use


def _in_use(db: Session, user_id: str, caller: Caller) -> SettingsInUse:
    settings = load_settings(db, user_id)
    layout = find_layout(db, user_id, settings.layout, settings.language)
    fitted_with = next((row.model.get("settings") for row in _models_in_use(db, user_id)), None)
    return SettingsInUse(
        settings=without_names(settings) if is_only_researcher(caller) else settings,
        differs_from_preset=settings.preset not in PRESETS
        or with_preset(settings, settings.preset) != settings,
        has_help_key=reaches_help(with_urgent_needs(layout)),
        has_picture=db.scalar(select(PictureRow.user_id).filter_by(user_id=user_id)) is not None,
        needs_calibration=bool(fitted_with)
        and DecodingSettings.model_validate(fitted_with) != settings.decoding,
    )


def _models_in_use(db: Session, user_id: str) -> list[ModelRow]:
    """The real one first."""
    return [row for simulated in (False, True) if (row := models.active_model(db, user_id, simulated))]
