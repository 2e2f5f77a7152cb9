"""A switch that any thread can flip without waiting for the work that it starts."""

import threading
from collections.abc import Callable

_CLOSE_S = 5.0


class BackgroundSwitch:
    """Runs `work` on a thread of its own whenever the switch is on.

    `work` must not raise, and returns soon after `wait_for_off` has said True. The thread starts lazily.
    """

    def __init__(self, name: str, work: Callable[[], None]) -> None:
        self._name, self._work = name, work
        self._changed = threading.Condition()
        self._thread: threading.Thread | None = None
        self._closed = False
        self.is_on = False

    def set(self, on: bool) -> None:
        """Turns it on or off. Once closed, it stays off."""
        with self._changed:
            self.is_on = on and not self._closed
            self._changed.notify_all()
            if self.is_on and self._thread is None:
                self._thread = threading.Thread(target=self._run, name=self._name, daemon=True)
                try:
                    self._thread.start()
                except RuntimeError:  # Out of threads, or Python is exiting. The next call tries again.
                    self._thread = None

    def wait_for_off(self, timeout_s: float) -> bool:
        """Returns True as soon as it is off, or False after the timeout."""
        with self._changed:
            return self._changed.wait_for(lambda: not self.is_on, timeout_s)

    def close(self) -> None:
        """Turns it off for good, and waits a few seconds at most for the work to end."""
        with self._changed:
            self._closed = True
            self.set(False)
        if self._thread:
            self._thread.join(_CLOSE_S)

    def _run(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self.is_on or self._closed)
                if self._closed:
                    return
            self._work()
