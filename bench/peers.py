"""Other ways to do the same work, for compare.py to measure beside wssus."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh, toeplitz

Reals = NDArray[np.float64]


def dense_algorithm_1(
    start: Reals, delay: int, doppler: int, step: int, subcarriers: int, noise: float, count: int
) -> float:
    """The paper's way on its flat cyclic channel: L × L matrices and ``eigh``. Returns dB.

    It is given every advantage short of the structure: real arithmetic, sums that use the
    channel's separability, and a solve for the top eigenpair alone.
    """
    length = len(start)
    time = np.arange(length)
    bins = np.arange(-doppler, doppler + 1)
    correlation = toeplitz(np.cos(2 * np.pi * np.outer(time, bins) / length).mean(axis=1))
    comb = subcarriers * toeplitz(time % subcarriers == 0)

    def half_step(other: Reals, sign: int) -> tuple[Reals, float]:
        echoes = np.array([np.roll(other, sign * lag) for lag in range(delay + 1)])
        wanted = echoes.T @ echoes / (delay + 1) * correlation
        lattice = sum(np.roll(wanted, (n, n), (0, 1)) for n in range(0, length, step)) * comb
        rest = lattice - wanted + noise * np.eye(length)
        values, vectors = eigh(wanted, rest, subset_by_index=(length - 1, length - 1))
        return vectors[:, 0] / np.linalg.norm(vectors[:, 0]), float(values[0])

    rx, sinr = half_step(start / np.linalg.norm(start), 1)
    for _ in range(count):
        rx, sinr = half_step(half_step(rx, -1)[0], 1)
    return float(10 * np.log10(sinr))
