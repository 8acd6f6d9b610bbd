"""wssus design, evaluate and export."""

import functools
import warnings
from argparse import Namespace
from dataclasses import asdict
from pathlib import Path

import wssus

from .._base import checks
from .._design.result import Design
from .._link.rates import ratio_name
from .._model.scenario import Scenario, is_real_band
from . import channels, output, pulses, reporting, scenarios, transmitters
from .paths import check_outputs


def design(options: Namespace) -> None:
    check_outputs(options, saves_design=True)
    points = scenarios.points(options)
    if options.worst_case:
        if options.weights or options.method != "best":
            raise ValueError("--worst-case takes no --weights and no --method; leave them out")
        points = [
            scenarios.at(p, channel=[name]) for p in points for name in options.channel or ["VehA"]
        ]
    elif len(points) > 1:
        raise ValueError(
            "a list of values needs --worst-case or wssus sweep; decimals take a point"
        )
    with output.progress("reading"):
        cases = [scenarios.scenario(point) for point in points]
    arguments = pulses.design_arguments(options)
    reporting.check_options(options, cases[0])

    def tuned_design(scenario: Scenario) -> Design:
        if options.worst_case:
            listed = [case.channel.tuned() for case in cases]
            return wssus.design_worst_case(scenario, listed, **arguments)
        return wssus.design(scenario, options.method, **arguments)

    with output.progress("designing") as report:
        if options.worst_case:
            listed = [case.channel for case in cases]
            result = wssus.design_worst_case(cases[0], listed, progress=report, **arguments)
        else:
            result = wssus.design(cases[0], options.method, progress=report, **arguments)
    if options.output:
        result.save(options.output)
    if not result.converged:
        warnings.warn(result.stop_reason, stacklevel=1)
    point = points[cases.index(result.scenario)]
    from_file = any(Path(name).is_file() for name in point.channel or [])
    motion = "" if from_file and point.speed is None else channels.motion(point)
    reporting.report(options, result, tuned_design, motion, cases if options.worst_case else [])
    if options.output and not options.json:
        print(f"Saved {options.output}")


def evaluate(options: Namespace) -> None:
    check_outputs(options)
    with output.progress("scoring"):
        result = pulses.given_design(options)
    if result is None:
        raise ValueError("there is nothing to evaluate; give a saved design, or taps with --tx")
    reporting.check_options(options, result.scenario)
    motion = "" if options.speed is None else channels.motion(options)
    reporting.report(options, result, functools.partial(pulses.rescored, result), motion, [])


def export(options: Namespace) -> None:
    check_outputs(options)
    saved = Design.load(options.design)
    beyond = checks.positive("--leakage-beyond", options.leakage_beyond)
    if options.framing == "ofdm":
        transmitters.check_frame(saved)
    with output.progress("exporting"):
        done = wssus.export(
            saved,
            options.output,
            file_format=options.format,
            bits=options.bits,
            name=options.name,
            framing=options.framing,
            test_vectors=options.test_vectors,
        )
    leakages = [
        wssus.leakage_db(saved.scenario, pair, beyond) for pair in (done.pulses, saved.pulses)
    ]
    if options.json:
        files = [str(file) for file in done.files]
        output.print_json(
            {
                "files": files,
                **output.labeled(asdict(done.score), saved.scenario.neighbors),
                "loss_db": done.loss_db,
                "leakage_db": leakages[0],
            }
        )
        return
    print("Wrote", ", ".join(map(str, done.files)))
    if not is_real_band(saved.scenario):
        output.print_band(saved.scenario)
    name = ratio_name(saved.scenario)
    print(
        f"{name[0].upper()}{name[1:]} {done.score.sinr_db:.3f} dB; rounding the taps costs "
        f"{round(done.loss_db, 4) + 0:.4f} dB"
    )
    print(f"Leakage beyond +/-{beyond:g} spacings {leakages[0]:.2f} dB, from {leakages[1]:.2f} dB")
