"""wssus simulate."""

from argparse import Namespace
from dataclasses import asdict

import wssus

from .._files.figures import new_figure, save_figure
from . import output, pulses, scenarios
from .paths import check_outputs


def simulate(options: Namespace) -> None:
    check_outputs(options)
    result = pulses.given_design(options)
    if result is None:
        with output.progress("designing") as report:
            result = wssus.design(scenarios.scenario(options), progress=report)
    scenario = result.scenario
    if options.baselines is None:
        rivals = list(wssus.baselines(scenario).values())[:2]
    else:
        names = [name for name in options.baselines.split(",") if name.lower() != "none"]
        rivals = [wssus.design(scenario, name.strip()) for name in names]
    designs = {result.method: result} | {d.method: d for d in rivals if d.method != result.method}
    leakages = {
        name: wssus.leakage_db(scenario, d.pulses, options.leakage_beyond)
        for name, d in designs.items()
    }
    levels = options.snr_range or [
        *(x for x in range(0, 61, 10) if x < scenario.snr_db),
        scenario.snr_db,
    ]

    curves = {}
    for name, each in designs.items():
        with output.progress(name) as report:
            curves[name] = wssus.simulate(
                scenario,
                each.pulses,
                realizations=options.realizations,
                seed=options.seed,
                snr_db=levels,
                order=options.order,
                equalizer=options.equalizer,
                progress=report,
            )
    if options.plot:
        figure = new_figure(7, 5)
        wssus.plot.ber(figure.subplots(), curves)
        save_figure(figure, options.plot)

    if options.json:
        rows = [
            {"method": name, **asdict(run), "leakage_db": leakages[name]}
            for name in curves
            for run in curves[name]
        ]
        output.print_json({"scenario": output.scenario_record(scenario), "results": rows})
        return
    output.print_scenario(scenario)
    print(
        f"Run      {options.realizations} realizations, {options.order}-QAM, seed "
        f"{options.seed}, 95% intervals"
    )
    output.print_table(
        ["pulses", "SNR dB", "predicted", "SINR dB", "interval", "BER", "interval", "leakage dB"],
        (
            [
                name,
                f"{run.snr_db:g}",
                f"{run.predicted_sinr_db:.2f}",
                f"{run.sinr_db:.2f}",
                "{:.2f} to {:.2f}".format(*run.sinr_interval_db),
                f"{run.ber:.2e}",
                "{:.1e} to {:.1e}".format(*run.ber_interval),
                f"{leakages[name]:.2f}",
            ]
            for name in curves
            for run in curves[name]
        ),
    )
