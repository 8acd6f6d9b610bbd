"""Tables, JSON and progress."""

import contextlib
import json
import math
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from .._base.arrays import decibels
from .._base.units import show
from .._design.result import Design
from .._link.rates import ratio_name
from .._model.scenario import Scenario, arguments_of, is_real_band
from .._model.score import leakage_db
from . import channels, transmitters

_TICK = 0.4  # seconds
_EMISSION = {"aclr_db": ("ACLR dB", ".2f"), "papr_db": ("PAPR dB", ".2f"), "evm": ("EVM", ".2%")}


def print_json(value: object) -> None:
    """Strict JSON. It has no infinities, so they become the texts "inf" and "-inf"."""

    def strict(item: object) -> object:
        if isinstance(item, dict):
            return {key: strict(each) for key, each in item.items()}
        if isinstance(item, list | tuple):
            return [strict(each) for each in item]
        return str(item) if isinstance(item, float) and not math.isfinite(item) else item

    print(json.dumps(strict(value), indent=2))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    cells = [list(headers), *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    print()
    for first, *rest in cells:
        aligned = (cell.rjust(width) for cell, width in zip(rest, widths[1:], strict=True))
        print("  ".join([first.ljust(widths[0]), *aligned]).rstrip())


def print_scenario(scenario: Scenario, motion: str = "") -> None:
    channel, count = scenario.channel, scenario.subcarriers
    scheme = scenario.scheme.upper()
    if scenario.scheme == "oqam":
        scheme += " (equalized)" if scenario.equalized else " (the paper's score)"
    lattice = f"step {scenario.step} (density {count / scenario.step:.4g})"
    if scenario.shear:
        lattice += f", shear {scenario.shear:g}"
    print(
        f"Channel  {channel.name}, {motion + ', ' if motion else ''}Doppler up to "
        f"{show(channel.max_doppler, 'Hz')}"
    )
    print(
        f"Spreads  {show(channel.rms_delay_spread, 's')} and "
        f"{show(channel.rms_doppler_spread, 'Hz')} RMS"
    )
    for line in channels.finding_lines(channel):
        print(line)
    print(
        f"Link     {scheme} at {show(scenario.sample_rate, 'Hz')}, {count} subcarriers of "
        f"{show(scenario.sample_rate / count, 'Hz')}, {lattice}"
    )
    if scenario.system:
        print(f"Standard {_standard(scenario)}")
    print_band(scenario)
    print(
        f"Pulses   {scenario.pulse_length} taps "
        f"({show(scenario.pulse_length / scenario.sample_rate, 's')}) "
        f"on {'the cyclic axis' if scenario.cyclic else 'a stream'}, SNR {scenario.snr_db:g} dB"
    )
    if burst := scenario.burst:
        print(
            f"Burst    {burst.symbols} symbols on {len(burst.active)} subcarriers, slot "
            f"{burst.slot}"
        )


def print_band(scenario: Scenario) -> None:
    if scenario.burst:
        print("Band     the paper's idealized one, with delays rounded to whole samples")
    elif not is_real_band(scenario):
        print("Band     the paper's idealized one: no guards, whole delays (see --active-count)")
    else:
        lit, count = scenario.active, scenario.subcarriers
        tones = f"{len(lit)} of {count}" if lit else f"all {count}"
        ends = f" ({min(lit)} to {max(lit)})" if lit else ""
        delays = "exact delays" if scenario.delays == "exact" else "idealized, whole delays"
        print(f"Band     {tones} subcarriers lit{ends}, {delays}")
    if scenario.neighbors:
        print(f"Receiver a banded equalizer, neighbors up to +/-{scenario.neighbors}")


def _standard(scenario: Scenario) -> str:
    prefixes = " and ".join(map(str, sorted(set(scenario.prefixes or ()))))
    facts = [
        scenario.system,
        scenario.bandwidth and show(scenario.bandwidth, "Hz"),
        prefixes and f"prefix {prefixes} samples",
    ]
    return ", ".join(str(fact) for fact in facts if fact)


def labeled(record: dict[str, Any], neighbors: int | None) -> dict[str, Any]:
    """With neighbors the score is no SINR, and no key may call it one."""
    if not neighbors:
        return record
    return {key.replace("sinr", "in_band_ratio"): value for key, value in record.items()}


def scenario_record(scenario: Scenario) -> dict[str, Any]:
    facts = ("name", "max_delay", "rms_delay_spread", "max_doppler", "rms_doppler_spread")
    return arguments_of(scenario) | {
        "channel": {name: getattr(scenario.channel, name) for name in (*facts, "findings")},
        "burst": scenario.burst and asdict(scenario.burst),
        "idealized_band": not is_real_band(scenario),
    }


def design_record(design: Design, beyond: float) -> dict[str, Any]:
    record = {
        "method": design.method,
        **asdict(design.score),
        "leakage_db": leakage_db(design.scenario, design.pulses, beyond),
        "rx_offset": design.pulses.rx_offset,
        "center": design.pulses.center,
        "converged": design.converged,
        "stop_reason": design.stop_reason,
        "gain_bound": design.gain_bound,
        **transmitters.figures(design),
    }
    return labeled(record, design.scenario.neighbors)


def print_scores(
    title: str,
    rows: Iterable[tuple[str, Design]],
    beyond: float,
    tuned: Mapping[str, Design] | None = None,
    *,
    emission: bool = False,
) -> None:
    """``tuned`` adds a column by the rows' labels, and ``emission`` needs no bandwidth."""
    designs = list(rows)
    scenario = designs[0][1].scenario
    figures = [transmitters.figures(design, always=emission) for _, design in designs]
    shown = [key for key in _EMISSION if any(each.get(key) is not None for each in figures)]

    def row(label: str, design: Design, sent: dict[str, float | None]) -> list[str]:
        score, leakage = design.score, leakage_db(design.scenario, design.pulses, beyond)
        levels = [decibels(score.interference), score.sinr_db]
        if tuned:
            levels.append(tuned[label].score.sinr_db)
        return [
            label + ("" if design.converged else " (not converged)"),
            f"{score.gain:.4f}",
            *(f"{x:.2f}" for x in (*levels, leakage)),
            *("-" if sent.get(k) is None else format(sent[k], _EMISSION[k][1]) for k in shown),
        ]

    headers = [title, "gain", "interference dB", f"{ratio_name(scenario)} dB"]
    headers += [*(["tuned dB"] if tuned else []), "leakage dB", *(_EMISSION[k][0] for k in shown)]
    print_table(headers, (row(*each, sent) for each, sent in zip(designs, figures, strict=True)))
    print(f"\nLeakage is the share of the tx energy beyond +/-{beyond:g} subcarrier spacings.")
    if any(each.get("aclr_db") == math.inf for each in figures):
        print("An ACLR of inf says only that the adjacent channels lie beyond the sampled band.")
    print_notes(scenario, bool(tuned))


def print_notes(scenario: Scenario, tuned: bool) -> None:
    if scenario.neighbors:
        print(
            "The in-band ratio counts the neighbors as wanted. It is no SINR behind the equalizer."
        )
    if tuned:
        print("Tuned is behind a receiver that removes the mean Doppler shift, as with --tune.")


@contextlib.contextmanager
def progress(label: str) -> Iterator[Callable[..., None] | None]:
    """On a terminal, a callback for (done, total) or for one step of unknown many. Else None.

    The clock runs between the calls, so work that makes none shows too.
    """
    if not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    finished, drawing = threading.Event(), threading.Lock()
    with tqdm(desc=label, delay=_TICK, leave=False, miniters=0) as bar:

        def report(value: object, total: int | None = None) -> None:
            with drawing:
                bar.total = total
                if isinstance(value, float):
                    bar.set_postfix_str(f"{value:.4f}", refresh=False)
                bar.update(value - bar.n if total and isinstance(value, int) else 1)

        def tick() -> None:
            while not finished.wait(_TICK):
                with drawing:
                    bar.update(0)

        clock = threading.Thread(target=tick, daemon=True)
        clock.start()
        try:
            yield report
        finally:
            finished.set()
            clock.join(_TICK)
