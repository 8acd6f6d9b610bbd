"""The paper's maps A, B, C and D, and their adjoints.

    A(X) = Σ_μ p_μ S_μ X S_μ*       the channel
    B(X) = Σ_{λ≠0} S_λ X S_λ*       the other slots of the lattice or burst
    C(X) = B(A(X))                  the interference
    D(X) = C(X) + σ² Tr(X) I        the interference and the noise

A map takes a state on the tx window to an operator on the rx window, and its adjoint goes back.
Both windows have ``pulse_length`` samples, and the rx window starts at ``rx_offset``.
"""

import functools
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._base import checks
from ._base.arrays import Complexes, Samples, intensity
from ._channel.cluster import Cluster
from ._model.problem import Problem
from ._model.sampling import SampledChannel
from ._model.scenario import Scenario, require_paper_model

__all__ = ["Map"]

_LARGEST_MATRIX = 1024


class Map:
    """The map ``name`` ("A", "B", "C" or "D") of a scenario, or its adjoint."""

    def __init__(
        self, scenario: Scenario, name: str, *, adjoint: bool = False, rx_offset: int = 0
    ) -> None:
        self._name = checks.choice("name", name, "ABCD")
        self._side = _core.Side.tx if checks.flag("adjoint", adjoint) else _core.Side.rx
        self._rx_offset = checks.whole("rx_offset", rx_offset, -(2**30), 2**30)
        self._problem = Problem.of(checks.instance("scenario", scenario, Scenario))
        require_paper_model(scenario, "the maps are")
        if self._name == "B":
            ideal = SampledChannel((Cluster(np.zeros(1), np.zeros(1), np.ones(1)),))
            self._problem = replace(self._problem, channels=(ideal,))
        self._arguments = scenario, name, adjoint, rx_offset

    def __reduce__(self) -> str | tuple[Any, ...]:
        if not hasattr(self, "_arguments"):  # from a pickle of the first release
            return super().__reduce__()
        scenario, name, adjoint, rx_offset = self._arguments
        return functools.partial(Map, adjoint=adjoint, rx_offset=rx_offset), (scenario, name)

    def apply(self, pulse: ArrayLike, vectors: ArrayLike) -> Complexes:
        """Map(pulse pulse*) · vectors, without forming a matrix. ``vectors`` is (L,) or (L, k)."""
        state = self._sized("pulse", checks.samples("pulse", pulse))
        columns = self._sized("vectors", checks.samples("vectors", vectors, ndim=None))
        return self._apply(state, columns.reshape(len(state), -1)).reshape(columns.shape)

    def __call__(self, state: ArrayLike) -> Complexes:
        """The (L, L) image of a pulse (L,) or of any matrix (L, L), such as a mixed state.

        L may be up to 1024. The cost grows with the rank of the state.
        """
        length = self._problem.tx_length
        if length > _LARGEST_MATRIX:
            raise ValueError(
                f"pulse_length is {length}; a map forms matrices up to {_LARGEST_MATRIX} only, so "
                "use its apply method"
            )
        given = self._sized("state", checks.samples("state", state, ndim=None))
        identity = np.eye(length)
        if given.ndim == 1:
            return self._apply(given, identity)
        self._sized("state", given.T)
        image = np.zeros((length, length), complex)
        # Any matrix is H₁ + i H₂ with Hermitian parts, and each part is a sum of pure states.
        for factor in (1, 1j):
            weights, pulses = np.linalg.eigh((given / factor + (given / factor).conj().T) / 2)
            for weight, pulse in zip(weights, pulses.T, strict=True):
                if abs(weight) > 1e-15 * np.abs(given).max():
                    image += factor * weight * self._apply(pulse, identity)
        return image

    def _sized(self, name: str, array: Samples) -> Samples:
        length = self._problem.tx_length
        if array.ndim not in (1, 2) or len(array) != length:
            raise ValueError(f"{name} has shape {array.shape}; give pulse_length = {length} rows")
        return array

    def _apply(self, pulse: Samples, columns: Samples) -> Complexes:
        def part(lattice: bool) -> Complexes:
            model = self._problem.models[0]
            return _core.apply_map(model, lattice, self._side, pulse, columns, self._rx_offset)

        if self._name == "A":
            return part(lattice=False)
        image = part(lattice=True) - part(lattice=False)
        if self._name == "D":
            image += self._problem.noise * intensity(pulse).sum() * columns
        return image
