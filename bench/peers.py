"""Other ways to do the same work, for compare.py to measure beside wssus."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh, toeplitz
from scipy.optimize import minimize

from links import Link
from wssus._model.scenario import sampled_channel

Reals = NDArray[np.float64]


def dense_algorithm_1(
    start: Reals, sizes: tuple[int, int, int, int], noise: float, count: int, *, tuned: bool
) -> float:
    """The paper's way on its flat cyclic channel: L × L matrices and ``eigh``. Returns dB.

    ``sizes`` are the largest delay and Doppler bin, the step and the subcarriers. The plain form
    works on C^L and solves each pencil in full; the tuned one is real and asks for one eigenpair.
    """
    delay, doppler, step, subcarriers = sizes
    length = len(start)
    time = np.arange(length)
    bins = np.arange(-doppler, doppler + 1)
    correlation = toeplitz(np.cos(2 * np.pi * np.outer(time, bins) / length).mean(axis=1))
    comb = subcarriers * toeplitz(time % subcarriers == 0)

    subset = (length - 1, length - 1) if tuned else None
    if not tuned:
        correlation = correlation.astype(complex)

    def half_step(other: Reals, sign: int) -> tuple[Reals, float]:
        echoes = np.array([np.roll(other, sign * lag) for lag in range(delay + 1)])
        wanted = echoes.T @ echoes.conj() / (delay + 1) * correlation
        lattice = sum(np.roll(wanted, (n, n), (0, 1)) for n in range(0, length, step)) * comb
        rest = lattice - wanted + noise * np.eye(length)
        values, vectors = eigh(wanted, rest, subset_by_index=subset)
        return vectors[:, -1] / np.linalg.norm(vectors[:, -1]), float(values[-1])

    rx, sinr = half_step(start / np.linalg.norm(start), 1)
    for _ in range(count):
        rx, sinr = half_step(half_step(rx, -1)[0], 1)
    return float(10 * np.log10(sinr))


def numpy_design(link: Link) -> float:
    """The structured design in vectorized NumPy with SciPy's L-BFGS, run to its end. Returns dB."""
    (taps,) = sampled_channel(link.scenario()).clusters
    length, step, count = link.taps, link.step, link.subcarriers
    delays = (taps.delays - round(float(taps.delays @ taps.powers))).astype(int)
    margin, noise = int(np.abs(delays).max()), 10 ** (-link.snr_db / 10)

    shifts = link.doppler / link.sample_rate * np.cos(np.pi * (np.arange(8) + 0.5) / 16)
    waves = np.exp(2j * np.pi * np.outer(shifts, np.arange(length))) / np.sqrt(len(shifts))
    _, sizes, shapes = np.linalg.svd(np.vstack([waves.real, waves.imag]), full_matrices=False)
    basis = (sizes[:, None] * shapes)[sizes > 1e-6 * sizes[0]]
    correlation = count * basis[:, 0] @ basis[:, ::count]
    response = np.exp(-2j * np.pi * np.outer(np.fft.rfftfreq(step), delays)) @ taps.powers

    def powers(own: Reals, other: Reals, sign: int) -> tuple[Reals, Reals]:
        """A and T + noise, of the other pulse, applied to this one."""
        windows = np.lib.stride_tricks.sliding_window_view(np.pad(other, margin), length)
        echoes = windows[margin - sign * delays]
        weights = taps.powers[:, None] * ((echoes * own) @ basis.T)
        wanted = np.einsum("rt,rt->t", weights.T @ echoes, basis)
        total = noise * (other @ other) * own
        for k, lag in enumerate(range(0, length, count)):
            size = length - lag
            products = np.zeros(size + -size % step)
            products[:size] = other[lag:] * other[:size]
            spectrum = np.fft.rfft(products.reshape(-1, step).sum(axis=0))
            period = np.fft.irfft(spectrum * (response if sign > 0 else response.conj()), step)
            diagonal = np.resize(correlation[k] * period, size)
            total[lag:] += diagonal * own[:size]
            total[:size] += diagonal * own[lag:] if lag else 0
        return wanted, total

    def cost(both: Reals) -> tuple[float, Reals]:
        tx, rx = both[:length], both[length:]
        wanted, total = np.hstack([powers(tx, rx, -1), powers(rx, tx, 1)])
        gain, rest = rx @ wanted[length:], rx @ (total - wanted)[length:]
        return float(np.log(rest / gain)), 2 * (total - wanted) / rest - 2 * wanted / gain

    bell = np.exp(-np.pi * np.linspace(1 - length, length - 1, length) ** 2 / (4 * step * count))
    start = np.tile(bell / np.linalg.norm(bell), 2)
    found = minimize(cost, start, jac=True, method="L-BFGS-B", tol=1e-10)
    return float(-10 / np.log(10) * found.fun)
