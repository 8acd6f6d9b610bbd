"""From rough pairs to the optimum on a real band, where each iteration is dear."""

import functools
import math
from collections.abc import Sequence
from dataclasses import replace

from ..._base.arrays import Samples, decibels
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
# A narrow band's pulses creep on for thousands of steps, ever further into the empty subcarriers.
_NARROW = Effort(1e-2, 8)
_MOST_ITERATIONS = {_SMALL: 1500, _LARGE: 300, _NARROW: 300}  # about a minute
_SCOUTING = 20  # iterations, after which the sharpest edges are mended and starts compare fairly
_LEAKAGE_ALLOWANCE = 1.5  # room for sharper edges, but not for a second lobe
_SOFT = 0.1  # a stand-in this soft leads to another optimum, at times a tenth of a decibel higher


def stand_ins(task: Task) -> list[Problem]:
    problem = task.problem
    second = task.both_free and _effort(task) is _SMALL and _work(problem) <= _CHEAP_WORK
    return [problem.idealized(), *([problem.softened(_SOFT)] if second else [])]


def polished(task: Task, roughs: Sequence[Pair]) -> Outcome:
    task, effort = capped(task), _effort(task)
    polish = functools.partial(_confined, task, effort=effort)
    outcome = polish(_most_promising(task, roughs))
    if effort is _SMALL:  # elsewhere the stand-in's timing is within a hundredth of a decibel
        outcome = retimed(task, outcome, polish, 1)
    return no_worse_than(task.problem, _made_complex(task, outcome, effort), roughs)


def capped(task: Task) -> Task:
    """With a limit on the iterations, unless the caller gave one."""
    if task.iterations is not None:
        return task
    return replace(task, iterations=_MOST_ITERATIONS[_effort(task)])


def no_worse_than(problem: Problem, outcome: Outcome, starts: Sequence[Pair]) -> Outcome:
    """Where the search's model is another link, its optimum may be worse than a start."""
    if problem.equalized or (problem.search_taper and not problem.search_taper.faithful):
        start = max(starts, key=problem.sinr)
        if (sinr := problem.sinr(start)) > problem.sinr(outcome.pair):
            return replace(outcome, pair=start, history=(decibels(sinr),))
    return outcome


def confinement(task: Task, tx: Samples) -> tuple[float, float] | None:
    """A half width in cycles per sample, and the share of the tx energy that may lie beyond it.

    Beside a narrow allocation, a pulse gains decibels by spreading over the rest of the band, which
    is someone else's. So it may leak little more than plain OFDM, or no more than its start ``tx``.
    """
    if not (task.problem.band and _is_narrow(task)):
        return None
    width = task.problem.band.width
    half_width, rectangle = width / task.problem.subcarriers, 1 / (math.pi**2 * width)
    start = 1.01 * leakage(tx, half_width, cyclic=False)  # so that the start lies inside
    return half_width, max(_LEAKAGE_ALLOWANCE * rectangle, start)


def _is_narrow(task: Task) -> bool:
    band = task.problem.band
    return band is not None and 2 * band.width < band.subcarriers and task.fixed_tx is None


def _effort(task: Task) -> Effort:
    if _is_narrow(task):
        return _NARROW
    return _LARGE if task.problem.equalized or _work(task.problem) >= _DEAR_WORK else _SMALL


def _confined(task: Task, pair: Pair, effort: Effort) -> Outcome:
    """A descent that ends before it breaks the confinement."""
    if (limit := confinement(task, pair.tx)) is None:
        return improve(task, pair, effort)
    (half_width, allowed), most = limit, task.iterations or 0
    outcome = descend(replace(task, iterations=0), pair)
    while not outcome.converged and (done := len(outcome.history) - 1) < most:
        step = descend(replace(task, iterations=min(_SCOUTING, most - done)), outcome.pair, effort)
        if leakage(step.pair.tx, half_width, cyclic=False) > allowed:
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
