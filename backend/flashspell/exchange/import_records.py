"""A recording as the records that a live station would have written for it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from statistics import median

from flashspell.eeg.recording import Flash, Recording, Selection
from flashspell.formats.description import RunDetails, details_of
from flashspell.formats.stimuli import line_cells
from flashspell.formats.writing import multiplexed
from flashspell.keyboard.editing import entered_text
from flashspell.keyboard.layout import Action, Layout
from flashspell.speller.adjusting import nearest_pace
from flashspell.speller.events import Mode, Outcome
from flashspell.speller.presets import preset
from flashspell.speller.settings import Pace, ParadigmName, UserSettings
from flashspell.storage.records import (
    EegBlock,
    FlashesShown,
    Record,
    RunEnded,
    RunQuality,
    RunStarted,
    RunTiming,
    SelectionMade,
)

_FLASHES_A_RECORD = 500


class ImportedRun:
    def __init__(self, recording: Recording, layout: Layout, run_id: str, started_at: datetime) -> None:
        self._recording, self._layout, self._run_id, self._started_at = recording, layout, run_id, started_at
        self._details: RunDetails = details_of(recording)
        self._numbers: dict[int, list[int]] = defaultdict(list)
        for number, flash in enumerate(recording.flashes):
            self._numbers[flash.selection].append(number)
        same, between = self._intervals_s()
        self._soa_s = median(same) if same else Pace().soa_s
        self._pause_s = max(0, median(between) - self._soa_s) if between else 0
        self.ended_at = started_at + timedelta(seconds=recording.duration_s)

    def records(self, session_id: str) -> Iterator[Record]:
        recording, run_id = self._recording, self._run_id
        timing = RunTiming.model_validate(self._details.timing or {"status": "recorded"})
        quality = RunQuality.model_validate(self._details.quality)
        yield RunStarted(
            at=self._started_at,
            run_id=run_id,
            session_id=session_id,
            mode=self._details.mode or _mode(recording.selections),
            settings=self._details.settings or self._settings(),
            layout=self._layout,
            rate_hz=recording.rate_hz,
            channels=recording.channels,
            target_text=recording.target_text,
        )
        yield from self._eeg()
        yield from self._selections()
        for start in range(0, len(recording.flashes), _FLASHES_A_RECORD):
            flashes = dict(enumerate(recording.flashes[start : start + _FLASHES_A_RECORD], start))
            yield FlashesShown(run_id=run_id, flashes=flashes)
        yield RunEnded(at=self.ended_at, run_id=run_id, outcome="finished", timing=timing, quality=quality)

    def _intervals_s(self) -> tuple[list[float], list[float]]:
        """From flash to flash: within a selection, and from one selection to the next."""
        intervals: tuple[list[float], list[float]] = ([], [])
        for earlier, later in pairwise(self._recording.flashes):
            interval_s = max(0, later.sample - earlier.sample) / self._recording.rate_hz
            intervals[earlier.selection != later.selection].append(interval_s)
        return intervals

    def _eeg(self) -> Iterator[EegBlock]:
        recording, step = self._recording, round(self._recording.rate_hz)
        count = recording.sample_count
        for start, end in pairwise(
            sorted({0, count, *(min(first, count) for first in recording.segment_starts)})
        ):
            for first in range(start, end, step):
                yield EegBlock(
                    run_id=self._run_id,
                    first_sample=first,
                    lsl_time_s=first / recording.rate_hz,
                    starts_segment=first == start,
                    samples=multiplexed(recording.samples_uv[:, first : min(first + step, end)]),
                )

    def _selections(self) -> Iterator[SelectionMade]:
        recording = self._recording
        had_feedback = any(selection.selected is not None for selection in recording.selections)
        last_end_s = None
        for index, selection in enumerate(recording.selections):
            numbers = self._numbers[index]
            onsets_s = [max(0, recording.flashes[number].sample) / recording.rate_hz for number in numbers]
            flashing_s = max(onsets_s) - min(onsets_s) + self._soa_s if numbers else 0
            end_s = max(onsets_s) + self._soa_s if numbers else last_end_s or 0
            duration_s = flashing_s + self._pause_s if last_end_s is None else end_s - last_end_s
            key = (
                None
                if selection.selected is None
                else self._layout.menus[selection.menu].keys[selection.selected]
            )
            yield SelectionMade(
                at=self._started_at + timedelta(seconds=end_s),
                run_id=self._run_id,
                index=index,
                outcome=_outcome(selection, had_feedback),
                menu=selection.menu,
                target=selection.target,
                selected=selection.selected,
                key=key,
                prior=selection.prior,
                rest="paused" if selection.resting else "awake",
                counted=tuple(number for number in numbers if recording.flashes[number].counted),
                duration_s=max(duration_s, flashing_s),
                flashing_s=flashing_s,
                characters=0 if key is None else len(entered_text(key)) - (key.action is Action.BACKSPACE),
            )
            last_end_s = end_s

    def _settings(self) -> UserSettings:
        """What the flashes themselves tell; the rest is as in the papers' method."""
        recording = self._recording
        flash_ms = 1000 * (recording.flash_s or self._soa_s / 2)
        sequences = median(
            1 + recording.flashes[numbers[-1]].sequence for numbers in self._numbers.values() if numbers
        )
        pace = nearest_pace(
            flash_ms=flash_ms,
            gap_ms=1000 * self._soa_s - flash_ms,
            pause_s=round(self._pause_s, 1),
            sequences=round(sequences),
        )
        paradigm = _paradigm(recording.flashes, recording.selections, self._layout)
        found = {"preset": "imported", "layout": self._layout.name, "paradigm": paradigm, "pace": pace}
        return preset("classic").model_copy(update=found)


def _outcome(selection: Selection, had_feedback: bool) -> Outcome:
    if selection.void:
        return "void"
    if selection.selected is not None:
        return "selected"
    return "nothing" if had_feedback else "recorded"


def _mode(selections: Sequence[Selection]) -> Mode:
    """A run without targets may be something that a person said, so it is kept private."""
    if all(selection.target is None for selection in selections):
        return "free"
    return "copy" if any(selection.selected is not None for selection in selections) else "calibration"


def _paradigm(flashes: Sequence[Flash], selections: Sequence[Selection], layout: Layout) -> ParadigmName:
    """Files do not name their paradigm. Any fixed groups other than lines are some C(m, n)."""
    groups = {(selections[flash.selection].menu, flash.code, flash.cells) for flash in flashes}
    if all(code == 0 for _, code, _ in groups):
        return "adaptive"
    lines = all(code and cells == line_cells(layout.menus[menu], code) for menu, code, cells in groups)
    return "row-column" if lines else "combinatorial"
