"""The method of multipliers: the highest of several merits' lowest, within a region."""

import math
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ... import _core
from ..._base.arrays import Reals, decibels
from ..._model.problem import Pair
from .descent import Terms
from .region import Region
from .task import Outcome

_MOST_ROUNDS = 40
_SETTLED = 1e-4  # nepers: 0.0004 dB
_SLACK = 2e-5  # nepers; what room left under a limit would still buy


class Aim(Protocol):
    """What is maximized."""

    @property
    def enough(self) -> float:
        """A merit at which the search may stop."""

    def merits(self, pair: Pair) -> Reals: ...

    def preconditioner(self, merit: float, stiffnesses: Reals) -> _core.ToeplitzInverse | None:
        """For limits that add these curvatures, one for each of the region's forms."""

    def descend(self, pair: Pair, terms: Terms) -> Outcome: ...


@dataclass(frozen=True, eq=False)
class Multipliers:
    """``weights`` share out the attention among the merits. ``prices`` are the nepers of merit
    that one neper of each form's share buys, and ``penalties`` say how fast they move."""

    weights: Reals
    sharpness: float
    prices: Reals
    penalties: Reals

    @classmethod
    def fresh(cls, merits: int, region: Region) -> "Multipliers":
        forms = len(region.forms)
        return cls(np.full(merits, 1 / merits), 8.0, np.full(forms, 0.02), np.full(forms, 0.25))


def settle(
    aim: Aim, region: Region, pair: Pair, multipliers: Multipliers
) -> tuple[Outcome, Multipliers]:
    """Each round is one descent, after which the multipliers move. The best round is kept.

    The history has one entry for each round. The result lies in the region, converged or not.
    """

    def preconditioner(merit: float) -> _core.ToeplitzInverse | None:
        return aim.preconditioner(merit, np.maximum(multipliers.prices, 0.01) / region.targets)

    smoother = preconditioner(aim.merits(pair).min())
    kept = pair._replace(tx=region.enforced(pair.tx, smoother))
    history = [float(aim.merits(kept).min())]
    if region.is_far(pair.tx):  # the penalty would drown the merit
        pair = kept
    misses = np.full(len(region.forms), math.inf)
    converged = False
    reason = f"not converged: the multipliers still moved after {_MOST_ROUNDS} rounds"
    for _ in range(_MOST_ROUNDS):
        outcome = aim.descend(pair, _terms(region, multipliers, smoother))
        pair, merits = outcome.pair, np.maximum(aim.merits(outcome.pair), 1e-300)
        inside = pair._replace(tx=region.enforced(pair.tx, smoother))
        merit = float((merits if inside.tx is pair.tx else aim.merits(inside)).min())
        if merit > history[-1]:
            kept = inside
        history.append(max(merit, history[-1]))
        if not outcome.converged:
            reason = outcome.stop_reason
            break

        # What is still to be had: from the merits above the lowest, and from the limits.
        leads, excesses = np.log(merits / merits.min()), region.excesses(pair.tx)
        multipliers = _moved(multipliers, leads, excesses, misses)
        misses = np.abs(excesses)
        gap = (multipliers.weights * leads).sum() + (multipliers.prices * misses).sum()
        gap += math.log(merits.min() / max(merit, 1e-300))
        # Near the best possible, the last digit of a limit outweighs any fixed tolerance.
        scale = 1 + 4 * multipliers.prices.sum()
        slack = (multipliers.prices * -excesses).max(initial=0)
        settled = gap < _SETTLED * scale and slack < _SLACK * scale
        # One merit alone may hold the multipliers still while the pulses go on improving.
        settled &= history[-1] <= history[-2] * (1 + 20 * _SETTLED)
        if settled or history[-1] >= aim.enough:
            converged, reason = True, "the constraints hold and their multipliers have settled"
            break
        smoother = preconditioner(history[-1])
    return Outcome(kept, tuple(map(decibels, history)), converged, reason), multipliers


def _terms(
    region: Region, multipliers: Multipliers, smoother: _core.ToeplitzInverse | None
) -> Terms:
    rows = zip(region.forms, region.targets, multipliers.prices, multipliers.penalties, strict=True)
    limits = [_core.RatioPenalty(form.ratio, *numbers) for form, *numbers in rows]
    return Terms(multipliers.weights.tolist(), multipliers.sharpness, limits, smoother)


def _moved(old: Multipliers, leads: Reals, excesses: Reals, last_misses: Reals) -> Multipliers:
    weights = old.weights * np.exp(-old.sharpness * leads)
    prices = np.maximum(old.prices + old.penalties * excesses, 0)
    # Stiffer terms settle in fewer rounds but slow each descent, so they grow only as needed.
    slow = (prices > 0) & (np.abs(excesses) > last_misses / 4)
    return replace(
        old,
        weights=np.maximum(weights / weights.sum(), 1e-9),  # a weight of zero could never return
        sharpness=min(2 * old.sharpness, 128),
        prices=prices,
        penalties=np.where(slow, np.minimum(4 * old.penalties, 1e3), old.penalties),
    )
