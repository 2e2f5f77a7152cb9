"""Stored runs as training data, with all their epochs starting at the same kind of onset."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sqlalchemy.orm import Session

from flashspell.eeg.recording import Flash, Recording
from flashspell.storage.records import Basis, RunTiming
from flashspell.storage.runs import get_run, load_recording


@dataclass(frozen=True)
class TimedRecording:
    run_id: str
    recording: Recording
    timing: RunTiming


def load_runs(db: Session, run_ids: Sequence[str]) -> list[TimedRecording]:
    return [
        TimedRecording(
            run_id, load_recording(db, run_id), RunTiming.model_validate(get_run(db, run_id).timing)
        )
        for run_id in run_ids
    ]


def latest_delay_ms(runs: Sequence[TimedRecording]) -> float | None:
    return next((run.timing.delay_ms for run in reversed(runs) if run.timing.delay_ms is not None), None)


def aligned(run: TimedRecording, basis: Basis, delay_ms: float | None) -> Recording:
    """`delay_ms` stands in where the run's own delay was never measured."""
    known_ms = delay_ms if run.timing.delay_ms is None else run.timing.delay_ms
    shift = round((known_ms or 0) / 1000 * run.recording.rate_hz)

    def moved(flash: Flash) -> Flash:
        at_light = run.timing.basis == "light" and flash.onset_source != "reported"
        if at_light == (basis == "light"):
            return flash
        return replace(flash, sample=max(flash.sample + (-shift if at_light else shift), 0))

    return replace(run.recording, flashes=tuple(map(moved, run.recording.flashes)))
