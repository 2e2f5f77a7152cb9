"""Whole sets of settings by name: the default, the papers' common method, and one for each paper."""

from flashspell.decoding.settings import DecodingSettings
from flashspell.eeg.channels import STANDARD_EIGHT, channel_identity
from flashspell.errors import NotFound, Refusal
from flashspell.keyboard.layout import Layout
from flashspell.paradigms.catalogue import make_paradigm
from flashspell.speller.settings import CalibrationPlan, Pace, Speedups, UserSettings

_NO_SPEEDUPS = Speedups(
    dynamic_stopping=False,
    letter_prior=False,
    word_keys=False,
    auto_format=False,
    learn_words=False,
    idle_detection=False,
    sleep_after_s=None,
    early_calibration_stop=False,
    keep_model_fresh=False,
)
_SWLDA = DecodingSettings(classifier="swlda", feature_rate_hz=20)
_WADSWORTH = DecodingSettings(
    classifier="swlda", channels=STANDARD_EIGHT, feature_rate_hz=20, regress_eyes=False
)

PRESETS: dict[str, UserSettings] = {
    settings.preset: settings
    for settings in (
        UserSettings(),
        UserSettings(
            preset="classic",
            layout="classic",
            paradigm="row-column",
            pace=Pace(word_pause_s=0),
            decoding=_SWLDA,
            calibration=CalibrationPlan(sequences=10),
            speedups=_NO_SPEEDUPS,
        ),
        UserSettings(
            preset="farwell-1988",
            layout="farwell",
            paradigm="rows-then-columns",
            pace=Pace(flash_ms=100, gap_ms=25, word_pause_s=0),
            decoding=DecodingSettings(
                classifier="swlda",
                channels=("Pz",),
                epoch_ms=600,
                feature_rate_hz=50,
                reject_above_uv=100,
                regress_eyes=False,
            ),
            calibration=CalibrationPlan(selections=5, sequences=15, add_checks=False),
            speedups=_NO_SPEEDUPS,
            end_key="stop",
        ),
        UserSettings(
            preset="krusienski-2008",
            layout="letters-digits",
            paradigm="row-column",
            pace=Pace(flash_ms=100, gap_ms=75, word_pause_s=0, sequences=15),
            decoding=_WADSWORTH,
            calibration=CalibrationPlan(selections=36, sequences=15, add_checks=False),
            speedups=_NO_SPEEDUPS,
            end_key="stop",
        ),
        UserSettings(
            preset="nijboer-2008",
            language="de",
            layout="german",
            paradigm="row-column",
            pace=Pace(flash_ms=100, gap_ms=75, pause_s=5, free_pause_s=8.75, word_pause_s=0),
            decoding=_WADSWORTH,
            calibration=CalibrationPlan(selections=51, sequences=20, check_selections=10),
            speedups=_NO_SPEEDUPS,
            end_key="stop",
        ),
        UserSettings(
            preset="townsend-2010",
            layout="keyboard-72",
            paradigm="checkerboard",
            pace=Pace(word_pause_s=0),
            decoding=_WADSWORTH,
            calibration=CalibrationPlan(selections=38, sequences=5, add_checks=False),
            speedups=_NO_SPEEDUPS,
            end_key="stop",
        ),
        UserSettings(
            preset="townsend-2012",
            layout="keyboard-72",
            paradigm="five-flash",
            pace=Pace(word_pause_s=0),
            decoding=_WADSWORTH,
            calibration=CalibrationPlan(selections=30, sequences=2, add_checks=False),
            speedups=_NO_SPEEDUPS,
            end_key="stop",
        ),
    )
}


def preset(name: str) -> UserSettings:
    if name not in PRESETS:
        raise NotFound(f"there is no preset named {name!r}; choose from {', '.join(PRESETS)}")
    return PRESETS[name]


def check_settings(settings: UserSettings, layout: Layout) -> None:
    """Refuses settings that are each in range but cannot work together, or on this layout."""
    _check_decoding(settings.decoding)
    if settings.paradigm != "adaptive":
        _check_paradigm(settings, layout)


def _check_decoding(decoding: DecodingSettings) -> None:
    names = [channel_identity(name) for name in decoding.channels or ()]
    if len(set(names)) < len(names):
        raise Refusal(f"a channel is named twice in {', '.join(decoding.channels or ())}")
    if decoding.feature_rate_hz and decoding.epoch_ms * decoding.feature_rate_hz < 2000:
        raise Refusal(
            f"an epoch of {decoding.epoch_ms:g} ms at {decoding.feature_rate_hz:g} Hz has fewer than two "
            "time bins; lengthen the epoch or raise the feature rate"
        )


def _check_paradigm(settings: UserSettings, layout: Layout) -> None:
    options = settings.combination.model_dump()
    for rows, columns in dict.fromkeys((menu.rows, menu.columns) for menu in layout.menus):
        paradigm = make_paradigm(settings.paradigm, rows, columns, seed=0, **options)
        if (settings.pace.sequences or 0) % 1 and not paradigm.half_sequences:
            raise Refusal(
                f"{settings.paradigm} needs whole sequences (got {settings.pace.sequences:g}); "
                "only the checkerboard has half sequences"
            )
