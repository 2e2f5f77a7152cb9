"""What is kept of a run for the clinic. Nothing in it tells what a user typed freely."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, model_validator

from flashspell.speller.events import Mode
from flashspell.storage.records import RunTiming

SUMMARY_VERSION = 1

# Summaries also arrive by upload, so their numbers are bounded to what can be added up safely.
Count = Annotated[int, Field(ge=0, le=10**8)]
Seconds = Annotated[float, Field(ge=0, le=10**8)]
Share = Annotated[float, Field(ge=0, le=1)]
Signed = Annotated[float, Field(ge=-(10**12), le=10**12)]


class Shape(BaseModel):
    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, json_schema_serialization_defaults_required=True
    )


class Tally(Shape):
    correct: Count
    total: Count

    @model_validator(mode="after")
    def _correct_is_part_of_total(self) -> Self:
        if self.correct > self.total:
            raise ValueError(f"{self.correct} of {self.total} selections cannot be correct")
        return self


class Spelling(Shape):
    """The selections of a run with feedback. Time asleep or paused is left out.

    In free spelling `correct` is an estimate: the selections less those that were corrections.
    """

    tally: Tally
    keys: int = Field(ge=2, le=10**4)
    characters: int = Field(ge=-(10**8), le=10**8)
    total_s: Seconds
    flashing_s: Seconds


class P300(Shape):
    channel: str
    amplitude_uv: Signed
    latency_ms: Signed
    target_flashes: int = Field(ge=1, le=10**8)


class SignalFigures(Shape):
    """`bad` gives each bad electrode's main problem."""

    good_share: Share
    lost_share: Share
    bad: dict[str, str]


class ModelUsed(Shape):
    id: str
    reason: str
    made_at: AwareDatetime


class RunFigures(Shape):
    """The small part of a summary, which histories read. `setup` is a digest of the run's settings."""

    mode: Mode
    duration_s: Seconds
    spelling: Spelling | None = None
    offline: Tally | None = None
    p300: P300 | None = None
    signal: SignalFigures | None = None
    timing: RunTiming = RunTiming()
    setup: str | None = None
    model: ModelUsed | None = None


class ChannelWaveform(Shape):
    channel: str
    target_uv: list[float]
    non_target_uv: list[float]
    targets: Count
    non_targets: Count


class RunWaveforms(Shape):
    times_ms: list[float]
    channels: list[ChannelWaveform]


class RunCurve(Shape):
    """Cross-validated accuracy after each number of sequences, as `analysis.accuracy` draws it."""

    sequences: list[int]
    accuracy: list[Share]
    resampled: Literal["sequences", "flashes"]


class Miss(Shape):
    """How often the key this far down and to the right of the target was selected in its place."""

    down: int = Field(ge=-16, le=16)
    right: int = Field(ge=-16, le=16)
    count: Count


class RunErrors(Shape):
    """`basis` says whether these are the selections made live or the cross-validated ones."""

    basis: Literal["online", "offline"]
    geometry: Literal["row-column", "checkerboard"]
    correct: Count
    first_degree: Count
    second_degree: Count
    other: Count
    misses: list[Miss]


class OnsetHistogram(Shape):
    """Flashes by how late they were: the `light` after the reported onset, or the `frame` after the plan."""

    of: Literal["light", "frame"]
    bin_ms: float
    centres_ms: list[float]
    counts: list[Count]


class RunDetail(Shape):
    """The large part of a summary, for the page of one session. It is empty for free spelling."""

    target_text: str | None = None
    selected_text: str | None = None
    waveforms: RunWaveforms | None = None
    curve: RunCurve | None = None
    errors: RunErrors | None = None
    onsets: OnsetHistogram | None = None


class RunSummary(Shape):
    figures: RunFigures
    detail: RunDetail = RunDetail()


@dataclass(frozen=True, slots=True)
class SummarisedRun:
    session_id: str
    run_id: str
    started_at: datetime
    figures: RunFigures
