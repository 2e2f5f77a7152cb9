"""Decodes a stored run again, by the same scores and rules as it was decoded live."""

import math
from collections import defaultdict
from collections.abc import Iterator

from flashspell.decoding.model import Model
from flashspell.eeg.recording import Flash, Recording
from flashspell.errors import Refusal
from flashspell.speller.attempt import Attempt
from flashspell.speller.machine import log_ratio
from flashspell.speller.planner import Planner
from flashspell.speller.settings import UserSettings


def decode_again(recording: Recording, settings: UserSettings, model: Model) -> list[int | None]:
    """A cell for each selection; None where it was void, or nothing was selected."""
    return [attempt.choice for attempt in weigh_again(recording, settings, model)]


def weigh_again(recording: Recording, settings: UserSettings, model: Model) -> Iterator[Attempt]:
    """Each selection as it stood after its last counted flash."""
    if recording.layout is None:
        raise Refusal("the run cannot be decoded again, because it has no layout")
    planner = Planner(settings, recording.layout, seed=0)
    planner.use_model(model)
    counted: defaultdict[int, list[tuple[Flash, float]]] = defaultdict(list)
    for flash, score in zip(recording.flashes, model.score_recording(recording).tolist(), strict=True):
        if flash.counted and math.isfinite(score):
            counted[flash.selection].append((flash, score))
    for index, selection in enumerate(recording.selections):
        board, scored = recording.layout.menus[selection.menu], [] if selection.void else counted[index]
        attempt = planner.attempt(board, selection.prior, resting=selection.resting)
        for number, (flash, score) in enumerate(scored):
            attempt.weigh(number, flash.cells, score, log_ratio(model, score))
        yield attempt
