"""How good a pulse pair is, and how good any can be."""

import math
import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import checks
from .._base.arrays import Reals, Samples, decibels, unit
from .problem import Pair, Problem
from .pulses import PulsePair, check_fit
from .scenario import Scenario

LEAKAGE_BEYOND = 4.0
_LEAST_LEAKAGE = 1e-15  # what double precision can tell


@dataclass(frozen=True)
class Score:
    """Mean powers of one slot, linear, for pulses of unit norm and symbols of unit energy."""

    gain: float
    interference: float
    sinr_db: float


def evaluate(scenario: Scenario, pulses: PulsePair) -> Score:
    """The score of a pair. Pulses may have any scale, and on a stream any lengths."""
    check_fit(scenario, pulses)
    return score(Problem.of(scenario, len(pulses.tx), len(pulses.rx)), normalized(pulses))


def leakage_db(scenario: Scenario, pulses: PulsePair, beyond: float = LEAKAGE_BEYOND) -> float:
    """The share of the tx pulse's energy outside ±``beyond`` subcarrier spacings, in dB.

    It is −inf if that range covers the whole band, and otherwise at least −150.
    """
    check_fit(scenario, pulses)
    half_width = checks.positive("beyond", beyond) / scenario.subcarriers
    return decibels(leakage(unit(pulses.tx), half_width, scenario.cyclic))


def gain_bound(scenario: Scenario) -> float:
    """No pair of pulses of up to ``pulse_length`` taps has a higher gain, at any timing."""
    return problem_gain_bound(Problem.of(checks.instance("scenario", scenario, Scenario)))


def mismatch(
    scenario: Scenario, pulses: PulsePair, *, doppler: ArrayLike = (1,), delay: ArrayLike = (1,)
) -> Reals:
    """SINR in dB of unchanged pulses and timing, as the channel moves off its design values.

    The result has a row for each ``doppler`` (speed) factor and a column for each ``delay`` factor.
    """
    check_fit(scenario, pulses)
    speeds, spreads = checks.reals("doppler", doppler), checks.reals("delay", delay)

    def sinr_db(speed: float, spread: float) -> float:
        channel = scenario.channel.scaled(delay=spread, doppler=speed)
        return evaluate(scenario.replace(channel=channel), pulses).sinr_db

    # Shrunken delays round coarsely, but matter less the more they do.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "rounding delays")
        return np.array([[sinr_db(speed, spread) for spread in spreads] for speed in speeds])


def normalized(pulses: PulsePair) -> Pair:
    return Pair(unit(pulses.tx), unit(pulses.rx), pulses.rx_offset, pulses.center)


def score(problem: Problem, pair: Pair, channel: int = 0) -> Score:
    gains, interferences = problem.powers(problem.models[channel], pair, np.array([pair.rx_offset]))
    gain, interference = float(gains[0]), float(interferences[0])
    sinr_db = decibels(gain) - decibels(problem.noise + interference) if gain else -math.inf
    return Score(gain, interference, sinr_db)


def leakage(tx: Samples, half_width: float, cyclic: bool) -> float:
    if half_width >= 0.5:
        return 0.0
    return max(_core.leakage(np.ascontiguousarray(tx), half_width, cyclic), _LEAST_LEAKAGE)


def problem_gain_bound(problem: Problem) -> float:
    channel = problem.channels[0]
    if channel.delay.spread == 0 and channel.doppler.spread == 0:
        return 1.0
    first, last = problem.delay_range
    scattering = channel.scattering(problem.longest + last - first)
    return _core.gain_upper_bound(scattering, problem.longest, problem.cyclic)
