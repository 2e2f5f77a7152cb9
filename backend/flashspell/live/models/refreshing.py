"""Lets a model learn from the checks and the spelling that came after its calibration."""

from sqlalchemy.orm import Session

from flashspell.live.models.training_data import TimedRecording, aligned, latest_delay_ms, load_runs
from flashspell.live.profile import UserModel
from flashspell.live.store import Store
from flashspell.speller.adaptation import refresh_model
from flashspell.speller.calibration import calibrate
from flashspell.speller.events import Mode
from flashspell.speller.settings import UserSettings
from flashspell.speller.trust import trusted_targets
from flashspell.storage.records import new_id
from flashspell.storage.runs import recent_runs
from flashspell.storage.tables import RunRow

MOST_RECENT_RUNS = 12
MOST_RECENT_VALUES = 40_000_000  # Samples times channels: 160 MB.
_PATIENCE_S = 60.0


def learns_from(settings: UserSettings) -> tuple[Mode, ...]:
    checks: tuple[Mode, ...] = ("check",) if settings.calibration.add_checks else ()
    return (*checks, "copy", "free") if settings.speedups.keep_model_fresh else checks


def refreshed_model(
    store: Store, current: UserModel, settings: UserSettings, source: str
) -> UserModel | None:
    """None where there is nothing to learn from, or held-back data shows a loss."""
    store.catch_up()
    calibration, recent = store.ask(
        lambda db: _load(db, store.user_id, current, learns_from(settings), source), _PATIENCE_S
    )
    if not recent:
        return None
    delay_ms = latest_delay_ms([*calibration, *(run for run, _ in recent)]) or current.delay_ms
    old = [aligned(run, current.basis, delay_ms) for run in calibration]
    new = []
    for run, free in recent:
        if current.model.features.can_read(run.recording.channels):
            recording = aligned(run, current.basis, delay_ms)
            new.append(trusted_targets(recording, free, current.model) if free else recording)
    if settings.speedups.keep_model_fresh:
        model = refresh_model(current.model, old, new, settings)
    else:
        # The papers' way: checks simply add to the calibration data.
        model = calibrate([*old, *new], settings) if old else None
    if model is None:
        return None
    run_ids = (*(run.run_id for run in calibration), *(run.run_id for run, _ in recent))
    return UserModel(new_id(), model, current.basis, delay_ms if current.basis == "light" else None, run_ids)


def _load(
    db: Session, user_id: str, current: UserModel, modes: tuple[Mode, ...], source: str
) -> tuple[list[TimedRecording], list[tuple[TimedRecording, UserSettings | None]]]:
    """The calibration's runs and the later ones, oldest first. A free run comes with its settings."""
    known = (db.get(RunRow, run_id) for run_id in current.run_ids)
    calibration = [run for run in known if run and run.mode == "calibration"]
    since = max((run.started_at for run in calibration), default=None)
    later: list[RunRow] = []
    for run in recent_runs(db, user_id, modes, (source,), MOST_RECENT_RUNS):
        values = sum(one.sample_count * len(one.channels) for one in [*later, run])
        if (since and run.started_at < since) or (later and values > MOST_RECENT_VALUES):
            break
        later.insert(0, run)
    settings = [UserSettings.model_validate(run.settings) if run.mode == "free" else None for run in later]
    kept = [run.id for run in calibration if run.eeg_removed_at is None]
    return load_runs(db, kept), list(zip(load_runs(db, [run.id for run in later]), settings, strict=True))
