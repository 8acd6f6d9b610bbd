"""The method "best": which starts to try, on which grid, and at which timing."""

import functools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from .._arrays import centroid, decibels, unit, window
from .._problem import Pair, Problem
from . import baselines, multigrid, placement
from .constrained import descend_constrained
from .descent import POLISH, THOROUGH, Effort, descend, solve_free_side
from .spectrum_limit import Band
from .task import Outcome, Task

Improve = Callable[[Pair], Outcome]

# A smooth baseline changes little with the sample rate. One that trails the coarse optimum by
# this factor (1 dB) is not built again at full size.
_OUT_OF_REACH = 10**0.1
_FLAT_DB = 1e-3


def run(task: Task) -> Outcome:
    """The best of all starts, and never worse than a baseline that meets the task's limits."""
    problem = task.problem
    band = _checked_band(task)
    if len(problem.channels) == 1:
        outcome, rivals = _search(task)
        starts = [outcome.pair]
        improve: Improve = functools.partial(_improve, task)
    else:
        singles = [replace(task, problem=replace(problem, channels=(c,))) for c in problem.channels]
        starts = sorted((run(single).pair for single in singles), key=problem.sinr, reverse=True)
        rivals = list(baselines.BASELINES)
    if len(problem.channels) > 1 or (band and band.leakage(starts[0].tx) > band.target):
        improve = functools.partial(descend_constrained, task, band=band)
        outcome = _retimed(task, _top(problem, map(improve, starts[:2])), improve, None)

    sinr = problem.sinr(outcome.pair)
    for _, pair, rival in baselines.available(task, rivals):
        if rival > sinr * (1 + 1e-12) and (band is None or band.leakage(pair.tx) <= band.target):
            start = placement.filled(problem, pair)
            outcome = improve(start)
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


def _search(task: Task) -> tuple[Outcome, list[str]]:
    """The optimum without constraints, and the baselines that may still come near it."""
    problem = task.problem
    coarse = multigrid.coarser(problem) if task.both_free and task.start is None else None
    if coarse is None:
        improve = functools.partial(_improve, task)
        outcome = _top(problem, map(improve, _starts(task)))
        return _retimed(task, outcome, improve, None), list(baselines.BASELINES)

    coarse_task = replace(task, problem=coarse)
    rough, rivals = _search(coarse_task)
    bar = coarse.sinr(rough.pair) / _OUT_OF_REACH
    smooth = [name for name in rivals if name in baselines.SMOOTH]
    beaten = {name for name, _, sinr in baselines.available(coarse_task, smooth) if sinr < bar}

    improve = functools.partial(_improve, task, effort=POLISH)
    pair = multigrid.refined(rough.pair, coarse, problem)
    centers = (pair.center, pair.center + 0.5) if problem.equalized else (pair.center,)
    outcome = _top(problem, (improve(pair._replace(center=center)) for center in centers))
    outcome = _retimed(task, outcome, improve, problem.subcarriers // coarse.subcarriers // 2)
    return outcome, [name for name in rivals if name not in beaten]


def _improve(task: Task, pair: Pair, effort: Effort = THOROUGH) -> Outcome:
    problem = task.problem
    if task.both_free or problem.equalized or problem.burst or task.iterations is not None:
        return descend(task, pair, effort)
    return solve_free_side(task, pair)


def _top(problem: Problem, outcomes: Iterable[Outcome]) -> Outcome:
    found = list(outcomes)
    return found[0] if len(found) == 1 else max(found, key=lambda o: problem.sinr(o.pair))


def _starts(task: Task) -> Iterator[Pair]:
    problem = task.problem
    if task.start is not None:
        yield task.start
        return
    width = problem.step * problem.subcarriers
    for shift in (0, 0.5) if problem.equalized else (0,):
        tx = placement.gaussian(problem, width, problem.tx_length, shift)
        rx = placement.gaussian(problem, width, problem.rx_length, shift)
        center = placement.middle(problem, problem.tx_length) + shift
        if task.fixed_tx is not None:
            tx, center = task.fixed_tx, centroid(task.fixed_tx) + shift
        pair = placement.tuned(problem, placement.aligned(problem, tx, rx, center))
        if task.fixed_rx is not None:
            pair = pair._replace(rx=task.fixed_rx)
        yield pair


def _retimed(task: Task, outcome: Outcome, improve: Improve, stride: int | None) -> Outcome:
    """Climbs over rx offsets, where the pulses are short enough to feel their windows' edges."""
    problem = task.problem
    first, last = problem.delay_range
    shortest = min(problem.tx_length, problem.rx_length)
    roomy = shortest >= 2.5 * problem.symbol_length + last - first and task.both_free
    if problem.cyclic or roomy or not outcome.converged:
        return outcome
    stride = max(stride or (last - first + abs(problem.step - problem.subcarriers)) // 4, 1)
    sinr_db = decibels(problem.sinr(outcome.pair))
    tried = {outcome.pair.rx_offset}
    while stride:
        changes = []
        for move in (stride, -stride):
            if outcome.pair.rx_offset + move in tried:
                continue
            tried.add(outcome.pair.rx_offset + move)
            neighbor = improve(_moved(task, outcome.pair, move))
            changes.append(decibels(problem.sinr(neighbor.pair)) - sinr_db)
            if changes[-1] > _FLAT_DB / 10:
                outcome, sinr_db = neighbor, sinr_db + changes[-1]
                break
        else:
            flat = changes and max(np.abs(changes)) < _FLAT_DB
            stride = 0 if flat else stride // 2
    return outcome


def _moved(task: Task, pair: Pair, move: int) -> Pair:
    """The windows ``move`` samples further apart, with the pulses left in place where they fit."""
    moved = pair._replace(rx_offset=pair.rx_offset + move)
    if task.fixed_rx is None:
        rx = window(pair.rx, move, len(pair.rx))
        return moved._replace(rx=unit(rx)) if rx.any() else moved
    tx = window(pair.tx, -move, len(pair.tx))
    return moved._replace(tx=unit(tx), center=pair.center + move) if tx.any() else moved
