"""The paper's rules of thumb: scaling from the channel's moments, and bounds on the SINR."""

import math

import numpy as np
from numpy.typing import ArrayLike

from . import _core, gabor
from ._base import checks
from ._base.arrays import Reals, decibels, same_type, unit, window
from ._base.pickling import publish
from ._model.problem import Problem
from ._model.pulses import PulsePair, check_fit
from ._model.scaling import aspect_ratio, best_subcarriers, matched_lattice
from ._model.scenario import Scenario, noise_power, require_paper_model
from ._model.score import normalized, score

__all__ = [
    "approximate_ambiguity",
    "aspect_ratio",
    "best_subcarriers",
    "matched_lattice",
    "pulse_spreads",
    "sinr_bounds",
]


def pulse_spreads(pulses: PulsePair) -> tuple[float, float]:
    """The paper's σ_t (samples) and σ_f (cycles per sample), for real, even pulses."""
    checks.instance("pulses", pulses, PulsePair)
    length = max(len(pulses.tx), len(pulses.rx))
    if (len(pulses.tx) - len(pulses.rx)) % 2 or any(
        p.dtype.kind == "c" for p in (pulses.tx, pulses.rx)
    ):
        raise ValueError("pulse spreads need real pulses whose lengths differ by an even number")
    tx, rx = (window(unit(p), (len(p) - length) // 2, length) for p in (pulses.tx, pulses.rx))
    overlap = float((tx * rx).sum())
    time = np.arange(length) - (np.arange(length) * tx * rx).sum() / (overlap or 1)
    spectra = (np.fft.fft(tx, 2 * length) * np.fft.fft(rx, 2 * length).conj()).real
    moments = (time**2 * tx * rx).sum(), (np.fft.fftfreq(2 * length) ** 2 * spectra).mean()
    if abs(overlap) < 1e-9 or min(moment / overlap for moment in moments) < 0:
        raise ValueError("the pulses have no spreads; give two that resemble each other")
    return math.sqrt(moments[0] / overlap), math.sqrt(moments[1] / overlap)


def approximate_ambiguity(pulses: PulsePair, delays: ArrayLike, dopplers: ArrayLike) -> Reals:
    """|A|² to second order, ⟨g, γ⟩² (1 − 4π² (ν² σ_t² + τ² σ_f²)), for pulses scaled to unit norm.

    ``delays`` (samples) count from the one that aligns the pulses' middles, and ``dopplers`` are
    cycles per sample. The result has shape (delays, dopplers).
    """
    time, frequency = pulse_spreads(pulses)
    start = (len(pulses.tx) - len(pulses.rx)) // 2
    overlap = (window(unit(pulses.tx), start, len(pulses.rx)) * unit(pulses.rx)).sum()
    loss = np.add.outer(
        (frequency * checks.reals("delays", delays)) ** 2,
        (time * checks.reals("dopplers", dopplers)) ** 2,
    )
    return np.asarray(overlap**2 * (1 - 4 * np.pi**2 * loss))


def sinr_bounds(scenario: Scenario, pulses: PulsePair) -> tuple[float, float]:
    """Lower and upper bounds (dB) on the SINR, from the gain and the tx pulse's frame bounds.

    They meet for a tight frame. For OQAM they bound the paper's score, not the equalized one.
    """
    check_fit(scenario, pulses)
    require_paper_model(scenario, "the frame bounds are")
    pair = normalized(pulses)
    gain = score(Problem.of(scenario, len(pair.tx), len(pair.rx)), pair).gain
    if scenario.cyclic:
        lower, upper = gabor.frame_bounds(
            pair.tx, scenario.step, scenario.subcarriers, shear=scenario.shear
        )
    else:
        # Any stretch of the stream that the rx pulse can meet lies in this one, up to a symbol.
        padded = window(pair.tx, 0, max(len(pair.tx), len(pair.rx) + scenario.step))
        lattice = _core.Lattice(scenario.step, scenario.subcarriers, scenario.shear)
        (tx,) = same_type(padded, real=2 * scenario.shear % 1 == 0)
        _, lower, upper = _core.tighten_on_stream(tx, lattice)

    def bound(total: float) -> float:
        rest = noise_power(scenario) + max(total - gain, 0)
        return decibels(gain) - decibels(rest) if gain else -math.inf

    return bound(upper), bound(0 if scenario.burst else lower)


publish(__name__, __all__)
