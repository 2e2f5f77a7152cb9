"""Where a selection's groups come from: a paradigm's sequences, the posterior, or a script."""

import math
from collections import deque
from collections.abc import Iterator
from itertools import count
from typing import Protocol

import numpy as np

from flashspell.keyboard.layout import Layout, Menu
from flashspell.paradigms.adaptive import AdaptiveParadigm
from flashspell.paradigms.catalogue import make_paradigm
from flashspell.paradigms.paradigm import Paradigm
from flashspell.speller.events import Group
from flashspell.speller.evidence import Evidence
from flashspell.speller.settings import UserSettings

_FIXED_AHEAD_S = 2.0
_ATTENDING_ODDS = 1.5
_LIKELIEST_CHANCE = 0.55  # It then makes up about two flashes in five, and still cannot be foreseen.


class Supply(Protocol):
    ahead_s: float  # How far ahead it is planned at least. Only groups that follow the evidence must wait.

    def next_group(self, evidence: Evidence) -> Group: ...

    def settle(self, group: Group, *, used: bool) -> None:
        """The group's flash was scored, or it was rejected or never shown."""


class ListedSupply:
    """Groups in a given order. One that could not be used comes again, once the first `wanted` are out."""

    def __init__(self, groups: Iterator[Group], wanted: float, ahead_s: float = _FIXED_AHEAD_S) -> None:
        self.ahead_s = ahead_s
        self._groups, self._left = groups, wanted
        self._again: deque[Group] = deque()

    def next_group(self, evidence: Evidence) -> Group:
        if self._left <= 0 and self._again:
            return self._again.popleft()
        self._left -= 1
        return next(self._groups)

    def settle(self, group: Group, *, used: bool) -> None:
        if not used:
            self._again.append(group)


class AdaptiveSupply:
    ahead_s = 0.0

    def __init__(self, paradigm: AdaptiveParadigm, flashes_per_sequence: int) -> None:
        self._paradigm = paradigm
        self._sequences = (flash // flashes_per_sequence for flash in count())

    def next_group(self, evidence: Evidence) -> Group:
        return Group(self._paradigm.next_group(evidence.posterior), sequence=next(self._sequences))

    def settle(self, group: Group, *, used: bool) -> None:
        self._paradigm.settle(group.cells)


class RestSupply:
    """The few stimuli of a pause or a sleep: one at a time, in shuffled rounds, and never twice in a row.

    Once the user seems to attend to one, that comes more often, so that a weak response wakes sooner.
    """

    ahead_s = 0.0

    def __init__(self, cells: list[int], random: np.random.Generator) -> None:
        self._cells, self._random = cells, random
        self._round: list[int] = []
        self._last: int | None = None
        self._flashes = count()

    def next_group(self, evidence: Evidence) -> Group:
        likeliest = evidence.likeliest if evidence.attention >= _ATTENDING_ODDS else self._last
        if likeliest is None or likeliest == self._last or self._random.random() >= _LIKELIEST_CHANCE:
            likeliest = self._next_in_round()
        self._last = likeliest
        return Group((likeliest,), sequence=next(self._flashes) // len(self._cells))

    def settle(self, group: Group, *, used: bool) -> None:
        """A flash that was lost is not made up for."""

    def _next_in_round(self) -> int:
        while not self._round or self._round[-1] == self._last:
            self._round = self._round[:-1] or self._random.permutation(self._cells).tolist()
        return self._round.pop()


class Supplies:
    """A run's paradigms, one for each size of menu. Rows and columns stand in for the adaptive one."""

    def __init__(self, settings: UserSettings, layout: Layout, seed: int | None) -> None:
        self._random = np.random.default_rng(seed)
        name = "row-column" if settings.paradigm == "adaptive" else settings.paradigm
        options = settings.combination.model_dump()
        self._paradigms = {
            shape: make_paradigm(name, *shape, seed=int(self._random.integers(2**32)), **options)
            for shape in dict.fromkeys((menu.rows, menu.columns) for menu in layout.menus)
        }

    def flashes_in(self, board: Menu, sequences: float) -> int:
        paradigm = self._paradigms[board.rows, board.columns]
        whole = sequences if paradigm.half_sequences else math.ceil(sequences)
        return math.ceil(whole * paradigm.flashes_per_sequence)

    def in_sequences(self, board: Menu, flashes: int | None) -> Supply:
        groups = _groups(self._paradigms[board.rows, board.columns])
        return ListedSupply(groups, math.inf if flashes is None else flashes)

    def at_rest(self, board: Menu) -> Supply:
        return RestSupply([cell for cell, key in enumerate(board.keys) if key.label], self._random)

    def adaptive(self, board: Menu, overlap: float) -> Supply:
        paradigm = AdaptiveParadigm(board.rows, board.columns, overlap, self._random)
        return AdaptiveSupply(paradigm, self.flashes_in(board, 1))


def _groups(paradigm: Paradigm) -> Iterator[Group]:
    for sequence in count():
        for cells in paradigm.next_sequence():
            yield Group(cells, paradigm.code(cells), sequence)
