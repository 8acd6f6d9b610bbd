"""Puts pulses into their windows, and finds the receiver's timing."""

import math
from collections.abc import Callable

import numpy as np

from ..._base.arrays import Reals, Samples, centroid, periodized, unit, window
from ..._model.problem import Pair, Problem
from . import shapes

Shape = Callable[[Reals], Reals]


def sampled(problem: Problem, shape: Shape, length: int, reach: float, shift: float = 0) -> Samples:
    """A shape about the window's middle. On C^L it wraps, from ``reach`` samples either side."""
    if not problem.cyclic:
        return unit(shape(np.arange(length, dtype=float) - (length - 1) / 2 - shift))
    half = math.ceil(min(reach, 8 * length)) + 1
    return unit(
        periodized(
            shape(np.arange(-half, half + 1, dtype=float) - shift), length // 2 - half, length
        )
    )


def gaussian(problem: Problem, width: float, length: int, shift: float = 0) -> Samples:
    reach = 3.6 * math.sqrt(width)
    return sampled(problem, lambda time: shapes.gaussian(time, width), length, reach, shift)


def middle(problem: Problem, length: int) -> float:
    return length // 2 if problem.cyclic else (length - 1) / 2


def aligned(problem: Problem, tx: Samples, rx: Samples, center: float | None = None) -> Pair:
    """The pair with the middle of rx at the mean delay after the middle of tx."""
    offset = round(problem.mean_delay + (len(tx) - len(rx)) / 2)
    return Pair(tx, rx, offset, middle(problem, len(tx)) if center is None else center)


def filled(problem: Problem, pair: Pair) -> Pair:
    """The same pair, padded on both sides to the problem's lengths."""
    tx_lead = (problem.tx_length - len(pair.tx) + 1) // 2
    rx_lead = (problem.rx_length - len(pair.rx) + 1) // 2
    return Pair(
        window(pair.tx, -tx_lead, problem.tx_length),
        window(pair.rx, -rx_lead, problem.rx_length),
        pair.rx_offset + tx_lead - rx_lead,
        pair.center + tx_lead,
    )


def tuned(problem: Problem, pair: Pair) -> Pair:
    """The pair with its receiver moved to the channel's mean Doppler shift."""
    if problem.real_pulses:
        return pair
    shift = problem.mean_doppler
    if problem.cyclic:
        shift = round(shift * len(pair.rx)) / len(pair.rx)
    return pair._replace(rx=pair.rx * np.exp(2j * np.pi * shift * np.arange(len(pair.rx))))


def best_timing(
    problem: Problem, pair: Pair, margin: int = 0, *, exact: bool = True
) -> tuple[Pair, float]:
    """The pair at its best whole-sample rx offset, and the SINR there.

    The search covers every offset at which some tap carries one pulse inside the other, and
    ``margin`` more on each side. Where the best is a plateau, as it is inside a cyclic prefix,
    its middle is the safest.
    """
    if problem.band and problem.equalized:
        return _climbed(problem, best_timing(problem.idealized(), pair, margin)[0], exact)
    first, last = problem.delay_range
    slack = len(pair.tx) - len(pair.rx)
    low, high = first + min(slack, 0) - margin - 1, last + max(slack, 0) + margin + 1
    # One transform scores all offsets, but for OQAM and bursts each needs a pass of its own.
    budget = 16 if problem.equalized or problem.burst else 4096
    while True:
        stride = -(-(high - low + 1) // budget)
        offsets = np.arange(low, high + stride, stride)
        if stride > 1:
            strongest = _strongest_delays(problem, budget) + slack // 2
            offsets = np.union1d(offsets, strongest[(low <= strongest) & (strongest <= high)])
        sinrs = problem.sinrs(pair, offsets, exact=exact).min(axis=0)
        plateau = np.flatnonzero(sinrs >= sinrs.max() * (1 - 1e-11))
        best = plateau[len(plateau) // 2]
        if stride == 1:
            return pair._replace(rx_offset=int(offsets[best])), float(sinrs[best])
        low, high = int(offsets[best]) - stride, int(offsets[best]) + stride


def best_center(problem: Problem, pair: Pair) -> Pair:
    """The pair with the best of the half samples near its centroid as OQAM's center."""
    about = centroid(pair.tx)
    shifts = (0, -0.5, 0.5, -1, 1) if problem.equalized else (0,)
    pairs = [pair._replace(center=about + shift) for shift in shifts]
    return max(pairs, key=problem.sinr) if len(pairs) > 1 else pairs[0]


def _climbed(problem: Problem, pair: Pair, exact: bool) -> tuple[Pair, float]:
    """The nearest top in rx offset, for scores that take long at each one."""
    sinr = problem.sinr(pair, exact=False)
    for move in (1, -1):
        while (
            there := problem.sinr(
                moved := pair._replace(rx_offset=pair.rx_offset + move), exact=False
            )
        ) > sinr:
            pair, sinr = moved, there
    return pair, problem.sinr(pair, exact=exact)


def _strongest_delays(problem: Problem, count: int) -> Samples:
    clusters = [cluster for channel in problem.channels for cluster in channel.clusters]
    delays, slots = np.unique(np.concatenate([c.delays for c in clusters]), return_inverse=True)
    powers = np.bincount(slots, np.concatenate([c.powers for c in clusters]))
    return delays[np.argsort(-powers, kind="stable")[: count // 2]].round().astype(np.int64)
