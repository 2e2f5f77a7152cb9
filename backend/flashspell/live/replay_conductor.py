"""A conductor whose one activity is a replay."""

from flashspell.acquisition.player import Player
from flashspell.live.activities.spelling import Spelling
from flashspell.live.amplifier.amplifiers import Amplifiers
from flashspell.live.amplifier.feed import Feed
from flashspell.live.conductor import Conductor
from flashspell.live.profile import Profile, UserModel
from flashspell.live.protocol import Hold, Start
from flashspell.live.replay import Replay
from flashspell.live.stage import Stage
from flashspell.live.worker import Worker
from flashspell.storage.records import RunOutcome


class ReplayConductor(Conductor):
    """Recorded EEG cannot wait, so whatever would hold a run ends a replay."""

    def __init__(
        self, stage: Stage, worker: Worker, amplifiers: Amplifiers, profile: Profile, replay: Replay
    ) -> None:
        super().__init__(stage, worker, amplifiers, profile)
        self._replay = replay
        self._player: Player | None = None

    @property
    def model(self) -> UserModel:
        return UserModel(None, self._replay.model)

    def interrupt(self) -> None:
        if self._flashing:
            self.stop()

    def stop(self, outcome: RunOutcome = "stopped") -> None:
        super().stop(outcome)
        self._amplifiers.drop()
        if self._player:
            self._player.close()
        self._player = None

    def _check_amplifier(self) -> None:
        """The recording is the amplifier."""

    def _fault_of(self, feed: Feed | None, now_s: float) -> Hold | None:
        return None

    def _prepare(self, wish: Start) -> None:
        feed = self._amplifiers.feed
        if feed is None and not self._amplifiers.connecting:
            self._amplifiers.connect(self._open)
        elif feed and self._player and self.known_timing and not self._reason_to_hold():
            self._begin(Spelling(self._stage, feed, self._replay.plan(self._player)), feed)
            self._player.start()

    def _open(self) -> tuple[Feed, None]:
        feed, self._player = self._replay.open()
        return feed, None
