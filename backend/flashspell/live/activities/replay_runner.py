"""A runner whose one activity is a replay."""

from flashspell.acquisition.player import Player
from flashspell.live.activities.base import StationParts
from flashspell.live.activities.runner import ActivityRunner
from flashspell.live.activities.spelling import Spelling
from flashspell.live.amplifier.feed import Feed
from flashspell.live.events import ActivityRequest, Fault
from flashspell.live.machine import Starting
from flashspell.live.replay import Replay
from flashspell.storage.records import RunOutcome


class ReplayRunner(ActivityRunner):
    """Plays the recording, whatever activity is asked for. It cannot wait, so an interruption ends it."""

    def __init__(self, parts: StationParts, replay: Replay) -> None:
        super().__init__(parts)
        self._replay = replay
        self._player: Player | None = None

    def start(self, request: ActivityRequest, by: str) -> None:
        super().start(ActivityRequest("copy"), by)

    def interrupt(self) -> None:
        if self.running and self.running.is_flashing:
            self.finish(by="")

    def _check_amplifier(self) -> None:
        """The recording is the amplifier."""

    def _fault_of_amplifier(self, now_s: float) -> Fault | None:
        return None

    def _prepare(self, phase: Starting) -> None:
        parts, player = self._parts, self._player
        if (feed := parts.amplifiers.feed) is None:
            if not parts.amplifiers.connecting:
                parts.amplifiers.connect(self._open)
        elif player and self.known_timing and not parts.machine.state.held:
            flashes = self._replay.recording.flashes
            self._begin(
                Spelling(
                    parts, feed, self._replay.task(), lambda number: player.time_of(flashes[number].sample)
                )
            )
            player.start()

    def _open(self) -> tuple[Feed, None]:
        feed, self._player = self._replay.open()
        return feed, None

    def _close(self, outcome: RunOutcome) -> None:
        super()._close(outcome)
        self._parts.amplifiers.drop()
        if self._player:
            self._player.close()
        self._player = None
