"""Changes that would take away a user's help or privacy, and the roles that may not make them."""

import math

from sqlalchemy.orm import Session

from flashspell.decoding.model import ACCURACY_FLOOR
from flashspell.eeg.channels import channel_identity
from flashspell.keyboard.layout import Layout
from flashspell.keyboard.review import reaches_help
from flashspell.paradigms.catalogue import make_paradigm
from flashspell.speller.adjusting import changed_paths
from flashspell.speller.sequence_count import MOST_SEQUENCES
from flashspell.speller.settings import UserSettings
from flashspell.storage.layouts import find_layout
from flashspell.storage.runs import recent_runs
from flashspell.storage.tables import ModelRow
from flashspell.web.gate import Caller
from flashspell.web.problems import Forbidden

# The slowest of the papers' presets can take 71 s.
LONGEST_SELECTION_S = 120

_PERSONAL = ("layout", "language", "display", "voice", "publish_markers", "publish_free_spelling")
# Taken for what dynamic stopping needs with a weak response.
_DYNAMIC_SEQUENCES = 6


def check_markers(caller: Caller, before: UserSettings, after: UserSettings) -> None:
    """Refuses anyone but a caregiver a change that lets free spelling out on the network."""
    switched_on = after.publish_free_spelling and not before.publish_free_spelling
    started = after.publish_free_spelling and after.publish_markers and not before.publish_markers
    if (switched_on or started) and not caller.has_role("caregiver"):
        raise Forbidden(
            "only a caregiver can publish the markers of free spelling, which tell the network what is typed",
            code="caregiver_only",
        )


def check_only_method(before: UserSettings, after: UserSettings) -> None:
    """Refuses a researcher's change to anything that is fitted to the person."""
    if paths := [path for path in changed_paths(before, after) if path.partition(".")[0] in _PERSONAL]:
        raise Forbidden(
            f"a researcher sets the method; only a caregiver or clinician can change {', '.join(paths)}",
            code="not_for_researchers",
        )


def check_help_stays(db: Session, user_id: str, before: UserSettings, after: UserSettings) -> None:
    """Refuses a researcher's change that removes the help key, or makes selecting it far slower."""
    old, new = (find_layout(db, user_id, each.layout, each.language) for each in (before, after))
    if after.layout != before.layout and not reaches_help(new):
        raise Forbidden(
            f"the layout {after.layout!r} has no help key, so only a caregiver or clinician can choose it",
            code="takes_help_away",
        )
    seconds = selection_s(after, new)
    if seconds > LONGEST_SELECTION_S and seconds > selection_s(before, old):
        raise Forbidden(
            f"one selection, such as a call for help, could take {seconds:.0f} s; only a caregiver or "
            f"clinician can make it longer than {LONGEST_SELECTION_S} s",
            code="slows_help",
        )


def selection_s(settings: UserSettings, layout: Layout) -> float:
    """How long one free selection can take on the layout's largest menu, with the pause before it."""
    pace = settings.pace
    name = "row-column" if settings.paradigm == "adaptive" else settings.paradigm
    flashes = max(
        make_paradigm(name, *shape, seed=0, **settings.combination.model_dump()).flashes_per_sequence
        for shape in {(menu.rows, menu.columns) for menu in layout.menus}
    )
    fixed = math.ceil(pace.sequences or MOST_SEQUENCES)
    sequences = _DYNAMIC_SEQUENCES if settings.speedups.dynamic_stopping else fixed
    pause_s = (pace.free_pause_s or pace.pause_s) + pace.word_pause_s
    return pause_s + sequences * flashes * pace.soa_s


def check_model_usable(db: Session, model: ModelRow) -> None:
    """Refuses a researcher a real model with which the user could not be expected to call for help."""
    if model.simulated:
        return
    latest = recent_runs(db, model.user_id, ("calibration", "check", "copy", "free"), ("live",), 1)
    needed = set(map(channel_identity, model.model.get("features", {}).get("channels", ())))
    if (model.model.get("expected_accuracy") or 0) < ACCURACY_FLOOR:
        cause = f"is not expected to reach {ACCURACY_FLOOR:.0%}"
    elif latest and not needed <= set(map(channel_identity, latest[0].channels)):
        cause = "needs electrodes that the user's last run did not have"
    else:
        return
    raise Forbidden(
        f"this model {cause}, so only a caregiver or clinician can choose it", code="unusable_model"
    )
