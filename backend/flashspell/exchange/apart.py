"""Runs long work in a process of its own, at low priority.

In a thread it would share one interpreter with every station, and hold up their decisions.
"""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Generator, Iterator
from typing import Concatenate, ParamSpec, TypeVar

import psutil

from flashspell.errors import Refusal
from flashspell.storage.database import Database

P = ParamSpec("P")
T = TypeVar("T")

_LOW_PRIORITY = getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 10)
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")


def run_apart(
    work: Callable[Concatenate[Database, P], Iterator[T]],
    database: Database,
    *arguments: P.args,
    **options: P.kwargs,
) -> Generator[T, None, None]:
    """Yields and raises what `work` does. The process ends with the generator, or with this process."""
    command = [sys.executable, "-P", "-m", __name__]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | _ONE_THREAD
    ) as process:
        assert process.stdin and process.stdout
        try:
            with contextlib.suppress(psutil.Error):
                psutil.Process(process.pid).nice(_LOW_PRIORITY)
            pickle.dump((work, database.data_dir, database.engine.url, arguments, options), process.stdin)
            process.stdin.flush()
            while (answer := pickle.load(process.stdout))[0] == "item":
                yield answer[1]
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            raise Refusal("the work was broken off, perhaps for want of memory", code="broken_off") from None
        finally:
            process.kill()
    if answer[0] == "error":
        raise answer[1]


def _answers() -> Iterator[tuple[str, object]]:
    work, data_dir, url, arguments, options = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_leave_with_the_server, daemon=True).start()
    try:
        with Database(data_dir, url) as database:
            yield from (("item", item) for item in work(database, *arguments, **options))
    except Exception as error:
        error.add_note(traceback.format_exc())
        yield "error", error
    else:
        yield "end", None


def _leave_with_the_server() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server, which then ends this process.
    with contextlib.suppress(BrokenPipeError), os.fdopen(os.dup(sys.stdout.fileno()), "wb") as pipe:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # What a library prints must not reach the pipe.
        for answer in _answers():
            pickle.dump(answer, pipe)
            pipe.flush()


if __name__ == "__main__":
    _serve()
