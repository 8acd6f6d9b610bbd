"""wssus tradeoff, lattice and sweep: many designs at once."""

import contextlib
import sys
from argparse import Namespace
from pathlib import Path

import wssus

from .._base.units import show
from .._design.executors import dask_executor
from .._files.figures import new_figure, save_figure
from .._model.scenario import Scenario
from . import output, pulses, scenarios
from .paths import check_folder, check_outputs

_TABLE = "sweep.csv"
_AXIS_NAMES = {
    "speed": "speed",
    "doppler": "doppler",
    "delay_spread": "delay_spread",
    "snr": "snr_db",
}


def tradeoff(options: Namespace) -> None:
    scenario, beyond = scenarios.scenario(options), options.leakage_beyond
    check_outputs(options)
    designs = {}
    with output.progress("designing") as report:
        for limit in sorted({*options.limits}):  # the deepest first, as it may be refused
            designs[limit] = wssus.design(
                scenario, max_leakage_db=limit, leakage_beyond=beyond, progress=report
            )
        designs[None] = wssus.design(scenario, progress=report)
    rivals = wssus.baselines(scenario)
    if options.plot:
        figure = new_figure(7, 5)
        wssus.plot.leakage_tradeoff(
            figure.subplots(), designs.values(), list(rivals.values())[:2], beyond
        )
        save_figure(figure, options.plot)

    if options.json:
        output.print_json(
            {
                "scenario": output.scenario_record(scenario),
                "results": [
                    {"max_leakage_db": limit} | output.design_record(d, beyond)
                    for limit, d in designs.items()
                ],
                "baselines": {name: output.design_record(d, beyond) for name, d in rivals.items()},
            }
        )
        return
    output.print_scenario(scenario)
    labeled = [("no limit" if x is None else f"limit {x:g} dB", d) for x, d in designs.items()]
    output.print_scores("pulses", [*reversed(labeled), *rivals.items()], beyond)


def lattice(options: Namespace) -> None:
    scenario, beyond = scenarios.scenario(options), options.leakage_beyond
    check_outputs(options, saves_design=True)
    with output.progress("lattices") as report:
        ranked = wssus.search_lattice(
            scenario,
            shears=options.shears,
            max_latency=options.max_latency,
            power_of_two=options.power_of_two,
            progress=report,
            max_leakage_db=options.max_leakage,
            leakage_beyond=beyond,
        )
    if options.output:
        ranked[0].save(options.output)

    if options.json:
        rows = [
            {"scenario": output.scenario_record(d.scenario)} | output.design_record(d, beyond)
            for d in ranked
        ]
        output.print_json({"scenario": output.scenario_record(scenario), "results": rows})
        return

    def label(s: Scenario) -> str:
        return (
            f"{s.subcarriers}, {s.step}, {s.shear:g}, {show(s.pulse_length / s.sample_rate, 's')}"
        )

    output.print_scenario(scenario)
    output.print_scores(
        "subcarriers, step, shear, pulse", ((label(d.scenario), d) for d in ranked), beyond
    )


def sweep(options: Namespace) -> int:
    given = scenarios.axes(options)
    if not given:
        raise ValueError("there is nothing to sweep; give lists, such as --speed 100km/h,300km/h")
    if options.output:
        check_folder(options.output, [_TABLE])
    grid = {_AXIS_NAMES[name]: values for name, values in given.items()}

    def scenario(**point: float) -> Scenario:
        return scenarios.scenario(
            scenarios.at(options, **{name: point[_AXIS_NAMES[name]] for name in given})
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
            **pulses.design_arguments(options),
        )
    errors = [row["error"] for row in result.rows if row["error"]]
    if len(errors) == len(result.rows):
        raise ValueError(errors[0])
    if options.output:
        result.to_csv(Path(options.output) / _TABLE)

    labels = [", ".join(_shown(name, row[name]) for name in grid) for row in result.rows]
    if options.json:
        output.print_json({"results": result.rows})
    else:
        designed = [(label, d) for label, d in zip(labels, result.designs, strict=True) if d]
        output.print_scores(", ".join(grid), designed, options.leakage_beyond)
    for label, row in zip(labels, result.rows, strict=True):
        if row["error"]:
            print(f"wssus: failed: {label}: {row['error']}", file=sys.stderr)
    return 1 if errors else 0


def _shown(name: str, value: float) -> str:
    if name == "speed":
        return f"{value * 3.6:.5g} km/h"
    return f"{value:g} dB" if name == "snr_db" else show(value, "Hz" if name == "doppler" else "s")
