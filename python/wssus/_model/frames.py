"""A pulse on a lattice of C^L, and the powers of its frame operator."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import checks
from .._base.arrays import Samples, same_type, unit

# Eigenvalues are good to about 1e-16 of the largest, so an inverse keeps four digits here.
_SINGULAR = 1e-12


class Frame:
    """Zeros are appended to the pulse until the lattice closes on its length."""

    def __init__(self, pulse: ArrayLike, step: int, subcarriers: int, shear: float) -> None:
        self.pulse = checks.pulse("pulse", pulse)
        self.step = checks.whole("step", step)
        self.subcarriers = checks.whole("subcarriers", subcarriers)
        self.shear = checks.number("shear", shear) % 1
        self.density = self.subcarriers / self.step
        if missing := self._closing_length() - len(self.pulse):
            self.pulse = np.pad(self.pulse, (0, missing))

    def _closing_length(self) -> int:
        period = math.lcm(self.step, self.subcarriers)
        shear = Fraction(self.shear).limit_denominator(max(checks.MAX_TAPS // period, 1))
        period *= shear.denominator
        length = len(self.pulse) + -len(self.pulse) % period
        if (
            length > checks.MAX_TAPS
            or abs(self.shear - shear) * shear.denominator * length >= 1e-9 * period
        ):
            raise ValueError(
                f"step {self.step}, subcarriers {self.subcarriers} and shear {self.shear:g} do "
                f"not repeat within {checks.MAX_TAPS} samples; choose a step with a larger "
                "divisor in common with subcarriers, or a shear that is a simple fraction"
            )
        return length

    def adjoint(self) -> "Frame":
        return Frame(self.pulse, self.subcarriers, self.step, self.shear)

    def bounds(self) -> tuple[float, float]:
        if self.density < 1:  # the adjoint lattice has the same upper bound, and smaller blocks
            return 0.0, self.adjoint().bounds()[1] * self.density
        _, lower, upper = self.power(0)
        return lower if lower > 1e-15 * upper else 0.0, upper

    def tightened(self) -> Samples:
        scaled = Frame(
            self.pulse / np.abs(self.pulse).max(), self.step, self.subcarriers, self.shear
        )
        return unit((scaled if self.density >= 1 else scaled.adjoint()).power(-0.5)[0])

    def power(self, power: float, signal: Samples | None = None) -> tuple[Samples, float, float]:
        given = [self.pulse] if signal is None else [self.pulse, signal]
        arrays = same_type(*given, real=2 * self.shear % 1 == 0)
        lattice = _core.Lattice(self.step, self.subcarriers, self.shear)
        result, lower, upper = _core.frame_power(arrays[0], lattice, power, arrays[-1])
        if not (upper > 0 and np.isfinite(result).all()):
            raise ValueError("the frame operator leaves double precision; scale the pulse to 1")
        if power < 0 and lower <= _SINGULAR * upper:
            raise ValueError(
                f"the frame operator is singular (bounds {lower:.3g} and {upper:.3g}), as it is "
                "for a Gaussian at critical density; choose another step, subcarrier count or pulse"
            )
        return result, lower, upper
