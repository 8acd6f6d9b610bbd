"""The filter bank around the core: guard subcarriers, OQAM's phases and the cyclic axis."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import checks
from .._base.arrays import Complexes, Integers, Samples, intensity
from .._model.pulses import PulsePair, check_fit
from .._model.scenario import Scenario, active_bins, checked_snr


def modulate(
    scenario: Scenario, pulses: PulsePair, symbols: ArrayLike, *, active: ArrayLike | None = None
) -> Complexes:
    """The samples that carry ``symbols``, of shape (count, subcarriers), from t = 0 on.

        s[t] = Σ_n Σ_m x[n, m] tx[t − n·step] exp(i 2π (m + n·shear) t / M)

    ``tx`` is scaled to unit norm and nothing else is. Columns are in FFT order, m = 0 … M − 1,
    with the negative frequencies in the upper half; or they follow ``active``, which leaves the
    other subcarriers empty. OQAM takes real symbols and multiplies them by
    i^(n + m) exp(−i 2π m·center / M). On the cyclic axis the result has pulse_length samples.
    """
    check_fit(scenario, pulses)
    used = active_bins(scenario, active)
    values = checks.samples("symbols", symbols, ndim=2)
    if values.shape[1] != len(used):
        raise ValueError(
            f"symbols has shape {values.shape}; give one row for each symbol time and one column "
            f"for each of the {len(used)} active subcarriers"
        )
    count = checked_count(scenario, len(values))
    if scenario.scheme == "oqam":
        if values.imag.any():
            raise ValueError("symbols is complex; OQAM sends real symbols, so split each in two")
        values = values * oqam_phases(scenario, pulses, count, used)
    if not _is_every_subcarrier(scenario, used):
        grid = np.zeros((count, scenario.subcarriers), complex)
        grid[:, used] = values
        values = grid
    return _core.modulate(values.T, pulses.tx, _lattice(scenario), scenario.cyclic)


def demodulate(
    scenario: Scenario,
    pulses: PulsePair,
    signal: ArrayLike,
    count: int,
    *,
    active: ArrayLike | None = None,
    start: int = 0,
) -> Complexes:
    """``count`` rows of received symbols: the signal's correlation with each shift of ``rx``.

    ``signal[0]`` is at t = ``start``, and the signal is zero outside its samples. For OQAM the
    modulator's phases are removed; take the real part after equalizing.
    """
    check_fit(scenario, pulses)
    used, count = active_bins(scenario, active), checked_count(scenario, count)
    values = checks.samples("signal", signal)
    start = checks.whole("start", start, -(2**30), 2**30)
    if scenario.cyclic and len(values) != scenario.pulse_length:
        raise ValueError(
            f"signal has {len(values)} samples; give the {scenario.pulse_length} of the cyclic axis"
        )
    grid = _core.demodulate(
        values, start, pulses.rx, pulses.rx_offset, _lattice(scenario), count, scenario.cyclic
    ).T
    if not _is_every_subcarrier(scenario, used):
        grid = grid[:, used]
    if scenario.scheme == "oqam":
        grid *= oqam_phases(scenario, pulses, count, used).conj()
    return grid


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


def oqam_phases(scenario: Scenario, pulses: PulsePair, count: int, used: Integers) -> Samples:
    quarter_turns = np.array([1, 1j, -1, -1j])
    tones = np.exp(-2j * np.pi * (used * pulses.center / scenario.subcarriers % 1))
    return np.outer(quarter_turns[np.arange(count) % 4], quarter_turns[used % 4] * tones)


def checked_count(scenario: Scenario, count: int) -> int:
    most = checks.MAX_ENTRIES // max(scenario.step, scenario.subcarriers)
    if scenario.cyclic:
        most = scenario.pulse_length // scenario.step
    return checks.whole("the number of symbols", count, 1, most)


def _is_every_subcarrier(scenario: Scenario, used: Integers) -> bool:
    return np.array_equal(used, np.arange(scenario.subcarriers))


def _lattice(scenario: Scenario) -> _core.Lattice:
    return _core.Lattice(scenario.step, scenario.subcarriers, scenario.shear)
