"""One design beside the baselines: the report of wssus design and evaluate."""

import functools
import math
import warnings
from argparse import Namespace
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import wssus

from .._base.units import SPEED_OF_LIGHT, show
from .._channel.channel import motion_doppler
from .._design.result import Design
from .._files.figures import new_figure, save_figure
from .._link.rates import ratio_name, usual_receivers
from .._model.scenario import Scenario
from . import output, rating, transmitters, tuning

_FACTORS = (0.25, 0.5, 1.0, 2.0, 4.0)


@dataclass
class _Comparison:
    """By method, with the design first."""

    designs: dict[str, Design]
    rates: rating.Rates = field(default_factory=dict)

    @property
    def own(self) -> Design:
        return next(iter(self.designs.values()))

    @property
    def rivals(self) -> list[Design]:
        return list(self.designs.values())[1:]


def check_options(options: Namespace, scenario: Scenario) -> None:
    if options.mismatch and scenario.cyclic:
        raise ValueError("--mismatch moves Doppler shifts off the cyclic grid; leave out --cyclic")
    for name in ("plot_rates", "pilots"):
        if getattr(options, name) and not scenario.neighbors:
            raise ValueError(
                f"--{name.replace('_', '-')} is for the rates of a banded equalizer; add "
                "--neighbors 1"
            )
    if options.plot_rates and motion_doppler(scenario.channel) == 0:
        raise ValueError("--plot-rates varies the speed, but the channel has none; add --speed")
    rating.check_draws(options, scenario)


def report(
    options: Namespace, result: Design, remake: tuning.Remake, motion: str, cases: list[Scenario]
) -> None:
    """``remake`` gives the design for a tuned scenario. ``cases`` are those of a worst case."""
    scenario, own = result.scenario, {result.method: result}
    with output.progress("baselines"):
        plain = _Comparison(own | wssus.baselines(scenario) | own)
    tuned = _Comparison(tuning.compared(plain.designs, {result.method: remake}, cases))
    for each in (plain, tuned) if scenario.neighbors else ():
        if each.designs:
            with output.progress("receivers"):
                receivers = {result.method: each.own} | usual_receivers(each.own.scenario)
            each.rates = rating.rates(options, receivers)
    with output.progress("scoring"):
        extras = _extras(options, result, cases)
    _draw(options, plain)
    if options.json:
        record = {"scenario": output.scenario_record(scenario)} | _record(options, plain)
        if tuned.designs:
            record["tuned"] = _record(options, tuned)
        output.print_json(record | extras)
        if plain.rates and (note := rating.advice(plain.rates)):
            warnings.warn(note, stacklevel=1)
        return

    output.print_scenario(scenario, motion)
    output.print_scores(
        "pulses",
        plain.designs.items(),
        options.leakage_beyond,
        tuned.designs,
        emission=_limits_evm(options),
    )
    _print_verdict(plain, tuned)
    if scenario.system:
        _print_standard(plain, extras["standard"])
    if plain.rates:
        rating.print_rates(options, plain.rates, tuned.rates)
    _print_extras(scenario, extras)


def _limits_evm(options: Namespace) -> bool:
    return getattr(options, "max_evm", None) is not None


def _record(options: Namespace, comparison: _Comparison) -> dict[str, Any]:
    def record(design: Design) -> dict[str, Any]:
        sent = transmitters.figures(design, always=True) if _limits_evm(options) else {}
        return output.design_record(design, options.leakage_beyond) | sent

    found = record(comparison.own) | {"baselines": {d.method: record(d) for d in comparison.rivals}}
    if rates := comparison.rates:
        found |= {"rates": rates, "better_receiver": rating.better_receiver(rates)}
    return found


def _extras(options: Namespace, result: Design, cases: list[Scenario]) -> dict[str, Any]:
    scenario = result.scenario
    labeled = functools.partial(output.labeled, neighbors=scenario.neighbors)
    extras: dict[str, Any] = {}
    if scenario.system:
        extras["standard"] = transmitters.standard_record(result)
    if cases:
        extras["channels"] = [
            output.scenario_record(case)["channel"]
            | labeled(asdict(wssus.evaluate(case, result.pulses)))
            for case in cases
        ]
    if options.mismatch:
        sinrs = wssus.mismatch(scenario, result.pulses, doppler=_FACTORS, delay=_FACTORS)
        extras["mismatch"] = labeled({"factors": _FACTORS, "sinr_db": sinrs.tolist()})
    return extras


def _draw(options: Namespace, comparison: _Comparison) -> None:
    if options.plot:
        with output.progress("plotting"):
            save_figure(wssus.plot.overview(comparison.own, comparison.rivals), options.plot)
    if options.plot_rates:
        figure, speed = new_figure(7, 5), None
        if options.speed is not None and options.carrier is not None:
            wavelength = (options.wave_speed or SPEED_OF_LIGHT) / options.carrier
            speed = motion_doppler(comparison.own.scenario.channel) * wavelength
        with output.progress("plotting") as progress:
            wssus.plot.rates(
                figure.subplots(),
                comparison.own,
                speed=speed,
                progress=progress,
                **rating.draws(options),
            )
            save_figure(figure, options.plot_rates)


def _leads(level: float, rivals: list[Design]) -> str:
    """Over the scheme's usual pulse, and over the best baseline if that is another."""
    scores = {each.method: each.score.sinr_db for each in rivals}
    names = [*list(scores)[:1], *sorted(scores, key=lambda name: -scores[name])[:1]]
    # Two pairs that are both free of noise and interference are level.
    leads = {name: 0 if level == scores[name] else level - scores[name] for name in names}
    return " and ".join(f"{x:+.2f} dB against {k}" for k, x in leads.items() if math.isfinite(x))


def _print_verdict(plain: _Comparison, tuned: _Comparison) -> None:
    result = plain.own
    subject = result.method + ("'s in-band ratio" if result.scenario.neighbors else "")
    if leads := _leads(result.score.sinr_db, plain.rivals):
        print(f"{subject}: {leads}, with the receiver at offset {result.pulses.rx_offset}.")
    # Given pulses may remove the shift themselves, and their receiver would then not tune.
    if tuned.designs and (
        leads := _leads(max(result.score.sinr_db, tuned.own.score.sinr_db), tuned.rivals)
    ):
        print(f"Tuned: {leads}. That is the fair comparison.")
    print(f"Stopped: {result.stop_reason}.")
    if result.gain_bound is not None:
        print(
            f"No pair's gain exceeds {result.gain_bound:.6f}, so this one is within "
            f"{max(result.gain_bound - result.score.gain, 0):.1e} of the global optimum."
        )


def _print_standard(comparison: _Comparison, facts: Mapping[str, Any]) -> None:
    result, system = comparison.own, comparison.own.scenario.system
    shown = [result, *(each for each in comparison.rivals if each.method in ("cp-ofdm", "wola"))]
    if rows := transmitters.limit_rows(shown):
        output.print_table([f"{system}'s limits", "limit", *(d.method for d in shown)], rows)
        print("\nThe figures are the pulses' alone, before any filter or amplifier.")
        print("--min-aclr and --max-evm hold a designed tx pulse to the limits.")
    else:
        print(
            f"No ACLR or EVM limits of {system} are on record; --min-aclr and --max-evm set yours."
        )
    if facts["frame_obstacle"]:
        print(
            f"This pair cannot be sent on {system}'s uneven frame ({facts['frame_obstacle']}).\n"
            f"Designing with {transmitters.FRAME_REMEDY}."
        )


def _print_extras(scenario: Scenario, extras: Mapping[str, Any]) -> None:
    name, (key,) = f"{ratio_name(scenario)} dB", output.labeled({"sinr_db": 0}, scenario.neighbors)
    if "channels" in extras:
        output.print_table(
            ["channel (the worst is shown above)", "Doppler", "delay spread", name],
            (
                [
                    c["name"],
                    show(c["max_doppler"], "Hz"),
                    show(c["rms_delay_spread"], "s"),
                    f"{c[key]:.2f}",
                ]
                for c in extras["channels"]
            ),
        )
    if "mismatch" in extras:
        rows = zip(_FACTORS, extras["mismatch"][key], strict=True)
        output.print_table(
            [name, *(f"delays x{factor:g}" for factor in _FACTORS)],
            ([f"speed x{factor:g}", *(f"{x:.2f}" for x in row)] for factor, row in rows),
        )
