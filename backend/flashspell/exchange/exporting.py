"""Turns a plan into files, one chunk at a time."""

import contextlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from sqlalchemy.orm import Session

from flashspell.errors import Refusal
from flashspell.exchange.export_plan import ExportPlan, PlannedRun
from flashspell.exchange.export_tables import table_files
from flashspell.exchange.privacy import pseudonymised, within_consent
from flashspell.exchange.stored_runs import stream_run
from flashspell.formats import bids
from flashspell.formats.bci2000.writer import bci2000_chunks
from flashspell.formats.writing import OutputFile, RunStream, text_chunks
from flashspell.storage.audit import log_action
from flashspell.storage.tables import MAX_DATE_SHIFT_DAYS

Progress = Callable[[float], None]

_PSEUDONYMISED = (
    f"Names are replaced by pseudonyms. Each person's dates are moved back by 1 to {MAX_DATE_SHIFT_DAYS} "
    "days, the same for all their sessions."
)


def log_export(db: Session, plan: ExportPlan, actor: str, address: str = "") -> None:
    """To be committed before the first byte leaves."""
    for user in plan.users:
        runs = [run for run in plan.runs if run.user is user]
        detail = plan.request.model_dump(include={"format", "session_id", "pseudonymise"})
        log_action(db, actor, "export", user.id, address, runs=len(runs), **detail)


def export_files(db: Session, plan: ExportPlan, progress: Progress) -> Iterator[OutputFile]:
    remark = "\n".join([_PSEUDONYMISED] * plan.request.pseudonymise + list(plan.notes))
    if plan.request.format == "bids":
        names = {user.pseudonym: None if plan.request.pseudonymise else user.name for user in plan.users}
        yield from bids.dataset_files(names, remark)
    else:
        yield OutputFile(
            "README.txt", text_chunks(["P300 speller runs, exported from Flashspell.\n", remark, "\n"])
        )
    if plan.request.format == "csv":
        yield from table_files(db, plan, lambda run: _shareable(db, plan, run), progress)
    else:
        yield from _signal_files(db, plan, _Meter(sum(run.sample_count for run in plan.runs), progress))
    progress(1)


def _signal_files(db: Session, plan: ExportPlan, meter: "_Meter") -> Iterator[OutputFile]:
    for runs in plan.sessions():
        user, session = runs[0].user, runs[0].session
        streams = ((run.number, meter.watching(_shareable(db, plan, run))) for run in runs)
        if plan.request.format == "bids":
            yield from bids.session_files(user.pseudonym, session, streams)
            continue
        subject = user.pseudonym if plan.request.pseudonymise else user.name
        for number, stream in streams:
            name = f"sub-{user.pseudonym}/sub-{user.pseudonym}_ses-{session:03}_run-{number:02}.dat"
            yield OutputFile(name, bci2000_chunks(stream, subject, session, number))


def _shareable(db: Session, plan: ExportPlan, run: PlannedRun) -> RunStream:
    stream = stream_run(db, run.id)
    description = within_consent(stream.description, run.user)
    if plan.request.pseudonymise:
        description = pseudonymised(description, run.user)
    return replace(stream, description=description)


class _Meter:
    def __init__(self, total_samples: int, progress: Progress) -> None:
        self._total, self._done, self._progress = total_samples, 0, progress

    def watching(self, run: RunStream) -> RunStream:
        return replace(run, eeg=lambda: self._counting(run.eeg()))

    def _counting(self, blocks: Iterable[NDArray[np.float32]]) -> Iterator[NDArray[np.float32]]:
        for block in blocks:
            yield block
            self._done += block.shape[1]
            self._progress(min(1, self._done / self._total))


def write_files(files: Iterable[OutputFile], folder: Path) -> int:
    """Overwrites nothing, and leaves no half export behind. Gives the number of files."""
    written: list[Path] = []
    try:
        for file in files:
            path = folder / file.name
            if path.exists():
                raise Refusal(f"{path} exists already; export into an empty folder")
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as opened:
                written.append(path)
                opened.writelines(file.chunks)
    except BaseException:
        _remove(written, folder)
        raise
    return len(written)


def _remove(files: list[Path], folder: Path) -> None:
    for path in files:
        with contextlib.suppress(OSError):  # rmdir refuses a folder that still holds something.
            path.unlink()
            for parent in path.relative_to(folder).parents[:-1]:
                (folder / parent).rmdir()
