"""Gabor systems as matrices of atoms, and the Zak transform as its defining sum."""

import numpy as np

from .shifts import shifted


def atoms(pulse, step, subcarriers, shear=0.0, symbols=None, rows=None, start=0):
    """One column for each slot, symbol by symbol. On C^L unless ``rows`` is given."""
    symbols = range(len(pulse) // step) if symbols is None else symbols
    columns = [
        shifted(pulse, n * step, (m + n * shear) / subcarriers, rows or len(pulse), start, not rows)
        for n in symbols
        for m in range(subcarriers)
    ]
    return np.array(columns).T


def matrix_power(matrix, power):
    values, vectors = np.linalg.eigh(matrix)
    return vectors * values**power @ vectors.conj().T


def zak(signal, period):
    count = len(signal) // period
    rows = [
        [
            sum(signal[j + n * period] * np.exp(-2j * np.pi * n * k / count) for n in range(count))
            for k in range(count)
        ]
        for j in range(period)
    ]
    return np.array(rows) / np.sqrt(count)
