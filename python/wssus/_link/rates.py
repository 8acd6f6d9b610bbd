"""The receivers that one with a banded equalizer has to beat."""

import contextlib
import warnings

from .._design.entry import design
from .._design.methods.task import NotDefinedError
from .._design.result import Design
from .._model.scenario import Scenario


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
        found["raised cosine"] = design(scenario, "wola", fixed_tx="cp-ofdm")
    return found
