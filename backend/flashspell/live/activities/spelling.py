"""Runs the speller against a real screen and amplifier."""

from dataclasses import replace

from flashspell.acquisition.inlet import Chunk
from flashspell.keyboard.catalogue import text_of_cells
from flashspell.keyboard.message import Message
from flashspell.live.activities.on_screen import SelectionOnScreen
from flashspell.live.activities.plan import Plan
from flashspell.live.activities.run import LiveRun
from flashspell.live.amplifier.feed import Feed
from flashspell.live.profile import UserModel
from flashspell.live.protocol import (
    Activity,
    Copying,
    LastSelection,
    NoticeCode,
    ReportFlashes,
    TimingLabel,
    Withdraw,
)
from flashspell.live.screens import Screen
from flashspell.live.stage import KnownTiming, Stage
from flashspell.speller.events import (
    Effect,
    Finished,
    FlashesPlanned,
    Output,
    SelectionEnded,
    SelectionStarted,
)
from flashspell.speller.machine import DEFAULT_LEAD_S, Speller
from flashspell.storage.records import RunOutcome, RunStarted, new_id

# Free spelling goes on for hours. It is stored as runs short enough to be analysed in memory.
LONGEST_RUN_S = 15 * 60
LONGEST_RECORDED_HOLD_S = 60.0
LEAD_MARGIN_S = 0.1
LONGEST_LEAD_S = 2.0
STALLED_S = 12.0
BETWEEN_SCORES_S = (0.06, 0.5)


class Spelling:
    """Calibration, a check, copy spelling or free spelling, stored as one run or several."""

    def __init__(self, stage: Stage, feed: Feed, plan: Plan) -> None:
        self.plan, self.model = plan, plan.model
        self.finished = False
        self.run_ids: list[str] = []
        self.correct = 0
        self._stage, self._feed = stage, feed
        model = plan.model.model if plan.model else None
        self._speller = Speller(
            plan.task, plan.settings, plan.layout, model, plan.language, stage.seed, goes_on=False
        )
        self._message = plan.task.message
        self._results: list[str] = []
        self._run: LiveRun | None = None
        self._known = KnownTiming()
        # The current one, and before it one that may still be reported.
        self._attempts: list[SelectionOnScreen] = []
        self._held_since_s: float | None = stage.now_s()
        self._next_model: UserModel | None = None
        self._scored_s = 0.0

    @property
    def name(self) -> Activity:
        return self.plan.task.mode

    @property
    def position(self) -> int:
        return self._speller.position

    @property
    def notices(self) -> list[NoticeCode]:
        return self._run.notices if self._run else []

    @property
    def timing(self) -> TimingLabel | None:
        return self._run.label if self._run else None

    @property
    def may_decide_soon(self) -> bool:
        """Not just after a score, since the next is a flash away, nor while no scores come."""
        return BETWEEN_SCORES_S[0] < self._stage.now_s() - self._scored_s < BETWEEN_SCORES_S[1]

    def resume(self, known: KnownTiming) -> None:
        if known.display != self._known.display:
            self._end_run("interrupted")
            self._known = known
        self._held_since_s = None
        if self._run is None:
            self._begin_run()
        self._carry_out(self._speller.resume())

    def interrupt(self) -> None:
        self._held_since_s = self._stage.now_s()
        self._carry_out(self._speller.interrupt())

    def set_message(self, message: Message) -> None:
        self._message = message
        self._carry_out(self._speller.set_message(message))

    def use_model(self, model: UserModel) -> None:
        """Free spelling takes it up before its next selection."""
        if self.name == "free" and self.model and model.id != self.model.id:
            self._next_model = model if model.model.features.can_read(self._feed.montage.channels) else None

    def take_report(self, report: ReportFlashes, screen: Screen) -> None:
        attempt = next((one for one in self._attempts if one.number == report.selection), None)
        self._speller.lead_s = min(
            max(DEFAULT_LEAD_S, screen.clock.round_trip_s + LEAD_MARGIN_S), LONGEST_LEAD_S
        )
        for flash in report.flashes:
            if not (self._run and attempt and attempt in self._attempts and flash.id in attempt.unshown):
                continue
            shown = attempt.take_report(flash, screen.clock, self._stage.now_s())
            if shown is None:
                self._run.add_dropped()
                self._weigh(flash.id, None)
                continue
            self._run.add_shown(shown, report.frame_ms, screen.clock.uncertainty_s)
            if self._attended_cell(attempt.started.target) in shown.group.cells:
                self._stage.attended_flash(shown.reported_s)
            self._carry_out(self._speller.flash_shown(flash.id))

    def take_samples(self, chunk: Chunk) -> None:
        if self._run:
            self._run.add_samples(chunk)
            self._score()

    def take_light(self, chunk: Chunk, row: int) -> None:
        if self._run:
            self._run.resolver.sensor(chunk.samples_uv[row], chunk.times_s)

    def note_quality(self) -> None:
        if self._run:
            self._run.recorder.add_quality(self._feed.quality)

    def tick(self) -> None:
        self._score()
        held_s = self._held_since_s
        if held_s is not None and self._stage.now_s() - held_s > LONGEST_RECORDED_HOLD_S:
            self._end_run("interrupted")
        elif held_s is None and self._has_stalled():
            self.interrupt()
            self.resume(self._known)

    def close(self, outcome: RunOutcome) -> None:
        try:
            self.interrupt()
        finally:
            self._end_run(outcome)

    def _has_stalled(self) -> bool:
        """A page that answers pings and shows nothing would otherwise be waited for without end."""
        waiting = self._attempts and not self.finished and self.plan.onset_s is None
        return bool(waiting) and self._stage.now_s() - self._attempts[-1].due_s > STALLED_S

    def _attended_cell(self, target: int | None) -> int | None:
        """A mouse left lying on the matrix must not spoil a calibration or a check."""
        pointed = self._stage.view.pointed
        return target if pointed is None or self.name in ("calibration", "check") else pointed

    def _score(self) -> None:
        run = self._run
        for flash_id, score in run.scores() if run else ():
            self._scored_s = self._stage.now_s()
            self._weigh(flash_id, score)
            if self._run is not run:
                return

    def _weigh(self, flash_id: int, score: float | None) -> None:
        position = self.position
        self._carry_out(self._speller.flash_scored(flash_id, score))
        if self.position != position:
            self._stage.publish()
            if self._is_due_for_a_new_run():
                self._end_run("finished")
            self.resume(self._known)

    def _is_due_for_a_new_run(self) -> bool:
        if self.name != "free" or self._speller.finished or self._run is None:
            return False
        return self._next_model is not None or self._stage.now_s() - self._run.started_s > LONGEST_RUN_S

    def _begin_run(self) -> None:
        stage, feed, plan = self._stage, self._feed, self.plan
        if self._next_model:
            self.model, self._next_model = self._next_model, None
            self._speller.set_model(self.model.model)
        text = text_of_cells(plan.layout.menus[0], plan.task.targets[self.position :]) or None
        started = RunStarted(
            run_id=new_id(),
            session_id=stage.sessions.begin_run(plan.source, feed.key),
            mode=plan.task.mode,
            settings=plan.settings,
            layout=plan.layout,
            rate_hz=feed.rate_hz,
            channels=feed.montage.channels,
            model_id=self.model.id if self.model else None,
            target_text=text,
            display=self._known.display,
        )
        self._run = LiveRun(stage, feed, started, self.model, self._known)
        self.run_ids.append(started.run_id)
        stage.markers.muted = not plan.settings.publish_markers
        stage.markers.run(stage.now_s(), plan.layout, plan.task.mode, text)

    def _end_run(self, outcome: RunOutcome) -> None:
        run, self._run, self._attempts = self._run, None, []
        if run:
            if run.resolver.jitter_s is not None:
                self._known = replace(self._known, delay_s=run.resolver.delay_s)
            run.close(outcome)
            self._stage.sessions.end_run()

    def _carry_out(self, outputs: list[Output]) -> None:
        for output in outputs:
            match output:
                case SelectionStarted():
                    self._show_board(output)
                case FlashesPlanned():
                    self._schedule(output)
                case SelectionEnded():
                    self._keep_selection(output)
                case Effect():
                    self._stage.notebook.carry_out(output, self._feed.simulated)
                case Finished():
                    self.finished = True
                    self._show_copying()

    def _show_board(self, started: SelectionStarted) -> None:
        stage, now_s = self._stage, self._stage.now_s()
        index = self._attempts[-1].index_in_run + 1 if self._attempts else 0
        attempt = SelectionOnScreen(
            self.plan, started, stage.screens.next_selection_number(), index, now_s, now_s + started.pause_s
        )
        self._attempts = [*self._attempts[-1:], attempt]
        stage.view.board, stage.view.target = started.board, started.target
        self._show_copying()
        stage.publish()

    def _show_copying(self) -> None:
        task, keys = self.plan.task, self.plan.layout.menus[0].keys
        if task.mode != "free":
            targets = [keys[cell].label for cell in task.targets]
            self._stage.view.copying = Copying(
                targets=targets, position=self.position, results=self._results[:]
            )
            self._stage.view.progress = self.position / len(task.script or task.targets)

    def _schedule(self, planned: FlashesPlanned) -> None:
        if screen := self._stage.screens.matrix:
            screen.send(self._attempts[-1].schedule(planned, screen.clock))

    def _keep_selection(self, ended: SelectionEnded) -> None:
        """It reaches the journal before any screen, so that nothing shown can be lost."""
        assert self._run
        stage, attempt = self._stage, self._attempts[-1]
        started, label = attempt.started, ended.key.label if ended.key else None
        stage.screens.send_to_matrix(Withdraw())
        recorder = self._run.recorder
        recorder.add_selection(attempt.as_record(recorder.run_id, ended, self._message, stage.now_s()))
        self._message = ended.message
        if ended.outcome == "void":
            return
        if self.name == "free":
            stage.notebook.update(message=ended.message, rest=self._speller.rest)
        stage.markers.selection(stage.now_s(), attempt.index_in_run, started.target, ended.cell, label)
        if self.name != "calibration":
            stage.view.last = LastSelection(number=attempt.number, cell=ended.cell, label=label)
        if self.name in ("check", "copy"):
            self._results.append(label or "")
            self.correct += ended.cell is not None and ended.cell == started.target
