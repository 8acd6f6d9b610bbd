"""The paper's rules of thumb: scaling from the channel's moments, and bounds on the SINR."""

import math

import numpy as np
from numpy.typing import ArrayLike

from . import _checks, _core, gabor
from ._arrays import Reals, decibels, same_type, unit, window
from ._channel import Channel
from ._problem import Problem
from ._pulses import PulsePair, check_fit
from ._sampling import sample
from ._scenario import Scenario
from ._score import normalized, score

__all__ = [
    "approximate_ambiguity",
    "aspect_ratio",
    "best_subcarriers",
    "matched_lattice",
    "pulse_spreads",
    "sinr_bounds",
]


def aspect_ratio(channel: Channel) -> float:
    """The matched σ_t / σ_f of the pulses and T / F of the lattice, in seconds per hertz.

    It is the RMS delay spread over the RMS Doppler spread. The matched Gaussian is
    exp(−π t² / ratio), with t in seconds.
    """
    _checks.instance("channel", channel, Channel)
    delay, doppler = channel.rms_delay_spread, channel.rms_doppler_spread
    if delay == 0 or doppler == 0:
        raise ValueError(
            f"the channel's RMS spreads are {delay:g} s and {doppler:g} Hz; the scaling rule needs "
            "both above zero, so choose the lattice by latency or bandwidth instead"
        )
    return delay / doppler


def matched_lattice(channel: Channel, density: float) -> tuple[float, float]:
    """The symbol period T (s) and spacing F (Hz) with 1 / (T F) = ``density``; 2 for OQAM."""
    period = math.sqrt(aspect_ratio(channel) / _checks.positive("density", density))
    return period, 1 / (density * period)


def best_subcarriers(
    channel: Channel,
    sample_rate: float,
    density: float,
    *,
    power_of_two: bool = False,
    cyclic_length: int | None = None,
) -> int:
    """N = sample_rate · √(density · aspect ratio), to the nearest whole number or power of two.

    With a ``cyclic_length``, each point of the paper's delay-Doppler grid counts as a cell of
    unit width, which gives the paper's table.
    """
    rate = _checks.positive("sample_rate", sample_rate)
    if cyclic_length is None:
        width = aspect_ratio(channel) * rate**2
    else:
        length = _checks.whole("cyclic_length", cyclic_length)
        width = sample(_checks.instance("channel", channel, Channel), rate, length).width(length)
    count = max(math.sqrt(_checks.positive("density", density) * width), 1)
    return 1 << round(math.log2(count)) if power_of_two else round(count)


def pulse_spreads(pulses: PulsePair) -> tuple[float, float]:
    """The paper's σ_t (samples) and σ_f (cycles per sample), for real, even pulses."""
    _checks.instance("pulses", pulses, PulsePair)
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
        (frequency * _checks.reals("delays", delays)) ** 2,
        (time * _checks.reals("dopplers", dopplers)) ** 2,
    )
    return np.asarray(overlap**2 * (1 - 4 * np.pi**2 * loss))


def sinr_bounds(scenario: Scenario, pulses: PulsePair) -> tuple[float, float]:
    """Lower and upper bounds (dB) on the SINR, from the gain and the tx pulse's frame bounds.

    They meet for a tight frame. For OQAM they bound the paper's score, not the equalized one.
    """
    check_fit(scenario, pulses)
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
        rest = scenario._noise + max(total - gain, 0)
        return decibels(gain) - decibels(rest) if gain else -math.inf

    return bound(upper), bound(0 if scenario.burst else lower)
