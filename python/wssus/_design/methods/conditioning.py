"""When the in-band ratio misleads.

A window can gain in-band power by vanishing or changing sign within the symbol. That makes the band
singular, and costs the equalizer more than it brings. Such a design is made again with
``Problem.guarded``.
"""

from dataclasses import replace

import numpy as np

from ..._base.arrays import Reals, periodized, unit, window
from ..._model.problem import Pair, Problem
from .placement import best_timing

_CLEAR_OF_ZERO = 0.02  # the folded window's least value, as a share of its peak
# A window that nears zero to gather Doppler leakage gains up to two bits over the guarded one. One
# that does so to hide echoes loses up to ten, and did in trials up to a ratio of about 20.
_DOPPLER_OVER_DELAY = 50


def needs_guard(problem: Problem, pair: Pair) -> bool:
    if not problem.neighbors or problem.guarded:
        return False
    folded = _folded(problem, pair)
    if folded.min() >= _CLEAR_OF_ZERO * folded.max():
        return False
    return bool(folded.min() <= 0) or not _doppler_dominates(problem, pair)


def _doppler_dominates(problem: Problem, pair: Pair) -> bool:
    """Whether, on every channel, a plain FFT would suffer far less if nothing moved."""
    rectangle = unit(np.ones(min(problem.subcarriers, len(pair.rx))))
    plain = best_timing(problem, pair._replace(rx=rectangle))[0]
    offsets = np.array([plain.rx_offset])

    def interference(case: Problem) -> Reals:
        return np.concatenate([case.powers(model, plain, offsets)[1] for model in case.models])

    still = replace(problem, channels=tuple(channel.still() for channel in problem.channels))
    return bool(np.all(interference(problem) > _DOPPLER_OVER_DELAY * interference(still)))


def _folded(problem: Problem, pair: Pair) -> Reals:
    """conj(rx) · tx on one symbol, along its mean phase: the eigenvalues of the band."""
    sent = window(pair.tx, pair.rx_offset - round(problem.mean_delay), len(pair.rx))
    folded = periodized(pair.rx.conj() * sent, 0, problem.subcarriers)
    if folded.dtype.kind == "c":  # a receiver tuned off the carrier turns the phase, at no cost
        turns = np.angle(np.vdot(folded[:-1], folded[1:])) * np.arange(len(folded))
        folded = folded * np.exp(-1j * turns)
    return np.asarray((folded * folded.sum().conj()).real)
