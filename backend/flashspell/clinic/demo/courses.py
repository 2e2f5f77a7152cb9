"""How each synthetic user's twelve weeks go. Between them they raise every kind of flag."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from flashspell.clinic.demo.takes import SETTINGS
from flashspell.speller.settings import ParadigmName
from flashspell.storage.records import RunQuality, RunTiming

DAYS = 84


@dataclass(frozen=True)
class Day:
    """One session, with one of these counts of `errors`. Each `calibration` is another model."""

    strength: float = 1.6
    errors: tuple[int, ...] = (0, 0, 1)
    sequences: int = 4
    paradigm: ParadigmName = SETTINGS.paradigm
    pause_s: float = SETTINGS.pace.pause_s
    calibration: int = 0
    free_hours: float = 1.5
    answer_s: float = 35
    unheard_minutes: float = 0
    timing: RunTiming = field(default_factory=lambda: RunTiming(status="corrected", jitter_ms=1.4))
    quality: RunQuality = field(default_factory=RunQuality)


@dataclass(frozen=True)
class Course:
    """`day` takes how many days ago it was, and gives None for a day without use."""

    note: str
    day: Callable[[int], Day | None]
    alsfrs: tuple[int, ...]


def _steady(ago: int) -> Day:
    if ago < 26:
        return Day(sequences=3, paradigm="checkerboard", pause_s=2.5, calibration=1, free_hours=2.5)
    return Day(pause_s=2.5 if ago < 56 else 3.5, free_hours=2)


def _weak(ago: int) -> Day:
    day = Day(strength=1.0, errors=(4, 5, 6), calibration=(DAYS - ago) // 35, free_hours=0.4)
    return replace(day, answer_s=400, unheard_minutes=42 if ago == 3 else 0) if ago < 14 else day


def _fading(ago: int) -> Day:
    if ago > 32:
        return Day()
    if ago > 16:
        return Day(strength=1.3, errors=(1, 2), free_hours=1.2)
    return Day(strength=1.15, errors=(3, 2), calibration=1, free_hours=0.8)


def _slowing(ago: int) -> Day:
    stage = 0 if ago > 36 else 1 if ago > 17 else 2
    return Day(strength=(1.6, 1.3, 1.1)[stage], errors=(0, 1), sequences=(4, 6, 8)[stage], calibration=stage)


def _loose_electrode(ago: int) -> Day:
    problems = {"Oz": {"mains": 0.8}, "PO8": {"drift": 0.1}} if ago < 16 else {}
    return Day(quality=RunQuality(problems=problems, lost_share=0.01 if ago < 16 else 0))


def _new_tablet(ago: int) -> Day:
    if ago < 6:
        return Day(timing=RunTiming(status="failed", jitter_ms=21, late_flashes=34, dropped_flashes=5))
    return Day(timing=RunTiming(status="unverified")) if ago < 20 else Day()


COURSES = (
    Course(
        "spells steadily, first with a shorter pause and then on the checkerboard.", _steady, (19, 18, 18)
    ),
    Course("has a weak response, and recalibrating has not helped.", _weak, (9, 7, 6)),
    Course("has a response that has faded over five weeks.", _fading, (16, 13, 9)),
    Course("stays accurate, but needs more and more sequences.", _slowing, (22, 19, 17)),
    Course("has had mains noise at Oz for two weeks.", _loose_electrode, (14, 14, 12)),
    Course("has a new tablet, which failed the timing check.", _new_tablet, (25, 23, 22)),
    Course("stopped using the speller.", lambda ago: Day() if ago > 10 else None, (12, 11)),
)
