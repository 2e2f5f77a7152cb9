"""Makes models from stored runs. All of it is slow, and so runs beside the station's own thread."""

from collections.abc import Callable, Sequence

from flashspell.live.models.training_data import aligned, latest_delay_ms, load_runs
from flashspell.live.profile import UserModel
from flashspell.live.store import Store
from flashspell.speller.calibration import calibrate, more_data_helps
from flashspell.speller.settings import UserSettings
from flashspell.storage.records import Basis, ModelReason, ModelSaved, new_id

# Minutes of a user's effort are at stake, so a database that is away is waited for.
CALIBRATION_PATIENCE_S = 120.0


def train_model(
    store: Store, run_ids: Sequence[str], settings: UserSettings, progress: Callable[[float], None]
) -> UserModel:
    store.catch_up(CALIBRATION_PATIENCE_S)
    runs = store.ask(lambda db: load_runs(db, run_ids), CALIBRATION_PATIENCE_S)
    delay_ms = latest_delay_ms(runs)
    basis: Basis = "software" if delay_ms is None else "light"
    model = calibrate([aligned(run, basis, delay_ms) for run in runs], settings, progress)
    return UserModel(new_id(), model, basis, delay_ms, tuple(run_ids))


def has_enough_data(store: Store, run_ids: Sequence[str], settings: UserSettings) -> bool:
    store.catch_up()
    runs = store.ask(lambda db: load_runs(db, run_ids))
    return not more_data_helps([run.recording for run in runs], settings)


def save_model(store: Store, made: UserModel, reason: ModelReason, simulated: bool) -> None:
    assert made.id
    store.journal.append(
        ModelSaved(
            model_id=made.id,
            user_id=store.user_id,
            reason=reason,
            simulated=simulated,
            basis=made.basis,
            delay_ms=made.delay_ms,
            run_ids=made.run_ids,
            model=made.model.to_dict(),
        )
    )
