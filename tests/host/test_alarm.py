import io
import os
import shutil
import sys
import tempfile
import time
import wave
from contextlib import closing

import numpy as np
import psutil
import pytest

from flashspell.host.alarm import ComputerAlarm
from tests.serving import wait_until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-in players are shell scripts")

COPY, SLEEP = shutil.which("cp"), shutil.which("sleep")
HANG = f"exec {SLEEP} 60"


class Players:
    """Stand-ins, which note each call and keep the file that they were given."""

    def __init__(self, folder):
        self.folder, self.sound, self._log = folder, folder / "kept.wav", folder / "calls"
        self._log.touch()

    def add(self, name, then="exit 0"):
        keep = f'for file; do :; done\n{COPY} "$file" "{self.sound}"\necho {name} $$ >> "{self._log}"'
        (self.folder / name).write_text(f"#!/bin/sh\n{keep}\n{then}\n")
        (self.folder / name).chmod(0o755)

    @property
    def calls(self):
        return self._log.read_text().split()[::2]

    @property
    def playing(self):
        return any(psutil.pid_exists(int(pid)) for pid in self._log.read_text().split()[1::2])


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture(autouse=True)
def players(tmp_path, monkeypatch):
    """No real player can be found."""
    monkeypatch.setenv("PATH", str(tmp_path))
    return Players(tmp_path)


@pytest.mark.parametrize(
    ("platform", "player"), [("linux", "pw-play"), ("darwin", "afplay"), ("win32", None)]
)
def test_each_system_is_given_three_loud_tones(players, monkeypatch, platform, player):
    if player:
        players.add(player)
    else:
        players.add("speaker")
        (players.folder / "winsound.py").write_text(
            "import subprocess\nSND_FILENAME, SND_NODEFAULT = 0x20000, 2\n"
            "def PlaySound(path, flags):\n    assert flags == 0x20002\n"
            "    subprocess.run(['speaker', path])\n"
        )
        monkeypatch.setenv("PYTHONPATH", str(players.folder), prepend=os.pathsep)
    with closing(ComputerAlarm(platform)) as alarm:
        alarm.set(True)
        wait_until(lambda: players.calls)
    with wave.open(str(players.sound)) as sound:
        rate_hz = sound.getframerate()
        assert (sound.getnchannels(), sound.getsampwidth()) == (1, 2)
        tones = np.frombuffer(sound.readframes(sound.getnframes()), np.int16).reshape(3, -1) / 32768
    assert tones.shape[1] / rate_hz == pytest.approx(0.28)
    assert np.abs(np.fft.rfft(tones, rate_hz)).argmax(axis=1) == pytest.approx([880, 660, 880], abs=1)
    assert np.sqrt(np.mean(tones**2, axis=1)).min() > 0.6
    assert np.abs(tones).max() < 0.99
    assert np.abs(tones[:, [0, -1]]).max() == 0


def test_it_repeats_through_the_player_that_works(players):
    players.add("pw-play", "exit 1")
    players.add("paplay", HANG)
    players.add("aplay")
    with closing(ComputerAlarm("linux")) as alarm:
        alarm.set(True)
        wait_until(lambda: players.calls.count("aplay") >= 3)
        assert not alarm.failed
    assert (players.calls[:2], set(players.calls[2:])) == (["pw-play", "paplay"], {"aplay"})
    assert not players.playing


def test_it_stops_in_mid_chime_and_can_start_again_until_closed(players, monkeypatch):
    monkeypatch.setattr("flashspell.host.alarm._HUNG_S", 600)  # So that only stopping ends the player.
    players.add("aplay", HANG)
    with closing(ComputerAlarm("linux")) as alarm:
        for stop in (lambda: alarm.set(False), alarm.close):
            alarm.set(True)
            wait_until(lambda: players.playing)
            stop()
            wait_until(lambda: not players.playing)
        alarm.set(True)
        time.sleep(0.2)
        assert players.calls == ["aplay", "aplay"]
        assert not alarm.failed


@pytest.mark.parametrize("missing", ["player", "temporary folder"])
def test_the_bell_rings_and_failure_is_told_until_it_can_play(players, monkeypatch, missing):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setattr(tempfile, "tempdir", str(folder := players.folder / "temporary"))
    mends = {"player": lambda: players.add("paplay"), "temporary folder": folder.mkdir}
    mend = mends.pop(missing)
    mends.popitem()[1]()
    with closing(ComputerAlarm("linux")) as alarm:
        alarm.set(True)
        wait_until(lambda: alarm.failed)
        assert "\a" in terminal.getvalue()
        mend()
        wait_until(lambda: not alarm.failed)
    assert players.calls == ["paplay"]
    assert not list(folder.iterdir())
