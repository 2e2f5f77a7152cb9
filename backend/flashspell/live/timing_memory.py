"""The saved timing checks of the displays and amplifiers that a station meets."""

from dataclasses import dataclass
from functools import partial

from flashspell.live.protocol import TimingResult
from flashspell.live.store import Store
from flashspell.live.worker import Worker
from flashspell.storage.devices import load_timing_check, save_timing_check

_MOST_REMEMBERED = 100


@dataclass(frozen=True)
class KnownTiming:
    """The saved timing check of one display and amplifier."""

    display: str = ""
    delay_s: float | None = None
    failed: bool = False


class TimingMemory:
    def __init__(self, worker: Worker, store: Store) -> None:
        self._worker, self._store = worker, store
        self._known: dict[tuple[str, str], KnownTiming | None] = {}

    def recall(self, display: str, stream_key: str) -> KnownTiming | None:
        """None while it is being looked up."""
        pair = (display, stream_key)
        if pair not in self._known:
            if len(self._known) >= _MOST_REMEMBERED:
                self._known.clear()
            self._known[pair] = None
            self._worker.in_background(
                lambda: self._store.ask(lambda db: load_timing_check(db, *pair)),
                lambda saved: self._note(pair, TimingResult.model_validate(saved) if saved else None),
                lambda _: self._note(pair, None),
            )
        return self._known[pair]

    def keep(self, display: str, stream_key: str, result: TimingResult) -> None:
        """A check that saw no light says nothing of the timing, and leaves the one before it standing."""
        if result.delay_ms is None:
            return
        self._note((display, stream_key), result)
        save = partial(
            save_timing_check,
            display=display,
            stream_key=stream_key,
            result=result.model_dump(mode="json"),
            user_id=self._store.user_id,
        )
        self._worker.in_background(lambda: self._store.ask(save), lambda _: None)

    def _note(self, pair: tuple[str, str], result: TimingResult | None) -> None:
        delay_ms = result.delay_ms if result and result.passed else None
        failed = result is not None and not result.passed
        self._known[pair] = KnownTiming(pair[0], None if delay_ms is None else delay_ms / 1000, failed)
