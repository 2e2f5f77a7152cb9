"""The speller: events in, what to show and store out. It does no I/O and reads no clock."""

import math
from itertools import count

import numpy as np

from flashspell.decoding.model import Model
from flashspell.errors import Refusal
from flashspell.keyboard.layout import Layout
from flashspell.keyboard.message import Message
from flashspell.language.model import LanguageModel
from flashspell.speller.activities import Activity, Copying, FreeSpelling, Scene
from flashspell.speller.attempt import Attempt
from flashspell.speller.composer import Choice
from flashspell.speller.events import (
    Finished,
    FlashesPlanned,
    Outcome,
    Output,
    Rest,
    SelectionEnded,
    SelectionStarted,
    Task,
)
from flashspell.speller.planner import Planner
from flashspell.speller.settings import UserSettings

DEFAULT_LEAD_S = 0.5


class Speller:
    """Plans the flashes of one selection after another, weighs their scores and decides.

    Flashes are planned `lead_s` ahead of those reported as shown, to cover the network's round trip.
    Events about a flash that is not awaited, such as one of an ended selection, are ignored.
    With `goes_on`, each selection starts the next. Without it the next waits for `resume`, so that a
    decision can be shown first.
    """

    def __init__(
        self,
        task: Task,
        settings: UserSettings,
        layout: Layout,
        model: Model | None,
        language: LanguageModel | None,
        seed: int | None = None,
        lead_s: float = DEFAULT_LEAD_S,
        *,
        goes_on: bool = True,
    ) -> None:
        _check_task(task, layout, model)
        self.lead_s, self._goes_on = lead_s, goes_on
        self._task, self._seed = task, seed
        self._planner = Planner(settings, layout, seed)
        self._activity: Activity = (
            FreeSpelling(task, settings, layout, language)
            if task.mode == "free"
            else Copying(task, settings, layout)
        )
        self._model: Model | None = None
        if model is not None:
            self.set_model(model)
        self._flash_ids = count()
        self._index = -1
        self._current: tuple[Scene, Attempt] | None = None

    @property
    def message(self) -> Message:
        return self._activity.message

    @property
    def rest(self) -> Rest:
        return self._activity.rest

    @property
    def position(self) -> int:
        """How many selections have ended, void ones aside. In copying, the place of the current target."""
        return self._activity.position

    @property
    def finished(self) -> bool:
        return self._activity.finished

    @property
    def free_spelling(self) -> FreeSpelling | None:
        """None in calibration and copy spelling."""
        return self._activity if isinstance(self._activity, FreeSpelling) else None

    def start(self) -> list[Output]:
        return self.resume()

    def resume(self) -> list[Output]:
        if self._current:
            return []
        if self._activity.finished:
            return [Finished()]
        scene, script = self._activity.scene(), self._task.script
        if script is None:
            attempt = self._planner.attempt(scene.board, scene.prior, resting=self.rest != "awake")
        else:
            attempt = self._planner.scripted(scene.board, script[self.position])
        self._index += 1
        self._current = scene, attempt
        started = SelectionStarted(
            self._index,
            scene.menu,
            scene.board,
            scene.target,
            scene.pause_s,
            scene.prior,
            self.rest,
            scene.soa_s,
        )
        return [started, *self._advance(scene, attempt)]

    def interrupt(self) -> list[Output]:
        if not self._current:
            return []
        self._current = None
        return [SelectionEnded(self._index, "void", None, None, None, (), self.message)]

    def set_message(self, message: Message) -> list[Output]:
        """A selection under way is void, since its word keys and prior were made for the old text."""
        self._activity.set_message(message)
        voided = self.interrupt()
        return voided + self.resume() if voided else []

    def set_model(self, model: Model) -> None:
        """Call it only while no selection is under way. Calibration goes without a model."""
        if self._task.mode != "calibration":
            self._model = model
            self._planner.use_model(model)

    def configure(
        self, settings: UserSettings, layout: Layout, model: Model, language: LanguageModel | None
    ) -> None:
        """Gives free spelling other settings. Call it only while no selection is under way."""
        assert self.free_spelling and not self._current
        self._planner = Planner(settings, layout, self._seed)
        self.free_spelling.configure(settings, layout, language)
        self.set_model(model)

    def flash_shown(self, flash_id: int) -> list[Output]:
        if not self._current:
            return []
        scene, attempt = self._current
        attempt.show(flash_id)
        return self._plan(scene, attempt)

    def flash_scored(self, flash_id: int, score: float | None) -> list[Output]:
        """None for a flash that was not shown, or whose epoch was rejected."""
        if not self._current or not self._current[1].awaits(flash_id):
            return []
        scene, attempt = self._current
        if score is None or not math.isfinite(score):
            attempt.discard(flash_id)
        else:
            attempt.count(flash_id, score, log_ratio(self._model, score) if self._model else 0)
        return self._advance(scene, attempt)

    def _advance(self, scene: Scene, attempt: Attempt) -> list[Output]:
        return self._end(scene, attempt) if attempt.is_over else self._plan(scene, attempt)

    def _plan(self, scene: Scene, attempt: Attempt) -> list[Output]:
        flashes = attempt.plan(self._flash_ids, self.lead_s, scene.soa_s)
        return [FlashesPlanned(self._index, flashes)] if flashes else []

    def _end(self, scene: Scene, attempt: Attempt) -> list[Output]:
        self._current = None
        cell, counted = attempt.choice, tuple(attempt.counted)
        if cell is None:
            self._activity.select_nothing(scene.pause_s + attempt.settled * scene.soa_s)
            outcome: Outcome = "recorded" if counted and not self._model else "nothing"
            ended = SelectionEnded(self._index, outcome, None, None, None, counted, self.message)
            return [ended, *self._next()]
        key, posterior = scene.board.keys[cell], attempt.evidence.posterior
        effects = self._activity.select(key, Choice(cell, posterior))
        confidence = float(posterior[cell])
        ended = SelectionEnded(self._index, "selected", cell, key, confidence, counted, self.message)
        return [ended, *effects, *self._next()]

    def _next(self) -> list[Output]:
        return self.resume() if self._goes_on else []


def log_ratio(model: Model, score: float) -> float:
    return float(model.log_likelihood_ratio(np.array([score]))[0])


def _check_task(task: Task, layout: Layout, model: Model | None) -> None:
    if model is None and task.mode != "calibration":
        raise Refusal("there is no model for this user yet; calibrate first", code="no_model")
    keys = len(layout.menus[0].keys)
    scripted = (cell for groups in task.script or () for group in groups for cell in group.cells)
    for cell in (*task.targets, *scripted):
        if not 0 <= cell < keys:
            raise Refusal(f"cell {cell} is not in the layout, whose cells run from 0 to {keys - 1}")
