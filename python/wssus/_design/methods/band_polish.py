"""From rough pairs to the optimum on a real band, where each iteration is dear."""

import functools
from collections.abc import Sequence
from dataclasses import replace

from ..._base.arrays import decibels
from ..._model.problem import Pair, Problem
from .descent import Effort, descend
from .exploration import COMPLEX_WORTH_DB, improve
from .retiming import retimed
from .task import Outcome, Task

_CHEAP_WORK = 60_000  # taps × step, up to which a gradient takes a few milliseconds
_DEAR_WORK = 2_000_000  # and from which it takes several tens
# A small band's edges are a large part of its symbol, and take many small steps to settle.
_SMALL, _LARGE = Effort(5e-4, 10), Effort(5e-4, 4)
_SCOUTING = 20  # iterations, after which the sharpest edges are mended and starts compare fairly
_SOFT = 0.1  # a stand-in this soft leads to another optimum, at times a tenth of a decibel higher


def stand_ins(task: Task) -> list[Problem]:
    problem = task.problem
    second = task.both_free and not problem.oqam and _work(problem) <= _CHEAP_WORK
    return [problem.idealized(), *([problem.softened(_SOFT)] if second else [])]


def polished(task: Task, roughs: Sequence[Pair]) -> Outcome:
    problem = task.problem
    effort = _LARGE if problem.equalized or _work(problem) >= _DEAR_WORK else _SMALL
    polish = functools.partial(improve, task, effort=effort)
    outcome = polish(_most_promising(task, roughs))
    if effort is _SMALL:  # elsewhere the stand-in's timing is within a hundredth of a decibel
        outcome = retimed(task, outcome, polish, 1)
    outcome = _made_complex(task, outcome, effort)
    if problem.search_taper and not problem.search_taper.faithful:
        # The taper is another link, whose optimum may be worse here than the start.
        rough = max(roughs, key=problem.sinr)
        if (sinr := problem.sinr(rough)) > problem.sinr(outcome.pair):
            return replace(outcome, pair=rough, history=(decibels(sinr),))
    return outcome


def _most_promising(task: Task, roughs: Sequence[Pair]) -> Pair:
    if len(roughs) == 1 or task.iterations is not None:
        return roughs[0]
    scouts = (descend(replace(task, iterations=_SCOUTING), pair) for pair in roughs)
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
    found = descend(task, widened, effort)
    return found if found.history[-1] > found.history[0] + COMPLEX_WORTH_DB else outcome


def _work(problem: Problem) -> int:
    return problem.longest * problem.step
