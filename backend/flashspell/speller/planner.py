"""Sets up each attempt: its groups, how many flashes it may take, and the rule that ends it."""

import math

from flashspell.decoding.model import Model
from flashspell.keyboard.layout import Layout, Menu
from flashspell.speller.attempt import Attempt, Quota
from flashspell.speller.events import Group
from flashspell.speller.evidence import Evidence
from flashspell.speller.settings import UserSettings
from flashspell.speller.stopping import Response, stopping_rule
from flashspell.speller.supply import ListedSupply, Supplies

TRIES_PER_FLASH = 3  # With more than two in three rejected, a fixed selection ends in nothing.


class Planner:
    """Without a model it plans calibration."""

    def __init__(self, settings: UserSettings, layout: Layout, seed: int | None) -> None:
        self._settings = settings
        self._supplies = Supplies(settings, layout, seed)
        self._response: Response | None = None
        self._sequences: float = settings.calibration.sequences

    def use_model(self, model: Model) -> None:
        self._response = Response.of(model)
        self._sequences = self._settings.pace.sequences or model.sequences

    def scripted(self, board: Menu, groups: tuple[Group, ...]) -> Attempt:
        rule = stopping_rule(self._settings, self._response, scripted=True) if self._response else None
        supply = ListedSupply(iter(groups), len(groups), ahead_s=math.inf)
        return Attempt(supply, Quota(len(groups), len(groups), 1), Evidence(len(board.keys), None, 0), rule)

    def attempt(self, board: Menu, prior: tuple[float, ...] | None, *, resting: bool) -> Attempt:
        response, keys = self._response, len(board.keys)
        flashes = self._supplies.flashes_in(board, self._sequences)
        quota = Quota(flashes, TRIES_PER_FLASH * flashes, flashes)
        if response is None:
            return Attempt(self._supplies.in_sequences(board, flashes), quota, Evidence(keys, None, 0), None)
        rule = stopping_rule(
            self._settings, response, fixed_flashes=flashes, has_prior=prior is not None, resting=resting
        )
        if rule.dynamic:
            quota = Quota(rule.max_flashes, rule.max_flashes, 1)
        if resting:
            supply = self._supplies.at_rest(board)
        elif self._settings.paradigm == "adaptive":
            supply = self._supplies.adaptive(board, response.overlap)
        else:
            supply = self._supplies.in_sequences(board, None if rule.dynamic else flashes)
        return Attempt(supply, quota, Evidence(keys, prior, rule.restart), rule)
