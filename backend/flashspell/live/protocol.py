"""The messages between a station and its browsers. Times in `_ms` are on the browser's clock."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from flashspell.eeg.units import Unit
from flashspell.keyboard.layout import Menu
from flashspell.speller.events import Rest
from flashspell.speller.settings import Display, Voice
from flashspell.storage.records import CallReason, Cause

MAX_MESSAGE_BYTES = 64 * 1024

Activity = Literal["calibration", "check", "copy", "free", "timing"]
TimingLabel = Literal["photodiode", "corrected", "unverified"]
SpeechReadiness = Literal["ready", "needs_tap", "no_voice"]
Name = Annotated[str, Field(max_length=200)]
BrowserTime = Annotated[float, Field(ge=-1e14, le=1e14)]


class Incoming(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Outgoing(BaseModel):
    model_config = ConfigDict(json_schema_serialization_defaults_required=True)


class Pong(Incoming):
    type: Literal["pong"]
    id: int
    browser_ms: BrowserTime


class TakeMatrix(Incoming):
    """This device shows the matrix from now on. `display` names its screen from day to day."""

    type: Literal["take_matrix"]
    display: Name
    frame_ms: float = Field(gt=0, le=1000)


class FlashReport(Incoming):
    """`onset_ms` is None for a flash that never reached the screen."""

    id: int
    planned_ms: BrowserTime
    onset_ms: BrowserTime | None


class ReportFlashes(Incoming):
    type: Literal["shown"]
    selection: int
    flashes: list[FlashReport] = Field(max_length=500)
    frame_ms: float = Field(gt=0, le=1000)


class SetVisible(Incoming):
    type: Literal["visible"]
    visible: bool


class ReportDevice(Incoming):
    """What this device's browser allows. Sent on connecting, and on each change."""

    type: Literal["device"]
    speech: SpeechReadiness
    may_sleep: bool


class ReportSpeech(Incoming):
    """How a `speak` went. It is `unsure` where the browser neither began to speak nor told of an error."""

    type: Literal["spoken"]
    id: int
    outcome: Literal["spoken", "failed", "unsure"]


class ChooseStream(Incoming):
    type: Literal["choose_stream"]
    key: Name


class Simulate(Incoming):
    """Starts the simulated participant, or changes the strength of its response (1 is typical)."""

    type: Literal["simulate"]
    strength: float = Field(ge=0, le=5)


class Point(Incoming):
    """The cell that the simulated participant attends to. With None it follows the copy target, if any."""

    type: Literal["point"]
    cell: int | None = Field(ge=0, le=255)


class Sensor(Incoming):
    """A photodiode: a channel of the EEG stream (`stream` is None) or of a stream of its own."""

    stream: Name | None = None
    channel: int = Field(default=0, ge=0, le=1023)


class AmplifierSetup(Incoming):
    """`names` maps a stream's channel label to its electrode, or to None where it is not EEG."""

    unit: Unit | None = None
    names: dict[Name, Name | None] = Field(default={}, max_length=1024)
    sensor: Sensor | None = None


class SetUpAmplifier(Incoming):
    type: Literal["set_up_amplifier"]
    setup: AmplifierSetup


class Start(Incoming):
    """`text` is what to copy; without it the station chooses."""

    type: Literal["start"]
    activity: Activity
    text: str | None = Field(default=None, max_length=200)


class SetMessage(Incoming):
    type: Literal["set_message"]
    text: str = Field(max_length=10_000)


class Command(Incoming):
    """`hold` stops the flashing, as a tap does. `stop` is a caregiver's Finish: no alarm follows it."""

    type: Literal[
        "release_matrix", "find_streams", "disconnect", "hold", "resume", "stop", "answer_help", "wake"
    ]


Order = (
    TakeMatrix
    | SetVisible
    | ReportDevice
    | ReportSpeech
    | ChooseStream
    | Simulate
    | Point
    | SetUpAmplifier
    | Start
    | SetMessage
    | Command
)
ClientMessage = Annotated[Pong | ReportFlashes | Order, Field(discriminator="type")]
CLIENT_MESSAGE: TypeAdapter[ClientMessage] = TypeAdapter(ClientMessage)


class Ping(Outgoing):
    type: Literal["ping"] = "ping"
    id: int


class ScheduledFlash(Outgoing):
    """Follows the flash before it by `after_ms`, unless `at_ms` fixes its time, as in a replay."""

    id: int
    cells: tuple[int, ...]
    after_ms: float
    at_ms: float | None = None


class Schedule(Outgoing):
    """More flashes for a selection. Its first flash comes `pause_ms` after its first schedule arrives.

    `selection` is never reused by a station; a new one withdraws the flashes of the one before.
    """

    type: Literal["schedule"] = "schedule"
    selection: int
    pause_ms: float
    flash_ms: float
    flashes: list[ScheduledFlash]


class Withdraw(Outgoing):
    """Stop flashing, and forget what is queued."""

    type: Literal["withdraw"] = "withdraw"


class Speak(Outgoing):
    """Say this aloud, and answer with `spoken`."""

    type: Literal["speak"] = "speak"
    id: int
    text: str


class Refused(Outgoing):
    type: Literal["refused"] = "refused"
    code: str
    message: str


class StreamChoice(Outgoing):
    key: str
    name: str
    host: str
    channels: int
    rate_hz: float
    is_eeg: bool
    simulated: bool


class Amplifier(Outgoing):
    stream: StreamChoice
    receiving: bool
    labels: list[str]
    electrodes: list[str | None]
    unit: Unit
    setup: AmplifierSetup
    strength: float | None


class ElectrodeQuality(Outgoing):
    """`x` and `y` place it on a head of radius 1, nose towards positive y."""

    name: str
    level: Literal["good", "fair", "bad"]
    problem: Literal["flat", "saturated", "mains", "drift", "muscle", "lost"] | None
    x: float | None
    y: float | None


class Quality(Outgoing):
    """Sent about once a second."""

    type: Literal["quality"] = "quality"
    electrodes: list[ElectrodeQuality]
    lost_share: float


class CalibrationResult(Outgoing):
    activity: Literal["calibration"] = "calibration"
    verdict: Literal["ready", "below_floor", "no_p300"]
    expected_accuracy: float | None = None
    sequences: float | None = None


class CopyResult(Outgoing):
    activity: Literal["check", "copy"]
    verdict: Literal["ready", "recalibrate"]
    correct: int
    selections: int


class TimingResult(Outgoing):
    activity: Literal["timing"] = "timing"
    passed: bool
    advice: list[str]
    flashes: int
    matched: int
    delay_ms: float | None
    jitter_ms: float | None
    bin_edges_ms: list[float]
    bin_counts: list[int]


NoticeCode = Literal[
    "storage_down",
    "electrodes_bad",
    "samples_lost",
    "sensor_lost",
    "frames_dropped",
    "clock_mapped",
    "model_updated",
    "model_mismatch",
]
Hold = Literal["caregiver", "no_matrix", "hidden", "clock", "stream_lost", "signal"]


class Notice(Outgoing):
    code: NoticeCode
    names: list[str] = []


class Copying(Outgoing):
    """Labels of the keys to copy, the place of the current one, and what was selected (with feedback)."""

    targets: list[str]
    position: int
    results: list[str]


class LastSelection(Outgoing):
    """`cell` and `label` are None where nothing was selected. `number` changes with each one."""

    number: int
    cell: int | None
    label: str | None


class Call(Outgoing):
    """A call for `help`, which `says` why if the user did, or the alarm for a `cut_off` and its `cause`."""

    user_id: str
    name: str
    reason: CallReason
    cause: Cause | None
    says: list[str]
    at: datetime


class CaregiverPresent(Outgoing):
    """A caregiver has said "I am here"."""

    by: str
    until: datetime


class UserStatus(Outgoing):
    """Whether a user has a voice just now.

    `cause` says why they cannot call. It is None during a calibration or a check that is going well.
    `heard_by` has just answered their call for help. `unspoken` is what they said and nobody may have heard.
    """

    user_id: str
    name: str
    in_use: bool
    can_call: bool
    cause: Cause | None
    activity: Activity | None
    rest: Rest
    presence: CaregiverPresent | None
    heard_by: str | None
    speech: SpeechReadiness
    unspoken: list[str]
    screen_may_sleep: bool


class State(Outgoing):
    """All that a page shows. Sent on connecting, on each change, and before a selection's first schedule.

    `held` says why a run is not flashing. Only `caregiver` needs a `resume`; the others end by themselves.
    While it `leads_on`, free spelling is about to start by itself, and a `hold` prevents that.
    """

    type: Literal["state"] = "state"
    phase: Literal["idle", "running", "training"]
    activity: Activity | None
    held: Hold | None
    matrix: Literal["nowhere", "here", "elsewhere"]
    streams: list[StreamChoice] | None = Field(description="None until the first search has ended.")
    amplifier: Amplifier | None
    source: Literal["live", "simulated", "replay"]
    has_model: bool
    timing: TimingLabel
    board: Menu
    target: int | None
    pointed: int | None
    copying: Copying | None
    text: str
    cursor: int = Field(description="In code points.")
    shift: bool
    caps_lock: bool
    rest: Rest
    last: LastSelection | None
    progress: float | None
    result: CalibrationResult | CopyResult | TimingResult | None
    notices: list[Notice]
    help: bool
    language: str
    display: Display
    voice: Voice
    status: UserStatus
    has_help_key: bool
    leads_on: bool


class Calls(Outgoing):
    """Among an account's users: the calls that sound now, those that were `missed`, and how each user is.

    A user who is not among the `users` has no station open, and so cannot call.
    """

    type: Literal["calls"] = "calls"
    calls: list[Call]
    missed: list[Call]
    users: list[UserStatus]
    computer_may_sleep: bool
    computer_is_mute: bool = Field(description="It could not play the last call that it tried to.")


ServerMessage = Annotated[
    Ping | Schedule | Withdraw | Speak | Refused | Quality | State | Calls, Field(discriminator="type")
]
