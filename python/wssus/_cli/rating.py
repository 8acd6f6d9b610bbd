"""Simulated rates of a design with neighbors and of the usual receivers."""

from argparse import Namespace
from collections.abc import Mapping
from typing import Any

import numpy as np

import wssus

from .._base import checks
from .._design.result import Design
from .._link.bank import Bank
from .._link.equalizers import multiplications
from .._link.rates import one_tap
from .._link.realizations import generator
from .._model.scenario import Scenario
from . import output

Rates = dict[str, dict[str, Any]]


def check_draws(options: Namespace, scenario: Scenario) -> None:
    checks.whole("--realizations", options.realizations, 2, 10**7)
    generator(options.seed)
    if options.pilots:
        from .._link.frames import plan  # it loads SciPy, which a plain design does without

        # Whether a grid fits does not depend on the pulses, so a stand-in finds out early.
        taps = np.ones(scenario.pulse_length)
        plan(Bank(one_tap(scenario), wssus.PulsePair(taps, taps)), options.pilots)


def draws(options: Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in ("realizations", "seed", "pilots")}


def knowledge(options: Namespace) -> str:
    if not options.pilots:
        return "a known channel"
    return "pilots every {} symbols and {} subcarriers".format(*options.pilots)


def rates(options: Namespace, receivers: Mapping[str, Design]) -> Rates:
    found = {}
    for label, each in receivers.items():
        with output.progress(label) as report:
            run = wssus.simulate(each.scenario, each.pulses, progress=report, **draws(options))
        found[label] = {
            "neighbors": each.scenario.neighbors,
            "rate": run.rate,
            "rate_interval": run.rate_interval,
            "multiplications": multiplications(each.scenario, each.pulses),
        }
    return found


def better_receiver(found: Rates) -> str | None:
    """The one whose rate is clearly above that of the first, which is the design.

    On the same draws a difference of rates varies by under half as much as a rate does, so one
    that passes the design's interval is no accident.
    """
    own, top = next(iter(found.values())), _top(found)
    return top if found[top]["rate"] > own["rate_interval"][1] else None


def advice(found: Rates) -> str | None:
    """What to say if the design is not ahead."""
    own, top = next(iter(found)), _top(found)
    figures = f"{found[top]['rate']:.2f} against {found[own]['rate']:.2f} bits"
    if better_receiver(found):
        return (
            f'"{top}" has a clearly higher simulated rate than this design ({figures}), so use '
            "it instead"
        )
    if top == own:
        return None
    return (
        f'this design shows no gain over "{top}" ({figures}); more --realizations would tell '
        "them apart"
    )


def _top(found: Rates) -> str:
    return max(found, key=lambda label: found[label]["rate"])


def print_rates(options: Namespace, found: Rates, tuned: Rates) -> None:
    output.print_table(
        ["receiver", "neighbors", "rate", "interval", *["tuned"] * bool(tuned), "multiplications"],
        (
            [
                label,
                each["neighbors"],
                f"{each['rate']:.2f}",
                "{:.2f} to {:.2f}".format(*each["rate_interval"]),
                *([f"{tuned[label]['rate']:.2f}"] if tuned else []),
                each["multiplications"],
            ]
            for label, each in found.items()
        ),
    )
    print(
        f"\nRates are bits per symbol behind the equalizer, on the same {options.realizations} "
        f"draws, with {knowledge(options)}.\nMultiplications are real ones, for each received "
        "OFDM symbol."
    )
    if note := advice(found):
        print(f"Note: {note}.")
    elif tuned and (note := advice(tuned)):
        print(f"Note: when tuned, {note}.")
