"""When the in-band ratio misleads.

A window can gain in-band power by changing sign within the symbol, which makes the band singular
and costs the equalizer more than it brings. Such a design is made again with ``Problem.guarded``.
"""

import numpy as np

from ..._base.arrays import periodized, window
from ..._model.problem import Pair, Problem

_NEGATIVE_LOBE = 0.05  # of the peak; good windows only touch zero


def needs_guard(problem: Problem, pair: Pair) -> bool:
    return bool(problem.neighbors) and not problem.guarded and _changes_sign(problem, pair)


def _changes_sign(problem: Problem, pair: Pair) -> bool:
    """Of conj(rx) · tx folded onto one symbol, which holds the eigenvalues of the band."""
    sent = window(pair.tx, pair.rx_offset - round(problem.mean_delay), len(pair.rx))
    folded = periodized(pair.rx.conj() * sent, 0, problem.subcarriers)
    if folded.dtype.kind == "c":  # a receiver tuned off the carrier turns the phase, at no cost
        turns = np.angle(np.vdot(folded[:-1], folded[1:])) * np.arange(len(folded))
        folded = folded * np.exp(-1j * turns)
    along = (folded * folded.sum().conj()).real
    return bool(along.min() < -_NEGATIVE_LOBE * along.max())
