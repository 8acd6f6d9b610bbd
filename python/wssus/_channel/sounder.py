"""A scattering function from measured impulse responses."""

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.arrays import Reals


def estimate(
    responses: ArrayLike,
    sample_rate: float,
    interval: float,
    noise_floor_db: float,
    doppler_bins: int | None,
) -> tuple[Reals, Reals, Reals]:
    """Delays (s), Doppler shifts (Hz) and the power on their grid."""
    from scipy.signal import welch

    taps = checks.samples("responses", responses, ndim=2).astype(complex)
    rate = checks.positive("sample_rate", sample_rate)
    seconds = checks.positive("interval", interval)
    floor = checks.number("noise_floor_db", noise_floor_db, infinite=True)
    if floor >= 0:
        raise ValueError(
            f"noise_floor_db is {floor:g}; count it down from the strongest cell, such as -30"
        )
    if len(taps) < 4 or not taps.any():
        raise ValueError(
            f"responses has shape {taps.shape} and peak {np.abs(taps).max():g}; give at least 4 "
            "impulse responses, one in each row, that are not all zero"
        )
    bins = min(len(taps), 256) if doppler_bins is None else doppler_bins
    bins = checks.whole("doppler_bins", bins, 4, len(taps))
    # No detrending: the mean of a tap is its power at zero Doppler.
    dopplers, power = welch(
        taps.T / np.abs(taps).max(), 1 / seconds, nperseg=bins, detrend=False, return_onesided=False
    )
    power[power < power.max() * 10 ** (floor / 10)] = 0
    return np.arange(taps.shape[1]) / rate, np.asarray(dopplers, float), np.asarray(power, float)
