"""What the commands that decode recordings share: their options, and reading the files."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, get_args

import typer

from flashspell.cli.options import warn
from flashspell.decoding.settings import ClassifierName, DecodingSettings
from flashspell.errors import Refusal

if TYPE_CHECKING:
    from flashspell.eeg.recording import Recording

Classifier = Annotated[str, typer.Option(help=f"One of {', '.join(get_args(ClassifierName))}.")]
Channels = Annotated[
    list[str] | None,
    typer.Option(help="Names with commas between them, or `all`. Default: the standard rule."),
]
OptionalTrainFiles = Annotated[
    list[Path] | None,
    typer.Option(
        "--train", help="A recording to calibrate on; repeatable. Without it, scores are out of fold."
    ),
]


def read_with_flashes(paths: Sequence[Path]) -> list["Recording"]:
    from flashspell.formats.reading import read_recording

    recordings = [read_recording(path) for path in paths]
    for path, recording in zip(paths, recordings, strict=True):
        if not recording.flashes:
            raise Refusal(f"{path.name} has no flashes, so there is nothing to calibrate on or to decode")
    return recordings


def warn_of_damage(paths: Sequence[Path], recordings: Sequence["Recording"]) -> None:
    for path, recording in zip(paths, recordings, strict=True):
        warn(recording.warnings, path.name)


def decoding_settings(
    classifier: str, channels: list[str] | None, recording: "Recording", **others: object
) -> DecodingSettings:
    return DecodingSettings.model_validate(
        {"classifier": classifier.lower(), "channels": _channel_names(channels, recording), **others}
    )


def _channel_names(options: list[str] | None, recording: "Recording") -> list[str] | None:
    from flashspell.eeg.channels import channel_identity, channel_kind, find_channels

    if not options:
        return None
    names = []
    for part in (part.strip() for option in options for part in option.split(",")):
        # A label may hold spaces. Anything else that does is a list.
        names += part.split() if None in find_channels([part], recording.channels) else [part]
    if [name.lower() for name in names] == ["all"]:
        return [label for label in recording.channels if channel_kind(label) == "eeg"]
    return list({channel_identity(name): name for name in names}.values())
