"""Publishes runs, flashes and selections, so that any LSL recorder can store them beside the EEG."""

from collections.abc import Callable, Iterable

import pylsl

from flashspell.eeg.markers import (
    MARKER_STREAM_NAME,
    MARKER_STREAM_TYPE,
    FlashMarker,
    Marker,
    RunMarker,
    SelectionMarker,
    encode_marker,
)
from flashspell.keyboard.layout import Layout


class MarkerOutlet:
    """An LSL stream of markers, with times on the local LSL clock.

    Each marker is dropped unless `may_publish`, asked at that moment with the mode of its run, allows it.
    """

    def __init__(self, source_id: str, may_publish: Callable[[str], bool] = lambda mode: True) -> None:
        info = pylsl.StreamInfo(
            MARKER_STREAM_NAME, MARKER_STREAM_TYPE, 1, pylsl.IRREGULAR_RATE, "string", source_id
        )
        self._may_publish, self._mode = may_publish, ""
        self._outlet: pylsl.StreamOutlet | None = pylsl.StreamOutlet(info)

    def run(self, time_s: float, layout: Layout, mode: str, target_text: str | None) -> None:
        self._mode = mode
        self._push(time_s, RunMarker(layout=layout, mode=mode, target_text=target_text))

    def flash(
        self,
        onset_s: float,
        selection: int,
        cells: Iterable[int],
        code: int,
        sequence: int,
        is_target: bool | None,
        menu: int = 0,
    ) -> None:
        marker = FlashMarker(
            selection=selection,
            cells=tuple(cells),
            code=code,
            sequence=sequence,
            is_target=is_target,
            menu=menu,
        )
        self._push(onset_s, marker)

    def selection(
        self, time_s: float, index: int, target: int | None, selected: int | None, label: str | None
    ) -> None:
        self._push(time_s, SelectionMarker(index=index, target=target, selected=selected, label=label))

    def close(self) -> None:
        self._outlet = None  # pylsl closes an outlet when its last reference goes.

    def _push(self, time_s: float, marker: Marker) -> None:
        if (outlet := self._outlet) is not None and self._may_publish(self._mode):
            outlet.push_sample([encode_marker(marker)], time_s)
