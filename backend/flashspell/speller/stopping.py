"""When a selection has enough evidence, and when it is given up."""

import math
from dataclasses import dataclass

import numpy as np

from flashspell.decoding.model import Model
from flashspell.speller.evidence import MAX_LOG_RATIO, Evidence
from flashspell.speller.settings import UserSettings

# Half of the 0.2 that is promised, because today's EEG is never quite that of the calibration.
_FALSE_SELECTIONS_PER_MINUTE = 0.1
_WAKING_ODDS = 400.0
_RESTING_TARGET_SHARE = 0.25
_RESTING_PATIENCE_NATS = 10.0  # What an attending user has given by the time that an attempt is given up.
_RESTING_PATIENCE_FLASHES = (40, 160)
_PROMISING_ODDS = 2.0
_RESTARTS_PER_S = 1 / 120
_TARGET_FLASH_SHARE = 0.2
_TYPICAL_NATS = 5.0  # The evidence behind a usual selection.
_ERROR_COST = 3.0  # In selections: the wrong one, the undo, and one more for the upset.
_CONFIDENCE_RANGE = (0.9, 0.99)
_PATIENCE_RANGE_S = (20.0, 45.0)
_PATIENCES_IN_CAP = 3
_MIN_PATIENCE_FLASHES = 72


@dataclass(frozen=True, slots=True)
class StoppingRule:
    """Selects once a key has `confidence` and the odds that the user attends reach `attention`.

    A rule that is not `dynamic` is asked only after the last of a fixed number of flashes.
    """

    dynamic: bool
    by_score: bool
    confidence: float
    attention: float
    patience_flashes: int
    restart: float

    @property
    def max_flashes(self) -> int:
        return _PATIENCES_IN_CAP * self.patience_flashes

    def choice(self, evidence: Evidence) -> int | None:
        if evidence.attention < self.attention:
            return None
        cell = evidence.highest_scoring if self.by_score else evidence.likeliest
        return cell if evidence.posterior[cell] >= self.confidence else None

    def gives_up(self, evidence: Evidence, flashes: int) -> bool:
        """Before the cap, only where nothing points to any key."""
        return flashes >= self.patience_flashes and evidence.attention < _PROMISING_ODDS


@dataclass(frozen=True, slots=True)
class Response:
    """How well one flash tells a user's target from the other keys, from out-of-fold scores."""

    nats: float
    overlap: float

    @classmethod
    def of(cls, model: Model) -> "Response":
        held_out = model.held_out
        ratios = np.clip(model.log_likelihood_ratio(held_out.scores), -MAX_LOG_RATIO, MAX_LOG_RATIO)
        nats = float(ratios[held_out.is_target].mean() - ratios[~held_out.is_target].mean()) / 2
        # Rounded, so that a stored run is decoded by the same rule on another machine.
        nats = round(min(max(nats, 0.01), MAX_LOG_RATIO), 4)
        return cls(nats, math.exp(-nats / 4))


def stopping_rule(
    settings: UserSettings,
    response: Response,
    *,
    fixed_flashes: int = 0,
    has_prior: bool = False,
    resting: bool = False,
    scripted: bool = False,
) -> StoppingRule:
    """A script is always decided, by the papers' sum. Waking always takes strong evidence."""
    pace, speedups = settings.pace, settings.speedups
    nats_per_s = response.nats * _TARGET_FLASH_SHARE / pace.soa_s
    typical_s = _TYPICAL_NATS / nats_per_s
    patience_s = min(max(2 * typical_s, _PATIENCE_RANGE_S[0]), _PATIENCE_RANGE_S[1])
    patience = max(round(patience_s / pace.soa_s), _MIN_PATIENCE_FLASHES)
    restart = _RESTARTS_PER_S * pace.soa_s
    if scripted:
        return StoppingRule(False, True, 0, 0, patience, 0)
    if resting:
        flashes = _RESTING_PATIENCE_NATS / (response.nats * _RESTING_TARGET_SHARE)
        patience = round(min(max(flashes, _RESTING_PATIENCE_FLASHES[0]), _RESTING_PATIENCE_FLASHES[1]))
        return StoppingRule(True, False, _CONFIDENCE_RANGE[1], _WAKING_ODDS, patience, restart)
    if speedups.dynamic_stopping:
        confidence = speedups.confidence or _best_confidence(nats_per_s, typical_s + pace.pause_s + 1)
        odds = _attention_odds(patience * pace.soa_s + pace.pause_s)
        attention = odds if speedups.idle_detection else _PROMISING_ODDS
        return StoppingRule(True, False, confidence, attention, patience, restart)
    attention = _attention_odds(pace.pause_s + fixed_flashes * pace.soa_s) if speedups.idle_detection else 0
    return StoppingRule(False, not has_prior and settings.paradigm != "adaptive", 0, attention, patience, 0)


def _best_confidence(nats_per_s: float, selection_s: float) -> float:
    """Wald's balance: halving the error rate costs ln 2 / `nats_per_s`, and saves half of the corrections."""
    error_rate = 1 / (_ERROR_COST * selection_s * nats_per_s)
    return min(max(1 - error_rate, _CONFIDENCE_RANGE[0]), _CONFIDENCE_RANGE[1])


def _attention_odds(shortest_attempt_s: float) -> float:
    """With nobody attending, a fresh start ever reaches odds of A with a chance of at most 1/A (Ville)."""
    starts_per_minute = 60 / shortest_attempt_s + 60 * _RESTARTS_PER_S
    return starts_per_minute / _FALSE_SELECTIONS_PER_MINUTE
