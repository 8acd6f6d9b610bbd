"""The method "best": the search, then the constraints, then a check against every baseline."""

import functools
from dataclasses import replace

from ..._base.arrays import decibels
from ..._model.sampling import mean_channel
from . import baselines, placement, search
from .constrained import descend_constrained
from .retiming import Improve, retimed
from .spectrum_limit import Band
from .task import Outcome, Task, top


def run(task: Task) -> Outcome:
    """Never worse than a baseline that fits the lengths and meets the leakage limit."""
    problem = task.problem
    band = _checked_band(task)
    improve: Improve = functools.partial(search.improve, task)
    if len(problem.channels) == 1:
        outcome, rivals = search.optimum(task)
        starts = [outcome.pair]
    else:
        singles = [replace(task, problem=replace(problem, channels=(c,))) for c in problem.channels]
        starts = sorted((run(single).pair for single in singles), key=problem.sinr, reverse=True)
        # A pair made for one channel may miss another entirely; one made for their mean cannot.
        mixed = replace(problem, channels=(mean_channel(problem.channels),))
        starts[2:] = [run(replace(task, problem=mixed)).pair]
    if len(problem.channels) > 1 or (band and band.leakage(starts[0].tx) > band.target):
        starts += [] if task.start is None else [task.start]
        improve = functools.partial(descend_constrained, task, band=band)
        outcome = retimed(task, top(problem, map(improve, starts)), improve)
        rivals = list(baselines.BASELINES)

    sinr = problem.sinr(outcome.pair) if rivals else 0
    for _, pair, rival in baselines.available(task, rivals):
        if rival <= sinr * (1 + 1e-12) or (problem.keep_real and pair.tx.dtype.kind == "c"):
            continue
        if band is None or band.leakage(pair.tx) <= band.target:
            start = placement.filled(problem, pair)
            outcome = improve(start)
            if band and band.leakage(outcome.pair.tx) > band.target:
                outcome = descend_constrained(task, start, band)
            if problem.sinr(outcome.pair) < rival:  # the search's models are a little coarser
                outcome = replace(outcome, pair=start, history=(decibels(rival),))
            sinr = problem.sinr(outcome.pair)
    return outcome


def _checked_band(task: Task) -> Band | None:
    if task.leakage is None or task.leakage.half_width >= 0.5:
        return None
    band = Band(task.problem, task.leakage)
    if task.fixed_tx is None:
        band.check_possible()
        return band
    if (share := band.leakage(task.fixed_tx)) > band.limit:
        raise ValueError(
            f"max_leakage_db is {decibels(band.limit):.6g}, but fixed_tx leaks "
            f"{decibels(share):.2f} dB; relax the limit or leave the tx pulse free"
        )
    return None
