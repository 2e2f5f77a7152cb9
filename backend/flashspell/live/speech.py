"""Has the user's screen speak for them, and keeps what may not have been heard."""

from itertools import count

from flashspell.live.protocol import ReportSpeech, Speak
from flashspell.live.screens import Screen, Screens

MOST_UNSPOKEN = 3
_MOST_AWAITED = 100


class Speech:
    """`unspoken` stays until it is spoken after all, or a caregiver has seen it."""

    def __init__(self, screens: Screens) -> None:
        self.unspoken: tuple[str, ...] = ()
        self._screens = screens
        self._ids = count()
        self._awaited: dict[int, tuple[Screen, str]] = {}

    def say(self, text: str) -> None:
        screen, speech_id = self._screens.matrix, next(self._ids)
        if screen is None:
            self._keep(text)
            return
        screen.send(Speak(id=speech_id, text=text))
        # A program that never told of its device does not tell how speech went either.
        if screen.device:
            self._awaited[speech_id] = screen, text
            self._awaited.pop(speech_id - _MOST_AWAITED, None)

    def take_report(self, report: ReportSpeech) -> None:
        if report.id not in self._awaited:
            return
        _, text = self._awaited.pop(report.id)
        if report.outcome == "spoken":
            self.unspoken = tuple(other for other in self.unspoken if other != text)
        else:
            self._keep(text)

    def give_up_on_lost_screens(self, now_s: float) -> None:
        """What was sent to a screen that has gone or is silent counts as unspoken."""
        for speech_id, (screen, text) in list(self._awaited.items()):
            if screen not in self._screens.all or screen.is_silent(now_s):
                del self._awaited[speech_id]
                self._keep(text)

    def mark_seen(self) -> None:
        self.unspoken = ()

    def forget(self) -> None:
        """Drops every text that it holds."""
        self.unspoken, self._awaited = (), {}

    def _keep(self, text: str) -> None:
        self.unspoken = (*(other for other in self.unspoken if other != text), text)[-MOST_UNSPOKEN:]
