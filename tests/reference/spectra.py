"""Gain and leakage from closed-form correlations and from numerical integration."""

import itertools

import numpy as np
from scipy.linalg import toeplitz
from scipy.special import j0, roots_legendre

from .shifts import shifted

CORRELATIONS = {
    "jakes": lambda turns: j0(2 * np.pi * turns),
    "flat": lambda turns: np.sinc(2 * turns),
    "gaussian": lambda turns: np.exp(-((np.pi * turns) ** 2)),
}


def tap_powers(taps, correlation, tx, rx, offset, step, subcarriers):
    """Gain and interference of (delay, power) taps, with ``correlation`` at lags 0, 1, …"""
    tx, rx = tx / np.linalg.norm(tx), rx / np.linalg.norm(rx)
    kernel = toeplitz(correlation)
    comb = toeplitz(subcarriers * (np.arange(len(rx)) % subcarriers == 0)) * kernel
    reach = (len(tx) + len(rx)) // step + 2
    gain = total = 0.0
    for delay, power in taps:
        for n in range(-reach, reach + 1):
            product = rx.conj() * shifted(tx, delay + n * step, 0, len(rx), offset)
            total += power * (product @ comb @ product.conj()).real
            gain += power * (product @ kernel @ product.conj()).real if n == 0 else 0
    return gain, total - gain


def leakage_db(pulse, half_width):
    """Integrates the spectrum outside the band, so it subtracts nothing and stays exact."""
    nodes, weights = roots_legendre(24)
    edges = np.linspace(half_width, 1 - half_width, len(pulse) // 4 + 2)
    outside = 0.0
    for low, high in itertools.pairwise(edges):
        frequencies = (high + low) / 2 + (high - low) / 2 * nodes
        spectrum = np.exp(-2j * np.pi * np.outer(frequencies, np.arange(len(pulse)))) @ pulse
        outside += (high - low) / 2 * weights @ np.abs(spectrum) ** 2
    return 10 * np.log10(outside / np.vdot(pulse, pulse).real)
