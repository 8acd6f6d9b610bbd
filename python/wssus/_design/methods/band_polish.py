"""From a rough pair to the optimum on a real band, where each iteration is dear."""

from collections.abc import Iterable

from ..._model.problem import Pair
from .descent import Effort, descend
from .task import Outcome, Task

_BAND = Effort(1e-3, 10)


def polished(task: Task, pairs: Iterable[Pair]) -> Outcome:
    return max((descend(task, pair, _BAND) for pair in pairs), key=lambda found: found.history[-1])
