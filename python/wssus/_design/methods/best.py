"""The method "best", in the stages of docs/mathematics.md."""

from dataclasses import replace
from typing import NamedTuple

from ..._base.arrays import decibels, window
from ..._model.problem import Pair
from ..._model.sampling import SampledChannel, mean_channel
from . import band_finish, baselines, constrained, multigrid, placement, rivals, search
from .conditioning import echoes_limit, needs_guard
from .constrained import Solution
from .descent import THOROUGH, Effort
from .feasibility import checked_region
from .limits import EvmLimit
from .multipliers import Multipliers
from .region import Region
from .starts import Start, gaussians
from .task import NotDefinedError, Outcome, Task

_IN_BAND_DB = "in-band ratio (dB)"
_GUARDED_DB = "in-band ratio over noise enhancement (dB)"
_ONE_TAP_DB = "one-tap ratio, since echoes limit the link (dB)"
_BASELINE_KEPT = "a baseline, which is ahead of the search on this band"
_ALIKE = 1e-12  # two scores of one pair differ by this much rounding
_SINGLE_STARTS = 2  # the designs for the other channels lie further from the worst case
_CHEAP_TAPS = 1024  # up to here, a search from scratch costs little more than a polish
_THOROUGH_TAPS = 4096  # up to here, following a flat valley for its last 0.01 dB is quick
# Multipliers that move give a descent slow stretches, so it needs more patience than a plain one.
_POLISH = Effort(3e-4, 12)


class _Found(NamedTuple):
    solution: Solution
    rivals: list[str]  # the baselines that may come near it


def run(task: Task) -> Outcome:
    """By the outcome's objective, never behind a baseline that fits and meets the limits."""
    region = checked_region(task)
    if task.problem.neighbors and echoes_limit(task):
        one_tap = replace(task, problem=replace(task.problem, neighbors=0, guarded=False))
        return replace(_optimum(one_tap, region), objective=_ONE_TAP_DB)
    outcome = _optimum(task, region)
    if needs_guard(task.problem, outcome.pair):
        task = replace(task, problem=replace(task.problem, guarded=True))
        outcome = _optimum(task, region)
    if task.problem.neighbors:
        return replace(outcome, objective=_GUARDED_DB if task.problem.guarded else _IN_BAND_DB)
    return outcome


def _optimum(task: Task, region: Region) -> Outcome:
    """The free optimum if it meets the limits, or else the constrained one; then the baselines."""
    free = None
    if len(task.problem.channels) == 1:
        outcome, near = search.optimum(task)
        if region.holds((free := outcome.pair).tx):
            return _ahead_of_baselines(task, region, outcome, near)
    solution, near = _constrained_optimum(task, region, free)
    return _ahead_of_baselines(task, region, solution.outcome, near)


def _constrained_optimum(task: Task, region: Region, free: Pair | None = None) -> _Found:
    """Within the limits, and on the worst channel. ``free`` is the optimum without limits."""
    if task.problem.band:
        return _from_idealized_band(task, region, free)
    if found := _from_coarser_grid(task, region):
        if free is None or task.problem.longest > _CHEAP_TAPS:
            return found
        # A tight limit has several optima, and a coarse grid may favor another one.
        fresh = constrained.optimum(task, region, [free])
        return found._replace(solution=constrained.top([found.solution, fresh]))
    solution = constrained.optimum(task, region, _starts(task, region, free))
    return _Found(solution, rivals.everyone())


def _from_idealized_band(task: Task, region: Region, free: Pair | None) -> _Found:
    """The limits are the real carrier's throughout. Only the score has a stand-in."""
    rough = _constrained_optimum(replace(task, problem=task.problem.idealized()), region).solution
    others = [pair for pair in (free, task.start) if pair is not None]
    solution = band_finish.finished(task, region, rough, others, _POLISH)
    return _Found(solution, rivals.on_band(task, solution.outcome.pair))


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

    rough, near = _constrained_optimum(coarse_task, coarse_region)
    pair = multigrid.refined(rough.outcome.pair, coarse, problem)
    centers = (pair.center, pair.center + 0.5) if problem.equalized else (pair.center,)
    starts = [pair._replace(center=center) for center in centers]
    if len(limits) < len(task.limits):  # ACLR and EVM lie in detail that only the full grid has
        solution = constrained.optimum(task, region, [*starts, *gaussians(task, Start())])
        return _Found(solution, rivals.everyone())
    if multigrid.coarser(coarse) is None:
        near = rivals.on_coarse_grid(coarse_task, rough.outcome.pair, near, baselines.SMOOTH)
    stride = round(factor) // 2  # the coarse timing's rounding
    effort = THOROUGH if problem.longest <= _THOROUGH_TAPS else _POLISH
    solution = constrained.optimum(task, region, starts, rough.multipliers, effort, stride)
    return _Found(solution, near)


def _starts(task: Task, region: Region, free: Pair | None) -> list[Pair]:
    problem = task.problem
    own = [] if task.start is None else [task.start]
    if len(problem.channels) == 1:
        free = search.optimum(task)[0].pair if free is None else free
        # A limit that reshapes the pulse makes the free optimum's place in its window arbitrary.
        return [free, *(gaussians(task, Start()) if region.is_far(free.tx) else own)]

    def design_for(channel: SampledChannel) -> Pair:
        return _optimum(replace(task, problem=replace(problem, channels=(channel,))), region).pair

    singles = sorted(map(design_for, problem.channels), key=problem.sinr, reverse=True)
    # A pair made for one channel may miss another entirely; one made for their mean cannot.
    return [*singles[:_SINGLE_STARTS], design_for(mean_channel(problem.channels)), *own]


def _ahead_of_baselines(task: Task, region: Region, outcome: Outcome, near: list[str]) -> Outcome:
    """If a baseline that meets the limits is ahead, the search goes on from it."""
    problem = task.problem
    sinr = problem.sinr(outcome.pair) if near else 0
    for _, pair, rival in baselines.available(task, near):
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
    if task.problem.band:
        multipliers = Multipliers.fresh(len(task.problem.channels), region)
        given = Outcome(start, (decibels(task.problem.sinr(start)),), True, _BASELINE_KEPT)
        return band_finish.finished(task, region, Solution(given, multipliers), [], _POLISH).outcome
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
