"""After any events, the user can call, a caregiver has taken over, or an alarm sounds within a minute."""

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from flashspell.live import events
from flashspell.live.events import ActivityRequest, Conditions, LastActivity
from flashspell.live.machine import Idle, Running, Starting, StationState, Training, advance
from flashspell.live.protocol import CopyResult
from flashspell.live.stored_state import StoredState, as_stored, restored

PROMISED_S = 60
HICCUP_S = 20
ENOUGH_TO_CALL_S = 20
GOOD = Conditions(fault=None)
TROUBLES = [
    *(Conditions(fault=fault) for fault in ("no_matrix", "hidden", "clock", "stream_lost", "signal")),
    Conditions(fault=None, stalled=True),
    Conditions(fault=None, has_help_key=False),
]
PASSED = LastActivity(CopyResult(activity="check", verdict="ready", correct=5, selections=5))


class Home(RuleBasedStateMachine):
    """Keeps its own account of what the people did and how the equipment is, and judges the machine by it."""

    def __init__(self):
        super().__init__()
        self.now_s = 1e9
        self.state = StationState(self.now_s, Idle(self.now_s, LastActivity()))
        self.conditions, self.tapped, self.depends = Conditions(), False, False
        self.present_until_s = self.troubled_s = 0.0
        self.safe_s = self.fine_since_s = self.settled_s = self.now_s
        self.unanswered_help = self.unseen_miss = False

    def send(self, event):
        alarm_before, caregiver_acts = self.alarm, hasattr(event, "by")
        self.state = advance(self.state, event, self.now_s)
        if isinstance(self.state.phase, Running) and self.state.activity != "timing":
            self.depends = True
        if not self.is_fine:
            self.fine_since_s = self.troubled_s = self.now_s
        # A moment without the fault is of no use to someone who needs many seconds for a selection.
        selected = isinstance(event, events.SelectionDone)
        can_call = self.is_fine and (selected or self.now_s - self.fine_since_s >= ENOUGH_TO_CALL_S)
        if can_call or self.is_taken_over:
            self.safe_s = self.settled_s = self.now_s
        if alarm_before or self.alarm or isinstance(event, events.ActivityRequested | events.FlashingResumed):
            self.safe_s = self.now_s
        if self.alarm and not alarm_before:
            assert self.now_s - self.settled_s > HICCUP_S, "a hiccup stays quiet"
        self.unseen_miss |= alarm_before and not self.alarm and not caregiver_acts

    @property
    def alarm(self):
        return any(call.sounds and call.reason == "cut_off" for call in self.state.calls)

    @property
    def is_fine(self):
        """The keys flash and are decoded: for free spelling with a help key, or in a caregiver's exercise."""
        conditions = self.conditions
        works = isinstance(self.state.phase, Running) and not (
            self.tapped or conditions.fault or conditions.stalled
        )
        return works and (conditions.has_help_key or self.state.activity != "free")

    @property
    def is_taken_over(self):
        begins = isinstance(self.state.phase, Starting) and self.state.activity != "timing"
        return self.now_s < self.present_until_s or not (self.depends or begins)

    @initialize(activity=st.sampled_from(["free", "free", "check", "calibration", None]))
    def get_going(self, activity):
        if activity:
            self.mend()
            self.start(activity)
            self.begin()

    @rule(seconds=st.sampled_from([1, 4, 12, 19, 28, 45, 70]))
    def wait(self, seconds):
        for _ in range(seconds):
            self.now_s += 1
            self.send(events.Tick())
            self.the_promise_holds()

    @rule(trouble=st.sampled_from(TROUBLES), seconds=st.sampled_from([0, 2, 35, 70]))
    def break_something(self, trouble, seconds):
        self.conditions = trouble
        self.send(trouble)
        self.wait(seconds)

    @rule()
    def mend(self):
        self.conditions = GOOD
        self.send(GOOD)

    @rule(trouble=st.sampled_from(TROUBLES), good_s=st.sampled_from([2, 12]))
    def flicker(self, trouble, good_s):
        for _ in range(70 // good_s):
            self.break_something(trouble, 1)
            self.mend()
            self.wait(good_s)

    @rule(activity=st.sampled_from(["free", "check", "copy", "calibration", "timing"]))
    def start(self, activity):
        self.tapped &= isinstance(self.state.phase, Training)
        self.send(events.ActivityRequested(ActivityRequest(activity), "carer"))

    @precondition(lambda self: isinstance(self.state.phase, Starting))
    @rule()
    def begin(self):
        self.send(events.ActivityBegan())

    @rule()
    def tap(self):
        self.tapped = True
        self.send(events.FlashingStopped())

    @precondition(lambda self: self.state.held)
    @rule()
    def resume(self):
        self.tapped = False
        self.send(events.FlashingResumed("carer"))

    @rule()
    def finish(self):
        self.depends = False
        self.send(events.UseFinished("carer", LastActivity()))

    @rule(minutes=st.sampled_from([0, 0.5, 2]))
    def say_i_am_here(self, minutes):
        self.present_until_s = self.now_s + 60 * minutes
        self.unanswered_help &= not minutes
        self.send(events.PresenceAnnounced("carer", 60 * minutes))

    @rule()
    def say_i_am_coming(self):
        self.unanswered_help = False
        self.send(events.CallsAnswered("carer"))
        assert not any(call.sounds for call in self.state.calls)

    @rule()
    def see_missed_calls(self):
        self.send(events.MissedCallsSeen())
        self.unseen_miss = False

    @precondition(lambda self: self.state.flashes)
    @rule(rest=st.sampled_from(["awake", "paused", "asleep"]), calls=st.booleans())
    def select(self, rest, calls):
        self.send(events.SelectionDone(rest))
        if calls:
            self.unanswered_help = True
            self.send(events.HelpCalled("I need suction."))

    @rule(failed=st.booleans())
    def interrupt(self, failed):
        self.send(events.ActivityInterrupted(failed))

    @precondition(lambda self: isinstance(self.state.phase, Starting | Running))
    @rule(succeeds=st.booleans())
    def end(self, succeeds):
        activity = self.state.activity if succeeds else None
        last = PASSED if activity == "check" else LastActivity()
        self.send(events.ActivityEnded(last, trains=activity == "calibration"))

    @rule(tapped=st.booleans())
    def pass_a_check(self, tapped):
        self.get_going("check")
        self.end(succeeds=True)
        if tapped:
            self.tap()
        self.wait(6)
        self.begin()

    @precondition(lambda self: isinstance(self.state.phase, Training))
    @rule()
    def train(self):
        self.send(events.ModelTrained(None))

    @rule(seconds=st.sampled_from([3, 40, 86_400 * 30]))
    def restart(self, seconds):
        """While the server is away it is the pages that sound, so the alarm is due as soon as it is back."""
        stored = StoredState.model_validate_json(as_stored(self.state).model_dump_json())
        was_free, self.depends = self.state.activity == "free", self.state.in_use
        if self.present_until_s > self.now_s:
            self.safe_s = self.settled_s = min(self.present_until_s, self.now_s + seconds)
        self.now_s += seconds
        self.state, self.conditions = restored(stored, self.now_s, demonstration=False), Conditions()
        self.send(events.Tick())
        assert (self.state.activity == "free") == was_free

    @invariant()
    def the_promise_holds(self):
        is_waiting_for_it = self.now_s > self.troubled_s  # The user is about to be able to call again.
        assert self.now_s - self.safe_s <= PROMISED_S + ENOUGH_TO_CALL_S * is_waiting_for_it

    @invariant()
    def the_machine_knows_whether_the_user_can_call(self):
        assert self.state.can_call == (self.is_fine and self.state.activity == "free")

    @invariant()
    def nothing_flashes_after_a_tap_until_a_caregiver_says_so(self):
        assert not (self.tapped and self.state.flashes)

    @invariant()
    def no_alarm_sounds_while_a_caregiver_has_taken_over(self):
        assert not (self.alarm and self.is_taken_over)

    @invariant()
    def a_call_for_help_sounds_until_it_is_answered(self):
        assert any(call.sounds and call.reason == "help" for call in self.state.calls) == self.unanswered_help

    @invariant()
    def a_missed_alarm_stays_until_it_is_seen(self):
        assert any(call.is_missed for call in self.state.calls) == self.unseen_miss


TestThePromise = Home.TestCase
TestThePromise.settings = settings(max_examples=150, stateful_step_count=30)
