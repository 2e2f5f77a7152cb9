"""The figures of a run that need no EEG."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from flashspell.clinic.figures import SignalFigures, Spelling, Tally
from flashspell.eeg.channels import channel_kind
from flashspell.keyboard.layout import CORRECTIONS, FILING, Action
from flashspell.storage.records import RunQuality

MOVING_A_MESSAGE = (*FILING, Action.RECALL)
BAD_FROM_SHARE = 0.25


class Attempt(NamedTuple):
    """A stored selection. `action` is that of the selected key."""

    outcome: str
    rest: str
    target: int | None
    selected: int | None
    action: str | None
    duration_s: float
    flashing_s: float
    characters: int


def spelling_of(mode: str, attempts: Sequence[Attempt], keys: int) -> Spelling | None:
    decided = [each for each in attempts if each.rest == "awake" and each.outcome in ("selected", "nothing")]
    if mode == "free":
        timed = _without_breaks(decided)
        made = [each for each in timed if each.outcome == "selected"]
        total, correct = len(made), sum(each.action not in CORRECTIONS for each in made)
        characters = _characters_written(made)
    else:
        # A target that got no key was not copied, so it counts against accuracy.
        timed = [each for each in decided if each.target is not None]
        total, correct = len(timed), sum(each.selected == each.target for each in timed)
        characters = correct
    if total == 0:
        return None
    return Spelling(
        tally=Tally(correct=correct, total=total),
        keys=keys,
        characters=characters,
        total_s=sum(each.duration_s for each in timed),
        flashing_s=sum(each.flashing_s for each in timed),
    )


def resting_s(attempts: Sequence[Attempt]) -> float:
    return sum(each.duration_s for each in attempts if each.rest != "awake")


def signal_of(quality: RunQuality, channels: Sequence[str]) -> SignalFigures:
    electrodes = {name for name in channels if channel_kind(name) == "eeg"} | quality.problems.keys()
    shares = {name: min(1.0, sum(problems.values())) for name, problems in quality.problems.items()}
    return SignalFigures(
        good_share=1 - sum(shares.values()) / max(1, len(electrodes)),
        lost_share=min(1.0, quality.lost_share),
        bad={
            name: max(problems, key=problems.__getitem__)
            for name, problems in quality.problems.items()
            if shares[name] >= BAD_FROM_SHARE
        },
    )


def _characters_written(selections: Sequence[Attempt]) -> int:
    """Less those that were deleted. Filing a message takes none away, and bringing it back adds none."""
    written = deleted = 0
    for each in selections:
        change = 0 if each.action in MOVING_A_MESSAGE else each.characters
        if each.action == Action.UNDO and change > 0:
            change = min(change, deleted)
            deleted -= change
        elif each.action != Action.UNDO and change < 0:
            deleted -= change
        written += change
    return written


def _without_breaks(attempts: Sequence[Attempt]) -> list[Attempt]:
    """One empty attempt is part of spelling. Several in a row mean that the user was doing something else."""
    stretches = [list(alike) for _, alike in groupby(attempts, lambda each: each.outcome)]
    return [each for alike in stretches for each in alike if each.outcome == "selected" or len(alike) == 1]
