"""Tables, JSON and progress."""

import contextlib
import json
import math
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict
from typing import Any

from .._base.arrays import decibels
from .._base.units import show
from .._design.result import Design
from .._model.scenario import Scenario, arguments_of
from .._model.score import leakage_db

_TICK = 0.4  # seconds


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
    print(
        f"Link     {scheme} at {show(scenario.sample_rate, 'Hz')}, {count} subcarriers of "
        f"{show(scenario.sample_rate / count, 'Hz')}, {lattice}"
    )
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


def scenario_record(scenario: Scenario) -> dict[str, Any]:
    facts = ("name", "max_delay", "rms_delay_spread", "max_doppler", "rms_doppler_spread")
    return arguments_of(scenario) | {
        "channel": {name: getattr(scenario.channel, name) for name in facts},
        "burst": scenario.burst and asdict(scenario.burst),
    }


def design_record(design: Design, beyond: float) -> dict[str, Any]:
    return {
        "method": design.method,
        **asdict(design.score),
        "leakage_db": leakage_db(design.scenario, design.pulses, beyond),
        "rx_offset": design.pulses.rx_offset,
        "center": design.pulses.center,
        "converged": design.converged,
        "stop_reason": design.stop_reason,
        "gain_bound": design.gain_bound,
    }


def print_scores(title: str, labeled: Iterable[tuple[str, Design]], beyond: float) -> None:
    def row(label: str, design: Design) -> list[str]:
        score, leakage = design.score, leakage_db(design.scenario, design.pulses, beyond)
        figures = [decibels(score.interference), score.sinr_db, leakage]
        return [
            label + ("" if design.converged else " (not converged)"),
            f"{score.gain:.4f}",
            *(f"{x:.2f}" for x in figures),
        ]

    headers = [title, "gain", "interference dB", "SINR dB", "leakage dB"]
    print_table(headers, (row(*each) for each in labeled))
    print(f"\nLeakage is the share of the tx energy beyond +/-{beyond:g} subcarrier spacings.")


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
