"""From rough pairs to the optimum on a real band, where each iteration is dear."""

import functools
import math
from collections.abc import Sequence
from dataclasses import replace

from ..._base.arrays import decibels
from ..._model.problem import Pair, Problem
from ..._model.score import leakage
from .descent import Effort, descend
from .exploration import COMPLEX_WORTH_DB, improve
from .retiming import retimed
from .task import Outcome, Task, iteration_limit

_CHEAP_WORK = 60_000  # taps × step, up to which a gradient takes a few milliseconds
_DEAR_WORK = 2_000_000  # and from which it takes several tens
# A small band's edges are a large part of its symbol, and take many small steps to settle.
_SMALL, _LARGE = Effort(5e-4, 10), Effort(5e-4, 4)
_MOST_ITERATIONS = {_SMALL: 1500, _LARGE: 300}  # about a minute
_SCOUTING = 20  # iterations, after which the sharpest edges are mended and starts compare fairly
_LEAKAGE_ALLOWANCE = 1.5  # room for sharper edges, but not for a second lobe
_SOFT = 0.1  # a stand-in this soft leads to another optimum, at times a tenth of a decibel higher


def stand_ins(task: Task) -> list[Problem]:
    problem = task.problem
    second = task.both_free and not problem.oqam and _work(problem) <= _CHEAP_WORK
    return [problem.idealized(), *([problem.softened(_SOFT)] if second else [])]


def polished(task: Task, roughs: Sequence[Pair]) -> Outcome:
    problem = task.problem
    small = not problem.equalized and _work(problem) < _DEAR_WORK
    effort = _SMALL if small else _LARGE
    if task.iterations is None:
        task = replace(task, iterations=_MOST_ITERATIONS[effort])
    polish = functools.partial(_confined, task, effort=effort)
    outcome = polish(_most_promising(task, roughs))
    if small:  # elsewhere the stand-in's timing is within a hundredth of a decibel
        outcome = retimed(task, outcome, polish, 1)
    outcome = _made_complex(task, outcome, effort)
    if problem.equalized or not is_faithful(problem):
        # The search's model is then another link, whose optimum may be worse than the start.
        rough = max(roughs, key=problem.sinr)
        if (sinr := problem.sinr(rough)) > problem.sinr(outcome.pair):
            return replace(outcome, pair=rough, history=(decibels(sinr),))
    return outcome


def is_faithful(problem: Problem) -> bool:
    return problem.search_taper is None or problem.search_taper.faithful


def _confined(task: Task, pair: Pair, effort: Effort) -> Outcome:
    """A descent that leaves the empty subcarriers alone.

    Beside a narrow allocation, a pulse gains decibels by spreading over the rest of the band, which
    is someone else's. So the descent ends before it leaks much more than plain OFDM, or its start.
    """
    problem, most = task.problem, task.iterations or 0
    width = problem.band.width if problem.band else problem.subcarriers
    if 2 * width >= problem.subcarriers or task.fixed_tx is not None:
        return improve(task, pair, effort)

    def leaked(candidate: Pair) -> float:
        return leakage(candidate.tx, width / problem.subcarriers, cyclic=False)

    allowed = _LEAKAGE_ALLOWANCE * max(leaked(pair), 1 / (math.pi**2 * width))  # a rectangle's
    outcome = descend(replace(task, iterations=0), pair)
    while not outcome.converged and (done := len(outcome.history) - 1) < most:
        step = descend(replace(task, iterations=min(_SCOUTING, most - done)), outcome.pair, effort)
        if leaked(step.pair) > allowed:
            reason = "further steps would spread the pulse over the empty subcarriers"
            return replace(outcome, converged=True, stop_reason=reason)
        outcome = replace(step, history=(*outcome.history, *step.history[1:]))
    return outcome if outcome.converged else replace(outcome, stop_reason=iteration_limit(most))


def _most_promising(task: Task, roughs: Sequence[Pair]) -> Pair:
    if len(roughs) == 1:
        return roughs[0]
    scouts = (
        descend(replace(task, iterations=min(_SCOUTING, task.iterations or 0)), pair)
        for pair in roughs
    )
    return max(scouts, key=lambda found: found.history[-1]).pair


def _made_complex(task: Task, outcome: Outcome, effort: Effort) -> Outcome:
    """A band off the center is not its own mirror image, so real pulses are no optimum there."""
    problem, pair = task.problem, outcome.pair
    real = all(pulse.dtype.kind != "c" for pulse in (pair.tx, pair.rx))
    if not (real and problem.band and outcome.converged):
        return outcome
    if problem.keep_real or problem.band.is_centered:
        return outcome
    widened = (
        pair._replace(rx=pair.rx + 0j) if task.fixed_rx is None else pair._replace(tx=pair.tx + 0j)
    )
    found = _confined(task, widened, effort)
    return found if found.history[-1] > found.history[0] + COMPLEX_WORTH_DB else outcome


def _work(problem: Problem) -> int:
    return problem.longest * problem.step
