"""The devices that are connected to a station, and the one among them that shows the matrix."""

from collections.abc import Callable
from itertools import count
from typing import Literal

from flashspell.live.protocol import Outgoing, Ping, Pong, ReportDevice, State
from flashspell.timing.clock import ClockFit

PING_S = 0.25
FITTING_PING_S = 0.04
SILENT_S = 3.0
_MOST_UNANSWERED = 100


class Screen:
    """One WebSocket, and the name of its account. `send` may be called from any thread and never blocks."""

    def __init__(self, send: Callable[[Outgoing], None], account: str) -> None:
        self.send, self.account = send, account
        self.device: ReportDevice | None = None
        self.clock = ClockFit()
        self.display = ""
        self.visible = True
        self.heard_s = 0.0
        self._ping_ids = count()
        self._unanswered: dict[int, float] = {}
        self._pinged_s = 0.0
        self._shown: State | None = None

    def ping(self, now_s: float) -> None:
        if now_s - self._pinged_s < (PING_S if self.clock.ready else FITTING_PING_S):
            return
        ping_id, self._pinged_s = next(self._ping_ids), now_s
        self._unanswered[ping_id] = now_s
        self._unanswered.pop(ping_id - _MOST_UNANSWERED, None)
        self.send(Ping(id=ping_id))

    def take_pong(self, pong: Pong, received_s: float) -> None:
        """Where the browser's clock jumped, the fit begins again and is not ready for a while."""
        if (sent_s := self._unanswered.pop(pong.id, None)) is not None:
            self.heard_s = received_s
            self.clock.add(sent_s, pong.browser_ms, received_s)

    def is_silent(self, now_s: float) -> bool:
        return now_s - self.heard_s > SILENT_S

    def set_visible(self, visible: bool) -> None:
        if visible and not self.visible:
            # Its clock may have stood still meanwhile.
            self.clock.reset()
            self._unanswered.clear()
        self.visible = visible

    def show(self, state: State) -> None:
        if state != self._shown:
            self._shown = state
            self.send(state)


class Screens:
    def __init__(self) -> None:
        self.all: list[Screen] = []
        self.matrix: Screen | None = None
        self._selection_numbers = count()

    def remove(self, screen: Screen) -> None:
        self.all.remove(screen)
        if self.matrix is screen:
            self.matrix = None

    def next_selection_number(self) -> int:
        return next(self._selection_numbers)

    def send_to_all(self, message: Outgoing) -> None:
        for screen in self.all:
            screen.send(message)

    def send_to_matrix(self, message: Outgoing) -> None:
        if self.matrix:
            self.matrix.send(message)

    def show(self, state: State, now_s: float) -> None:
        # After a Wi-Fi drop the dead socket can stay open for a minute, and its page must not wait for that.
        in_use = self.matrix is not None and not self.matrix.is_silent(now_s)
        for screen in self.all:
            place = "here" if screen is self.matrix else "elsewhere" if in_use else "nowhere"
            screen.show(state.model_copy(update={"matrix": place}))

    def why_not_flashing(self, now_s: float) -> Literal["no_matrix", "hidden", "clock"] | None:
        if self.matrix is None:
            return "no_matrix"
        if not self.matrix.visible:
            return "hidden"
        return None if self.matrix.clock.ready and not self.matrix.is_silent(now_s) else "clock"
