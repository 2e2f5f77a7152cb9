"""Single settings by path, such as `pace.flash_ms`: what each may be, and changing some of them."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from flashspell.decoding.settings import SettingsGroup
from flashspell.errors import Refusal, describe_invalid
from flashspell.speller.presets import preset
from flashspell.speller.settings import Pace, UserSettings

Kind = Literal["switch", "whole", "number", "text", "choice", "names"]
_KINDS: dict[object, Kind] = {bool: "switch", int: "whole", float: "number", str: "text"}
_PERSONAL = ("publish_markers", "publish_free_spelling", "language", "display", "voice")


class SettingRange(BaseModel):
    """An `optional` setting may be null."""

    kind: Kind
    optional: bool
    choices: list[str]
    least: float | None
    most: float | None


def setting_ranges() -> dict[str, SettingRange]:
    return {path: _range_of(field) for path, field, _ in _leaves(UserSettings())}


def changed_paths(before: UserSettings, after: UserSettings) -> list[str]:
    pairs = zip(_leaves(before), _leaves(after), strict=True)
    return [path for (path, _, old), (_, _, new) in pairs if old != new]


def with_changes(settings: UserSettings, changes: Mapping[str, Any]) -> UserSettings:
    """`changes` is nested like the settings. What it leaves out stays as it is."""
    try:
        return UserSettings.model_validate(_merged(settings.model_dump(), changes))
    except ValidationError as error:
        raise Refusal(describe_invalid(error), code="bad_setting") from None


def with_preset(settings: UserSettings, name: str) -> UserSettings:
    """The person's language, display, voice and privacy stay."""
    return preset(name).model_copy(update={part: getattr(settings, part) for part in _PERSONAL})


def nearest_pace(**values: float) -> Pace:
    """For a recording of another program, whose timing may lie outside what can be set."""
    ranges = {name: _range_of(Pace.model_fields[name]) for name in values}
    return Pace.model_validate(
        {name: min(max(values[name], one.least or 0), one.most or math.inf) for name, one in ranges.items()}
    )


def _merged(old: Any, new: Any) -> Any:
    if isinstance(old, dict) and isinstance(new, Mapping):
        return old | {name: _merged(old.get(name), value) for name, value in new.items()}
    return new


def _leaves(group: SettingsGroup, prefix: str = "") -> Iterator[tuple[str, FieldInfo, object]]:
    for name, field in type(group).model_fields.items():
        value = getattr(group, name)
        if isinstance(value, SettingsGroup):
            yield from _leaves(value, f"{prefix}{name}.")
        else:
            yield prefix + name, field, value


def _range_of(field: FieldInfo) -> SettingRange:
    members = get_args(field.annotation)
    optional, is_choice = type(None) in members, get_origin(field.annotation) is Literal
    kind: Kind = "choice" if is_choice else _KINDS.get(members[0] if optional else field.annotation, "names")

    def bound(*names: str) -> float | None:
        return next(
            (getattr(rule, name) for rule in field.metadata for name in names if hasattr(rule, name)), None
        )

    choices = list(members) if is_choice else []
    return SettingRange(
        kind=kind, optional=optional, choices=choices, least=bound("ge", "gt"), most=bound("le", "lt")
    )
