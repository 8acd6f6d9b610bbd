"""One run of the core's quasi-Newton loop."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ... import _core
from ..._base.arrays import Reals, decibels, same_type
from ..._model.forms import Form
from ..._model.problem import Pair
from .task import Outcome, Task, iteration_limit

_DB_PER_NEPER = 10 / math.log(10)
_MOST_ITERATIONS = 10_000
_MEMORY = 5
_LONG_MEMORY = 30  # for a cost whose curvature spans many decades


class Effort(NamedTuple):
    """A run ends once its last ``patience`` iterations together gain less than this."""

    tolerance_db: float
    patience: int


THOROUGH = Effort(1e-4, 25)
PATIENT = Effort(1e-4, 50)
SCOUT = Effort(1e-3, 15)
POLISH = Effort(3e-4, 6)
CONFIRM = Effort(3e-4, 2)


class Terms(NamedTuple):
    """How several costs combine, and what limits on the tx pulse add to them."""

    weights: Sequence[float] = ()
    sharpness: float = 1.0
    limits: Sequence[_core.RatioPenalty] = ()
    preconditioner: _core.ToeplitzInverse | None = None


_NO_TERMS = Terms()


def descend(
    task: Task,
    pair: Pair,
    effort: Effort = THOROUGH,
    *,
    interference_only: bool = False,
    terms: Terms = _NO_TERMS,
) -> Outcome:
    """Improves the free pulses of a pair that fills its windows."""
    problem = task.problem
    limit = _MOST_ITERATIONS if task.iterations is None else task.iterations
    real = problem.real_pulses and all(p.dtype.kind != "c" for p in (pair.tx, pair.rx))
    goal = _core.Goal(
        noise=problem.noise,
        interference_only=interference_only,
        free_tx=task.fixed_tx is None,
        free_rx=task.fixed_rx is None,
        real_pulses=real,
        ratios=[],
        **terms._asdict(),
    )
    options = _options(effort, limit, task.progress)
    models = problem.models if interference_only else problem.search_models
    tx, rx = same_type(pair.tx, pair.rx, real=real and problem.real_arithmetic)
    tx, rx, costs, stop = _core.optimize(models, tx, rx, pair.rx_offset, pair.center, goal, options)
    found = pair._replace(
        tx=(tx.real if real else tx) if task.fixed_tx is None else pair.tx,
        rx=(rx.real if real else rx) if task.fixed_rx is None else pair.rx,
    )
    return _outcome(found, costs, stop, effort, limit)


def lower_shares(
    task: Task, forms: Sequence[Form], floor: float, pair: Pair, terms: Terms
) -> Outcome:
    """Lowers ``floor`` plus the forms' shares of the tx pulse, with no regard for the SINR."""
    goal = _core.Goal(
        noise=floor,
        interference_only=False,
        free_tx=True,
        free_rx=False,
        real_pulses=False,
        ratios=[form.ratio for form in forms],
        **terms._asdict(),
    )
    options = _options(PATIENT, _MOST_ITERATIONS, task.progress, _LONG_MEMORY)
    tx, rx = same_type(pair.tx, pair.rx)
    tx, _, costs, stop = _core.optimize([], tx, rx, 0, 0, goal, options)
    return _outcome(pair._replace(tx=tx), costs, stop, PATIENT, _MOST_ITERATIONS)


def _options(
    effort: Effort, limit: int, report: Callable[[float], None] | None, memory: int = _MEMORY
) -> _core.LbfgsOptions:
    return _core.LbfgsOptions(
        max_iterations=limit,
        tolerance=effort.tolerance_db / _DB_PER_NEPER,
        patience=effort.patience,
        memory=memory,
        progress=None if report is None else lambda cost: report(-_DB_PER_NEPER * cost),
    )


def _outcome(pair: Pair, costs: Reals, stop: _core.Stop, effort: Effort, limit: int) -> Outcome:
    reasons = {
        _core.Stop.tolerance: (
            f"the last {effort.patience} iterations gained under {effort.tolerance_db:g} dB"
        ),
        _core.Stop.stationary: "no step improves the result beyond rounding",
        _core.Stop.iteration_limit: iteration_limit(limit),
    }
    history = tuple((-_DB_PER_NEPER * costs).tolist())
    return Outcome(pair, history, stop != _core.Stop.iteration_limit, reasons[stop])


def half_step(task: Task, pair: Pair, side: str, *, gain: bool = False) -> tuple[Pair, bool]:
    """The best pulse of one side for the other, and whether the eigen-solver converged.

    It maximizes the gain, or the paper's SINR on the whole lattice.
    """
    problem = task.problem
    tx, rx = same_type(pair.tx, pair.rx, real=problem.real_pulses)
    pulse, _, converged = _core.half_step(
        problem.models[0],
        _core.Side.tx if side == "tx" else _core.Side.rx,
        tx,
        rx,
        pair.rx_offset,
        None if gain else problem.noise,
    )
    return pair._replace(tx=pulse) if side == "tx" else pair._replace(rx=pulse), converged


def solve_free_side(task: Task, pair: Pair) -> Outcome:
    """With one pulse fixed, the paper's SINR is a Rayleigh quotient with one global maximum."""
    found, converged = half_step(task, pair, "tx" if task.fixed_tx is None else "rx")
    reason = "the top eigenvector, which is the global optimum at this timing"
    if not converged:
        reason = "not converged: the eigen-solver ran out of steps; lower snr_db"
    return Outcome(found, (decibels(task.problem.sinr(found)),), converged, reason)
