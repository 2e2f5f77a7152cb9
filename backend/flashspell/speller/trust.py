"""Which selections of free spelling can be learned from, as if they had been copied."""

from dataclasses import replace

from flashspell.decoding.model import Model
from flashspell.eeg.recording import Recording
from flashspell.keyboard.layout import WRITING, Action
from flashspell.speller.redecoding import weigh_again
from flashspell.speller.settings import UserSettings

_LEAST_CONFIDENCE = 0.9
_SELECTIONS_TO_NOTICE = 2  # A mistake in the last ones of a run may have been corrected in the next.
_ENDING_A_WORD = (Action.WORD, Action.PHRASE, Action.SPACE, Action.ENTER)


def trusted_targets(recording: Recording, settings: UserSettings, model: Model) -> Recording:
    """The free run, with targets for the selections that were confident and left uncorrected.

    `model` judges the confidence, from the stored prior and flashes.
    """
    standing = set(_left_standing(recording)[:-_SELECTIONS_TO_NOTICE])
    attempts = weigh_again(recording, settings, model) if standing else ()
    targets = {
        index: cell
        for index, (selection, attempt) in enumerate(zip(recording.selections, attempts, strict=False))
        if index in standing
        and (cell := selection.selected) is not None
        and attempt.counted
        and attempt.evidence.posterior[cell] >= _LEAST_CONFIDENCE
    }
    # Flashes after the decision are left out: by then the user may have seen the result.
    flashes = (
        replace(flash, is_target=targets[flash.selection] in flash.cells)
        if flash.counted and flash.selection in targets
        else replace(flash, is_target=None)
        for flash in recording.flashes
    )
    selections = (replace(one, target=targets.get(index)) for index, one in enumerate(recording.selections))
    return replace(recording, flashes=tuple(flashes), selections=tuple(selections))


def _left_standing(recording: Recording) -> list[int]:
    written: list[tuple[int, Action]] = []
    for index, selection in enumerate(recording.selections):
        if recording.layout is None or selection.selected is None or selection.void or selection.resting:
            continue
        key = recording.layout.menus[selection.menu].keys[selection.selected]
        if key.action in WRITING:
            written.append((index, key.action))
        elif key.action in (Action.UNDO, Action.BACKSPACE, Action.DELETE):
            del written[-1:]
        elif key.action is Action.DELETE_WORD:
            del written[-1:]
            while written and written[-1][1] not in _ENDING_A_WORD:
                written.pop()
    return [index for index, _ in written]
