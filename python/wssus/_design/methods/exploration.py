"""The search on one grid: a descent, then more patience, more starts and complex pulses.

A quick descent has a single basin to find. A slow one marks a landscape of plateaus and local
optima, as slow fading at a high SNR gives, and so earns more patience and more starts.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._base.arrays import Samples
from ..._model.problem import Pair, Problem
from .descent import PATIENT, SCOUT, THOROUGH, Effort, descend, solve_free_side
from .starts import Start, gaussians
from .task import Outcome, Task, top

# One more start for each so many iterations of the first descent, which on mobile channels takes
# about 60. The starts break the mirror symmetries that the plain one keeps.
_SLOW_ITERATIONS, _MORE_STARTS = 120, (Start(0.25), Start(0, 0.1))
_LONG_ECHOES = 0.02  # RMS delay spread, in units of 1 / spacing; shorter ones leave one basin
COMPLEX_WORTH_DB = 0.02  # complex taps cost a radio twice the multipliers
_CRAMPED_SYMBOLS = 3  # in shorter windows it matters where the pulse lies


def from_scratch(task: Task) -> Outcome:
    problem = task.problem
    outcome = top(problem, (improve(task, pair) for pair in gaussians(task, Start())))
    if count := len(outcome.history) // _SLOW_ITERATIONS:
        outcome = explored(task, outcome, _MORE_STARTS[:count], PATIENT)
    elif _is_cramped(problem) or _has_long_echoes(problem):
        outcome = explored(task, outcome, _MORE_STARTS[:1], SCOUT)
    return _made_complex(task, outcome)


def improve(task: Task, pair: Pair, effort: Effort = THOROUGH) -> Outcome:
    """The local optimum at the pair's timing: a descent, or one eigenvector where that is it."""
    problem = task.problem
    if not problem.can_descend:
        task = replace(task, problem=problem.idealized())
    # Only the plain score is a Rayleigh quotient, and the eigen-solver's real arithmetic cannot
    # hold a shear's complex phases.
    special = problem.equalized or problem.burst or problem.band or problem.guarded
    if (
        task.both_free
        or special
        or task.iterations is not None
        or (problem.keep_real and problem.shear)
    ):
        return descend(task, pair, effort)
    return solve_free_side(task, pair)


def _is_cramped(problem: Problem) -> bool:
    return min(problem.tx_length, problem.rx_length) < _CRAMPED_SYMBOLS * problem.symbol_length


def _has_long_echoes(problem: Problem) -> bool:
    return any(c.delay.spread > _LONG_ECHOES * problem.subcarriers for c in problem.channels)


def explored(task: Task, outcome: Outcome, starts: Sequence[Start], effort: Effort) -> Outcome:
    """The best of going on with more patience, and of descents from these starts."""
    if not outcome.converged or not task.both_free:
        return outcome
    done = len(outcome.history) - 1
    remaining = None if task.iterations is None else task.iterations - done
    further = descend(replace(task, iterations=remaining), outcome.pair, effort)
    # Rounding may differ between two runs, and the history must not fall.
    rest = (max(value, outcome.history[-1]) for value in further.history[1:])
    found = [replace(further, history=(*outcome.history, *rest)) if further.converged else outcome]
    if task.start is None:
        found += [
            descend(task, pair, effort) for start in starts for pair in gaussians(task, start)
        ]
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
    if found.history[-1] < outcome.history[-1] + COMPLEX_WORTH_DB:
        return outcome
    return descend(task, found.pair)
