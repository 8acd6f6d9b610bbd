"""wssus tradeoff, lattice and sweep: many designs at once."""

import contextlib
import functools
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import wssus

from .._base.units import show
from .._design.executors import dask_executor
from .._design.result import Design
from .._files.figures import new_figure, save_figure
from .._model.scenario import Scenario, is_real_band
from . import output, pulses, scenarios, tuning
from .paths import check_folder, check_outputs

_TABLE = "sweep.csv"
_AXIS_NAMES = {
    "speed": "speed",
    "doppler": "doppler",
    "delay_spread": "delay_spread",
    "snr": "snr_db",
}


def tradeoff(options: Namespace) -> None:
    check_outputs(options)
    scenario, beyond = _scenario(options), options.leakage_beyond
    # The deepest first, as it may be refused.
    limits = {f"limit {x:g} dB": x for x in sorted({*options.limits})} | {"no limit": None}
    remakes: dict[str, Callable[..., Design]] = {
        label: functools.partial(
            wssus.design, **pulses.limits(scenarios.at(options, max_leakage=x))
        )
        for label, x in limits.items()
    }
    with output.progress("designing") as report:
        designs = {label: make(scenario, progress=report) for label, make in remakes.items()}
        rivals = wssus.baselines(scenario)
    tuned = tuning.compared(designs | rivals, remakes)
    if options.plot:
        figure = new_figure(7, 5)
        wssus.plot.leakage_tradeoff(
            figure.subplots(), designs.values(), list(rivals.values())[:2], beyond
        )
        save_figure(figure, options.plot)

    def record(found: dict[str, Design]) -> dict[str, Any]:
        return {
            "results": [
                {"max_leakage_db": limit} | output.design_record(found[label], beyond)
                for label, limit in limits.items()
            ],
            "baselines": {name: output.design_record(found[name], beyond) for name in rivals},
        }

    if options.json:
        output.print_json(
            {"scenario": output.scenario_record(scenario)}
            | record(designs | rivals)
            | ({"tuned": record(tuned)} if tuned else {})
        )
        return
    output.print_scenario(scenario)
    rows = [*reversed(designs.items()), *rivals.items()]
    output.print_scores("pulses", rows, beyond, tuned, emission=options.max_evm is not None)


def lattice(options: Namespace) -> None:
    check_outputs(options, saves_design=True)
    scenario, beyond, limits = _scenario(options), options.leakage_beyond, pulses.limits(options)
    with output.progress("lattices") as report:
        ranked = wssus.search_lattice(
            scenario,
            shears=options.shears,
            max_latency=options.max_latency,
            power_of_two=options.power_of_two,
            progress=report,
            **limits,
        )
    if options.output:
        ranked[0].save(options.output)

    def label(s: Scenario) -> str:
        return (
            f"{s.subcarriers}, {s.step}, {s.shear:g}, {show(s.pulse_length / s.sample_rate, 's')}"
        )

    def rows(found: Iterable[Design]) -> list[dict[str, Any]]:
        return [
            {"scenario": output.scenario_record(d.scenario)} | output.design_record(d, beyond)
            for d in found
        ]

    designs = {label(each.scenario): each for each in ranked}
    remakes = dict.fromkeys(designs, functools.partial(wssus.design, **limits))
    tuned = tuning.compared(designs, remakes)
    if options.json:
        output.print_json(
            {"scenario": output.scenario_record(scenario), "results": rows(ranked)}
            | ({"tuned": {"results": rows(tuned.values())}} if tuned else {})
        )
        return
    output.print_scenario(scenario)
    output.print_scores(
        "subcarriers, step, shear, pulse",
        designs.items(),
        beyond,
        tuned,
        emission=options.max_evm is not None,
    )


def _scenario(options: Namespace) -> Scenario:
    with output.progress("reading"):
        return scenarios.scenario(options, scenarios.saved_scenario(options))


def sweep(options: Namespace) -> int:
    given = scenarios.axes(options)
    if not given:
        raise ValueError("there is nothing to sweep; give lists, such as --speed 100km/h,300km/h")
    if options.output:
        check_folder(options.output, [_TABLE])
    grid = {_AXIS_NAMES[name]: values for name, values in given.items()}
    base, arguments = scenarios.saved_scenario(options), pulses.design_arguments(options)

    def scenario(**point: float) -> Scenario:
        return scenarios.scenario(
            scenarios.at(options, **{name: point[_AXIS_NAMES[name]] for name in given}), base
        )

    address = options.scheduler
    cluster = contextlib.nullcontext() if address is None else dask_executor(address)
    with cluster as executor, output.progress("sweeping") as report:
        result = wssus.sweep(
            scenario,
            grid,
            method=options.method,
            folder=options.output,
            executor=executor,
            workers=options.workers,
            progress=report,
            **arguments,
        )
    errors = [row["error"] for row in result.rows if row["error"]]
    if len(errors) == len(result.rows):
        raise ValueError(errors[0])
    link = next(each.scenario for each in result.designs if each)
    result = replace(result, rows=tuple(output.labeled(r, link.neighbors) for r in result.rows))
    if options.output:
        result.to_csv(Path(options.output) / _TABLE)

    labels = [", ".join(_shown(name, row[name]) for name in grid) for row in result.rows]
    if options.json:
        output.print_json({"idealized_band": not is_real_band(link), "results": result.rows})
    else:
        designed = [(label, d) for label, d in zip(labels, result.designs, strict=True) if d]
        output.print_band(link)
        output.print_scores(
            ", ".join(grid), designed, options.leakage_beyond, emission=options.max_evm is not None
        )
    for label, row in zip(labels, result.rows, strict=True):
        if row["error"]:
            print(f"wssus: failed: {label}: {row['error']}", file=sys.stderr)
    return 1 if errors else 0


def _shown(name: str, value: float) -> str:
    if name == "speed":
        return f"{value * 3.6:.5g} km/h"
    return f"{value:g} dB" if name == "snr_db" else show(value, "Hz" if name == "doppler" else "s")
