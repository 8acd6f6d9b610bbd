"""The receivers that one with a banded equalizer has to beat."""

import contextlib
import warnings
from dataclasses import replace

import numpy as np

from .._base.arrays import unit
from .._design.entry import design
from .._design.methods.placement import best_timing
from .._design.methods.shapes import tapered
from .._design.methods.task import NotDefinedError
from .._design.result import Design
from .._model.problem import Pair, Problem
from .._model.pulses import PulsePair
from .._model.scenario import Scenario
from .._model.score import evaluate
from .simulation import simulate

_EDGES = (1 / 8, 1 / 4, 3 / 8, 1 / 2)  # of the symbol; the last is Hann's window
_LENGTHS = 7  # from one symbol to that and two prefixes
# Draws of their own, so that the choice does not flatter the window on those that are reported.
_TRIALS, _TRIAL_SEED = 8, 2**31


def ratio_name(scenario: Scenario) -> str:
    """What the scenario's score is."""
    return "in-band ratio" if scenario.neighbors else "SINR"


def one_tap(scenario: Scenario) -> Scenario:
    with warnings.catch_warnings():  # the scenario's maker was told
        warnings.filterwarnings("ignore", "rounding delays")
        return scenario.replace(neighbors=0)


def usual_receivers(scenario: Scenario) -> dict[str, Design]:
    """Those of a plain CP-OFDM transmitter that fit the scenario, each with its own equalizer."""
    found = {}
    with contextlib.suppress(NotDefinedError):  # each needs more room than the one before
        found["cp-ofdm, one tap"] = design(one_tap(scenario), "cp-ofdm")
        if scenario.neighbors:
            found["cp-ofdm, banded"] = design(scenario, "cp-ofdm")
        found["raised cosine"] = _best_raised_cosine(scenario)
    return found


def _best_raised_cosine(scenario: Scenario) -> Design:
    """WOLA's edges keep the subcarriers orthogonal, which a banded equalizer does not need. Wider
    ones raise the in-band ratio but can make the band singular, so a short simulation decides."""
    wola = design(scenario, "wola", fixed_tx="cp-ofdm")
    if not scenario.neighbors:
        return wola
    problem = Problem.of(scenario)
    longest = min(scenario.pulse_length, 2 * scenario.step - scenario.subcarriers)
    lengths = sorted(set(np.linspace(scenario.subcarriers, longest, _LENGTHS).astype(int).tolist()))

    def with_edges(share: float) -> PulsePair:
        edge, tx = max(int(share * scenario.subcarriers), 1), unit(wola.pulses.tx)
        pairs = (Pair(tx, unit(tapered(n - edge, edge)), 0, wola.pulses.center) for n in lengths)
        short = replace(problem, tx_length=len(tx), rx_length=longest)
        timed = (best_timing(short, pair, exact=False) for pair in pairs)
        return PulsePair(*max(timed, key=lambda found: found[1])[0])

    def rate(pulses: PulsePair) -> float:
        return simulate(scenario, pulses, realizations=_TRIALS, seed=_TRIAL_SEED).rate

    pulses = max([wola.pulses, *map(with_edges, _EDGES)], key=rate)
    score = evaluate(scenario, pulses)
    return replace(wola, pulses=pulses, score=score, history=(score.sinr_db,))
