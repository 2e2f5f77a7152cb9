"""A setup is the settings of a run that can bear on spelling, as one flat table."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from typing import Any

from flashspell.clinic.figures import Shape

Value = bool | int | float | str | None
Setup = dict[str, Value]

_WITHOUT_BEARING = ("preset", "voice", "calibration", "display.patch_corner", "end_key", "publish_free")


class SettingChange(Shape):
    name: str
    before: Value
    after: Value


def setup_of(settings: Mapping[str, Any]) -> Setup:
    """`settings` are a user's, as stored. Names are dotted, such as `pace.pause_s`."""
    return {name: value for name, value in _flatten(settings, "") if not name.startswith(_WITHOUT_BEARING)}


def digest_of(setup: Setup) -> str:
    return hashlib.sha256(json.dumps(setup, sort_keys=True).encode()).hexdigest()[:12]


def changes_between(before: Setup, after: Setup) -> list[SettingChange]:
    """A setting that only one side knows came with another release, and is no change."""
    return [
        SettingChange(name=name, before=before[name], after=value)
        for name, value in after.items()
        if before.get(name, value) != value
    ]


def _flatten(settings: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Value]]:
    for name, value in settings.items():
        if isinstance(value, Mapping):
            yield from _flatten(value, f"{prefix}{name}.")
        else:
            yield prefix + name, " ".join(map(str, value)) if isinstance(value, list | tuple) else value
