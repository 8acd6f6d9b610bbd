"""Gabor frames on C^L, where L is the length of the pulse, by Zak transform.

Slot (n, m) of the lattice lies at time n·step and frequency (m + n·shear) / subcarriers. Its
density is subcarriers / step. Both numbers must divide L.
"""

import numpy as np
from numpy.typing import ArrayLike

from . import _checks, _core
from ._arrays import Complexes, Samples, same_type, unit
from ._pulses import PulsePair

__all__ = [
    "ambiguity",
    "dual",
    "frame_bounds",
    "frame_operator",
    "inverse_zak",
    "riesz_bounds",
    "tighten",
    "zak",
]

# Eigenvalues are good to about 1e-16 of the largest, so an inverse keeps four digits here.
_SINGULAR = 1e-12


def zak(signal: ArrayLike, period: int) -> Complexes:
    """The unitary Zak transform, of shape (period, d) with d = L / period.

    Z[j, k] = Σ_n signal[j + n·period] exp(−i 2π n k / d) / √d.
    """
    values = _checks.samples("signal", signal)
    period = _checks.whole("period", period)
    if len(values) % period:
        raise ValueError(
            f"period is {period}, which does not divide the signal's {len(values)} samples; pad "
            f"the signal to {len(values) + -len(values) % period}"
        )
    return _core.zak(values, period)


def inverse_zak(transform: ArrayLike) -> Complexes:
    """The signal of length L with this Zak transform."""
    return _core.inverse_zak(_checks.samples("transform", transform, ndim=2))


def frame_operator(
    pulse: ArrayLike,
    step: int,
    subcarriers: int,
    signal: ArrayLike,
    *,
    power: float = 1.0,
    shear: float = 0.0,
) -> Samples:
    """S^power · signal, for the frame operator S = Σ_λ S_λ pulse pulse* S_λ*."""
    frame = _Frame(pulse, step, subcarriers, shear)
    values = _checks.samples("signal", signal)
    if len(values) != len(frame.pulse):
        raise ValueError(f"signal has {len(values)} samples; give the pulse's {len(frame.pulse)}")
    return frame.power(_checks.number("power", power), values)[0]


def frame_bounds(
    pulse: ArrayLike, step: int, subcarriers: int, *, shear: float = 0.0
) -> tuple[float, float]:
    """The frame bounds (A, B) of the pulse as given. A is zero if it is no frame."""
    return _Frame(pulse, step, subcarriers, shear).bounds()


def riesz_bounds(
    pulse: ArrayLike, step: int, subcarriers: int, *, shear: float = 0.0
) -> tuple[float, float]:
    """The extreme eigenvalues of the Gram matrix. The lower is zero above density one."""
    frame = _Frame(pulse, step, subcarriers, shear)
    lower, upper = frame.adjoint().bounds()
    return lower * frame.density, upper * frame.density


def tighten(pulse: ArrayLike, step: int, subcarriers: int, *, shear: float = 0.0) -> Samples:
    """The paper's orthogonalization O, at unit norm.

    From density one up, the result is the nearest tight frame. Below it, the nearest pulse whose
    lattice shifts are orthonormal.
    """
    frame = _Frame(pulse, step, subcarriers, shear)
    frame.pulse = frame.pulse / np.abs(frame.pulse).max()
    return unit((frame if frame.density >= 1 else frame.adjoint()).power(-0.5)[0])


def dual(pulse: ArrayLike, step: int, subcarriers: int, *, shear: float = 0.0) -> Samples:
    """The canonical dual window S⁻¹ pulse; below density one, the biorthogonal pulse."""
    frame = _Frame(pulse, step, subcarriers, shear)
    if frame.density >= 1:
        return frame.power(-1)[0]
    return frame.adjoint().power(-1)[0] / frame.density


def ambiguity(
    pulses: PulsePair, delays: ArrayLike, dopplers: ArrayLike, *, cyclic: bool = False
) -> Complexes:
    """The cross ambiguity Σ_t conj(rx[t − rx_offset]) exp(i 2π ν t) tx[t − τ] of pulses as given.

    ``delays`` τ are whole samples and ``dopplers`` ν are cycles per sample. The result has shape
    (delays, dopplers).
    """
    _checks.instance("pulses", pulses, PulsePair)
    grid = _checks.integers("delays", delays), _checks.reals("dopplers", dopplers)
    return _core.cross_ambiguity(
        pulses.tx, pulses.rx, pulses.rx_offset, *grid, _checks.flag("cyclic", cyclic)
    )


class _Frame:
    def __init__(self, pulse: ArrayLike, step: int, subcarriers: int, shear: float) -> None:
        self.pulse = _checks.pulse("pulse", pulse)
        self.step = _checks.whole("step", step)
        self.subcarriers = _checks.whole("subcarriers", subcarriers)
        self.shear = _checks.number("shear", shear) % 1
        self.density = self.subcarriers / self.step
        _checks.cyclic_lattice(
            "the pulse's length", len(self.pulse), self.step, self.subcarriers, self.shear
        )

    def adjoint(self) -> "_Frame":
        return _Frame(self.pulse, self.subcarriers, self.step, self.shear)

    def bounds(self) -> tuple[float, float]:
        _, lower, upper = self.power(0)
        return lower if self.density >= 1 and lower > 1e-15 * upper else 0.0, upper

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
