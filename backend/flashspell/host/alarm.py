"""Sounds an alarm on the serving computer, for when no page is open that could."""

import logging
import math
import struct
import subprocess
import sys
import tempfile
import time
import wave
from contextlib import suppress
from functools import cache
from pathlib import Path

from flashspell.host.switch import BackgroundSwitch

_log = logging.getLogger(__name__)

TONES_HZ = (880, 660, 880)
TONE_S = 0.28
REPEAT_S = 1.6
_RATE_HZ = 22_050
_FADE_S = 0.01  # Without it each tone clicks.
_HUNG_S = 3.0  # A speaker that has to wake first takes a second or two.
_POLL_S = 0.05
# In a process of its own, like the other players, so that it can be stopped if it hangs.
_WINSOUND = "import sys, winsound as w; w.PlaySound(sys.argv[1], w.SND_FILENAME | w.SND_NODEFAULT)"


def write_chime(path: Path) -> None:
    """Writes the three tones as a 16-bit mono WAV file, close to full scale."""
    with path.open("wb") as file, wave.open(file, "wb") as sound:
        sound.setparams((1, 2, _RATE_HZ, 0, "NONE", ""))
        sound.writeframes(_chime_frames())


@cache
def _chime_frames() -> bytes:
    count = round(TONE_S * _RATE_HZ)
    fades = [min(1.0, min(index, count - 1 - index) / (_FADE_S * _RATE_HZ)) for index in range(count)]
    samples = [
        round(31_000 * fade * math.sin(math.tau * tone_hz * index / _RATE_HZ))
        for tone_hz in TONES_HZ
        for index, fade in enumerate(fades)
    ]
    return struct.pack(f"{len(samples)}h", *samples)


def players_for(platform: str) -> list[list[str]]:
    """The commands that may play a WAV file on a `sys.platform`, best first. The file's path is appended."""
    if platform == "win32":
        return [[sys.executable, "-P", "-S", "-c", _WINSOUND]]
    if platform == "darwin":
        return [["afplay"]]
    return [["pw-play"], ["paplay"], ["aplay", "-q"]]


class ComputerAlarm:
    """Repeats a chime through the first system player that works, or else rings the terminal's bell.

    `failed` says that no player worked at the last try. The bell does not count, since it is often mute.
    A speaker that is turned down or unplugged goes unnoticed.
    """

    def __init__(self, platform: str = sys.platform) -> None:
        self.failed = False
        self._players = players_for(platform)
        self._switch = BackgroundSwitch("computer-alarm", self._sound)

    def set(self, sounding: bool) -> None:
        """Starts or stops it. Any thread may call this; it never blocks or raises."""
        self._switch.set(sounding)

    def close(self) -> None:
        """Stops it for good."""
        self._switch.close()

    def _sound(self) -> None:
        while self._switch.is_on:
            next_s = time.monotonic() + REPEAT_S
            played = self._chime()
            if played is None:
                return
            if not played:
                _ring_bell()
                if not self.failed:
                    _log.warning("This computer cannot play its alarm. Check its sound output.")
            self.failed = not played
            self._switch.wait_for_off(next_s - time.monotonic())

    def _chime(self) -> bool | None:
        """Whether a player worked, or None if the alarm was stopped first."""
        # Written each time, because systems clear their temporary folders while a server runs.
        with suppress(OSError), tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            path = Path(folder) / "alarm.wav"
            write_chime(path)
            for player in list(self._players):
                played = self._play([*player, str(path)])
                if played is not False:
                    return played
                # To the back, so that one that hangs does not delay every chime.
                self._players.remove(player)
                self._players.append(player)
        return False

    def _play(self, command: list[str]) -> bool | None:
        nowhere = subprocess.DEVNULL
        try:
            process = subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere)
        except OSError:
            return False
        deadline_s = time.monotonic() + _HUNG_S
        try:
            while process.poll() is None and time.monotonic() < deadline_s:
                if self._switch.wait_for_off(_POLL_S):
                    return None
            return process.poll() == 0
        finally:
            process.kill()
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.5)


def _ring_bell() -> None:
    with suppress(OSError, ValueError):
        if sys.stderr and sys.stderr.isatty():
            sys.stderr.write("\a")
            sys.stderr.flush()
