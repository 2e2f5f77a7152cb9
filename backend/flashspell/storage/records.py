"""What a live station writes. Ids are made by the writer, so a record can be applied twice safely."""

from datetime import UTC, datetime
from typing import Annotated, Any, Literal
from uuid import uuid4

from pydantic import BaseModel, ConfigDict, Field

from flashspell.eeg.recording import Flash
from flashspell.keyboard.layout import Key, Layout
from flashspell.keyboard.message import Message
from flashspell.speller.events import Mode, Outcome, Rest
from flashspell.speller.settings import UserSettings

Source = Literal["live", "simulated", "replay", "imported", "synthetic"]
RunOutcome = Literal["finished", "stopped", "interrupted"]
Basis = Literal["light", "software"]
ModelReason = Literal["calibration", "check", "adaptation"]
CallReason = Literal["help", "cut_off"]
# Why a user cannot call for help. docs/calls.md explains each.
Cause = Literal[
    "stopped",
    "no_matrix",
    "hidden",
    "clock",
    "stream_lost",
    "signal",
    "stalled",
    "waiting",
    "no_help_key",
    "failed",
    "server_down",
]


def new_id() -> str:
    return uuid4().hex


def now() -> datetime:
    return datetime.now(UTC)


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, ser_json_bytes="base64", val_json_bytes="base64")

    at: datetime = Field(default_factory=now)


class SessionStarted(_Record):
    kind: Literal["session_started"] = "session_started"
    session_id: str
    user_id: str
    source: Source
    amplifier: str
    content_hash: str | None = None


class RunStarted(_Record):
    kind: Literal["run_started"] = "run_started"
    run_id: str
    session_id: str
    mode: Mode
    settings: UserSettings
    layout: Layout
    rate_hz: float
    channels: tuple[str, ...]
    model_id: str | None = None
    target_text: str | None = None
    display: str = ""
    header: dict[str, str] = {}  # What an imported file said of itself.


class EegBlock(_Record):
    """`samples` is little-endian float32 microvolts, one sample's channels after another's."""

    kind: Literal["eeg"] = "eeg"
    run_id: str
    first_sample: int
    lsl_time_s: float
    starts_segment: bool
    samples: bytes


class FlashesShown(_Record):
    """By the flash's number within its run."""

    kind: Literal["flashes"] = "flashes"
    run_id: str
    flashes: dict[int, Flash]


class SelectionMade(_Record):
    """Exactly the flashes numbered in `counted` are this selection's counted ones.

    `message` is the text after a free selection.
    """

    kind: Literal["selection"] = "selection"
    run_id: str
    index: int
    outcome: Outcome
    menu: int = 0
    target: int | None = None
    selected: int | None = None
    key: Key | None = None
    confidence: float | None = None
    prior: tuple[float, ...] | None = None
    rest: Rest = "awake"
    counted: tuple[int, ...] = ()
    duration_s: float = 0  # From the end of the selection before, so with its pause.
    flashing_s: float = 0
    characters: int = 0  # By how much the text grew; negative for a deletion.
    message: Message | None = None


class RunTiming(BaseModel):
    """`basis` says where epochs start: at the light, or at the software onset that an older model knows."""

    status: Literal["photodiode", "corrected", "unverified", "failed", "recorded"] = "unverified"
    basis: Basis = "software"
    delay_ms: float | None = None
    jitter_ms: float | None = None
    frame_ms: float | None = None
    clock_uncertainty_ms: float | None = None
    late_flashes: int = 0
    dropped_flashes: int = 0


class RunQuality(BaseModel):
    """`problems[channel][problem]` is the share of the run for which the channel had it."""

    problems: dict[str, dict[str, float]] = {}
    lost_share: float = 0


class RunEnded(_Record):
    kind: Literal["run_ended"] = "run_ended"
    run_id: str
    outcome: RunOutcome
    timing: RunTiming = RunTiming()
    quality: RunQuality = RunQuality()


class SessionEnded(_Record):
    kind: Literal["session_ended"] = "session_ended"
    session_id: str


class ModelSaved(_Record):
    """Becomes the user's active model. Simulated and real models are active apart from each other."""

    kind: Literal["model"] = "model"
    model_id: str
    user_id: str
    reason: ModelReason
    simulated: bool
    basis: Basis
    delay_ms: float | None
    run_ids: tuple[str, ...]
    model: dict[str, Any]


class MessageKept(_Record):
    kind: Literal["message"] = "message"
    message_id: str
    user_id: str
    text: str
    saved: bool  # Saved for recall, as against finished and filed in the history.
    simulated: bool = False


class DocumentSaved(_Record):
    """A small JSON document of one user, such as the draft or the vocabulary. The newest wins."""

    kind: Literal["document"] = "document"
    user_id: str
    name: str
    content: dict[str, Any]


class CallNoted(_Record):
    """A call as it stands now. One that ended without being answered was missed.

    It holds nothing of what the user said. `cause` is given for the reason `cut_off`.
    """

    kind: Literal["call"] = "call"
    call_id: str
    user_id: str
    reason: CallReason
    cause: Cause | None
    simulated: bool
    raised_at: datetime
    answered_at: datetime | None = None
    ended_at: datetime | None = None


class CutOffNoted(_Record):
    """A stretch in which the user could not call for help, and no caregiver had taken over.

    While it lasts it is noted again from time to time, with a later `until`.
    """

    kind: Literal["cut_off"] = "cut_off"
    cut_off_id: str
    user_id: str
    cause: Cause
    simulated: bool
    since: datetime
    until: datetime


Record = Annotated[
    SessionStarted
    | RunStarted
    | EegBlock
    | FlashesShown
    | SelectionMade
    | RunEnded
    | SessionEnded
    | ModelSaved
    | MessageKept
    | DocumentSaved
    | CallNoted
    | CutOffNoted,
    Field(discriminator="kind"),
]
