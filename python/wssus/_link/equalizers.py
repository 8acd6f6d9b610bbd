"""Equalizers: one tap for each slot."""

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.arrays import Complexes, intensity
from .._model.scenario import checked_snr


def equalize(
    received: ArrayLike, gains: ArrayLike, equalizer: str = "zf", *, snr_db: float | None = None
) -> Complexes:
    """One tap for each slot: "zf" is y / H, and "mmse" is conj(H) y / (|H|² + σ²).

    "mmse" needs ``snr_db``. Its output is biased toward zero; removing the bias gives "zf".
    """
    values = checks.samples("received", received, ndim=None)
    taps = checks.samples("gains", gains, ndim=None)
    if taps.shape != values.shape:
        raise ValueError(
            f"gains has shape {taps.shape}; give the shape of received, {values.shape}"
        )
    power = intensity(taps)
    if checks.choice("equalizer", equalizer, ("zf", "mmse")) == "mmse":
        power = power + 10 ** (-checked_snr(snr_db) / 10)
    return np.asarray(values * taps.conj() / np.where(power > 0, power, 1), complex)
