"""Runs the speller against a real screen and amplifier."""

from collections.abc import Callable
from dataclasses import replace

from flashspell.acquisition.inlet import Chunk
from flashspell.eeg.recording import Selection
from flashspell.keyboard.catalogue import text_of_cells
from flashspell.keyboard.layout import Action
from flashspell.keyboard.message import Message
from flashspell.live.activities.base import STALLED_S, ActivityView, StationParts
from flashspell.live.activities.on_screen import SelectionOnScreen
from flashspell.live.activities.run import LiveRun
from flashspell.live.activities.tasks import language_for, model_for, settings_for
from flashspell.live.amplifier.feed import Feed
from flashspell.live.events import HelpCalled, SelectionDone
from flashspell.live.protocol import Copying, LastSelection, ReportFlashes, Withdraw
from flashspell.live.screens import Screen
from flashspell.live.timing_memory import KnownTiming
from flashspell.private_text.layouts import without_own_words
from flashspell.speller.events import (
    Effect,
    Finished,
    FlashesPlanned,
    Output,
    SelectionEnded,
    SelectionStarted,
    Task,
)
from flashspell.speller.machine import DEFAULT_LEAD_S, Speller
from flashspell.storage.records import RunOutcome, RunStarted, Source, new_id

# Free spelling goes on for hours. It is stored as runs short enough to be analysed in memory.
LONGEST_RUN_S = 15 * 60
LONGEST_RECORDED_HOLD_S = 60.0
LEAD_MARGIN_S = 0.1
LONGEST_LEAD_S = 2.0
BETWEEN_SCORES_S = (0.06, 0.5)


class Spelling:
    """Calibration, a check, copy spelling or free spelling, stored as one run or several.

    A stored run has one set of `settings`, one `layout` and one `model`. Free spelling begins a new run
    before the next selection when the profile has changed; the others end as they began.
    `onset_s` fixes the LSL time of each flash, by its id, where the flashes follow a recording.
    """

    def __init__(
        self, parts: StationParts, feed: Feed, task: Task, onset_s: Callable[[int], float] | None = None
    ) -> None:
        profile = parts.current.profile
        self.feed, self.task = feed, task
        self.settings, self.layout = settings_for(task.mode, profile, feed), profile.layout
        self.model = model_for(task.mode, profile, feed)
        self.source: Source = "replay" if onset_s else "simulated" if feed.simulated else "live"
        self.finished = False
        self.run_ids: list[str] = []
        self.correct = 0
        self.ends = 0  # How often the user has selected End.
        self._parts, self._onset_s, self._profile = parts, onset_s, profile
        model, language = self.model.model if self.model else None, language_for(task.mode, parts, feed)
        self._speller = Speller(task, self.settings, self.layout, model, language, parts.seed, goes_on=False)
        self._public = self.layout  # As the markers give it.
        self.has_help_key = profile.has_help_key  # From the board that is in view.
        self._message = task.message
        self._results: list[str] = []
        self._last: LastSelection | None = None
        self._run: LiveRun | None = None
        self._known = KnownTiming()
        # The current one, and before it one that may still be reported.
        self._attempts: list[SelectionOnScreen] = []
        self._shown: SelectionStarted | None = None
        self._held_since_s: float | None = parts.now_s()
        self._scored_s = 0.0
        self._score_due_s: float | None = None

    @property
    def position(self) -> int:
        return self._speller.position

    @property
    def is_flashing(self) -> bool:
        return self._held_since_s is None

    @property
    def is_stalled(self) -> bool:
        return self._score_due_s is not None and self._parts.now_s() - self._score_due_s > STALLED_S

    @property
    def view(self) -> ActivityView:
        task, shown, run = self.task, self._shown, self._run
        copying = progress = None
        if task.mode != "free" and shown:
            targets = [self.layout.menus[0].keys[cell].label for cell in task.targets]
            copying = Copying(targets=targets, position=self.position, results=self._results[:])
            progress = self.position / len(task.script or task.targets)
        return ActivityView(
            board=shown.board if shown else None,
            target=shown.target if shown else None,
            copying=copying,
            selection=self._last,
            progress=progress,
            timing=run.label if run else None,
            notices=tuple(run.notices if run else ()),
        )

    @property
    def may_decide_soon(self) -> bool:
        """Not just after a score, since the next is a flash away, nor while no scores come."""
        return BETWEEN_SCORES_S[0] < self._parts.now_s() - self._scored_s < BETWEEN_SCORES_S[1]

    def resume(self, known: KnownTiming) -> None:
        """Starts the next selection, or the one that was interrupted."""
        if known.display != self._known.display:
            self._end_run("interrupted")
            self._known = known
        self._held_since_s = None
        self._follow_profile()
        if self._run is None:
            self._begin_run()
        self._carry_out(self._speller.resume())

    def interrupt(self) -> None:
        """Stops the flashing. The selection under way is void."""
        self._held_since_s = self._parts.now_s()
        if not self._parts.machine.state.flashes:  # Interruptions that the machine never sees add up.
            self._score_due_s = None
        self._carry_out(self._speller.interrupt())

    def set_message(self, message: Message) -> None:
        self._message, self._score_due_s = message, None
        self._carry_out(self._speller.set_message(message))

    def wake(self) -> None:
        """Ends a pause or a sleep at a caregiver's word."""
        if (free := self._speller.free_spelling) and free.rest != "awake":
            self.interrupt()
            free.wake()
            self._shown = self._score_due_s = None

    def take_report(self, report: ReportFlashes, screen: Screen) -> None:
        attempt = next((one for one in self._attempts if one.number == report.selection), None)
        self._speller.lead_s = min(
            max(DEFAULT_LEAD_S, screen.clock.round_trip_s + LEAD_MARGIN_S), LONGEST_LEAD_S
        )
        for flash in report.flashes:
            if not (self._run and attempt and attempt in self._attempts and flash.id in attempt.unshown):
                continue
            shown = attempt.take_report(flash, screen.clock, self._parts.now_s())
            if shown is None:
                self._run.add_dropped()
                self._weigh(flash.id, None)
                continue
            self._run.add_shown(shown, report.frame_ms, screen.clock.uncertainty_s)
            participant = self._parts.amplifiers.participant
            if participant and self._attended_cell(attempt.started.target) in shown.group.cells:
                participant.respond(shown.reported_s)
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
            self._run.recorder.add_quality(self.feed.quality)

    def tick(self) -> None:
        self._score()
        held_s = self._held_since_s
        if held_s is not None and self._parts.now_s() - held_s > LONGEST_RECORDED_HOLD_S:
            self._end_run("interrupted")
        elif held_s is None and self._page_has_lost_its_flashes():
            self._carry_out(self._speller.interrupt())
            self.resume(self._known)

    def close(self, outcome: RunOutcome) -> None:
        try:
            self.interrupt()
        finally:
            self._end_run(outcome)

    def _page_has_lost_its_flashes(self) -> bool:
        """A page that answers pings and shows nothing would otherwise be waited for without end."""
        waiting = self._attempts and not self.finished and self._onset_s is None
        return bool(waiting) and self._parts.now_s() - self._attempts[-1].due_s > STALLED_S

    def _attended_cell(self, target: int | None) -> int | None:
        """A mouse left lying on the matrix must not spoil a calibration or a check."""
        pointed = self._parts.amplifiers.pointed
        return target if pointed is None or self.task.mode in ("calibration", "check") else pointed

    def _score(self) -> None:
        run = self._run
        for flash_id, score in run.scores() if run else ():
            self._scored_s = self._parts.now_s()
            if score is not None and self._score_due_s is not None:
                self._score_due_s = max(self._score_due_s, self._scored_s)
            self._weigh(flash_id, score)
            if self._run is not run:
                return

    def _weigh(self, flash_id: int, score: float | None) -> None:
        position, ends = self.position, self.ends
        self._carry_out(self._speller.flash_scored(flash_id, score))
        if self.position != position:
            self._parts.publish()
            if self._is_due_for_a_new_run(ended=self.ends != ends):
                self._end_run("finished")
            self.resume(self._known)

    def _is_due_for_a_new_run(self, *, ended: bool) -> bool:
        if self.task.mode != "free" or self._speller.finished or self._run is None:
            return False
        return ended or self._parts.now_s() - self._run.started_s > LONGEST_RUN_S

    def _follow_profile(self) -> None:
        """Lets free spelling take up what has changed, but no model that cannot read this amplifier."""
        profile = self._parts.current.profile
        if self.task.mode != "free" or profile is self._profile or self._speller.finished:
            return
        assert self.model
        self._profile, model = profile, profile.models.get(self.feed.simulated)
        if model is None or not model.model.features.can_read(self.feed.montage.channels):
            model = self.model
        if (profile.settings, profile.layout, model.id) != (self.settings, self.layout, self.model.id):
            self._end_run("finished")
            self.settings, self.layout, self.model = profile.settings, profile.layout, model
            language = language_for("free", self._parts, self.feed)
            self._speller.configure(self.settings, self.layout, model.model, language)
            self._save_draft()

    def _begin_run(self) -> None:
        parts, feed, task = self._parts, self.feed, self.task
        text = text_of_cells(self.layout.menus[0], task.targets[self.position :]) or None
        started = RunStarted(
            run_id=new_id(),
            session_id=parts.sessions.begin_run(self.source, feed.key),
            mode=task.mode,
            settings=self.settings,
            layout=self.layout,
            rate_hz=feed.rate_hz,
            channels=feed.montage.channels,
            model_id=self.model.id if self.model else None,
            target_text=text,
            display=self._known.display,
        )
        self._run = LiveRun(parts, feed, started, self.model, self._known)
        self.run_ids.append(started.run_id)
        self._public = self.layout
        if task.mode != "free":
            self._public = without_own_words(self.layout, (Selection(target=cell) for cell in task.targets))
        parts.markers.run(parts.now_s(), self._public, task.mode, text)

    def _end_run(self, outcome: RunOutcome) -> None:
        run, self._run, self._attempts = self._run, None, []
        if run:
            if run.resolver.jitter_s is not None:
                self._known = replace(self._known, delay_s=run.resolver.delay_s)
            run.close(outcome)
            self._parts.sessions.end_run()

    def _carry_out(self, outputs: list[Output]) -> None:
        for output in outputs:
            match output:
                case SelectionStarted():
                    self._show_board(output)
                case FlashesPlanned():
                    if screen := self._parts.screens.matrix:
                        screen.send(self._attempts[-1].schedule(output, screen.clock))
                case SelectionEnded():
                    self._keep_selection(output)
                case Effect():
                    self._cause(output)
                case Finished():
                    self.finished = True

    def _show_board(self, started: SelectionStarted) -> None:
        parts, now_s = self._parts, self._parts.now_s()
        attempt = SelectionOnScreen(
            started,
            number=parts.screens.next_selection_number(),
            index_in_run=self._attempts[-1].index_in_run + 1 if self._attempts else 0,
            flash_ms=self.settings.pace.flash_ms,
            onset_s=self._onset_s,
            began_s=now_s,
            due_s=now_s + started.pause_s,
        )
        if self._score_due_s is None:  # Or the attempt before came to nothing, and the wait goes on.
            self._score_due_s = attempt.due_s
        self._attempts, self._shown = [*self._attempts[-1:], attempt], started
        if free := self._speller.free_spelling:
            self.has_help_key = free.has_help_key
        parts.publish()

    def _keep_selection(self, ended: SelectionEnded) -> None:
        """It reaches the journal before any screen, so that nothing shown can be lost."""
        assert self._run
        parts, attempt, mode = self._parts, self._attempts[-1], self.task.mode
        started, label = attempt.started, ended.key.label if ended.key else None
        parts.screens.send_to_matrix(Withdraw())
        recorder = self._run.recorder
        record = attempt.as_record(recorder.run_id, ended, self._message, parts.now_s(), free=mode == "free")
        recorder.add_selection(record)
        self._message = ended.message
        if ended.outcome == "void":
            return
        if ended.counted:
            self._score_due_s = None
        self._save_draft()
        parts.machine.send(SelectionDone(self._speller.rest))
        public = (
            label if mode == "free" or ended.cell is None else self._public.menus[0].keys[ended.cell].label
        )
        parts.markers.selection(parts.now_s(), attempt.index_in_run, started.target, ended.cell, public)
        self.ends += mode == "free" and ended.key is not None and ended.key.action is Action.END
        if mode != "calibration":
            self._last = LastSelection(number=attempt.number, cell=ended.cell, label=label)
        if mode in ("check", "copy"):
            self._results.append(label or "")
            self.correct += ended.cell is not None and ended.cell == started.target

    def _save_draft(self) -> None:
        if free := self._speller.free_spelling:
            self._parts.writing.update_draft(message=free.message, menus=free.menus)

    def _cause(self, effect: Effect) -> None:
        parts = self._parts
        match effect.kind:
            case "speak" | "speak_word":
                parts.speech.say(effect.text)
            case "help":
                parts.machine.send(HelpCalled(effect.text))
            case "save" | "finish_message":
                saved = effect.kind == "save"
                parts.writing.file_message(effect.text, saved=saved, simulated=self.feed.simulated)
