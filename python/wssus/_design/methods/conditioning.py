"""When the in-band ratio misleads.

A window can gain in-band power by vanishing or changing sign within the symbol. That makes the band
singular, and costs the equalizer more than it brings. Such a design is made again with
``Problem.guarded``. Against long echoes no guard helps, and the pulses are made for one tap.
"""

from dataclasses import replace

import numpy as np

from ..._base.arrays import Reals, Samples, periodized, unit, window
from ..._model.problem import ROUNDING, Pair, Problem
from .placement import aligned, best_timing
from .task import Task

_CLEAR_OF_ZERO = 0.02  # the folded window's least value, as a share of its peak
# A window that nears zero to gather Doppler leakage gains up to two bits over the guarded one. One
# that does so to hide echoes loses up to ten, even where Doppler leaks 15 times what they do.
_DOPPLER_OVER_DELAY = 50
# Of the gain. Beyond it, pulses for neighbors taper the echoes away and the equalizer brings them
# back, which ends up to two bits behind the pulses for one tap.
_LONG_ECHOES = 0.01


def echoes_limit(task: Task) -> bool:
    """Whether plain OFDM suffers much, and mostly from echoes: not from Doppler or a fixed side."""
    problem = task.problem.idealized()
    pair = _plain(problem, task.fixed_tx, task.fixed_rx)
    still = _interference(problem, pair, doppler=False)
    if still <= _LONG_ECHOES:
        return False
    others = _interference(problem, pair, echoes=False)
    return others < still / 2


def needs_guard(problem: Problem, pair: Pair) -> bool:
    if not problem.neighbors or problem.guarded:
        return False
    folded = _folded(problem, pair)
    if folded.min() >= _CLEAR_OF_ZERO * folded.max():
        return False
    if folded.min() <= 0:
        return True
    plain = _plain(problem, pair.tx, None)
    still = _interference(problem, plain, doppler=False)
    return _interference(problem, plain) <= _DOPPLER_OVER_DELAY * still


def _plain(problem: Problem, tx: Samples | None, rx: Samples | None) -> Pair:
    """CP-OFDM's rectangles on the sides that are not given."""
    return aligned(
        problem,
        unit(np.ones(min(problem.step, problem.tx_length))) if tx is None else tx,
        unit(np.ones(min(problem.subcarriers, problem.rx_length))) if rx is None else rx,
    )


def _interference(
    problem: Problem, pair: Pair, *, echoes: bool = True, doppler: bool = True
) -> float:
    """Over the gain, at the best timing on the worst channel, with only these causes left."""
    channels = tuple(c.keeping(echoes=echoes, doppler=doppler) for c in problem.channels)
    return 1 / max(best_timing(replace(problem, channels=channels, noise=0), pair)[1], ROUNDING)


def _folded(problem: Problem, pair: Pair) -> Reals:
    """conj(rx) · tx on one symbol, along its mean phase: the eigenvalues of the band."""
    sent = window(pair.tx, pair.rx_offset - round(problem.mean_delay), len(pair.rx))
    folded = periodized(pair.rx.conj() * sent, 0, problem.subcarriers)
    if folded.dtype.kind == "c":  # a receiver tuned off the carrier turns the phase, at no cost
        turns = np.angle(np.vdot(folded[:-1], folded[1:])) * np.arange(len(folded))
        folded = folded * np.exp(-1j * turns)
    return np.asarray((folded * folded.sum().conj()).real)
