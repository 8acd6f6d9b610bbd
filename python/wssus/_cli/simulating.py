"""wssus simulate."""

import functools
from argparse import Namespace
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import wssus

from .._base import checks
from .._design.result import Design
from .._files.figures import new_figure, save_figure
from .._link.constellations import bits_per_axis
from .._link.rates import ratio_name, usual_receivers
from .._link.simulation import Simulation
from .._model.carrier import Carrier
from .._model.scenario import Scenario
from . import output, pulses, rating, scenarios, transmitters, tuning
from .paths import check_outputs

Curves = dict[str, list[Simulation]]


def simulate(options: Namespace) -> None:
    check_outputs(options)
    bits_per_axis(options.order)
    checks.positive("--leakage-beyond", options.leakage_beyond)
    with output.progress("designing") as report:
        given = pulses.given_design(options)
        scenario = given.scenario if given else scenarios.scenario(options)
        rating.check_draws(options, scenario)
        if options.framing == "ofdm" and (scenario.cyclic or not Carrier(scenario).is_ofdm):
            raise ValueError(
                "--framing ofdm needs QAM on a stream, with no shear and a step of at least M; "
                "use --framing continuous"
            )
        rivals = _rivals(options, scenario)
        result = given or wssus.design(scenario, progress=report)
    own = {result.method: result}
    designs = own | rivals | own
    if options.framing == "ofdm":
        for each in designs.values():
            transmitters.check_frame(each)

    def tuned_rival(label: str, on: Scenario) -> Design:
        return tuned_rivals()[label]

    tuned_rivals = functools.cache(lambda: _rivals(options, tuning.tuned(scenario)))
    remakes: dict[str, tuning.Remake] = {k: functools.partial(tuned_rival, k) for k in rivals}
    remakes[result.method] = functools.partial(pulses.rescored, given) if given else wssus.design
    tuned = tuning.compared(designs, remakes)
    curves, tuned_curves = _curves(options, designs), _curves(options, tuned)
    labeled = curves | {f"{label}, tuned": runs for label, runs in tuned_curves.items()}
    if options.plot:
        figure = new_figure(7, 5)
        wssus.plot.ber(figure.subplots(), labeled)
        save_figure(figure, options.plot)

    rows, tuned_rows = _rows(options, designs, curves), _rows(options, tuned, tuned_curves)
    if not options.json:
        _print(options, scenario, rows, tuned_rows)
        return

    def record(found: list[dict[str, Any]]) -> dict[str, Any]:
        return {"results": [output.labeled(row, row["neighbors"]) for row in found]}

    output.print_json(
        {
            "scenario": output.scenario_record(scenario),
            "framing": options.framing,
            "pilots": options.pilots,
        }
        | record(rows)
        | ({"tuned": record(tuned_rows)} if tuned else {})
    )


def _rivals(options: Namespace, scenario: Scenario) -> dict[str, Design]:
    if options.baselines is not None:
        names = [name.strip() for name in options.baselines.split(",") if name.lower() != "none"]
        return {each.method: each for each in (wssus.design(scenario, name) for name in names)}
    if scenario.neighbors:
        return usual_receivers(scenario)
    return dict(list(wssus.baselines(scenario).items())[:2])


def _curves(options: Namespace, designs: Mapping[str, Design]) -> Curves:
    curves = {}
    for label, each in designs.items():
        top = each.scenario.snr_db
        levels: list[float] = options.snr_range or [*(x for x in range(0, 61, 10) if x < top), top]
        with output.progress(label) as report:
            curves[label] = wssus.simulate(
                each.scenario,
                each.pulses,
                snr_db=levels,
                order=options.order,
                equalizer=options.equalizer,
                framing=options.framing,
                progress=report,
                **rating.draws(options),
            )
    return curves


def _rows(
    options: Namespace, designs: Mapping[str, Design], curves: Curves
) -> list[dict[str, Any]]:
    rows = []
    for label, each in designs.items():
        facts = {
            "leakage_db": wssus.leakage_db(each.scenario, each.pulses, options.leakage_beyond),
            "neighbors": each.scenario.neighbors,
        }
        rows += [{"method": label, **asdict(run), **facts} for run in curves[label]]
    return rows


def _print(
    options: Namespace, scenario: Scenario, rows: list[dict[str, Any]], tuned: list[dict[str, Any]]
) -> None:
    output.print_scenario(scenario)
    print(
        f"Run      {options.realizations} realizations, {options.order}-QAM, seed "
        f"{options.seed}, 95% intervals, {options.framing} framing, {rating.knowledge(options)}"
    )
    headers = ["pulses", "SNR dB", "predicted", f"{ratio_name(scenario)} dB", "interval"]
    output.print_table(
        [*headers, "BER", "interval", "leakage dB", "rate", "interval"],
        (
            [
                row["method"] + mark,
                f"{row['snr_db']:g}",
                f"{row['predicted_sinr_db']:.2f}",
                f"{row['sinr_db']:.2f}",
                "{:.2f} to {:.2f}".format(*row["sinr_interval_db"]),
                f"{row['ber']:.2e}",
                "{:.1e} to {:.1e}".format(*row["ber_interval"]),
                f"{row['leakage_db']:.2f}",
                f"{row['rate']:.2f}",
                "{:.2f} to {:.2f}".format(*row["rate_interval"]),
            ]
            for mark, found in (("", rows), (", tuned", tuned))
            for row in found
        ),
    )
    net = ", net of pilots" if options.pilots else ""
    print(f"\nThe rate is in bits per symbol behind the equalizer{net}.")
    output.print_notes(scenario, bool(tuned))
