"""Everything that can be set for a user. The defaults are the preset `fast`."""

from typing import Literal

from pydantic import Field

from flashspell.decoding.settings import DecodingSettings, SettingsGroup

ParadigmName = Literal[
    "row-column",
    "rows-then-columns",
    "checkerboard",
    "five-flash",
    "three-flash",
    "combinatorial",
    "adaptive",
]


class Pace(SettingsGroup):
    flash_ms: float = Field(default=62.5, ge=15, le=1000)
    gap_ms: float = Field(default=62.5, ge=15, le=2000)
    pause_s: float = Field(default=3.5, ge=0.5, le=60)
    free_pause_s: float | None = Field(default=None, ge=0.5, le=60, description="None: as pause_s.")
    word_pause_s: float = Field(default=0.5, ge=0, le=30, description="Added when word keys changed.")
    sequences: float | None = Field(
        default=None, ge=0.5, le=50, multiple_of=0.5, description="None: chosen by calibration."
    )

    @property
    def soa_s(self) -> float:
        """From one flash's onset to the next."""
        return (self.flash_ms + self.gap_ms) / 1000


class Combination(SettingsGroup):
    """C(m, n) and its three constraints, for the paradigm `combinatorial`."""

    flashes: int = Field(default=36, ge=2, le=128)
    flashes_per_key: int = Field(default=5, ge=1, le=16)
    min_gap: int = Field(default=4, ge=0, le=64)
    max_shared: int = Field(default=2, ge=0, le=15)
    max_group: int = Field(default=12, ge=1, le=256)


class CalibrationPlan(SettingsGroup):
    selections: int = Field(default=20, ge=3, le=100, description="The most; it may stop sooner.")
    sequences: int = Field(default=5, ge=1, le=30)
    check_selections: int = Field(default=5, ge=2, le=40)
    add_checks: bool = Field(default=True, description="Copy checks add to the calibration data.")


class Speedups(SettingsGroup):
    dynamic_stopping: bool = True
    confidence: float | None = Field(default=None, ge=0.5, le=0.9999, description="None: by calibration.")
    letter_prior: bool = True
    word_keys: bool = True
    auto_format: bool = True
    learn_words: bool = True
    idle_detection: bool = True
    sleep_after_s: float | None = Field(default=120, ge=20, le=3600)
    early_calibration_stop: bool = True
    keep_model_fresh: bool = True


class Display(SettingsGroup):
    key_scale: float = Field(default=1, ge=0.6, le=1.6)
    contrast: Literal["normal", "high", "soft"] = "normal"
    flash_style: Literal["white-on-grey", "green-on-blue", "picture"] = "white-on-grey"
    patch_corner: Literal["none", "top-left", "top-right", "bottom-left", "bottom-right"] = "none"


class Voice(SettingsGroup):
    name: str | None = Field(default=None, max_length=200)
    rate: float = Field(default=1, ge=0.5, le=2)
    each_word: bool = False


class UserSettings(SettingsGroup):
    preset: str = Field(default="fast", max_length=40, description="What these settings started from.")
    language: str = Field(default="en", pattern=r"^[a-z]{2,3}$")
    layout: str = Field(default="fast", min_length=1, max_length=100)
    paradigm: ParadigmName = "adaptive"
    combination: Combination = Combination()
    pace: Pace = Pace()
    decoding: DecodingSettings = DecodingSettings()
    calibration: CalibrationPlan = CalibrationPlan()
    speedups: Speedups = Speedups()
    display: Display = Display()
    voice: Voice = Voice()
    end_key: Literal["sleep", "stop"] = Field(
        default="sleep", description="What follows End in free spelling. The papers stop the run."
    )
    publish_markers: bool = Field(default=True, description="On LSL, where anyone on the network reads them.")
    publish_free_spelling: bool = Field(
        default=False, description="The markers of free spelling too, which tell what is typed."
    )
