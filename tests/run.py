"""Runs the whole suite as two lanes side by side.

Tests that follow real time mostly wait, and must not be kept waiting. The others take the time that is left.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil

# The longest come first, so that none is left to run alone at the end.
LONGEST = [f"tests/browser/test_{name}.py" for name in ("replay", "newcomer", "caregivers_day")]
ALONE = "tests/browser/test_outside_proof.py"  # It watches pixels, and misses them beside other browsers.
APART = "tests/browser/test_cut_offs.py"  # It waits minutes for alarms, and is `make test-alarms`.
FIRST = "tests/acquisition"  # Dozens of streams at once, each judged to the millisecond.
ON_LSL = ["tests/live/test_stream_hazards.py", "tests/live/test_socket.py"]
BY_FILE = ["--dist", "loadfile", "--no-loadscope-reorder"]
LOWEST_PRIORITY = getattr(psutil, "IDLE_PRIORITY_CLASS", 19)


def start(folder, lane, *arguments, **options):
    places = ["--basetemp", f"{folder}/{lane}", "-o", f"cache_dir={folder}/{lane}-cache"]
    # Hundreds of child processes would each compile the package again.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    command = [sys.executable, "-m", "pytest", "-q", *places, *arguments, *sys.argv[1:]]
    return psutil.Popen(command, env=environment, **options)


def second_try(folder, lane, paths):
    """A machine that stalls for a moment fails a real-time test with no fault in the program."""
    print("Running the failed real-time tests once more, with nothing beside them.", flush=True)
    return start(folder, lane, "--last-failed", *paths).wait()


def main():
    browser = sorted(path.as_posix() for path in Path("tests/browser").glob("test_*.py"))
    together = [path for path in dict.fromkeys([*LONGEST, *ON_LSL, *browser]) if path not in (ALONE, APART)]
    ignored = [f"--ignore={path}" for path in (FIRST, ALONE, APART, *together)]
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        tempfile.TemporaryFile() as output,
    ):
        first_failed = start(folder, "first", FIRST).wait()
        others = start(folder, "others", *BY_FILE, "-n2", *ignored, stdout=output, stderr=subprocess.STDOUT)
        others.nice(LOWEST_PRIORITY)
        alone_failed = start(folder, "alone", ALONE).wait()
        together_failed = start(folder, "together", *BY_FILE, "-n3", *together).wait()
        statuses = [others.wait()]
        output.seek(0)
        print(output.read().decode(errors="replace"), flush=True)
        statuses.append(first_failed and second_try(folder, "first", [FIRST]))
        statuses.append(alone_failed and second_try(folder, "alone", [ALONE]))
        statuses.append(together_failed and second_try(folder, "together", together))
    return int(any(statuses))


if __name__ == "__main__":
    sys.exit(main())
