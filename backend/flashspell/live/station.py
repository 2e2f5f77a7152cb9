"""One user's station: takes what screens, routes and the amplifier send, and tells how things stand."""

import logging
import time
from collections.abc import Callable
from typing import assert_never

from flashspell.acquisition.inlet import Chunk
from flashspell.acquisition.markers import MarkerOutlet
from flashspell.acquisition.streams import lsl_now
from flashspell.errors import Refusal
from flashspell.language.vocabulary import Vocabulary
from flashspell.live import protocol
from flashspell.live.activities.base import StationParts
from flashspell.live.activities.replay_runner import ReplayRunner
from flashspell.live.activities.runner import ActivityRunner
from flashspell.live.amplifier.amplifiers import Amplifiers
from flashspell.live.amplifier.feed import Feed
from flashspell.live.events import (
    ActivityRequest,
    CallsAnswered,
    FlashingResumed,
    FlashingStopped,
    MissedCallsSeen,
    PresenceAnnounced,
    Woken,
)
from flashspell.live.page_state import page_state
from flashspell.live.profile import CurrentProfile, load_profile
from flashspell.live.replay import Replay
from flashspell.live.screens import Screen, Screens
from flashspell.live.sessions import Sessions
from flashspell.live.speech import Speech
from flashspell.live.status import Snapshot
from flashspell.live.store import Store
from flashspell.live.stored_state import StateMachine, read_stored_state, restored
from flashspell.live.worker import Worker
from flashspell.private_text.writing import StoredDraft, Writing
from flashspell.storage.documents import AMPLIFIER, DRAFT, STATION, VOCABULARY

OPENING_PATIENCE_S = 15.0
_log = logging.getLogger(__name__)


class Station:
    """Serves one user's spelling. Making one reads the database.

    Its methods belong to its own thread: others reach them through `worker.post`, and may read `snapshot`.
    `taken` gives the streams that other stations read. `now_s` is the LSL clock, `wall_s` the time of day.
    """

    def __init__(
        self,
        store: Store,
        taken: Callable[[], set[str]] = set,
        replay: Replay | None = None,
        now_s: Callable[[], float] = lsl_now,
        wall_s: Callable[[], float] = time.time,
        seed: int | None = None,
    ) -> None:
        user_id, append = store.user_id, store.journal.append
        profile = store.ask(lambda db: load_profile(db, user_id), OPENING_PATIENCE_S)
        saved = store.load_documents((STATION, DRAFT, VOCABULARY, AMPLIFIER), OPENING_PATIENCE_S)
        stored = read_stored_state(saved[STATION], saved[DRAFT], wall_s())
        state = restored(stored, wall_s(), demonstration=bool(replay) or profile.trial)
        draft, vocabulary = (
            StoredDraft.model_validate(saved[DRAFT] or {}),
            Vocabulary.from_dict(saved[VOCABULARY]),
        )
        self.worker, self.screens = Worker(self.tick, self._recover), Screens()
        self.amplifiers = Amplifiers(self.worker, store, self, taken, (saved[AMPLIFIER] or {}).get("key"))
        self._parts = StationParts(
            machine=StateMachine(state, user_id, append, wall_s, self.amplifiers),
            current=CurrentProfile(
                replay.profile_of(profile) if replay else profile, store, self.worker, fixed=bool(replay)
            ),
            writing=Writing(user_id, append, draft, vocabulary),
            amplifiers=self.amplifiers,
            screens=self.screens,
            speech=Speech(self.screens),
            sessions=Sessions(store, now_s),
            markers=MarkerOutlet(f"flashspell-markers-{user_id}", self._may_publish),
            store=store,
            worker=self.worker,
            now_s=now_s,
            publish=self._publish,
            seed=seed,
        )
        self._runner = ReplayRunner(self._parts, replay) if replay else ActivityRunner(self._parts)
        self._is_replay = replay is not None
        self.snapshot = self._take_snapshot()

    def join(self, screen: Screen) -> None:
        screen.heard_s = self._parts.now_s()
        self.screens.all.append(screen)
        if not (self.amplifiers.feed or self._is_replay):
            self.amplifiers.search()
        self._settle()

    def leave(self, screen: Screen) -> None:
        self.screens.remove(screen)
        self._settle()

    def receive(self, screen: Screen, message: protocol.ClientMessage, received_s: float) -> None:
        """Acts on a page's message. A refusal goes back to the screen that asked."""
        if isinstance(message, protocol.Pong):
            screen.take_pong(message, received_s)
        elif isinstance(message, protocol.ReportFlashes):
            if self._runner.running and screen is self.screens.matrix and screen.clock.ready:
                self._runner.running.take_report(message, screen)
        else:
            try:
                self._obey(screen, message)
            except Refusal as refusal:
                screen.send(protocol.Refused(code=refusal.code, message=str(refusal)))
            self._settle()

    def take_answer(self, answer: CallsAnswered | PresenceAnnounced | MissedCallsSeen) -> None:
        """Takes a caregiver's word on the user's calls."""
        self._parts.machine.send(answer)
        self._settle()

    def mark_unspoken_seen(self) -> None:
        self._parts.speech.mark_seen()
        self._settle()

    def reload_profile(self) -> None:
        """Reads the settings, layout and model again. Free spelling uses them from its next selection."""
        self._parts.current.reload()
        self._settle()

    def forget(self, change: Callable[[Writing], None]) -> None:
        """Lets `change` take words out of the draft and the vocabulary, and drops every other copy in memory.

        Free spelling ends its stored run first, and starts again from what is left.
        """
        if self._parts.machine.state.activity == "free":
            self._runner.break_off(failed=False)
        change(self._parts.writing)
        self._parts.writing.save_vocabulary()
        self._parts.speech.forget()
        self.reload_profile()

    def take_samples(self, feed: Feed, chunk: Chunk) -> None:
        if feed is not self.amplifiers.feed:
            return
        feed.watch(chunk)
        if running := self._runner.running:
            if feed.montage.sensor_row is not None:
                running.take_light(chunk, feed.montage.sensor_row)
            running.take_samples(chunk)
            if running.finished:
                self._settle()

    def take_light(self, feed: Feed, chunk: Chunk, row: int) -> None:
        if feed is self.amplifiers.feed and self._runner.running:
            self._runner.running.take_light(chunk, row)

    def lose_feed(self, feed: Feed, error: Exception) -> None:
        if feed is self.amplifiers.feed:
            self.amplifiers.drop()
            raise error

    def tick(self) -> None:
        parts, feed, spelling = self._parts, self.amplifiers.feed, self._runner.spelling
        now_s = parts.now_s()
        for screen in self.screens.all:
            screen.ping(now_s)
        # A replay is decoded with every channel. Assessing many channels would hold up a decision.
        assessing = not self._is_replay and not (spelling and spelling.may_decide_soon)
        if feed and assessing and (quality := feed.assess(now_s)):
            self.screens.send_to_all(quality)
            if spelling:
                spelling.note_quality()
        if self._runner.running:
            self._runner.running.tick()
        parts.speech.give_up_on_lost_screens(now_s)
        parts.sessions.end_after_a_long_break()
        parts.writing.save_vocabulary()
        self._settle()

    def close(self) -> None:
        """Ends what is being stored. A station that was in use is taken up again by the next one."""
        self.worker.stopped = True
        self._runner.break_off(failed=False)
        self._parts.writing.save_vocabulary()
        self._parts.sessions.end()
        self._parts.markers.close()
        self.amplifiers.drop()

    def _obey(self, screen: Screen, message: protocol.Order) -> None:
        parts, runner = self._parts, self._runner
        match message:
            case protocol.TakeMatrix():
                if screen is not self.screens.matrix:
                    runner.interrupt()
                self.screens.matrix, screen.display = screen, message.display
            case protocol.SetVisible():
                screen.set_visible(message.visible)
            case protocol.ReportDevice():
                screen.device = message
            case protocol.ReportSpeech():
                parts.speech.take_report(message)
            case protocol.Start():
                runner.start(ActivityRequest(message.activity, message.text), screen.account)
            case protocol.Point():
                self.amplifiers.pointed = message.cell
            case protocol.SetMessage():
                parts.writing.replace_text(message.text, simulated=self.amplifiers.simulated)
                if runner.spelling and runner.spelling.task.mode == "free":
                    runner.spelling.set_message(parts.writing.draft.message)
            case protocol.Command():
                self._command(screen, message)
            case _ if self._is_replay:
                raise Refusal("A replay has no amplifier to set up.")
            case protocol.ChooseStream():
                self.amplifiers.choose(message.key)
            case protocol.Simulate():
                self.amplifiers.simulate(message.strength)
            case protocol.SetUpAmplifier():
                self.amplifiers.set_up(message.setup)
            case _:
                assert_never(message)

    def _command(self, screen: Screen, command: protocol.Command) -> None:
        machine, runner = self._parts.machine, self._runner
        match command.type:
            case "release_matrix" if screen is self.screens.matrix:
                runner.interrupt()
                self.screens.matrix = None
            case "find_streams" if not self._is_replay:
                self.amplifiers.search()
            case "disconnect":
                runner.abandon()
                self.amplifiers.disconnect()
            case "hold":
                machine.send(FlashingStopped())
            case "resume":
                machine.send(FlashingResumed(screen.account))
            case "stop":
                runner.finish(screen.account)
            case "answer_help":
                machine.send(CallsAnswered(screen.account))
            case "wake":
                machine.send(Woken())
                if runner.spelling:
                    runner.spelling.wake()

    def _may_publish(self, mode: str) -> bool:
        settings = self._parts.current.profile.settings
        return settings.publish_markers and (mode != "free" or settings.publish_free_spelling)

    def _recover(self, error: Exception) -> None:
        if isinstance(error, Refusal):
            refused = protocol.Refused(code=error.code, message=str(error))
            self._runner.interrupt()  # It may have come from the middle of a selection.
        else:
            _log.error("A station failed.", exc_info=error)
            refused = protocol.Refused(code="failed", message="Something went wrong in Flashspell.")
            self._runner.break_off(failed=True)
        self.screens.send_to_all(refused)

    def _settle(self) -> None:
        self._runner.follow_machine()
        self._publish()

    def _publish(self) -> None:
        self.snapshot = self._take_snapshot()
        if self.screens.all:
            state = page_state(self._parts, self._runner, self.snapshot.status, replay=self._is_replay)
            self.screens.show(state, self._parts.now_s())

    def _take_snapshot(self) -> Snapshot:
        parts, matrix = self._parts, self.screens.matrix
        return Snapshot(
            user_id=parts.store.user_id,
            name=parts.current.profile.name,
            state=parts.machine.state,
            device=matrix.device if matrix else None,
            unspoken=parts.speech.unspoken,
            taken_s=time.monotonic(),
        )
