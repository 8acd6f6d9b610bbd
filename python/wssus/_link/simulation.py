"""Monte Carlo runs of the whole link. Only the prediction beside them comes from ``evaluate``."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import checks
from .._base.arrays import Integers, Reals, Samples, decibels, intensity
from .._model.pulses import PulsePair, check_fit
from .._model.scenario import Scenario, active_bins, checked_snr, sampled_channel
from .._model.score import evaluate
from . import constellations, intervals, modem
from .bank import Bank
from .equalizers import equalize
from .realizations import generator, realize, receive, white_noise

_MEASURED_SYMBOLS = 4


@dataclass(frozen=True)
class Simulation:
    """What was measured at one SNR, with (low, high) confidence intervals."""

    snr_db: float
    sinr_db: float
    sinr_interval_db: tuple[float, float]
    predicted_sinr_db: float
    ber: float
    ber_interval: tuple[float, float]
    bits: int
    realizations: int


@overload
def simulate(
    scenario: Scenario,
    pulses: PulsePair,
    *,
    realizations: int = ...,
    seed: int = ...,
    snr_db: float | None = ...,
    **options: Any,
) -> Simulation: ...
@overload
def simulate(
    scenario: Scenario,
    pulses: PulsePair,
    *,
    realizations: int = ...,
    seed: int = ...,
    snr_db: Sequence[float] | Reals,
    **options: Any,
) -> list[Simulation]: ...
def simulate(  # type: ignore[misc]
    scenario: Scenario,
    pulses: PulsePair,
    *,
    realizations: int = 200,
    seed: int = 0,
    snr_db: float | Sequence[float] | Reals | None = None,
    order: int = 4,
    equalizer: str = "zf",
    active: ArrayLike | None = None,
    confidence: float = 0.95,
    progress: Callable[[int, int], None] | None = None,
) -> Simulation | list[Simulation]:
    """Sends random ``order``-QAM symbols through the modem, a drawn channel and white noise.

    The receiver knows each slot's gain. Only slots with all their neighbors around them count,
    or with a burst its one slot. ``snr_db`` replaces the scenario's; a sequence gives a list of
    results from the same draws. One seed gives the same channels for any pulses. ``active`` leaves
    guard subcarriers empty, which the prediction does not know of unless the scenario has a burst.
    ``progress`` receives (done, total).
    """
    check_fit(scenario, pulses)
    count = checks.whole("realizations", realizations, 2, 10**7)
    if not 0 < checks.number("confidence", confidence) < 1:
        raise ValueError(f"confidence is {confidence:g}; give a share such as 0.95")
    given = scenario.snr_db if snr_db is None else snr_db
    levels = [checked_snr(level) for level in np.ravel(np.array(given, object))]
    if not levels:
        raise ValueError("snr_db is empty; give at least one level")
    frame = _frame(scenario, pulses, active)

    sums = np.zeros((count, len(levels), 3))
    seeds = generator(seed)
    for index in range(count):
        sums[index] = _send(scenario, pulses, frame, levels, order, equalizer, seeds.spawn(1)[0])
        if progress:
            progress(index + 1, count)

    score = evaluate(scenario, pulses)
    axes = 1 if scenario.scheme == "oqam" else 2
    bits = int(frame.measured.sum()) * axes * constellations.bits_per_axis(order)
    results = []
    for level, (wanted, unwanted, errors) in zip(levels, sums.transpose(1, 2, 0), strict=True):
        rest = 10 ** (-level / 10) + score.interference
        results.append(
            Simulation(
                level,
                *intervals.sinr_db(wanted, unwanted, confidence),
                decibels(score.gain) - decibels(rest) if score.gain else -math.inf,
                *intervals.error_rate(errors / bits, bits, confidence),
                bits * count,
                count,
            )
        )
    return results if np.ndim(given) else results[0]


class _Frame(NamedTuple):
    active: Integers
    measured: NDArray[np.bool_]  # (symbols, active subcarriers)


def _frame(scenario: Scenario, pulses: PulsePair, active: ArrayLike | None) -> _Frame:
    if scenario.burst and active is not None:
        raise ValueError("active is given, but so is the scenario's burst; leave active out")
    used = active_bins(scenario, active)
    if burst := scenario.burst:
        measured = np.zeros((Bank(scenario, pulses).checked_count(burst.symbols), len(used)), bool)
        measured[burst.slot[0], used == burst.slot[1] % scenario.subcarriers] = True
    elif scenario.cyclic:
        measured = np.ones((scenario.pulse_length // scenario.step, len(used)), bool)
    else:
        delay = sampled_channel(scenario).delay
        before = max(len(pulses.tx) + round(delay.high) - pulses.rx_offset, 0) // scenario.step
        after = max(len(pulses.rx) + pulses.rx_offset - round(delay.low), 0) // scenario.step
        count = Bank(scenario, pulses).checked_count(before + _MEASURED_SYMBOLS + after)
        measured = np.zeros((count, len(used)), bool)
        measured[before : before + _MEASURED_SYMBOLS] = True
    return _Frame(used, measured)


def _send(
    scenario: Scenario,
    pulses: PulsePair,
    frame: _Frame,
    levels: list[float],
    order: int,
    equalizer: str,
    random: np.random.Generator,
) -> list[tuple[float, float, int]]:
    """One realization's wanted power, unwanted power and bit errors, at each SNR."""
    channel = realize(scenario, random)
    real = scenario.scheme == "oqam"
    count, width = frame.measured.shape
    group = constellations.bits_per_axis(order) * (1 if real else 2)
    bits = random.integers(0, 2, (count, width, group), np.uint8)
    symbols = constellations.bits_to_symbols(bits.ravel(), order, real=real).reshape(count, width)
    # The paper's OQAM score gives each real symbol a whole unit of energy.
    boost = math.sqrt(2) if real and not scenario.equalized else 1.0

    sent = modem.modulate(scenario, pulses, boost * symbols, active=frame.active)
    clean = receive(channel, pulses, sent, count, frame.active)[frame.measured]
    length = len(pulses.rx) + (0 if scenario.cyclic else (count - 1) * scenario.step)
    noise = modem.demodulate(
        scenario,
        pulses,
        white_noise(random, length),
        count,
        active=frame.active,
        start=pulses.rx_offset,
    )[frame.measured]
    gains = boost * channel.gains(pulses, count, active=frame.active)[frame.measured]
    symbols, bits = symbols[frame.measured], bits[frame.measured].ravel()

    measurements = []
    for level in levels:
        received: Samples = clean + 10 ** (-level / 20) * noise
        taps: Samples = gains
        if real and scenario.equalized:
            received, taps = (received * np.exp(-1j * np.angle(gains))).real, np.abs(gains)
        elif real:
            received, taps = received.real, gains.real
        decided = constellations.symbols_to_bits(
            equalize(received, taps, equalizer, snr_db=level), order, real=real
        )
        wanted = taps * symbols
        powers = float(intensity(wanted).mean()), float(intensity(received - wanted).mean())
        measurements.append((*powers, int((decided != bits).sum())))
    return measurements
