"""Writes one synthetic session: a copy run, then free spelling."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from random import Random

from sqlalchemy import update
from sqlalchemy.orm import Session

from flashspell.clinic.demo.courses import Day
from flashspell.clinic.demo.takes import DELAY_MS, FRAME_MS, LAYOUT, RATE_HZ, SETTINGS, Take
from flashspell.clinic.figures import ModelUsed, RunFigures, RunSummary, Spelling, Tally
from flashspell.clinic.setups import digest_of, setup_of
from flashspell.clinic.tallies import signal_of
from flashspell.speller.events import Mode
from flashspell.speller.settings import UserSettings
from flashspell.storage.apply import apply_records
from flashspell.storage.records import (
    EegBlock,
    FlashesShown,
    Record,
    RunEnded,
    RunStarted,
    SelectionMade,
    SessionEnded,
    SessionStarted,
    new_id,
)
from flashspell.storage.tables import RunRow


class SyntheticSession:
    def __init__(self, user_id: str, started_at: datetime, day: Day, take: Take, model: ModelUsed) -> None:
        self._user_id, self._started_at = user_id, started_at
        self._day, self._take, self._model = day, take, model
        self._id, self._copy_id, self._free_id = new_id(), new_id(), new_id()
        self._settings = _settings_of(day)
        self._selection_s = take.flashing_s + day.pause_s
        delay_ms = DELAY_MS if day.timing.status == "corrected" else None
        self._timing = day.timing.model_copy(
            update={"basis": "light", "delay_ms": delay_ms, "frame_ms": FRAME_MS, "clock_uncertainty_ms": 0.8}
        )

    def write(self, db: Session, random: Random, *, with_eeg: bool) -> dict[str, RunSummary]:
        """Gives the summaries of its runs. Without EEG it is like a session past the retention period."""
        responses, selections = self._take.responses, self._take.recording.selections
        correct = sum(each.selected == each.target for each in selections)
        copy = self._figures("copy", len(selections), correct, correct)
        copy = copy.model_copy(update={"offline": responses.offline, "p300": responses.p300})
        count = round(self._day.free_hours * random.uniform(0.6, 1.4) * 3600 / self._selection_s)
        corrections = round(count * min(0.45, (1.05 - correct / len(selections)) * random.uniform(0.6, 1)))
        free = self._figures("free", count, count - corrections, count - 2 * corrections)
        free_at = self._started_at + timedelta(seconds=copy.duration_s)
        ended_at = free_at + timedelta(seconds=free.duration_s)
        session = {"session_id": self._id, "user_id": self._user_id, "amplifier": "Synthetic amplifier"}
        records: list[Record] = [
            SessionStarted(at=self._started_at, source="synthetic", **session),
            self._start(self._copy_id, "copy", self._started_at),
            *(self._recorded() if with_eeg else ()),
            self._end(self._copy_id, free_at),
            self._start(self._free_id, "free", free_at),
            self._end(self._free_id, ended_at),
            SessionEnded(at=ended_at, session_id=self._id),
        ]
        apply_records(db, records)
        without_eeg = RunRow.session_id == self._id, RunRow.sample_count == 0
        db.execute(update(RunRow).where(*without_eeg).values(eeg_removed_at=ended_at))
        return {
            self._copy_id: RunSummary(figures=copy, detail=responses.detail),
            self._free_id: RunSummary(figures=free),
        }

    def _figures(self, mode: Mode, selections: int, correct: int, characters: int) -> RunFigures:
        return RunFigures(
            mode=mode,
            duration_s=selections * self._selection_s,
            spelling=Spelling(
                tally=Tally(correct=correct, total=selections),
                keys=len(LAYOUT.menus[0].keys),
                characters=characters,
                total_s=selections * self._selection_s,
                flashing_s=selections * self._take.flashing_s,
            ),
            signal=signal_of(self._day.quality, self._take.recording.channels),
            timing=self._timing,
            setup=digest_of(setup_of(self._settings.model_dump(mode="json"))),
            model=self._model,
        )

    def _start(self, run_id: str, mode: Mode, at: datetime) -> RunStarted:
        return RunStarted(
            at=at,
            run_id=run_id,
            session_id=self._id,
            mode=mode,
            settings=self._settings,
            layout=LAYOUT,
            rate_hz=RATE_HZ,
            channels=self._take.recording.channels,
            target_text=self._take.recording.target_text if mode == "copy" else None,
        )

    def _end(self, run_id: str, at: datetime) -> RunEnded:
        return RunEnded(
            at=at, run_id=run_id, outcome="finished", timing=self._timing, quality=self._day.quality
        )

    def _recorded(self) -> Iterator[Record]:
        recording, block = self._take.recording, round(RATE_HZ)
        for first in range(0, recording.sample_count, block):
            yield EegBlock(
                run_id=self._copy_id,
                first_sample=first,
                lsl_time_s=first / RATE_HZ,
                starts_segment=first == 0,
                samples=recording.samples_uv[:, first : first + block].T.astype("<f4").tobytes(),
            )
        flashes = dict(enumerate(recording.flashes))
        yield FlashesShown(run_id=self._copy_id, flashes=flashes)
        for index, selection in enumerate(recording.selections):
            yield SelectionMade(
                at=self._started_at + timedelta(seconds=(index + 1) * self._selection_s),
                run_id=self._copy_id,
                index=index,
                outcome="selected",
                target=selection.target,
                selected=selection.selected,
                counted=tuple(number for number, flash in flashes.items() if flash.selection == index),
                duration_s=self._selection_s,
                flashing_s=self._take.flashing_s,
            )


def _settings_of(day: Day) -> UserSettings:
    pace = SETTINGS.pace.model_copy(update={"pause_s": day.pause_s})
    return SETTINGS.model_copy(update={"paradigm": day.paradigm, "pace": pace})
