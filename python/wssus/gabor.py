"""Gabor frames on C^L, by Zak transform.

Slot (n, m) of the lattice lies at time n·step and frequency (m + n·shear) / subcarriers. Its
density is subcarriers / step. L is the first length from the pulse's own on that both numbers
divide and on which the shear repeats. Zeros are appended to the pulse, and results have L taps.
"""

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._base import checks
from ._base.arrays import Complexes, Samples
from ._model.frames import Frame
from ._model.pulses import PulsePair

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


def zak(signal: ArrayLike, period: int) -> Complexes:
    """The unitary Zak transform, of shape (period, d) with d = L / period.

    Z[j, k] = Σ_n signal[j + n·period] exp(−i 2π n k / d) / √d.
    """
    values = checks.samples("signal", signal)
    period = checks.whole("period", period)
    if len(values) % period:
        raise ValueError(
            f"period is {period}, which does not divide the signal's {len(values)} samples; pad "
            f"the signal to {len(values) + -len(values) % period}"
        )
    return _core.zak(values, period)


def inverse_zak(transform: ArrayLike) -> Complexes:
    """The signal of length L with this Zak transform."""
    return _core.inverse_zak(checks.samples("transform", transform, ndim=2))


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
    frame = Frame(pulse, step, subcarriers, shear)
    values = checks.samples("signal", signal)
    if len(values) not in (np.size(pulse), len(frame.pulse)):
        raise ValueError(f"signal has {len(values)} samples; give the pulse's {np.size(pulse)}")
    values = np.pad(values, (0, len(frame.pulse) - len(values)))
    return frame.power(checks.number("power", power), values)[0]


def frame_bounds(
    pulse: ArrayLike, step: int, subcarriers: int, *, shear: float = 0.0
) -> tuple[float, float]:
    """The frame bounds (A, B) of the pulse as given. A is zero if it is no frame."""
    return Frame(pulse, step, subcarriers, shear).bounds()


def riesz_bounds(
    pulse: ArrayLike, step: int, subcarriers: int, *, shear: float = 0.0
) -> tuple[float, float]:
    """The extreme eigenvalues of the Gram matrix. The lower is zero above density one."""
    frame = Frame(pulse, step, subcarriers, shear)
    lower, upper = frame.adjoint().bounds()
    return lower * frame.density, upper * frame.density


def tighten(pulse: ArrayLike, step: int, subcarriers: int, *, shear: float = 0.0) -> Samples:
    """The paper's orthogonalization O, at unit norm.

    From density one up, the result is the nearest tight frame. Below it, the nearest pulse whose
    lattice shifts are orthonormal.
    """
    return Frame(pulse, step, subcarriers, shear).tightened()


def dual(pulse: ArrayLike, step: int, subcarriers: int, *, shear: float = 0.0) -> Samples:
    """The canonical dual window S⁻¹ pulse; below density one, the biorthogonal pulse."""
    frame = Frame(pulse, step, subcarriers, shear)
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
    checks.instance("pulses", pulses, PulsePair)
    grid = checks.integers("delays", delays), checks.reals("dopplers", dopplers)
    return _core.cross_ambiguity(
        pulses.tx, pulses.rx, pulses.rx_offset, *grid, checks.flag("cyclic", cyclic)
    )
