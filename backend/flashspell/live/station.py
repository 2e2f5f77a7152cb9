"""One user's station: takes what screens and the amplifier send, and tells the screens how things stand."""

import logging
from collections.abc import Callable
from typing import assert_never

from flashspell.acquisition.inlet import Chunk
from flashspell.acquisition.markers import MarkerOutlet
from flashspell.acquisition.streams import lsl_now
from flashspell.errors import Refusal
from flashspell.language.vocabulary import Vocabulary
from flashspell.live import protocol
from flashspell.live.amplifier.amplifiers import Amplifiers
from flashspell.live.amplifier.feed import Feed
from flashspell.live.conductor import Conductor
from flashspell.live.notebook import Notebook
from flashspell.live.notices import gather_notices
from flashspell.live.profile import Draft, load_profile
from flashspell.live.protocol import TimingLabel
from flashspell.live.replay import Replay
from flashspell.live.replay_conductor import ReplayConductor
from flashspell.live.screens import Screen, Screens
from flashspell.live.sessions import Sessions
from flashspell.live.stage import Stage, View
from flashspell.live.store import Store
from flashspell.live.worker import Worker
from flashspell.storage.documents import AMPLIFIER, DRAFT, VOCABULARY

RESULT_LASTS_S = 4 * 3600
OPENING_PATIENCE_S = 15.0
_log = logging.getLogger(__name__)


class Station:
    """Its methods belong to its own thread: others reach them through `worker.post`.

    `taken` gives the streams that other stations read. Making one reads the database.
    """

    def __init__(
        self,
        store: Store,
        taken: Callable[[], set[str]] = set,
        replay: Replay | None = None,
        now_s: Callable[[], float] = lsl_now,
        seed: int | None = None,
    ) -> None:
        user_id = store.user_id
        profile = store.ask(lambda db: load_profile(db, user_id), OPENING_PATIENCE_S)
        saved = store.load_documents((DRAFT, VOCABULARY, AMPLIFIER), OPENING_PATIENCE_S)
        self.worker = Worker(self.tick, self._recover)
        self.screens = Screens()
        self.notebook = Notebook(
            store, self.screens, Draft.from_stored(saved[DRAFT]), Vocabulary.from_dict(saved[VOCABULARY])
        )
        self.amplifiers = Amplifiers(self.worker, store, self, taken, (saved[AMPLIFIER] or {}).get("key"))
        self._stage = Stage(
            store=store,
            screens=self.screens,
            notebook=self.notebook,
            sessions=Sessions(store, now_s),
            markers=MarkerOutlet(f"flashspell-markers-{user_id}"),
            view=View(),
            now_s=now_s,
            publish=self._publish,
            attended_flash=self._respond,
            seed=seed,
        )
        parts = (self._stage, self.worker, self.amplifiers, profile)
        self.conductor = ReplayConductor(*parts, replay) if replay else Conductor(*parts)
        self._replay = replay
        self._active_s = now_s()

    def join(self, screen: Screen) -> None:
        screen.heard_s = self._stage.now_s()
        self.screens.all.append(screen)
        if not (self.amplifiers.feed or self._replay):
            self.amplifiers.search()
        self._settle()

    def leave(self, screen: Screen) -> None:
        self.screens.remove(screen)
        self._settle()

    def receive(self, screen: Screen, message: protocol.ClientMessage, received_s: float) -> None:
        """A refusal goes back to the screen that asked."""
        if isinstance(message, protocol.Pong):
            screen.take_pong(message, received_s)
            self.conductor.conduct()
        elif isinstance(message, protocol.ReportFlashes):
            if self.conductor.running and screen is self.screens.matrix and screen.clock.ready:
                self.conductor.running.take_report(message, screen)
        else:
            try:
                self._obey(screen, message)
            except Refusal as refusal:
                screen.send(protocol.Refused(code=refusal.code, message=str(refusal)))
            self._settle()

    def take_samples(self, feed: Feed, chunk: Chunk) -> None:
        if feed is not self.amplifiers.feed:
            return
        feed.watch(chunk)
        if running := self.conductor.running:
            if feed.montage.sensor_row is not None:
                running.take_light(chunk, feed.montage.sensor_row)
            running.take_samples(chunk)
            if running.finished:
                self._settle()

    def take_light(self, feed: Feed, chunk: Chunk, row: int) -> None:
        if feed is self.amplifiers.feed and self.conductor.running:
            self.conductor.running.take_light(chunk, row)

    def lose_feed(self, feed: Feed, error: Exception) -> None:
        if feed is self.amplifiers.feed:
            self.amplifiers.drop()
            raise error

    def tick(self) -> None:
        now_s, feed, spelling = self._stage.now_s(), self.amplifiers.feed, self.conductor.spelling
        for screen in self.screens.all:
            screen.ping(now_s)
        # A replay is decoded with every channel. Assessing many channels would hold up a decision.
        assessing = not self._replay and not (spelling and spelling.may_decide_soon)
        if feed and assessing and (quality := feed.assess(now_s)):
            self.screens.send_to_all(quality)
            if spelling:
                spelling.note_quality()
        if self.conductor.running:
            self.conductor.running.tick()
            self._active_s = now_s
        elif now_s - self._active_s > RESULT_LASTS_S:
            self._stage.view.result = self._stage.view.copying = None
        self._stage.sessions.end_after_a_long_break()
        self.notebook.save_vocabulary()
        self._settle()

    def close(self) -> None:
        """Free spelling that is going on is taken up again by the next station, if that comes soon."""
        self.worker.stopped = True
        self.conductor.break_off()
        self.notebook.save_vocabulary()
        self._stage.sessions.end()
        self._stage.markers.close()
        self.amplifiers.drop()

    def _obey(self, screen: Screen, message: protocol.Order) -> None:
        view = self._stage.view
        match message:
            case protocol.TakeMatrix():
                if screen is not self.screens.matrix:
                    self.conductor.interrupt()
                self.screens.matrix, screen.display = screen, message.display
            case protocol.SetVisible():
                screen.set_visible(message.visible)
            case protocol.Start():
                self.conductor.start(message)
            case protocol.Point():
                view.pointed = message.cell
            case protocol.SetMessage():
                self.notebook.replace_text(message.text, self._is_simulated)
                if self.conductor.spelling and self.conductor.activity == "free":
                    self.conductor.spelling.set_message(self.notebook.draft.message)
            case protocol.Command():
                self._command(screen, message)
            case _ if self._replay:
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
        match command.type:
            case "release_matrix" if screen is self.screens.matrix:
                self.conductor.interrupt()
                self.screens.matrix = None
            case "find_streams" if not self._replay:
                self.amplifiers.search()
            case "disconnect":
                self.conductor.stop()
                self.amplifiers.disconnect()
                self._stage.view.result = self._stage.view.copying = None
            case "hold" | "resume":
                self.conductor.hold(command.type == "hold")
            case "stop":
                self.conductor.stop()
            case "answer_help":
                self.notebook.update(help=False)

    @property
    def _is_simulated(self) -> bool:
        return self.amplifiers.feed is not None and self.amplifiers.feed.simulated

    def _respond(self, onset_s: float) -> None:
        if self.amplifiers.participant:
            self.amplifiers.participant.respond(onset_s)

    def _recover(self, error: Exception) -> None:
        if isinstance(error, Refusal):
            refused = protocol.Refused(code=error.code, message=str(error))
            self.conductor.interrupt()  # It may have come from the middle of a selection.
        else:
            _log.error("A station failed.", exc_info=error)
            refused = protocol.Refused(code="failed", message="Something went wrong in Flashspell.")
            self.conductor.break_off()
        self.screens.send_to_all(refused)

    def _settle(self) -> None:
        self.conductor.conduct()
        self._publish()

    def _publish(self) -> None:
        if self.screens.all:
            self.screens.show(self._state(), self._stage.now_s())

    def _state(self) -> protocol.State:
        conductor, view, draft = self.conductor, self._stage.view, self.notebook.draft
        profile, activity, message = conductor.profile, conductor.activity, draft.message
        return protocol.State(
            phase="training" if conductor.learning.training else "running" if activity else "idle",
            activity=activity,
            held=conductor.held,
            matrix="nowhere",
            streams=self.amplifiers.streams,
            amplifier=self.amplifiers.describe(self._stage.now_s()),
            source="replay" if self._replay else "simulated" if self._is_simulated else "live",
            has_model=conductor.model is not None,
            timing=self._timing_label(),
            board=view.board or (self._replay.layout if self._replay else profile.layout).menus[0],
            target=view.target,
            pointed=view.pointed,
            copying=view.copying,
            text=message.text,
            cursor=message.cursor,
            shift=message.shift,
            caps_lock=message.caps_lock,
            rest=draft.rest,
            last=view.last,
            progress=view.progress,
            result=view.result,
            notices=gather_notices(conductor, self.amplifiers.feed, self._stage.store.journal.healthy),
            help=draft.help,
            language=profile.settings.language,
            display=profile.settings.display,
            voice=profile.settings.voice,
        )

    def _timing_label(self) -> TimingLabel:
        running, known = self.conductor.running, self.conductor.known_timing
        if running and running.timing:
            return running.timing
        return "corrected" if known and known.delay_s is not None else "unverified"
