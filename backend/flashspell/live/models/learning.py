"""What follows from a run: when a calibration has enough, its model, and a check's verdict."""

import logging
from functools import partial

from flashspell.decoding.model import ACCURACY_FLOOR
from flashspell.errors import NoP300Found, Refusal
from flashspell.live.activities.base import StationParts
from flashspell.live.activities.spelling import Spelling
from flashspell.live.events import ModelTrained
from flashspell.live.machine import Training
from flashspell.live.models.refreshing import learns_from, refreshed_model
from flashspell.live.models.trainer import has_enough_data, save_model, train_model
from flashspell.live.profile import UserModel
from flashspell.live.protocol import CalibrationResult, CopyResult
from flashspell.storage.records import ModelReason

_log = logging.getLogger(__name__)


def copy_result(spelling: Spelling) -> CopyResult | None:
    """The verdict on a check or a copy run that went to its end."""
    mode, selections = spelling.task.mode, len(spelling.task.targets)
    if mode != "check" and mode != "copy":
        return None
    ready = spelling.correct >= ACCURACY_FLOOR * selections
    verdict = "ready" if ready else "recalibrate"
    return CopyResult(activity=mode, verdict=verdict, correct=spelling.correct, selections=selections)


class Learning:
    """Fits and refreshes the user's model in the background. `progress` is that of a calibration's fit."""

    def __init__(self, parts: StationParts) -> None:
        self.progress = 0.0
        self.refreshed = False
        self._parts = parts
        self._looked_at: tuple[Spelling, int] | None = None
        self._asking = False
        self._refreshing = False

    def watch(self, spelling: Spelling) -> None:
        """Ends a calibration once more data would not help, and learns from free spelling at each End."""
        if spelling.task.mode == "free":
            if spelling.ends and self._looked_at != (spelling, spelling.ends):
                self._looked_at = spelling, spelling.ends
                self.learn_from(spelling)
        elif spelling.task.mode == "calibration" and spelling.settings.speedups.early_calibration_stop:
            self._ask_for_enough(spelling)

    def train(self, spelling: Spelling) -> None:
        """Fits a model to a calibration, and tells the machine how that went."""
        machine, self.progress, self.refreshed, self._looked_at = self._parts.machine, 0.0, False, None

        def progress(share: float) -> None:
            self.progress = share

        def trained(made: UserModel) -> None:
            model = made.model
            self._adopt(made, "calibration", spelling)
            verdict = "ready" if model.reaches_floor else "below_floor"
            figures = {"expected_accuracy": model.expected_accuracy, "sequences": model.sequences}
            machine.send(ModelTrained(CalibrationResult(verdict=verdict, **figures)))

        def failed(error: Exception) -> None:
            no_p300 = isinstance(error, NoP300Found)
            machine.send(ModelTrained(CalibrationResult(verdict="no_p300") if no_p300 else None))
            if not no_p300:
                raise error

        train = partial(train_model, self._parts.store, spelling.run_ids, spelling.settings, progress)
        self._parts.worker.in_background(train, trained, failed)

    def learn_from(self, spelling: Spelling) -> None:
        """Refreshes the model from the stored runs, if this kind of spelling teaches it."""
        parts, mode, simulated = self._parts, spelling.task.mode, spelling.source == "simulated"
        model = parts.current.profile.models.get(simulated)
        teaches = spelling.source != "replay" and spelling.position and mode in learns_from(spelling.settings)
        if not teaches or model is None or self._refreshing:
            return
        self._refreshing = True

        def refreshed(made: UserModel | None) -> None:
            self._refreshing = False
            # A calibration or a rollback in the meantime has the last word.
            latest, training = parts.current.profile.models.get(simulated), parts.machine.state.phase
            if made and latest and latest.id == model.id and not isinstance(training, Training):
                self._adopt(made, "check" if mode == "check" else "adaptation", spelling)
                self.refreshed = True

        def failed(error: Exception) -> None:
            self._refreshing = False
            if not isinstance(error, Refusal):
                _log.error("The model could not be refreshed, and stays as it is.", exc_info=error)

        refresh = partial(refreshed_model, parts.store, model, spelling.settings, spelling.source)
        parts.worker.in_background(refresh, refreshed, failed)

    def _ask_for_enough(self, spelling: Spelling) -> None:
        place = spelling, spelling.position
        if self._asking or not spelling.position or place == self._looked_at:
            return
        self._asking, self._looked_at = True, place

        def answered(enough: bool) -> None:
            self._asking = False
            spelling.finished |= enough

        ask = partial(has_enough_data, self._parts.store, spelling.run_ids[:], spelling.settings)
        self._parts.worker.in_background(ask, answered, lambda _: answered(False))

    def _adopt(self, made: UserModel, reason: ModelReason, spelling: Spelling) -> None:
        simulated = spelling.source == "simulated"
        save_model(self._parts.store, made, reason, simulated)
        self._parts.current.adopt(made, simulated)
