"""When the in-band ratio misleads.

A window can gain in-band power by vanishing or changing sign within the symbol. That makes the band
singular, and costs the equalizer more than it brings. Such a design is made again with
``Problem.guarded``.
"""

import numpy as np

from ..._base.arrays import Reals, periodized, window
from ..._model.problem import Pair, Problem

# The least value of the folded window, as a share of its peak. With two or three neighbors the
# best windows touch zero, and lose half a bit if guarded. With others, those that do lose bits.
_LEAST_VALUE, _LEAST_TOUCHING, _MAY_TOUCH = 0.02, -0.005, (2, 3)


def needs_guard(problem: Problem, pair: Pair) -> bool:
    if not problem.neighbors or problem.guarded:
        return False
    folded = _folded(problem, pair)
    least = _LEAST_TOUCHING if problem.neighbors in _MAY_TOUCH else _LEAST_VALUE
    return bool(folded.min() < least * folded.max())


def _folded(problem: Problem, pair: Pair) -> Reals:
    """conj(rx) · tx on one symbol, along its mean phase: the eigenvalues of the band."""
    sent = window(pair.tx, pair.rx_offset - round(problem.mean_delay), len(pair.rx))
    folded = periodized(pair.rx.conj() * sent, 0, problem.subcarriers)
    if folded.dtype.kind == "c":  # a receiver tuned off the carrier turns the phase, at no cost
        turns = np.angle(np.vdot(folded[:-1], folded[1:])) * np.arange(len(folded))
        folded = folded * np.exp(-1j * turns)
    return np.asarray((folded * folded.sum().conj()).real)
