"""The climb over rx offsets, for pulses that are short enough to feel their windows' edges."""

from collections.abc import Callable

from ..._base.arrays import decibels, unit, window
from ..._model.problem import Pair
from .task import Outcome, Task

Improve = Callable[[Pair], Outcome]

_ROOMY_SYMBOLS = 2.5
_WORTHWHILE_DB = 1e-3


def retimed(task: Task, outcome: Outcome, improve: Improve, stride: int | None = None) -> Outcome:
    """Tries offsets ``stride`` samples to either side, and halves it when neither is better."""
    problem = task.problem
    first, last = problem.delay_range
    shortest = min(problem.tx_length, problem.rx_length)
    roomy = shortest >= _ROOMY_SYMBOLS * problem.symbol_length + last - first and task.both_free
    if problem.cyclic or roomy or not outcome.converged:
        return outcome
    stride = max(stride or (last - first + abs(problem.step - problem.subcarriers)) // 4, 1)
    sinr_db = decibels(problem.sinr(outcome.pair, exact=problem.band is None))
    tried = {outcome.pair.rx_offset}
    while stride:
        changes = []
        for move in (stride, -stride):
            if outcome.pair.rx_offset + move in tried:
                continue
            tried.add(outcome.pair.rx_offset + move)
            neighbor = improve(_moved(task, outcome.pair, move))
            changes.append(
                decibels(problem.sinr(neighbor.pair, exact=problem.band is None)) - sinr_db
            )
            if changes[-1] > _WORTHWHILE_DB / 2:
                outcome, sinr_db = neighbor, sinr_db + changes[-1]
                break
        else:
            # Near a smooth top, a finer stride gains less than a quarter of these losses.
            flat = changes and -min(changes) < 4 * _WORTHWHILE_DB
            stride = 0 if flat else stride // 2
    return outcome


def _moved(task: Task, pair: Pair, move: int) -> Pair:
    """The windows ``move`` samples further apart, with the pulses left in place where they fit."""
    moved = pair._replace(rx_offset=pair.rx_offset + move)
    if task.fixed_rx is None:
        rx = window(pair.rx, move, len(pair.rx))
        return moved._replace(rx=unit(rx)) if rx.any() else moved
    tx = window(pair.tx, -move, len(pair.tx))
    return moved._replace(tx=unit(tx), center=pair.center + move) if tx.any() else moved
