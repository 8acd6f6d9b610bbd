"""From a constrained optimum on the idealized band to the one on a real band."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._base.arrays import Samples, decibels
from ..._model.problem import Pair, Problem
from ..._model.score import leakage
from . import band_polish, constrained
from .constrained import Solution
from .descent import Effort
from .limits import LeakageLimit
from .multipliers import Multipliers
from .region import Region
from .task import Task

_DEAR_WORK = 2_000_000  # taps × step, from which a gradient takes several tens of milliseconds
_MOST_ITERATIONS, _MOST_DEAR_ITERATIONS = 1500, 300  # a narrow band can go on gaining for long
_LEAKAGE_ALLOWANCE = 1.5  # room for sharper edges, but not for a second lobe


def finished(
    task: Task, region: Region, rough: Solution, others: Sequence[Pair], effort: Effort
) -> Solution:
    """Each iteration is dear, so only the most promising start gets any, and at its own timing:
    another timing gains under 0.001 dB."""
    if not task.both_free:
        task = replace(task, problem=replace(task.problem, one_side_fixed=True))
    problem = task.problem
    if not problem.can_descend:
        history = (decibels(problem.sinr(rough.outcome.pair)),)
        return replace(rough, outcome=replace(rough.outcome, history=history))
    if task.iterations is None:
        dear = problem.longest * problem.step >= _DEAR_WORK
        task = replace(task, iterations=_MOST_DEAR_ITERATIONS if dear else _MOST_ITERATIONS)
    start = constrained.most_promising(task, region, [rough.outcome.pair, *others])
    multipliers = rough.multipliers
    if task.fixed_tx is None and (confinement := _confinement(problem, start.tx)):
        region = Region((*region.limits, confinement), start.tx)
        multipliers = _with_one_more(multipliers, Multipliers.fresh(1, region))
    found = constrained.solve(task, region, start, multipliers, effort)
    # Where the search's model is another link, its optimum may be worse than the start.
    doubtful = problem.equalized or not band_polish.is_faithful(problem)
    if doubtful and (sinr := problem.sinr(start)) > problem.sinr(found.outcome.pair):
        return replace(found, outcome=replace(found.outcome, pair=start, history=(decibels(sinr),)))
    return found


def _confinement(problem: Problem, tx: Samples) -> LeakageLimit | None:
    """Keeps a narrow allocation's pulse off the empty subcarriers, which are someone else's."""
    width = problem.band.width if problem.band else problem.subcarriers
    if (half_width := width / problem.subcarriers) >= 0.5:
        return None
    rectangle = 1 / (math.pi**2 * width)
    allowed = _LEAKAGE_ALLOWANCE * max(leakage(tx, half_width, cyclic=False), rectangle)
    return LeakageLimit(decibels(allowed), half_width, len(tx), cyclic=False)


def _with_one_more(known: Multipliers, fresh: Multipliers) -> Multipliers:
    return replace(
        known,
        prices=np.append(known.prices, 0),
        penalties=np.append(known.penalties, fresh.penalties[-1]),
    )
