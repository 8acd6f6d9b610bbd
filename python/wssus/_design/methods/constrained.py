"""The highest SINR within limits on the tx pulse, and on the worst of several channels."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ... import _core
from ..._base.arrays import Reals
from ..._model.problem import Pair
from .descent import THOROUGH, Effort, Terms, descend
from .multipliers import Multipliers, settle
from .region import Region, preconditioner
from .retiming import retimed
from .task import Outcome, Task


@dataclass(frozen=True)
class _Sinr:
    task: Task
    region: Region
    effort: Effort
    enough = np.inf

    def merits(self, pair: Pair) -> Reals:
        return self.task.problem.sinrs(pair, np.array([pair.rx_offset]), exact=False)[:, 0]

    def preconditioner(self, merit: float, stiffnesses: Reals) -> _core.ToeplitzInverse | None:
        # The curvature of ln SINR is about the SINR itself.
        relative = list(zip(self.region.forms, stiffnesses / max(merit, 1), strict=True))
        band = min((limit.band for limit in self.region.limits), default=0.5)
        return preconditioner(relative, self.task.problem.tx_length, band)

    def descend(self, pair: Pair, terms: Terms) -> Outcome:
        return descend(self.task, pair, self.effort, terms=terms)


@dataclass(frozen=True, eq=False)
class Solution:
    outcome: Outcome
    multipliers: Multipliers


def solve(
    task: Task,
    region: Region,
    pair: Pair,
    multipliers: Multipliers | None = None,
    effort: Effort = THOROUGH,
) -> Solution:
    """The local optimum from one start, at its timing."""
    if region.anchor is not None and region.anchor.dtype.kind == "c":
        pair = pair._replace(tx=pair.tx.astype(complex))  # no real pulse meets the limits
    multipliers = multipliers or Multipliers.fresh(len(task.problem.channels), region)
    return Solution(*settle(_Sinr(task, region, effort), region, pair, multipliers))


def optimum(
    task: Task,
    region: Region,
    starts: Iterable[Pair],
    multipliers: Multipliers | None = None,
    effort: Effort = THOROUGH,
    stride: int | None = None,
) -> Solution:
    """The best from several starts, moved to its best timing in steps from ``stride`` down."""
    found = top([solve(task, region, start, multipliers, effort) for start in starts])

    def improve(pair: Pair) -> Outcome:
        return solve(task, region, pair, found.multipliers, effort).outcome

    return replace(found, outcome=retimed(task, found.outcome, improve, stride))


def most_promising(task: Task, region: Region, starts: Sequence[Pair]) -> Pair:
    """The start with the highest SINR once it is moved into the region."""
    aim = _Sinr(task, region, THOROUGH)
    smoother = aim.preconditioner(1, 1 / region.targets)
    moved = [start._replace(tx=region.enforced(start.tx, smoother)) for start in starts]
    return max(moved, key=lambda pair: aim.merits(pair).min()) if moved[1:] else moved[0]


def top(solutions: Iterable[Solution]) -> Solution:
    return max(solutions, key=lambda solution: solution.outcome.history[-1])
