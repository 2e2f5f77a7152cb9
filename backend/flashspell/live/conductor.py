"""Starts, holds, resumes and ends a station's activities."""

import contextlib
from dataclasses import replace
from functools import partial

from flashspell.decoding.montage import choose_channels
from flashspell.eeg.channels import is_named
from flashspell.errors import Refusal
from flashspell.live.activities.plan import Plan, make_plan
from flashspell.live.activities.spelling import Spelling
from flashspell.live.activities.timing_check import TimingCheckRun
from flashspell.live.amplifier.amplifiers import Amplifiers
from flashspell.live.amplifier.feed import Feed
from flashspell.live.models.learning import Learning
from flashspell.live.profile import Profile, UserModel, load_profile
from flashspell.live.protocol import Activity, Hold, Start, TimingResult
from flashspell.live.stage import KnownTiming, RunningActivity, Stage
from flashspell.live.store import StorageDown
from flashspell.live.timing_memory import TimingMemory
from flashspell.live.worker import Worker
from flashspell.storage.records import RunOutcome

SPELL = Start(type="start", activity="free")
RETRY_S = 2.0


class Conductor:
    """An activity is first wished for, then prepared in the background, and then runs unless it is held."""

    def __init__(self, stage: Stage, worker: Worker, amplifiers: Amplifiers, profile: Profile) -> None:
        self.profile = profile
        self.running: RunningActivity | None = None
        self.held: Hold | None = None
        self.learning = Learning(stage, worker, self._adopt)
        self._stage, self._worker, self._amplifiers = stage, worker, amplifiers
        self._timing = TimingMemory(worker, stage.store)
        draft = stage.notebook.draft
        self._wish = SPELL if draft.spelling else None
        self._held_by_caregiver = draft.spelling and draft.held
        self._preparing = False
        self._not_before_s = 0.0
        self._feed: Feed | None = None
        self._flashing = False

    @property
    def activity(self) -> Activity | None:
        if self.learning.training:
            return "calibration"
        return self.running.name if self.running else self._wish.activity if self._wish else None

    @property
    def spelling(self) -> Spelling | None:
        return self.running if isinstance(self.running, Spelling) else None

    @property
    def model(self) -> UserModel | None:
        feed = self._amplifiers.feed
        return self.profile.models.get(bool(feed and feed.simulated))

    @property
    def known_timing(self) -> KnownTiming | None:
        """None until there is a display and an amplifier, and their saved check has been looked up."""
        screen, feed = self._stage.screens.matrix, self._amplifiers.feed
        return self._timing.recall(screen.display, feed.key) if screen and feed else None

    def start(self, wish: Start) -> None:
        if self.learning.training:
            raise Refusal("The calibration is still being worked out.", code="busy")
        self._check_amplifier()
        if not (wish.activity == "free" == self.activity):
            self.stop()
            self._wish, view = wish, self._stage.view
            view.result = view.copying = view.last = None
            self.learning.refreshed = False
        self.hold(False)

    def hold(self, held: bool) -> None:
        if self.activity and held != self._held_by_caregiver:
            self._held_by_caregiver = held
            self._stage.notebook.update(held=held)

    def stop(self, outcome: RunOutcome = "stopped") -> None:
        self._wish, self._held_by_caregiver = None, False
        draft = self._stage.notebook.draft
        if draft.spelling or draft.held or draft.rest != "awake":
            self._stage.notebook.update(spelling=False, held=False, rest="awake")
        spelling = self.spelling
        self._end(outcome)
        if spelling:
            self.learning.learn_from(spelling, lambda: self.model)

    def break_off(self) -> None:
        """Free spelling starts again by itself, since the user may have no way to ask for it."""
        self._wish = SPELL if self.activity == "free" else None
        self._not_before_s = self._stage.now_s() + RETRY_S
        self._end("interrupted")

    def interrupt(self) -> None:
        if self.running and self._flashing:
            self._flashing = False
            self.running.interrupt()

    def reload_profile(self) -> None:
        self._worker.in_background(self._fresh_profile, self._use_profile)

    def conduct(self) -> None:
        """Brings the activity into line with how things stand. Safe to call at any time."""
        if self.running and self.running.finished:
            self._finish()
        if self.running and self._feed is not self._amplifiers.feed:
            self.break_off()
        if self._wish:
            self._prepare(self._wish)
        self.held = self._reason_to_hold() if self.running or self._wish else None
        if self.held:
            self.interrupt()
        elif self.running and not self._flashing and (known := self.known_timing):
            self._resume(self.running, known)
        if self.spelling:
            self.learning.watch(self.spelling)

    def channels_in_use(self, feed: Feed) -> tuple[str, ...]:
        if self.model and self.activity != "calibration":
            return self.model.model.channels
        with contextlib.suppress(Refusal):
            return choose_channels(feed.montage.channels, self.profile.settings.decoding)
        return feed.montage.eeg_channels

    def _resume(self, running: RunningActivity, known: KnownTiming) -> None:
        self._flashing = True
        try:
            running.resume(known)
        except Refusal:
            self.stop()
            raise

    def _check_amplifier(self) -> None:
        if not (self._amplifiers.feed or self._amplifiers.connecting or self.activity):
            raise Refusal("No amplifier is connected.", code="no_amplifier")

    def _reason_to_hold(self) -> Hold | None:
        now_s, feed = self._stage.now_s(), self._amplifiers.feed
        if self._held_by_caregiver:
            return "caregiver"
        return self._stage.screens.why_not_flashing(now_s) or self._fault_of(feed, now_s)

    def _fault_of(self, feed: Feed | None, now_s: float) -> Hold | None:
        if feed is None or not feed.is_receiving(now_s):
            return "stream_lost"
        if self.activity == "timing" or not feed.bad_channels:
            return None
        bad = is_named(self.channels_in_use(feed), feed.bad_channels)
        return "signal" if 2 * sum(bad) > len(bad) else None

    def _prepare(self, wish: Start) -> None:
        feed = self._amplifiers.feed
        if self._preparing or self._amplifiers.connecting or self._stage.now_s() < self._not_before_s:
            return
        if feed is None:
            self._amplifiers.search()
        elif wish.activity == "timing":
            self._begin(
                TimingCheckRun(self._stage, feed.setup.sensor is not None, partial(self._judged, feed)), feed
            )
        else:
            self._preparing = True
            self._worker.in_background(
                partial(self._make_plan, wish, feed),
                partial(self._prepared, wish, feed),
                partial(self._unprepared, wish),
            )

    def _make_plan(self, wish: Start, feed: Feed) -> tuple[Profile, Plan]:
        assert wish.activity != "timing"
        profile = self._fresh_profile()
        return profile, make_plan(wish.activity, wish.text, profile, feed, self._stage.notebook)

    def _prepared(self, wish: Start, feed: Feed, prepared: tuple[Profile, Plan]) -> None:
        self._preparing = False
        if self._wish is not wish or self._amplifiers.feed is not feed:
            return
        (self.profile, plan), notebook = prepared, self._stage.notebook
        if wish.activity == "free":
            plan = replace(plan, task=replace(plan.task, message=notebook.draft.message))
        self._wish = None  # So that a plan which the speller refuses is not tried for ever.
        self._begin(Spelling(self._stage, feed, plan), feed)
        if wish.activity == "free":
            # A simulated participant does not outlive the server, so there would be nothing to resume with.
            notebook.update(spelling=self._amplifiers.participant is None)

    def _unprepared(self, wish: Start, error: Exception) -> None:
        self._preparing = False
        if self._wish is wish:
            if isinstance(error, Refusal):
                self.stop()
            raise error

    def _begin(self, activity: RunningActivity, feed: Feed) -> None:
        self.running, self._feed, self._wish, self._flashing = activity, feed, None, False

    def _finish(self) -> None:
        spelling = self.spelling
        self.stop("finished")
        if spelling:
            self.learning.conclude(spelling)

    def _end(self, outcome: RunOutcome) -> None:
        running, view = self.running, self._stage.view
        self.running, self._feed, self._flashing = None, None, False
        view.board = view.target = view.progress = None
        if running:
            running.close(outcome)

    def _judged(self, feed: Feed, display: str, result: TimingResult) -> None:
        self._stage.view.result = result
        self._timing.keep(display, feed.key, result)

    def _fresh_profile(self) -> Profile:
        store = self._stage.store
        with contextlib.suppress(StorageDown):
            if store.journal.healthy:
                store.catch_up()
                return store.ask(lambda db: load_profile(db, store.user_id))
        return self.profile

    def _use_profile(self, profile: Profile) -> None:
        self.profile = profile
        if self.spelling and self.model:
            self.spelling.use_model(self.model)

    def _adopt(self, model: UserModel, simulated: bool) -> None:
        self._use_profile(replace(self.profile, models=self.profile.models | {simulated: model}))
