"""Compares the selections of a stored run with those that its stored EEG and model give now."""

from typing import Literal

from sqlalchemy.orm import Session

from flashspell.decoding.model import Model
from flashspell.eeg.epochs import CONTEXT_S
from flashspell.eeg.recording import Recording
from flashspell.errors import Refusal
from flashspell.speller.redecoding import decode_again
from flashspell.speller.settings import UserSettings
from flashspell.storage.run_erasure import erased_in_run
from flashspell.storage.runs import load_recording
from flashspell.storage.tables import ModelRow, RunRow

Cells = list[int | None]
Skip = Literal["deleted", "after_deletion"]


def live_and_again(db: Session, run: RunRow) -> tuple[Cells, Cells]:
    """The cell of each selection, or None in both lists for one that is skipped."""
    return compare_run(db, run)[:2]


def compare_run(db: Session, run: RunRow) -> tuple[Cells, Cells, dict[int, Skip]]:
    """Each selection's cell live and now, and the reason for each selection that cannot be compared.

    Refuses a run that cannot be decoded again, with the reason.
    """
    stored = db.get(ModelRow, run.model_id) if run.model_id else None
    if stored is None:
        raise Refusal("it was not spelled with a model that is stored here", code="no_model")
    if run.ended_at is None:
        raise Refusal("it has not ended")
    recording = load_recording(db, run.id)
    again = decode_again(recording, UserSettings.model_validate(run.settings), Model.from_dict(stored.model))
    live = [selection.selected for selection in recording.selections]
    skipped = _skipped(recording, *erased_in_run(db, run.id))
    for number in skipped:
        live[number] = again[number] = None
    return live, again, skipped


def _skipped(recording: Recording, erased: set[int], without_prior: set[int]) -> dict[int, Skip]:
    """A score depends on the seconds of EEG before its flash, so those just after a hole are not as live."""
    skipped: dict[int, Skip] = dict.fromkeys(without_prior, "after_deletion")
    last_selection, settled_from = -1, 0.0
    for flash in recording.flashes:
        if not erased.isdisjoint(range(last_selection + 1, flash.selection)):
            settled_from = flash.sample + CONTEXT_S * recording.rate_hz
        if flash.sample < settled_from:
            skipped[flash.selection] = "after_deletion"
        last_selection = flash.selection
    for number in erased:
        skipped[number] = "deleted"
    return {number: skipped[number] for number in sorted(skipped) if number < len(recording.selections)}
