"""From a constrained optimum on the idealized band to the one on a real band."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._base.arrays import decibels
from ..._model.problem import Pair
from . import band_polish, constrained
from .constrained import Solution
from .descent import Effort
from .limits import LeakageLimit
from .multipliers import Multipliers
from .region import Region
from .task import Task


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
    task = band_polish.capped(task)
    start = constrained.most_promising(task, region, [rough.outcome.pair, *others])
    multipliers = rough.multipliers
    if confinement := band_polish.confinement(task, start.tx):
        half_width, share = confinement
        limit = LeakageLimit(decibels(share), half_width, len(start.tx), cyclic=False)
        region = Region((*region.limits, limit), start.tx)
        multipliers = _with_one_more(multipliers, Multipliers.fresh(1, region))
    found = constrained.solve(task, region, start, multipliers, effort)
    return replace(found, outcome=band_polish.no_worse_than(problem, found.outcome, [start]))


def _with_one_more(known: Multipliers, fresh: Multipliers) -> Multipliers:
    return replace(
        known,
        prices=np.append(known.prices, 0),
        penalties=np.append(known.penalties, fresh.penalties[-1]),
    )
