"""What a design returns."""

import os
from dataclasses import dataclass, field

from .._base.pickling import public
from .._model.pulses import PulsePair
from .._model.scenario import Scenario
from .._model.score import Score


@public
@dataclass(frozen=True)
class Design:
    """A pulse pair at unit norm, with its ``score`` on ``scenario``.

    ``history`` holds the method's ``objective`` at the start and after each iteration of its last
    run. ``stop_reason`` says in words why it ended. ``gain_bound`` is set by the method "gain":
    ``gain_bound - score.gain`` is the most that any other pair could add.
    """

    scenario: Scenario
    method: str
    pulses: PulsePair = field(repr=False)
    score: Score
    converged: bool
    stop_reason: str
    objective: str
    history: tuple[float, ...] = field(repr=False)
    gain_bound: float | None = None

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes one versioned .npz file at exactly this path, atomically."""
        from . import saving

        saving.save(vars(self), path)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Design":
        """Reads a saved design back, exactly."""
        from . import saving

        return cls(**saving.load(path))
