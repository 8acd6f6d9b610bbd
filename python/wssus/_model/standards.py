"""The numerologies of standards.csv, as a scenario's arguments.

A row's ``prefixes`` are its choices, shortest first. The long prefix and the EVM window (a base
station's for NR, a handset's for LTE) belong to the shortest.
"""

import csv
import functools
import math
import re
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

from .._base import checks
from .._base.units import show

_Row = dict[str, str]


def numerology(
    name: str, bandwidth: float | None, spacing: float | None, prefix: int | str | None
) -> dict[str, Any]:
    rows = _named(name)
    system = rows[0]["system"]
    title = system if _key(name) == _key(system) else _title(rows[0])
    wanted = {"bandwidth": bandwidth, "spacing": spacing}
    # What was asked for narrows the choices before what was left open must be unique.
    for quantity in sorted(wanted, key=lambda each: wanted[each] is None):
        rows = _narrowed(rows, title, quantity, wanted[quantity])
        title += f" with {quantity} {show(_QUANTITIES[quantity](rows[0]), 'Hz')}"
    row = rows[0]
    length = _prefix(row, title, prefix)
    normal = length == int(row["prefixes"].split()[0])
    pattern = [length]
    if normal and row["long_prefix"]:
        pattern = [int(row["long_prefix"]), *[length] * (int(row["long_every"]) - 1)]
    band = range(int(row["first"]), int(row["last"]) + 1)
    return {
        "sample_rate": _hertz(row["sample_rate_khz"]),
        "subcarriers": int(row["subcarriers"]),
        "step": int(row["subcarriers"]) + length,
        "active": [m for m in band if 2 * abs(m) >= int(row["empty_at_dc"])],
        "bandwidth": _hertz(row["bandwidth_khz"]),
        "prefixes": pattern,
        "evm_window": int(row["evm_window"]) if normal and row["evm_window"] else None,
        "system": _title(row) if row["mode"] == "FR2" else system,
    }


def _hertz(kilohertz: str) -> float:
    return float(1000 * Fraction(kilohertz))


_QUANTITIES: dict[str, Callable[[_Row], float]] = {
    "bandwidth": lambda row: _hertz(row["bandwidth_khz"]),
    "spacing": lambda row: _hertz(row["sample_rate_khz"]) / int(row["subcarriers"]),
}


@functools.cache
def _table() -> list[_Row]:
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _title(row: _Row) -> str:
    return f"{row['system']}-{row['mode']}".rstrip("-")


def _key(name: object) -> str:
    return re.sub(r"^(5g(?=nr)|ieee)", "", re.sub(r"[\s_.-]", "", str(name).lower()))


def _named(name: str) -> list[_Row]:
    rows = [row for row in _table() if _key(name) in (_key(row["system"]), _key(_title(row)))]
    if not rows:
        known = ", ".join(dict.fromkeys(map(_title, _table())))
        raise ValueError(
            f"the standard is {name!r}; choose one of {known}, with or without its mode"
        )
    return rows


def _narrowed(rows: list[_Row], title: str, quantity: str, given: float | None) -> list[_Row]:
    value_of = _QUANTITIES[quantity]
    values = sorted(set(map(value_of, rows)))
    choices = ", ".join(show(value, "Hz") for value in values)
    if given is None:
        if len(values) == 1:
            return rows
        modes = list(dict.fromkeys(map(_title, rows)))
        by_mode = f"; or name a mode: {', '.join(modes)}" if len(modes) == len(rows) else ""
        raise ValueError(f"{title} needs a {quantity}; choose one of {choices}{by_mode}")
    asked = checks.positive(quantity, given)
    # Some spacings have no short decimal form, such as DVB-T's 1116.07… Hz.
    kept = [row for row in rows if math.isclose(value_of(row), asked, rel_tol=2e-3)]
    if not kept:
        raise ValueError(f"{title} has no {quantity} of {show(asked, 'Hz')}; it has {choices}")
    return kept


def _prefix(row: _Row, title: str, given: int | str | None) -> int:
    lengths = [int(each) for each in row["prefixes"].split()]
    if given is None or isinstance(given, str):
        kind = checks.choice("prefix", given or "normal", ("normal", "extended"))
        if kind == "normal" or len(lengths) > 1:
            return lengths[0 if kind == "normal" else -1]
    elif (length := checks.whole("prefix", given, 0)) in lengths:
        return length
    raise ValueError(
        f"{title} has no prefix {given!r}; it has {', '.join(map(str, lengths))} samples"
    )
