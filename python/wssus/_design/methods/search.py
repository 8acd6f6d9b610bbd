"""The search for the highest SINR on one channel: which starts to try, and on which grid.

A quick descent has a single basin to find. A slow one marks a landscape of plateaus and local
optima, as slow fading at a high SNR gives, and so earns more patience and more starts.
"""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Samples, centroid, decibels
from ..._model.problem import Pair, Problem
from . import baselines, multigrid, placement
from .descent import CONFIRM, PATIENT, POLISH, SCOUT, THOROUGH, Effort, descend, solve_free_side
from .retiming import retimed
from .task import Outcome, Task, top


class _Start(NamedTuple):
    """Where the two Gaussians lie, in steps from their windows' middles."""

    both: float = 0
    rx_lag: float = 0


# One more start for each so many iterations of the first descent. The starts break the mirror
# symmetries that the plain one keeps.
_SCRATCH_ITERATIONS, _SCRATCH_STARTS = 120, (_Start(0.25), _Start(0, 0.1), _Start(-0.25))
_POLISH_ITERATIONS, _POLISH_STARTS = 40, (_Start(0, 0.1), _Start(), _Start(0.25))
_LONGEST_RESTART = 4096  # taps
_RESOLVED_SUBCARRIERS = 2048  # from here up, a finer grid brings little that is new
_LONG_ECHOES = 0.02  # RMS delay spread, in units of 1 / subcarrier spacing
_COMPLEX_WORTH_DB = 0.02  # complex taps cost a radio twice the multipliers
_CRAMPED_SYMBOLS = 3  # in shorter windows it matters where the pulse lies


def optimum(task: Task) -> tuple[Outcome, list[str]]:
    """The optimum without constraints, and the baselines that may still come near it."""
    problem = task.problem
    polish = functools.partial(improve, task, effort=POLISH)
    coarse = multigrid.coarser(problem) if task.both_free and task.start is None else None
    if coarse is None:
        outcome = top(problem, (improve(task, pair) for pair in _starts(task, _Start())))
        if count := len(outcome.history) // _SCRATCH_ITERATIONS:
            outcome = _explored(task, outcome, _SCRATCH_STARTS[:count], PATIENT)
        elif _is_cramped(problem) or _has_long_echoes(problem):
            outcome = _explored(task, outcome, _SCRATCH_STARTS[:1], SCOUT)
        outcome = _made_complex(task, outcome)
        return retimed(task, outcome, polish), list(baselines.BASELINES)

    coarse_task = replace(task, problem=coarse)
    rough, rivals = optimum(coarse_task)
    pair = multigrid.refined(rough.pair, coarse, problem)
    if multigrid.coarser(coarse) is None:
        rivals = _within_reach(coarse_task, rough.pair, rivals, baselines.SMOOTH)
    if coarse.subcarriers >= _RESOLVED_SUBCARRIERS:
        # Moving an edge by a sample trades 1 / M of the gain for interference.
        rivals = _within_reach(coarse_task, rough.pair, rivals, rivals, 4 / coarse.subcarriers)
        if rough.history[-1] - rough.history[0] < POLISH.tolerance_db:
            polish = functools.partial(improve, task, effort=CONFIRM)
        if settled := _settled(problem, rough, pair):
            return settled, rivals
    centers = (pair.center, pair.center + 0.5) if problem.equalized else (pair.center,)
    outcome = top(problem, (polish(pair._replace(center=center)) for center in centers))
    if count := len(outcome.history) // _POLISH_ITERATIONS:
        restarts = _POLISH_STARTS[:count] if problem.longest <= _LONGEST_RESTART else ()
        outcome = _explored(task, outcome, restarts, PATIENT)
    return retimed(task, outcome, polish, problem.subcarriers // coarse.subcarriers // 2), rivals


def improve(task: Task, pair: Pair, effort: Effort = THOROUGH) -> Outcome:
    problem = task.problem
    # The eigen-solver's real arithmetic cannot hold a shear's complex phases.
    plain = not (problem.equalized or problem.burst or (problem.keep_real and problem.shear))
    if task.both_free or not plain or task.iterations is not None:
        return descend(task, pair, effort)
    return solve_free_side(task, pair)


def _is_cramped(problem: Problem) -> bool:
    return min(problem.tx_length, problem.rx_length) < _CRAMPED_SYMBOLS * problem.symbol_length


def _has_long_echoes(problem: Problem) -> bool:
    return any(c.delay.spread > _LONG_ECHOES * problem.subcarriers for c in problem.channels)


def _settled(problem: Problem, rough: Outcome, refined: Pair) -> Outcome | None:
    """The interpolated pair, if the last finer grid brought nothing and this one scores alike."""
    if not rough.converged or rough.history[-1] - rough.history[0] >= THOROUGH.tolerance_db:
        return None
    sinr_db = decibels(problem.sinr(refined))
    if abs(sinr_db - rough.history[-1]) > 10 * THOROUGH.tolerance_db:
        return None
    reason = f"a finer grid no longer gains {THOROUGH.tolerance_db:g} dB"
    return Outcome(refined, (sinr_db,), True, reason)


def _explored(task: Task, outcome: Outcome, starts: Sequence[_Start], effort: Effort) -> Outcome:
    if not outcome.converged or not task.both_free:
        return outcome
    done = len(outcome.history) - 1
    remaining = None if task.iterations is None else task.iterations - done
    further = descend(replace(task, iterations=remaining), outcome.pair, effort)
    # Rounding may differ between two runs, and the history must not fall.
    rest = (max(value, outcome.history[-1]) for value in further.history[1:])
    found = [replace(further, history=(*outcome.history, *rest)) if further.converged else outcome]
    if task.start is None:
        found += [descend(task, pair, effort) for start in starts for pair in _starts(task, start)]
    return top(task.problem, found)


def _made_complex(task: Task, outcome: Outcome) -> Outcome:
    """With long echoes the real optimum can be a saddle, though the channel is symmetric."""
    problem, pair = task.problem, outcome.pair
    free = task.both_free and task.start is None and not problem.keep_real
    if not (free and problem.real_pulses and _has_long_echoes(problem)):
        return outcome
    # The way down from the saddle is narrow; a phase that wanders by radians finds it.
    random = np.random.default_rng(0)

    def twisted(pulse: Samples) -> Samples:
        knots = np.arange(0, len(pulse) + 1, max(problem.subcarriers // 8, 1))
        phase = np.interp(np.arange(len(pulse)), knots, random.normal(size=len(knots)))
        return np.asarray(pulse * np.exp(1j * phase))

    tx, rx = twisted(pair.tx), twisted(pair.rx)
    found = descend(task, pair._replace(tx=tx, rx=rx), SCOUT)
    if found.history[-1] < outcome.history[-1] + _COMPLEX_WORTH_DB:
        return outcome
    return descend(task, found.pair)


def _within_reach(
    task: Task, best: Pair, rivals: list[str], tested: Sequence[str], blur: float = 0.0
) -> list[str]:
    """The rivals, less those tested that clearly trail the optimum on this coarse grid.

    Trailing means by 0.01 dB, plus 3% of what the channel costs the optimum, plus the
    interference ``blur`` that the grid may add to a pulse with edges. Smooth pulses change less
    with the sample rate than the optimum does.
    """
    inverse = 1 / max(task.problem.sinr(best), 1e-300)
    bar = 1 / ((1.0023 + blur) * inverse + 0.03 * (inverse - task.problem.noise) + blur)
    tops: dict[str, float] = {}
    for name, _, sinr in baselines.available(task, tested):
        tops[name] = max(sinr, tops.get(name, 0))
    return [name for name in rivals if tops.get(name, bar) >= bar]


def _starts(task: Task, start: _Start) -> Iterator[Pair]:
    """The caller's pair, or Gaussians that match the lattice: for OQAM, on both kinds of center."""
    problem = task.problem
    if task.start is not None:
        yield task.start
        return
    width = problem.step * problem.subcarriers
    for half in (0, 0.5) if problem.equalized else (0,):
        shift = round(start.both * problem.step) + half
        tx = placement.gaussian(problem, width, problem.tx_length, shift)
        rx = placement.gaussian(
            problem, width, problem.rx_length, shift + start.rx_lag * problem.step
        )
        center = placement.middle(problem, problem.tx_length) + shift
        if task.fixed_tx is not None:
            tx, center = task.fixed_tx, centroid(task.fixed_tx) + shift
        pair = placement.tuned(problem, placement.aligned(problem, tx, rx, center))
        if task.fixed_rx is not None:
            pair = pair._replace(rx=task.fixed_rx)
        # Echoes far apart can leave nothing at their mean delay, and a gain of zero has no slope.
        first, last = problem.delay_range
        if 2 * (last - first) > min(problem.tx_length, problem.rx_length, problem.symbol_length):
            pair = placement.best_timing(problem, pair)[0]
        yield pair
