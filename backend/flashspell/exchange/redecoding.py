"""Compares the selections of a stored run with those that its stored EEG and model give now."""

from sqlalchemy.orm import Session

from flashspell.decoding.model import Model
from flashspell.errors import Refusal
from flashspell.speller.redecoding import decode_again
from flashspell.speller.settings import UserSettings
from flashspell.storage.runs import load_recording
from flashspell.storage.tables import ModelRow, RunRow

Cells = list[int | None]


def live_and_again(db: Session, run: RunRow) -> tuple[Cells, Cells]:
    """The cell of each selection. Refuses a run that cannot be decoded again, with the reason."""
    stored = db.get(ModelRow, run.model_id) if run.model_id else None
    if stored is None:
        raise Refusal("it was not spelled with a model that is stored here", code="no_model")
    if run.ended_at is None:
        raise Refusal("it has not ended")
    recording = load_recording(db, run.id)
    again = decode_again(recording, UserSettings.model_validate(run.settings), Model.from_dict(stored.model))
    return [selection.selected for selection in recording.selections], again
