"""The method "best", in the stages of docs/mathematics.md."""

from dataclasses import replace
from typing import NamedTuple

from ..._base.arrays import decibels, window
from ..._model.problem import Pair, Problem
from ..._model.sampling import SampledChannel, mean_channel
from . import baselines, constrained, multigrid, placement, search
from .constrained import Solution
from .descent import Effort
from .feasibility import checked_region
from .limits import EvmLimit
from .region import Region
from .task import NotDefinedError, Outcome, Task

_ALIKE = 1e-12  # two scores of one pair differ by this much rounding
_SINGLE_STARTS = 2  # the designs for the other channels lie further from the worst case
_CHEAP_TAPS = 1024  # up to here, a search from scratch costs little more than a polish
_OUT_OF_REACH = 10 ** (-0.25 / 10)  # smooth pulses move by under 0.1 dB from grid to grid
# Multipliers that move give a descent slow stretches, so it needs more patience than a plain one.
_POLISH = Effort(3e-4, 12)


class _Found(NamedTuple):
    solution: Solution
    rivals: list[str]  # the baselines that may come near it


def run(task: Task) -> Outcome:
    """Never worse than a baseline that fits the lengths and meets the limits."""
    region = checked_region(task)
    free = None
    if len(task.problem.channels) == 1:
        outcome, rivals = search.optimum(task)
        if region.holds((free := outcome.pair).tx):
            return _ahead_of_baselines(task, region, outcome, rivals)
    solution, rivals = _constrained_optimum(task, region, free)
    return _ahead_of_baselines(task, region, solution.outcome, rivals)


def _constrained_optimum(task: Task, region: Region, free: Pair | None = None) -> _Found:
    """Within the limits, and on the worst channel. ``free`` is the optimum without limits."""
    if found := _from_coarser_grid(task, region):
        if free is None or task.problem.longest > _CHEAP_TAPS:
            return found
        # A tight limit has several optima, and a coarse grid may favor another one.
        fresh = constrained.optimum(task, region, [free])
        return found._replace(solution=constrained.top([found.solution, fresh]))
    solution = constrained.optimum(task, region, _starts(task, region, free))
    return _Found(solution, list(baselines.BASELINES))


def _from_coarser_grid(task: Task, region: Region) -> _Found | None:
    problem = task.problem
    coarse = multigrid.coarser(problem) if task.both_free and task.start is None else None
    if coarse is None:
        return None
    factor = problem.subcarriers / coarse.subcarriers
    limits = tuple(filter(None, (limit.coarser(coarse, factor) for limit in task.limits)))
    if not limits and len(problem.channels) == 1:
        return None
    coarse_task = replace(task, problem=coarse, limits=limits)
    try:
        coarse_region = checked_region(coarse_task)
    except NotDefinedError:  # the limit is near the best possible, which differs a little there
        return None

    rough, rivals = _constrained_optimum(coarse_task, coarse_region)
    pair = multigrid.refined(rough.outcome.pair, coarse, problem)
    starts = [pair._replace(center=pair.center + half) for half in _center_moves(problem)]
    if len(limits) < len(task.limits):
        solution = constrained.optimum(task, region, [*starts, *_centered(task)])
        return _Found(solution, list(baselines.BASELINES))
    if multigrid.coarser(coarse) is None:
        rivals = _within_reach(coarse_task, rough.outcome.pair, rivals)
    stride = round(factor) // 2  # the coarse timing is known to half of its samples
    solution = constrained.optimum(task, region, starts, rough.multipliers, _POLISH, stride)
    return _Found(solution, rivals)


def _starts(task: Task, region: Region, free: Pair | None) -> list[Pair]:
    problem = task.problem
    own = [] if task.start is None else [task.start]
    if len(problem.channels) == 1:
        free = search.optimum(task)[0].pair if free is None else free
        # A limit that reshapes the pulse makes the free optimum's place in its window arbitrary.
        return [free, *(own or (_centered(task) if region.is_far(free.tx) else []))]

    def design_for(channel: SampledChannel) -> Pair:
        return run(replace(task, problem=replace(problem, channels=(channel,)))).pair

    singles = sorted(map(design_for, problem.channels), key=problem.sinr, reverse=True)
    # A pair made for one channel may miss another entirely; one made for their mean cannot.
    return [*singles[:_SINGLE_STARTS], design_for(mean_channel(problem.channels)), *own]


def _centered(task: Task) -> list[Pair]:
    """Gaussians that match the lattice, in the middle of their windows."""
    problem = task.problem
    width = problem.step * problem.subcarriers
    tx, rx = (placement.gaussian(problem, width, n) for n in (problem.tx_length, problem.rx_length))
    pair = placement.tuned(problem, placement.aligned(problem, tx, rx))
    pair = pair if task.fixed_rx is None else pair._replace(rx=task.fixed_rx)
    return [pair._replace(center=pair.center + half) for half in _center_moves(problem)]


def _center_moves(problem: Problem) -> tuple[float, ...]:
    """Equalized OQAM has one optimum on whole samples and one on half samples."""
    return (0, 0.5) if problem.equalized else (0,)


def _within_reach(task: Task, best: Pair, rivals: list[str]) -> list[str]:
    """The rivals, less the smooth ones that clearly trail on this coarse grid."""
    bar = _OUT_OF_REACH * task.problem.sinr(best)
    tops: dict[str, float] = {}
    for name, _, sinr in baselines.available(task, baselines.SMOOTH):
        tops[name] = max(sinr, tops.get(name, 0))
    return [name for name in rivals if tops.get(name, bar) >= bar]


def _ahead_of_baselines(task: Task, region: Region, outcome: Outcome, rivals: list[str]) -> Outcome:
    """If a baseline that meets the limits is ahead, the search goes on from it."""
    problem = task.problem
    sinr = problem.sinr(outcome.pair) if rivals else 0
    for _, pair, rival in baselines.available(task, rivals):
        if rival <= sinr * (1 + _ALIKE) or (problem.keep_real and pair.tx.dtype.kind == "c"):
            continue
        start = _filled(task, pair)
        if region.allows(start.tx):
            outcome = _improved(task, region, start)
            if problem.sinr(outcome.pair) < rival:  # the search's models are a little coarser
                outcome = replace(outcome, pair=start, history=(decibels(rival),))
            sinr = problem.sinr(outcome.pair)
    return outcome


def _improved(task: Task, region: Region, start: Pair) -> Outcome:
    if len(task.problem.channels) == 1:
        outcome = search.improve(task, start)
        if region.holds(outcome.pair.tx):
            return outcome
    return constrained.solve(task, region, start).outcome


def _filled(task: Task, pair: Pair) -> Pair:
    """Padded to the task's lengths, so that its symbol keeps its place in the frame."""
    filled = placement.filled(task.problem, pair)
    for limit in task.limits:
        if isinstance(limit, EvmLimit):
            lead = limit.carrier.lead(len(filled.tx)) - limit.carrier.lead(len(pair.tx))
            move = lead - round(filled.center - pair.center)
            tx = window(pair.tx, -lead, len(filled.tx))
            return Pair(tx, filled.rx, filled.rx_offset + move, pair.center + lead)
    return filled
