"""wssus design, evaluate and export."""

import math
import warnings
from argparse import Namespace
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import wssus

from .._base import checks
from .._base.units import show
from .._design.result import Design
from .._files.figures import save_figure
from .._model.scenario import Scenario
from . import channels, output, pulses, scenarios
from .paths import check_outputs

_FACTORS = (0.25, 0.5, 1.0, 2.0, 4.0)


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
    cases = [scenarios.scenario(point) for point in points]
    arguments = pulses.design_arguments(options)
    _check_mismatch(options, cases[0])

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
    _report(options, result, motion, cases if options.worst_case else [])
    if options.output and not options.json:
        print(f"Saved {options.output}")


def evaluate(options: Namespace) -> None:
    check_outputs(options)
    result = pulses.given_design(options)
    if result is None:
        raise ValueError("there is nothing to evaluate; give a saved design, or taps with --tx")
    _check_mismatch(options, result.scenario)
    _report(options, result, "" if options.speed is None else channels.motion(options), [])


def export(options: Namespace) -> None:
    check_outputs(options)
    saved = Design.load(options.design)
    beyond = checks.positive("--leakage-beyond", options.leakage_beyond)
    done = wssus.export(
        saved, options.output, file_format=options.format, bits=options.bits, name=options.name
    )
    leakages = [
        wssus.leakage_db(saved.scenario, pair, beyond) for pair in (done.pulses, saved.pulses)
    ]
    if options.json:
        files = [str(file) for file in done.files]
        output.print_json(
            {
                "files": files,
                **asdict(done.score),
                "loss_db": done.loss_db,
                "leakage_db": leakages[0],
            }
        )
        return
    print("Wrote", ", ".join(map(str, done.files)))
    print(
        f"SINR {done.score.sinr_db:.3f} dB; rounding the taps costs "
        f"{round(done.loss_db, 4) + 0:.4f} dB"
    )
    print(f"Leakage beyond +/-{beyond:g} spacings {leakages[0]:.2f} dB, from {leakages[1]:.2f} dB")


def _check_mismatch(options: Namespace, scenario: Scenario) -> None:
    if options.mismatch and scenario.cyclic:
        raise ValueError("--mismatch moves Doppler shifts off the cyclic grid; leave out --cyclic")


def _report(options: Namespace, result: Design, motion: str, cases: list[Scenario]) -> None:
    scenario, beyond = result.scenario, options.leakage_beyond
    record = output.design_record(result, beyond)
    rivals = [each for name, each in wssus.baselines(scenario).items() if name != result.method]
    extras: dict[str, Any] = {}
    if cases:
        extras["channels"] = [
            output.scenario_record(case)["channel"] | asdict(wssus.evaluate(case, result.pulses))
            for case in cases
        ]
    if options.mismatch:
        sinrs = wssus.mismatch(scenario, result.pulses, doppler=_FACTORS, delay=_FACTORS)
        extras["mismatch"] = {"factors": _FACTORS, "sinr_db": sinrs.tolist()}
    if options.plot:
        save_figure(wssus.plot.overview(result, rivals), options.plot)

    if options.json:
        baselines = {each.method: output.design_record(each, beyond) for each in rivals}
        output.print_json(
            {
                "scenario": output.scenario_record(scenario),
                **record,
                "baselines": baselines,
                **extras,
            }
        )
        return
    output.print_scenario(scenario, motion)
    output.print_scores("pulses", ((each.method, each) for each in (result, *rivals)), beyond)
    _print_verdict(result, rivals)
    if cases:
        output.print_table(
            ["channel (the worst is shown above)", "Doppler", "delay spread", "SINR dB"],
            (
                [
                    c["name"],
                    show(c["max_doppler"], "Hz"),
                    show(c["rms_delay_spread"], "s"),
                    f"{c['sinr_db']:.2f}",
                ]
                for c in extras["channels"]
            ),
        )
    if options.mismatch:
        rows = zip(_FACTORS, extras["mismatch"]["sinr_db"], strict=True)
        output.print_table(
            ["SINR dB", *(f"delays x{factor:g}" for factor in _FACTORS)],
            ([f"speed x{factor:g}", *(f"{x:.2f}" for x in row)] for factor, row in rows),
        )


def _print_verdict(result: Design, rivals: Iterable[Design]) -> None:
    for rival in list(rivals)[:1]:
        lead = result.score.sinr_db - rival.score.sinr_db
        if math.isfinite(lead):
            print(
                f"{result.method}: {lead:+.2f} dB against {rival.method}, with the receiver at "
                f"offset {result.pulses.rx_offset}."
            )
    print(f"Stopped: {result.stop_reason}.")
    if result.gain_bound is not None:
        print(
            f"No pair's gain exceeds {result.gain_bound:.6f}, so this one is within "
            f"{max(result.gain_bound - result.score.gain, 0):.1e} of the global optimum."
        )
