"""What a method is asked to do, and what it hands back."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ..._base.arrays import Samples
from ..._model.problem import Pair, Problem
from .limits import Limit

SINR_DB = "SINR (dB)"


class NotDefinedError(ValueError):
    """No such pulse exists for the scenario, though the arguments are sound."""


@dataclass(frozen=True, eq=False)
class Task:
    problem: Problem
    iterations: int | None = None
    delta: float | None = None
    start: Pair | None = None
    fixed_tx: Samples | None = None
    fixed_rx: Samples | None = None
    limits: tuple[Limit, ...] = ()
    rolloff: float | None = None
    overlap: int | None = None
    progress: Callable[[float], None] | None = None

    @property
    def both_free(self) -> bool:
        return self.fixed_tx is None and self.fixed_rx is None


@dataclass(frozen=True, eq=False)
class Outcome:
    pair: Pair
    history: tuple[float, ...]
    converged: bool
    stop_reason: str
    objective: str = SINR_DB
    gain_bound: float | None = None


def iteration_limit(iterations: int) -> str:
    return f"not converged after the limit of {iterations} iterations; raise iterations"


def top(problem: Problem, outcomes: Iterable[Outcome]) -> Outcome:
    found = list(outcomes)
    return found[0] if len(found) == 1 else max(found, key=lambda o: problem.sinr(o.pair))
