"""Makes the activity that runs match the state machine, and tells the machine how it is going."""

import contextlib
from dataclasses import replace

from flashspell.decoding.montage import choose_channels
from flashspell.eeg.channels import is_named
from flashspell.errors import Refusal
from flashspell.live.activities.base import ActivityView, RunningActivity, StationParts
from flashspell.live.activities.spelling import Spelling
from flashspell.live.activities.tasks import make_task
from flashspell.live.activities.timing_check import TimingCheckRun
from flashspell.live.amplifier.feed import Feed
from flashspell.live.events import (
    ActivityBegan,
    ActivityEnded,
    ActivityInterrupted,
    ActivityRequest,
    ActivityRequested,
    Conditions,
    Fault,
    LastActivity,
    UseFinished,
)
from flashspell.live.machine import Idle, Starting, Training
from flashspell.live.models.learning import Learning, copy_result
from flashspell.live.profile import UserModel
from flashspell.live.protocol import LastSelection
from flashspell.live.timing_memory import KnownTiming, TimingMemory
from flashspell.storage.records import RunOutcome


class ActivityRunner:
    """Prepares, resumes, interrupts and closes activities, as the state machine says."""

    def __init__(self, parts: StationParts) -> None:
        self.running: RunningActivity | None = None
        self.learning = Learning(parts)
        self._parts = parts
        self._timing = TimingMemory(parts.worker, parts.store)
        self._selection_before: LastSelection | None = None  # From before free spelling started again.
        self._profile_read_for: ActivityRequest | None = None

    @property
    def spelling(self) -> Spelling | None:
        return self.running if isinstance(self.running, Spelling) else None

    @property
    def view(self) -> ActivityView:
        view = self.running.view if self.running else ActivityView()
        return view if view.selection else replace(view, selection=self._selection_before)

    @property
    def model(self) -> UserModel | None:
        """The user's, for the amplifier that is connected."""
        return self._parts.current.profile.models.get(self._parts.amplifiers.simulated)

    @property
    def known_timing(self) -> KnownTiming | None:
        """None until there is a display and an amplifier, and their saved check has been looked up."""
        screen, feed = self._parts.screens.matrix, self._parts.amplifiers.feed
        return self._timing.recall(screen.display, feed.key) if screen and feed else None

    def start(self, request: ActivityRequest, by: str) -> None:
        """Starts an activity in place of any other. Free spelling that is on just goes on."""
        machine = self._parts.machine
        if isinstance(machine.state.phase, Training):
            raise Refusal("The calibration is still being worked out.", code="busy")
        self._check_amplifier()
        if not (request.activity == "free" == machine.state.activity):
            self._close("stopped")
            self.learning.refreshed = False
        machine.send(ActivityRequested(request, by))

    def finish(self, by: str) -> None:
        """Ends the activity and the use of the station, at a caregiver's word."""
        phase = self._parts.machine.state.phase
        last = phase.last if isinstance(phase, Idle) else self._last_activity()
        self._parts.machine.send(UseFinished(by, replace(last, selection=None)))
        self._close("stopped")

    def abandon(self) -> None:
        """Ends the activity and forgets its result. The station stays in use."""
        self._parts.machine.send(ActivityEnded(LastActivity()))
        self._close("stopped")

    def break_off(self, *, failed: bool) -> None:
        """Closes the activity. Free spelling then starts again from the draft."""
        last = self.view.selection if self._parts.machine.state.activity == "free" else None
        self._parts.machine.send(ActivityInterrupted(failed))
        self._close("interrupted")
        self._selection_before = last

    def interrupt(self) -> None:
        """Voids the selection under way. It is repeated as soon as the flashing may go on."""
        if self.running and self.running.is_flashing:
            self.running.interrupt()

    def follow_machine(self) -> None:
        """Safe to call at any time, and called after anything has happened."""
        parts, machine = self._parts, self._parts.machine
        if self.running and self.running.finished:
            self._conclude()
        if self.running and self.running.feed is not parts.amplifiers.feed:
            self.break_off(failed=False)
        machine.send(self._conditions())
        try:
            if isinstance(phase := machine.state.phase, Starting):
                self._prepare(phase)
            if not machine.state.flashes:
                self.interrupt()
            elif self.running and not self.running.is_flashing and (known := self.known_timing):
                self.running.resume(known)
        except Refusal:
            self.abandon()
            raise
        parts.current.keep_fresh(parts.now_s(), with_language=machine.state.activity == "free")
        if self.spelling:
            self.learning.watch(self.spelling)

    def channels_in_use(self, feed: Feed) -> tuple[str, ...]:
        if self.model and self._parts.machine.state.activity != "calibration":
            return self.model.model.channels
        with contextlib.suppress(Refusal):
            return choose_channels(feed.montage.channels, self._parts.current.profile.settings.decoding)
        return feed.montage.eeg_channels

    def _check_amplifier(self) -> None:
        amplifiers = self._parts.amplifiers
        if not (amplifiers.feed or amplifiers.connecting or self._parts.machine.state.activity):
            raise Refusal("No amplifier is connected.", code="no_amplifier")

    def _conditions(self) -> Conditions:
        now_s, running = self._parts.now_s(), self.running
        fault = self._parts.screens.why_not_flashing(now_s) or self._fault_of_amplifier(now_s)
        # One that may flash and does not is waiting for something, and so is no way to call.
        stalled = running is not None and (
            running.is_stalled or not (running.is_flashing or self.known_timing)
        )
        return Conditions(fault, stalled, self.spelling is None or self.spelling.has_help_key)

    def _fault_of_amplifier(self, now_s: float) -> Fault | None:
        feed = self._parts.amplifiers.feed
        if feed is None or not feed.is_receiving(now_s):
            return "stream_lost"
        if self._parts.machine.state.activity == "timing" or not feed.bad_channels:
            return None
        bad = is_named(self.channels_in_use(feed), feed.bad_channels)
        return "signal" if 2 * sum(bad) > len(bad) else None

    def _prepare(self, phase: Starting) -> None:
        """Begins the activity once there is an amplifier, and the profile has been read again."""
        parts, request = self._parts, phase.request
        if self._profile_read_for is not request:
            self._profile_read_for = request
            parts.current.reload()
        if parts.amplifiers.connecting or parts.machine.state.at_s < (phase.retry_at_s or 0):
            return
        if (feed := parts.amplifiers.feed) is None:
            if parts.screens.all:  # Searching costs, and without a screen nothing could begin.
                parts.amplifiers.search()
        elif request.activity == "timing":
            self._begin(TimingCheckRun(parts, feed))
        elif parts.current.is_settled:
            self._begin(Spelling(parts, feed, make_task(request.activity, request.text, parts, feed)))

    def _begin(self, activity: RunningActivity) -> None:
        self.running = activity
        self._parts.machine.send(ActivityBegan())
        self._parts.machine.send(self._conditions())

    def _conclude(self) -> None:
        running, spelling, last = self.running, self.spelling, self._last_activity()
        if isinstance(running, TimingCheckRun) and running.result:
            self._timing.keep(running.display, running.feed.key, running.result)
            last = replace(last, result=running.result)
        elif spelling:
            last = replace(last, result=copy_result(spelling))
        trains = spelling is not None and spelling.task.mode == "calibration"
        self._close("finished")
        self._parts.machine.send(ActivityEnded(last, trains))
        if spelling and trains:
            self.learning.train(spelling)

    def _last_activity(self) -> LastActivity:
        return LastActivity(None, self.view.copying, self.view.selection)

    def _close(self, outcome: RunOutcome) -> None:
        running, spelling, self.running = self.running, self.spelling, None
        self._selection_before = None
        if running:
            running.close(outcome)
        if spelling and outcome != "interrupted":
            self.learning.learn_from(spelling)
