"""The types of option values: quantities with units, lists and prefixes."""

import argparse
import math
from collections.abc import Callable

from .._base import units

_LONGEST_RANGE = 10_000


def _quantity(kind: str) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            return units.parse(text, kind)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return parse


def series(parse: Callable[[str], float]) -> Callable[[str], list[float]]:
    def parse_all(text: str) -> list[float]:
        values: list[float] = []
        for part in text.split(","):
            ends = [parse(end) for end in part.split(":")]
            if len(ends) == 3 and ends[2] and (steps := (ends[1] - ends[0]) / ends[2]) >= 0:
                if steps >= _LONGEST_RANGE:
                    raise argparse.ArgumentTypeError(
                        f"{part!r} has over {_LONGEST_RANGE:,} values; take a larger step, with "
                        "its unit"
                    )
                count = math.floor(steps + 1e-9) + 1
                ends = [float(f"{ends[0] + index * ends[2]:.14g}") for index in range(count)]
            elif len(ends) > 1:
                raise argparse.ArgumentTypeError(f"{part!r} is no range; write FIRST:LAST:STEP")
            values += ends
        return values

    parse_all.__name__ = "list"
    return parse_all


def prefix(text: str) -> tuple[float, str]:
    if text.strip().endswith("%"):
        return float(text.strip()[:-1]) / 100, "share"
    if "/" in text:
        numerator, denominator = map(float, text.split("/"))
        return numerator / denominator if denominator else math.inf, "share"
    return (int(text), "samples") if text.isdecimal() else (TIME(text), "seconds")


TIME, FREQUENCY, SPEED, LEVEL = map(_quantity, ("time", "frequency", "speed", "level"))
