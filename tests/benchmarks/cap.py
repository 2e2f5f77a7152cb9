"""An amplifier in a process of its own, so that it can be killed. Its input is the flashes seen."""

import subprocess
import sys

from tests.acquisition.amplifier import Amplifier
from tests.benchmarks.live_speller import STRENGTH


class CapProcess:
    def __init__(self, name):
        self._name, self._process = name, None

    def start(self):
        command = [sys.executable, "-m", __name__, self._name]
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        process.stdout.readline()
        self._process = process

    def respond(self, onset_s):
        if process := self._process:
            print(onset_s, file=process.stdin, flush=True)

    def set_slipped(self, slipped):
        """Every electrode is flat while it has slipped."""
        print("slipped" if slipped else "in place", file=self._process.stdin, flush=True)

    def kill(self):
        process, self._process = self._process, None
        if process:
            process.kill()
            process.communicate()


if __name__ == "__main__":
    with Amplifier(sys.argv[1], unit="microvolts") as amplifier:
        print("sending", flush=True)
        for line in sys.stdin:
            if line.strip() == "slipped":
                amplifier.spoil = lambda samples_uv, _: 0 * samples_uv
            elif line.strip() == "in place":
                amplifier.spoil = lambda samples_uv, _: samples_uv
            else:
                amplifier.respond(float(line), STRENGTH)
