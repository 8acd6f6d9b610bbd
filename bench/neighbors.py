"""Checks on seeded random links that a design for a banded equalizer also raises its rate.

    python bench/neighbors.py [--links N]

Each figure is in bits for each symbol, over CP-OFDM with the same equalizer on the same draws.
"""

import argparse
import warnings
from typing import Any

import numpy as np

import wssus

_PROFILES = ("EPA", "EVA", "ETU", "VehA", "TDL-A", "TDL-C", "TDL-D")
_SIDES: dict[str, dict[str, Any]] = {
    "The receive window": {"fixed_tx": "cp-ofdm"},
    "The tx pulse": {"fixed_rx": "cp-ofdm"},
    "Both": {},
}


def random_link(seed: int) -> wssus.Scenario:
    random = np.random.default_rng(seed)
    count, spacing = int(random.choice([64, 128])), float(random.choice([15e3, 30e3, 60e3]))
    name = str(random.choice(_PROFILES))
    channel = wssus.Channel.standard(
        name,
        max_doppler=spacing * 10 ** random.uniform(-2.3, -0.7),
        delay_spread=random.uniform(100e-9, 300e-9) if name.startswith("TDL") else None,
    )
    prefix = round(count * random.choice([0.07, 0.07, 0.125, 0.25]))
    half = round(count * random.uniform(0.3, 0.45))
    return wssus.Scenario(
        channel.tuned(),
        sample_rate=count * spacing,
        subcarriers=count,
        step=count + prefix,
        pulse_length=count + 2 * prefix,
        snr_db=random.uniform(20, 50),
        neighbors=int(random.choice([1, 1, 2, 2, 3, 4, 6])),
        active=range(-half, half) if random.random() < 0.5 else None,
    )


def leads(scenario: wssus.Scenario) -> list[float]:
    def rate(method: str, **options: Any) -> float:
        pulses = wssus.design(scenario, method, **options).pulses
        return wssus.simulate(scenario, pulses, realizations=16).rate

    plain = rate("cp-ofdm")
    return [rate("best", **options) - plain for options in _SIDES.values()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--links", type=int, default=200)
    warnings.filterwarnings("ignore", "rounding delays")
    found = np.array([leads(random_link(seed)) for seed in range(parser.parse_args().links)])
    print("| Designed | Least | Median | Most |\n| --- | --- | --- | --- |")
    for side, column in zip(_SIDES, found.T, strict=True):
        print(f"| {side} | {column.min():.2f} | {np.median(column):.2f} | {column.max():.2f} |")
    window, _, both = found.T
    print(f"The receive window alone is up to {np.max(window - both):.2f} ahead of both.")


if __name__ == "__main__":
    main()
