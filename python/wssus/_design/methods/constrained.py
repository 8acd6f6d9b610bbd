"""The method of multipliers, for a leakage limit and for the worst of several channels."""

import math

import numpy as np

from ... import _core
from ..._base.arrays import decibels
from ..._model.problem import Pair
from .descent import THOROUGH, descend
from .spectrum_limit import Band
from .task import Outcome, Task

_MOST_ROUNDS = 40
_SETTLED = 1e-4  # nepers: 0.0004 dB of SINR


def descend_constrained(task: Task, pair: Pair, band: Band | None) -> Outcome:
    """Each round is one descent, after which the multipliers move. The best round is kept.

    The history has one entry for each round.
    """
    problem = task.problem
    count = len(problem.channels)
    weights, sharpness = np.full(count, 1 / count), 8.0
    multiplier, penalty, previous_excess = 0.02, 0.25, math.inf

    def feasible(candidate: Pair) -> Pair:
        return candidate._replace(tx=band.enforced(candidate.tx)) if band else candidate

    kept = feasible(pair)
    history = [problem.sinr(kept)]
    if band and band.leakage(pair.tx) > 1e3 * band.limit:
        pair = kept
    converged = False
    reason = f"not converged: the multipliers still moved after {_MOST_ROUNDS} rounds"
    for _ in range(_MOST_ROUNDS):
        term = scaling = None
        if band:
            term = _core.LeakagePenalty(band.half_width, band.target, multiplier, penalty)
            scaling = band.scaling(max(multiplier, 0.01) / (band.limit * max(*history, 1)))
        outcome = descend(
            task,
            pair,
            THOROUGH,
            weights=weights.tolist(),
            sharpness=sharpness,
            leakage=term,
            scaling=scaling,
        )
        pair = outcome.pair
        sinrs = np.maximum(problem.sinrs(pair, np.array([pair.rx_offset]))[:, 0], 1e-300)
        candidate = feasible(pair)
        sinr = problem.sinr(candidate)
        if sinr > history[-1]:
            kept = candidate
        history.append(max(sinr, history[-1]))
        if not outcome.converged:
            reason = outcome.stop_reason
            break

        # What is still to be had: from the channels above the worst, and from the limit.
        leads = np.log(sinrs) - np.log(sinrs.min())
        weights = weights * np.exp(-sharpness * leads)
        weights /= weights.sum()
        gap = float((weights * leads).sum())
        weights, sharpness = np.maximum(weights, 1e-9), min(2 * sharpness, 128)
        if band:
            excess = math.log(band.leakage(pair.tx) / band.target)
            multiplier = max(multiplier + penalty * excess, 0)
            gap += multiplier * abs(excess) + math.log(sinrs.min()) - math.log(max(sinr, 1e-300))
            if multiplier > 0 and abs(excess) > previous_excess / 4:
                penalty = min(4 * penalty, 1e3)
            previous_excess = abs(excess)
        # One channel alone may hold the multipliers still while the pulses go on improving.
        if gap < _SETTLED and history[-1] <= history[-2] * (1 + 20 * _SETTLED):
            converged, reason = True, "the constraints hold and their multipliers have settled"
            break
    return Outcome(kept, tuple(map(decibels, history)), converged, reason)
