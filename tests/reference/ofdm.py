"""OFDM as a textbook makes it."""

import numpy as np


def plain_frame(symbols, subcarriers, prefixes, active):
    grid = np.zeros((len(symbols), subcarriers), complex)
    grid[:, list(active)] = symbols
    parts = []
    for n, body in enumerate(np.fft.ifft(grid)):
        parts += [body[subcarriers - prefixes[n % len(prefixes)] :], body]
    return np.concatenate(parts)


def raised_cosine(width, taper):
    """width + taper taps whose copies, ``width`` apart, add up to one."""
    edge = (1 - np.cos(np.pi * (np.arange(taper) + 0.5) / max(taper, 1))) / 2
    return np.r_[edge, np.ones(width - taper), 1 - edge]
