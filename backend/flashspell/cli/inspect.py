"""`flashspell inspect`: what a recording holds."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flashspell.cli.options import AsJson, print_json, warn

if TYPE_CHECKING:
    from flashspell.eeg.recording import Recording


def inspect(
    file: Annotated[Path, typer.Argument(help="A recording, or a BIDS folder with one run.")],
    as_json: AsJson = False,
) -> None:
    """Show what a recording holds."""
    from flashspell.formats.reading import read_recording

    recording = read_recording(file)
    warn(recording.warnings)
    facts = _facts(recording)
    if as_json:
        print_json(facts | {"warnings": recording.warnings})
        return
    facts["channels"] = f"{len(recording.channels)}: {', '.join(recording.channels)}"
    for name, value in facts.items():
        print(f"{name:<12} {'unknown' if value is None else value}")


def _facts(recording: "Recording") -> dict[str, object]:
    menu = recording.layout.menus[0] if recording.layout else None
    return {
        "rate_hz": recording.rate_hz,
        "channels": recording.channels,
        "samples": recording.sample_count,
        "duration_s": round(recording.duration_s, 3),
        "flashes": len(recording.flashes),
        "selections": sum(not selection.void for selection in recording.selections),
        "rows": menu.rows if menu else None,
        "columns": menu.columns if menu else None,
        "target_text": recording.target_text,
        "simulated": recording.simulated,
    }
