"""The method "best", in the stages of docs/mathematics.md."""

from dataclasses import replace

from ..._base.arrays import decibels, window
from ..._model.problem import Pair
from ..._model.sampling import SampledChannel, mean_channel
from . import baselines, constrained, multigrid, placement, search
from .constrained import Solution
from .descent import POLISH, THOROUGH
from .feasibility import checked_region
from .limits import EvmLimit
from .region import Region
from .task import NotDefinedError, Outcome, Task

_ALIKE = 1e-12  # two scores of one pair differ by this much rounding
_SINGLE_STARTS = 2  # the designs for the other channels start further from the worst case


def run(task: Task) -> Outcome:
    """Never worse than a baseline that fits the lengths and meets the limits."""
    region = checked_region(task)
    free = None
    if len(task.problem.channels) == 1:
        free, rivals = search.optimum(task)
        if region.holds(free.pair.tx):
            return _ahead_of_baselines(task, region, free, rivals)
    outcome = _constrained_optimum(task, region, free).outcome
    return _ahead_of_baselines(task, region, outcome, list(baselines.BASELINES))


def _constrained_optimum(task: Task, region: Region, free: Outcome | None = None) -> Solution:
    problem = task.problem
    if rough := _coarser(task):
        coarse_task, coarse_region = rough
        coarse = coarse_task.problem
        found = _constrained_optimum(coarse_task, coarse_region)
        pair = multigrid.refined(found.outcome.pair, coarse, problem)
        same = len(coarse_region.limits) == len(region.limits)
        effort, multipliers = (POLISH, found.multipliers) if same else (THOROUGH, None)
        centers = (pair.center, pair.center + 0.5) if problem.equalized else (pair.center,)
        starts = [pair._replace(center=center) for center in centers]
        stride = problem.subcarriers // coarse.subcarriers // 2 if same else None
    else:
        starts, effort, multipliers, stride = _starts(task, free), THOROUGH, None, None
    tries = [constrained.solve(task, region, start, multipliers, effort) for start in starts]
    found = max(tries, key=lambda each: each.outcome.history[-1])
    return constrained.best_timed(task, region, found, effort, stride)


def _coarser(task: Task) -> tuple[Task, Region] | None:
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
        return coarse_task, checked_region(coarse_task)
    except NotDefinedError:
        return None


def _starts(task: Task, free: Outcome | None) -> list[Pair]:
    problem = task.problem
    own = [] if task.start is None else [task.start]
    if len(problem.channels) == 1:
        return [(free or search.optimum(task)[0]).pair, *own]

    def design_for(channel: SampledChannel) -> Pair:
        return run(replace(task, problem=replace(problem, channels=(channel,)))).pair

    singles = sorted(map(design_for, problem.channels), key=problem.sinr, reverse=True)
    # A pair made for one channel may miss another entirely; one made for their mean cannot.
    return [*singles[:_SINGLE_STARTS], design_for(mean_channel(problem.channels)), *own]


def _ahead_of_baselines(task: Task, region: Region, outcome: Outcome, rivals: list[str]) -> Outcome:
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
