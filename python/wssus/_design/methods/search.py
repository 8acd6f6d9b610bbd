"""The search for the highest SINR on one channel, in the stages of docs/mathematics.md.

Each problem is solved on a cheaper likeness of itself first, if it has one.
"""

import functools
from dataclasses import replace
from typing import NamedTuple

from ..._base.arrays import decibels
from ..._model.problem import Pair, Problem
from . import band_polish, baselines, multigrid, rivals
from .descent import CONFIRM, PATIENT, POLISH, THOROUGH, Effort
from .exploration import explored, from_scratch, improve
from .retiming import retimed
from .starts import Start
from .task import Outcome, Task, top

__all__ = ["improve", "optimum"]

# A polish takes about ten iterations. Each so many more show that the coarse grid was in another
# basin, and earn one start from scratch.
_SLOW_POLISH, _RESTARTS = 40, (Start(0, 0.1), Start(), Start(0.25))
# One slot of a burst goes on gaining for thousands of steps, by moving power to empty subcarriers.
# It gets there slowly at first, and the longer the pulses, the dearer the last hundredths are.
_BURST_PATIENCE, _BURST_TOLERANCE_DB, _BURST_TAPS = 50, 0.05, 8192
_SHORT_BURST_TAPS = 1024  # up to here a burst can afford the search from scratch
_LONGEST_RESTART = 4096  # taps; beyond, a start from scratch costs more than all the rest
_RESOLVED_SUBCARRIERS = 2048  # from here up, a finer grid brings little that is new


class Found(NamedTuple):
    outcome: Outcome
    rivals: list[str]  # the baselines that may still come near it


def optimum(task: Task) -> Found:
    """The optimum without constraints."""
    if task.problem.band:
        return _on_band(task)
    if task.problem.burst and task.problem.longest > _SHORT_BURST_TAPS and task.start is None:
        return _from_whole_lattice(task)
    if task.both_free and task.start is None and (coarse := multigrid.coarser(task.problem)):
        return _from_coarser_grid(task, coarse)
    return Found(_timed(task, from_scratch(task), POLISH), rivals.everyone())


def _from_coarser_grid(task: Task, coarse: Problem) -> Found:
    problem, coarse_task = task.problem, replace(task, problem=coarse)
    rough, near = optimum(coarse_task)
    near = _thinned(coarse_task, rough.pair, near)
    pair = multigrid.refined(rough.pair, coarse, problem)
    resolved = coarse.subcarriers >= _RESOLVED_SUBCARRIERS
    if resolved and (settled := _settled(problem, rough, pair)):
        return Found(settled, near)
    effort = CONFIRM if resolved and _rise_db(rough) < POLISH.tolerance_db else POLISH
    stride = problem.subcarriers // coarse.subcarriers // 2  # the coarse timing's rounding
    return Found(_timed(task, _polished(task, pair, effort), effort, stride), near)


def _from_whole_lattice(task: Task) -> Found:
    """A burst's gradient costs a hundred of the lattice's, so a long one only gets a polish."""
    rough = optimum(replace(task, problem=replace(task.problem, burst=None))).outcome.pair
    tolerance_db = _BURST_TOLERANCE_DB * min(task.problem.longest / _BURST_TAPS, 1) ** 2
    outcome = improve(task, rough, Effort(tolerance_db, _BURST_PATIENCE))
    return Found(outcome, rivals.on_burst(task, outcome.pair))


def _on_band(task: Task) -> Found:
    """A gradient on a band costs a hundred on its stand-in, so the band only gets a polish."""
    if not task.both_free:
        task = replace(task, problem=replace(task.problem, one_side_fixed=True))
    problem = task.problem
    if task.both_free and task.start is None and (narrow := multigrid.narrowed(problem)):
        return _from_lower_rate(task, narrow)
    if not problem.can_descend:
        outcome = _rescored(problem, optimum(replace(task, problem=problem.idealized())).outcome)
    elif task.start is not None:
        outcome = band_polish.polished(task, [task.start])
    else:
        roughs = (optimum(replace(task, problem=each)) for each in band_polish.stand_ins(task))
        outcome = band_polish.polished(task, [rough.outcome.pair for rough in roughs])
    return Found(outcome, rivals.on_band(task, outcome.pair))


def _from_lower_rate(task: Task, narrow: Problem) -> Found:
    """A narrow band is much the same link at a lower rate, for the baselines too. Sharp edges do
    not survive the way back, so the stand-in's optimum competes."""
    problem = task.problem
    rough, near = optimum(replace(task, problem=narrow))
    roughs = [
        replace(rough, pair=multigrid.refined(rough.pair, narrow, problem)),
        optimum(replace(task, problem=problem.idealized())).outcome,
    ]
    outcome = _rescored(problem, top(problem, roughs))
    if problem.can_descend and problem.search_taper and problem.search_taper.faithful:
        outcome = band_polish.polished(task, [outcome.pair])
    return Found(outcome, near)


def _rescored(problem: Problem, outcome: Outcome) -> Outcome:
    return replace(outcome, history=(decibels(problem.sinr(outcome.pair)),))


def _thinned(coarse_task: Task, best: Pair, near: list[str]) -> list[str]:
    """Smooth baselines are judged on the coarsest grid, and the others once edges are resolved."""
    coarse = coarse_task.problem
    if multigrid.coarser(coarse) is None:
        near = rivals.on_coarse_grid(coarse_task, best, near, baselines.SMOOTH)
    if coarse.subcarriers >= _RESOLVED_SUBCARRIERS:
        # Moving an edge by a sample trades 1 / M of the gain for interference.
        near = rivals.on_coarse_grid(coarse_task, best, near, near, 4 / coarse.subcarriers)
    return near


def _settled(problem: Problem, rough: Outcome, refined: Pair) -> Outcome | None:
    """The interpolated pair, if the last finer grid brought nothing and this one scores alike."""
    if not rough.converged or _rise_db(rough) >= THOROUGH.tolerance_db:
        return None
    sinr_db = decibels(problem.sinr(refined))
    if abs(sinr_db - rough.history[-1]) > 10 * THOROUGH.tolerance_db:
        return None
    reason = f"a finer grid no longer gains {THOROUGH.tolerance_db:g} dB"
    return Outcome(refined, (sinr_db,), True, reason)


def _polished(task: Task, pair: Pair, effort: Effort) -> Outcome:
    problem = task.problem
    centers = (pair.center, pair.center + 0.5) if problem.equalized else (pair.center,)
    outcome = top(problem, (improve(task, pair._replace(center=c), effort) for c in centers))
    if count := len(outcome.history) // _SLOW_POLISH:
        restarts = _RESTARTS[:count] if problem.longest <= _LONGEST_RESTART else ()
        return explored(task, outcome, restarts, PATIENT)
    return outcome


def _timed(task: Task, outcome: Outcome, effort: Effort, stride: int | None = None) -> Outcome:
    return retimed(task, outcome, functools.partial(improve, task, effort=effort), stride)


def _rise_db(outcome: Outcome) -> float:
    return outcome.history[-1] - outcome.history[0]
