"""What follows from a run: when a calibration has enough, its model, and a check's verdict."""

import logging
from collections.abc import Callable
from functools import partial

from flashspell.decoding.model import ACCURACY_FLOOR
from flashspell.errors import NoP300Found, Refusal
from flashspell.live.activities.spelling import Spelling
from flashspell.live.models.refreshing import learns_from, refreshed_model
from flashspell.live.models.trainer import has_enough_data, save_model, train_model
from flashspell.live.profile import UserModel
from flashspell.live.protocol import CalibrationResult, CopyResult
from flashspell.live.stage import Stage
from flashspell.live.worker import Worker

_log = logging.getLogger(__name__)


class Learning:
    """`adopt` gets each new model, and whether it is of simulated EEG."""

    def __init__(self, stage: Stage, worker: Worker, adopt: Callable[[UserModel, bool], None]) -> None:
        self.training = False
        self.refreshed = False
        self._stage, self._worker, self._adopt = stage, worker, adopt
        self._asked_at: tuple[Spelling, int] | None = None
        self._asking = False
        self._refreshing = False

    def watch(self, spelling: Spelling) -> None:
        """Ends a calibration once more data would not help."""
        plan, place = spelling.plan, (spelling, spelling.position)
        wanted = spelling.name == "calibration" and plan.settings.speedups.early_calibration_stop
        if not wanted or self._asking or not spelling.position or place == self._asked_at:
            return
        self._asking, self._asked_at = True, place

        def answered(enough: bool) -> None:
            self._asking = False
            spelling.finished |= enough

        ask = partial(has_enough_data, self._stage.store, spelling.run_ids[:], plan.settings)
        self._worker.in_background(ask, answered, lambda _: answered(False))

    def conclude(self, spelling: Spelling) -> None:
        """After a run that went to its end."""
        name = spelling.name
        if name == "calibration":
            self._train(spelling)
        elif name == "check" or name == "copy":
            selections = len(spelling.plan.task.targets)
            ready = spelling.correct >= ACCURACY_FLOOR * selections
            self._stage.view.result = CopyResult(
                activity=name,
                verdict="ready" if ready else "recalibrate",
                correct=spelling.correct,
                selections=selections,
            )

    def learn_from(self, spelling: Spelling, current: Callable[[], UserModel | None]) -> None:
        """Refreshes the model in the background, after spelling has ended in any way."""
        plan, model = spelling.plan, current()
        teaches = (
            plan.source != "replay" and spelling.position and spelling.name in learns_from(plan.settings)
        )
        if not teaches or model is None or self._refreshing:
            return
        self._refreshing, simulated = True, plan.source == "simulated"

        def refreshed(made: UserModel | None) -> None:
            self._refreshing = False
            # A calibration or a rollback in the meantime has the last word.
            if made and not self.training and (latest := current()) and latest.id == model.id:
                save_model(
                    self._stage.store, made, "check" if spelling.name == "check" else "adaptation", simulated
                )
                self._adopt(made, simulated)
                self.refreshed = True

        def failed(error: Exception) -> None:
            self._refreshing = False
            if not isinstance(error, Refusal):
                _log.error("The model could not be refreshed, and stays as it is.", exc_info=error)

        refresh = partial(refreshed_model, self._stage.store, model, plan.settings, plan.source)
        self._worker.in_background(refresh, refreshed, failed)

    def _train(self, spelling: Spelling) -> None:
        view, simulated = self._stage.view, spelling.plan.source == "simulated"
        self.training, self.refreshed, self._asked_at, view.progress = True, False, None, 0.0

        def progress(share: float) -> None:
            view.progress = share

        def trained(made: UserModel) -> None:
            self.training, view.progress = False, None
            save_model(self._stage.store, made, "calibration", simulated)
            self._adopt(made, simulated)
            view.result = CalibrationResult(
                verdict="ready" if made.model.reaches_floor else "below_floor",
                expected_accuracy=made.model.expected_accuracy,
                sequences=made.model.sequences,
            )

        def failed(error: Exception) -> None:
            self.training, view.progress = False, None
            if not isinstance(error, NoP300Found):
                raise error
            view.result = CalibrationResult(verdict="no_p300")

        train = partial(train_model, self._stage.store, spelling.run_ids, spelling.plan.settings, progress)
        self._worker.in_background(train, trained, failed)
