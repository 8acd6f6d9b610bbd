"""The pulses that leak least, which say what a leakage limit allows and how to meet it."""

import functools
import math

import numpy as np

from ... import _core
from ..._base.arrays import Reals, Samples, decibels, unit
from ..._model.problem import Problem
from ..._model.score import leakage
from .task import LeakageLimit, NotDefinedError

DEEPEST_DB = -120.0  # leakage is known to about 1e-16, which here is 0.001 dB
_MOST_ENTRIES = 2**23  # of the prolate basis; beyond it the search goes without


class Band:
    """A leakage limit for tx pulses of one length."""

    def __init__(self, problem: Problem, limit: LeakageLimit) -> None:
        self.half_width, self.limit = limit
        self._length, self._cyclic = problem.tx_length, problem.cyclic
        # Aim inside by more than the error of any sound way to measure it.
        self.target = self.limit * math.exp(-2e-4 - 2e-15 / self.limit)

    def leakage(self, tx: Samples) -> float:
        return leakage(tx, self.half_width, self._cyclic)

    def check_possible(self) -> None:
        least = self.leakage(self._prolates(1)[:, 0])
        if least > self.target or self.limit < 10 ** (DEEPEST_DB / 10) * (1 - 1e-9):
            best = math.ceil(100 * decibels(least) + 0.2) / 100
            cause = f"the best possible with {self._length} taps is {best:.2f} dB"
            if best < DEEPEST_DB:
                cause = f"the best that double precision can verify is {DEEPEST_DB:g} dB"
            raise NotDefinedError(
                f"max_leakage_db is {decibels(self.limit):.6g}, but {cause}; relax the limit, or "
                "raise leakage_beyond or pulse_length"
            )

    def scaling(self, stiffness: float) -> _core.TxScaling | None:
        """(I + stiffness · Q)^(−1/2), which evens out the curvature that the limit adds."""
        if stiffness < 10 or self._basis is None:
            return None
        directions, leakages = self._basis
        return _core.TxScaling(
            directions, (1 + stiffness * leakages) ** -0.5, (1 + stiffness) ** -0.5
        )

    def enforced(self, tx: Samples) -> Samples:
        """The pulse, moved just far enough toward a well confined one to meet the limit."""
        if self.leakage(tx) <= self.target:
            return tx
        confined = self._confined(tx)
        low, high = 0.0, 1.0
        for _ in range(45):
            share = (low + high) / 2
            if self.leakage((1 - share) * tx + share * confined) <= self.target:
                high = share
            else:
                low = share
        return unit((1 - high) * tx + high * confined)

    def _confined(self, tx: Samples) -> Samples:
        directions = self._prolates(1)
        if self._basis is not None and self._basis[1][0] < self.target / 2:
            directions = self._basis[0][:, self._basis[1] < self.target / 2]
        weights = np.einsum("ti,t->i", directions, tx)
        inside: Samples = np.einsum("ti,i->t", directions, weights)
        return unit(inside) if np.abs(weights).max() > 1e-6 else directions[:, 0]

    @functools.cached_property
    def _basis(self) -> tuple[Reals, Reals] | None:
        """The eigenvectors of Q that do not leak entirely, and their leakages."""
        count = min(math.ceil(2 * self.half_width * self._length) + 16, self._length)
        if count * self._length > _MOST_ENTRIES:
            return None
        directions = self._prolates(count)
        return directions, np.array([self.leakage(direction) for direction in directions.T])

    def _prolates(self, count: int) -> Reals:
        """Columns, best confined first: Slepian's sequences, or on C^L the lowest sinusoids."""
        time = np.arange(self._length)
        if self._cyclic:
            bins = (np.arange(count) + 1) // 2 * (-1) ** np.arange(count)
            angles = 2 * np.pi * np.outer(time, bins) / self._length
            return np.asarray((np.cos(angles) + np.sin(angles)) / math.sqrt(self._length))
        from scipy.linalg import eigh_tridiagonal

        # Slepian's tridiagonal matrix commutes with Q, and its eigenvalues lie well apart.
        diagonal = ((self._length - 1) / 2 - time) ** 2 * math.cos(2 * math.pi * self.half_width)
        beside = time[1:] * (self._length - time[1:]) / 2
        top = (self._length - count, self._length - 1)
        _, vectors = eigh_tridiagonal(diagonal, beside, select="i", select_range=top)
        return np.asarray(vectors[:, ::-1], float)
