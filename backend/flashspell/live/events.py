"""What can happen to a station: the events that its state machine takes. `by` is a caregiver's name."""

from dataclasses import dataclass
from typing import Literal

from flashspell.live.protocol import (
    Activity,
    CalibrationResult,
    Copying,
    CopyResult,
    LastSelection,
    TimingResult,
)
from flashspell.speller.events import Rest

Fault = Literal["no_matrix", "hidden", "clock", "stream_lost", "signal"]


@dataclass(frozen=True)
class ActivityRequest:
    """An activity that is asked for. `text` is what to copy; without it the station chooses."""

    activity: Activity
    text: str | None = None


@dataclass(frozen=True)
class LastActivity:
    """What stays in view of an activity that has ended."""

    result: CalibrationResult | CopyResult | TimingResult | None = None
    copying: Copying | None = None
    selection: LastSelection | None = None


@dataclass(frozen=True)
class Tick:
    """Only time has passed."""


@dataclass(frozen=True)
class Conditions:
    """How the screen, the amplifier and the running activity are doing.

    A `fault` keeps anything from flashing. An activity is `stalled` when its flashes come to nothing.
    """

    fault: Fault | None = "no_matrix"
    stalled: bool = False
    has_help_key: bool = True


@dataclass(frozen=True)
class ActivityRequested:
    """A caregiver starts an activity, in place of any other."""

    request: ActivityRequest
    by: str


@dataclass(frozen=True)
class FlashingStopped:
    """A tap or a key stops the flashing. It may be anyone's, and by mistake."""


@dataclass(frozen=True)
class FlashingResumed:
    """A caregiver lets the flashing go on."""

    by: str


@dataclass(frozen=True)
class Woken:
    """A caregiver ends the user's pause or sleep."""


@dataclass(frozen=True)
class UseFinished:
    """A caregiver ends the use of the station, knowing that the user cannot call from then on."""

    by: str
    last: LastActivity


@dataclass(frozen=True)
class PresenceAnnounced:
    """A caregiver says "I am here" for a time, or with a duration of 0 that they are leaving."""

    by: str
    duration_s: float


@dataclass(frozen=True)
class CallsAnswered:
    """A caregiver says "I am coming"."""

    by: str


@dataclass(frozen=True)
class MissedCallsSeen:
    """A caregiver has taken note of the missed calls."""


@dataclass(frozen=True)
class ActivityBegan:
    """The requested activity is ready to flash."""


@dataclass(frozen=True)
class SelectionDone:
    """A selection has run to its end, with a key or with nothing, and leaves the user in this `rest`."""

    rest: Rest


@dataclass(frozen=True)
class HelpCalled:
    """The user calls for help, and perhaps `says` why."""

    says: str = ""


@dataclass(frozen=True)
class ActivityInterrupted:
    """The activity cannot go on as it is: the amplifier was replaced, or the program `failed`."""

    failed: bool


@dataclass(frozen=True)
class ActivityEnded:
    """The activity ran to its end, or cannot run. A calibration goes on to `train` a model."""

    last: LastActivity
    trains: bool = False


@dataclass(frozen=True)
class ModelTrained:
    """The model is fitted. There is no result where that failed."""

    result: CalibrationResult | None


Event = (
    Tick
    | Conditions
    | ActivityRequested
    | FlashingStopped
    | FlashingResumed
    | Woken
    | UseFinished
    | PresenceAnnounced
    | CallsAnswered
    | MissedCallsSeen
    | ActivityBegan
    | SelectionDone
    | HelpCalled
    | ActivityInterrupted
    | ActivityEnded
    | ModelTrained
)
