"""The same design at a lower sample rate, where iterations are cheap.

Scaling the rate, M, a and the lengths by one factor leaves the problem alone, but for detail
finer than a sample. So a coarse optimum, interpolated, lies within hundredths of a decibel.
"""

from dataclasses import replace

import numpy as np

from ..._base.arrays import Samples, unit
from ..._model.allocation import Allocation
from ..._model.problem import Pair, Problem

_FEWEST_SUBCARRIERS = 64
_FEWEST_PREFIX_SAMPLES = 6
_REDUCTION = 8
_CLEAR_SUBCARRIERS = 8
_OVERSAMPLING = 4  # subcarriers of the coarse grid for each that must keep its neighbors


def coarser(problem: Problem) -> Problem | None:
    """None where the problem is small already, or has structure that resampling would break."""
    if problem.band or problem.burst:
        return None
    fewest = _FEWEST_SUBCARRIERS * (2 if problem.oqam else 1)
    count = _fewer_subcarriers(problem, max(fewest, problem.subcarriers // _REDUCTION))
    if count is None:
        return None
    factor = problem.subcarriers / count
    return replace(
        _scaled(problem, count),
        channels=tuple(channel.coarser(factor) for channel in problem.channels),
    )


def narrowed(problem: Problem) -> Problem | None:
    """A narrow band's own subcarriers, about the carrier of a lower sample rate."""
    if problem.band is None:
        return None
    lit, width = problem.band.signed, problem.band.width
    count = _fewer_subcarriers(problem, max(_FEWEST_SUBCARRIERS, _OVERSAMPLING * width))
    # Next to half the sample rate, a subcarrier sees the jump of every delay's response.
    if count is None or problem.subcarriers // 2 - np.abs(lit).max() < _CLEAR_SUBCARRIERS:
        return None
    return replace(
        _scaled(problem, count),
        channels=tuple(c.slower(problem.subcarriers / count) for c in problem.channels),
        band=Allocation(count, (lit - lit[0] - width // 2) % count),
    )


def _fewer_subcarriers(problem: Problem, fewest: int) -> int | None:
    count, prefix = problem.subcarriers, abs(problem.step - problem.subcarriers)
    if prefix:
        fewest = max(fewest, -(-_FEWEST_PREFIX_SAMPLES * count // prefix))
    fewest = max(fewest, _OVERSAMPLING * (2 * problem.neighbors + 1))
    fastest = max(max(c.doppler.high, -c.doppler.low) for c in problem.channels)
    shortest = min(problem.tx_length, problem.rx_length, 4 * problem.step)
    if problem.cyclic or 2 * fewest > count or fastest * count > 4 or shortest < count:
        return None
    # The density must carry over as exactly as whole numbers allow.
    counts = np.arange(fewest, min(2 * fewest, count // 2) + 1)
    remainders = counts * problem.step % count
    return int(counts[np.argmin(np.minimum(remainders, count - remainders))])


def _scaled(problem: Problem, subcarriers: int) -> Problem:
    factor = problem.subcarriers / subcarriers
    return replace(
        problem,
        step=round(problem.step / factor),
        subcarriers=subcarriers,
        tx_length=round(problem.tx_length / factor),
        rx_length=round(problem.rx_length / factor),
    )


def refined(pair: Pair, coarse: Problem, fine: Problem) -> Pair:
    """A pair of the coarse problem, interpolated onto the fine one's samples."""
    factor = fine.subcarriers / coarse.subcarriers

    def resampled(pulse: Samples, length: int, shift: float) -> Samples:
        time = (np.arange(length) + shift - (length - 1) / 2) / factor + (len(pulse) - 1) / 2
        return unit(np.interp(time, np.arange(len(pulse)), pulse))

    # Windows are mapped middle to middle. The coarse offset was rounded, so keep its distance
    # from the mean delay only where that is more than rounding.
    lag = factor * (pair.rx_offset + (coarse.rx_length - coarse.tx_length) / 2)
    wanted = fine.mean_delay if abs(lag - fine.mean_delay) <= 0.51 * factor else lag
    offset = round(wanted - (fine.rx_length - fine.tx_length) / 2)
    center = factor * (pair.center - (coarse.tx_length - 1) / 2) + (fine.tx_length - 1) / 2
    return Pair(
        resampled(pair.tx, fine.tx_length, 0),
        resampled(pair.rx, fine.rx_length, offset + (fine.rx_length - fine.tx_length) / 2 - lag),
        offset,
        round(2 * center) / 2,
    )
