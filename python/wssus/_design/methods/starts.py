"""The pairs from which a search sets out."""

from collections.abc import Iterator
from typing import NamedTuple

from ..._base.arrays import centroid
from ..._model.problem import Pair
from . import placement
from .task import Task


class Start(NamedTuple):
    """Where the two Gaussians lie, in steps from their windows' middles."""

    both: float = 0
    rx_lag: float = 0


def gaussians(task: Task, start: Start) -> Iterator[Pair]:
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
            pair = placement.best_timing(problem, pair, exact=problem.band is None)[0]
        yield pair
