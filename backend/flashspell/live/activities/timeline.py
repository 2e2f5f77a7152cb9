"""Finds the sample that was taken at a given time."""

from collections import deque

import numpy as np
from numpy.typing import NDArray

REMEMBERED_S = 15.0


class Timeline:
    """The LSL times of a run's recent samples, which are numbered from 0."""

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._chunks: deque[tuple[int, NDArray[np.float64]]] = deque()
        self.count = 0

    def extend(self, times_s: NDArray[np.float64]) -> None:
        self._chunks.append((self.count, times_s))
        self.count += len(times_s)
        while self._chunks[0][1][-1] < times_s[-1] - REMEMBERED_S:
            self._chunks.popleft()

    def has_reached(self, time_s: float) -> bool:
        return bool(self._chunks) and bool(self._chunks[-1][1][-1] >= time_s)

    def nearest(self, time_s: float) -> tuple[int, bool]:
        """The nearest sample, and whether it was taken then rather than on the far side of a break."""
        around: list[tuple[int, NDArray[np.float64]]] = []
        for chunk in reversed(self._chunks):
            around = [chunk, *around[:1]]
            if chunk[1][0] <= time_s:
                break
        if not around:
            return 0, False
        distances_s = np.abs(np.concatenate([times_s for _, times_s in around]) - time_s)
        return around[0][0] + int(distances_s.argmin()), bool(distances_s.min() <= 2 / self._rate_hz)
