"""The types of option values: quantities with units, lists and prefixes."""

import argparse
import math
from collections.abc import Callable

from .._base import units

NAMED_PREFIXES = ("normal", "extended")

_LONGEST_RANGE = 10_000
_MOST_SUBCARRIERS = 2**22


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


def subcarrier_list(text: str) -> list[int]:
    """Numbers and ranges, with both ends. "all" gives an empty list, which names no allocation."""
    numbers: list[int] = []
    for part in [] if text.lower() == "all" else units.plain(text).split(","):
        try:
            first, *rest = map(int, part.split(":"))
            last, step = [*rest, 1] if len(rest) == 1 else rest or [first, 1]
            span = range(first, last + (1 if step > 0 else -1), step)
        except ValueError:
            span = range(0)
        if not span or span[_MOST_SUBCARRIERS - len(numbers) :]:
            raise argparse.ArgumentTypeError(
                f"{part!r} is no range of subcarriers; write FIRST:LAST, rising, such as -150:149, "
                "or FIRST:LAST:STEP"
            )
        numbers += span
    return numbers


def pilot_spacing(text: str) -> tuple[int, int]:
    parts = text.split(",")
    if len(parts) != 2 or not all(part.strip().isdecimal() and int(part) for part in parts):
        raise argparse.ArgumentTypeError(
            f"{text!r} is no spacing; write SYMBOLS,SUBCARRIERS, such as 2,4"
        )
    return int(parts[0]), int(parts[1])


def share(text: str) -> float:
    value = float(text.strip().removesuffix("%")) / (100 if "%" in text else 1)
    if not 0 < value < 1:
        raise argparse.ArgumentTypeError(
            f"{text!r} is no share between 0 and 1; write 3.5% or 0.035"
        )
    return value


def prefix(text: str) -> tuple[float, str]:
    """A number and what it counts, or the name of a standard's prefix in the place of that."""
    if text.lower() in NAMED_PREFIXES:
        return math.nan, text.lower()
    if text.strip().endswith("%"):
        return float(text.strip()[:-1]) / 100, "share"
    if "/" in text:
        numerator, denominator = map(float, text.split("/"))
        return numerator / denominator if denominator else math.inf, "share"
    return (int(text), "samples") if text.isdecimal() else (TIME(text), "seconds")


TIME, FREQUENCY, SPEED, LEVEL = map(_quantity, ("time", "frequency", "speed", "level"))
