"""Quantities as people type them, and as they like to read them."""

import math
import re
import unicodedata

SPEED_OF_LIGHT = 299_792_458.0

# The size of each unit in SI, as a fraction, so that 310 ns is the double nearest to 310e-9.
_UNITS: dict[str, dict[str, tuple[float, float]]] = {
    "time": {"s": (1, 1), "ms": (1, 1e3), "us": (1, 1e6), "ns": (1, 1e9), "ps": (1, 1e12)},
    "frequency": {
        "Hz": (1, 1),
        "kHz": (1e3, 1),
        "MHz": (1e6, 1),
        "GHz": (1e9, 1),
        "THz": (1e12, 1),
        "mHz": (1, 1e3),
    },
    "speed": {
        "km/h": (1, 3.6),
        "m/s": (1, 1),
        "km/s": (1e3, 1),
        "mph": (0.44704, 1),
        "kn": (1852, 3600),
    },
    "level": {"dB": (1, 1)},
}
_SPELLINGS = {
    "kmh": "km/h",
    "kph": "km/h",
    "kmph": "km/h",
    "mps": "m/s",
    "knot": "kn",
    "kt": "kn",
    "hertz": "hz",
    "sp": "hz",
    "ksp": "khz",
    "msp": "mhz",
    "gsp": "ghz",
    "ks/": "khz",
    "ms/": "mhz",
    "gs/": "ghz",
    "k": "khz",
    "g": "ghz",
    **{
        short + suffix: f"{short}s"
        for short in ("", "m", "u", "n", "p")
        for suffix in ("sec", "second")
    },
    **{f"{long}second": f"{long[0]}s" for long in ("milli", "nano", "pico")},
    "microsecond": "us",
}
_QUANTITY = re.compile(
    r"([+-]?(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?))\s*(.*)", re.I | re.S | re.A
)
_PLAIN = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-") | {"\u03bc": "u", "\u039c": "U"}
)


def plain(text: str) -> str:
    """Typographic minus signs, micro signs, spaces and wide digits as their ASCII forms."""
    return unicodedata.normalize("NFKC", text).translate(_PLAIN)


def unit_names(kind: str) -> str:
    return ", ".join(_UNITS[kind])


def unit_size(unit: str, kind: str) -> tuple[float, float] | None:
    """The unit in SI, as numerator and denominator; None if it is no unit of this kind."""
    unit = plain(unit).strip()
    known = _UNITS[kind]
    if unit in known:
        return known[unit]
    lower = "mhz" if unit == "M" else unit.lower()
    lower = _SPELLINGS.get(lower) or _SPELLINGS.get(lower.removesuffix("s")) or lower
    return next((size for name, size in known.items() if name.lower() == lower), None)


def parse(text: str, kind: str) -> float:
    """'300ns' as 3e-07. A bare number is SI, but for speeds, where people mean either unit."""
    found = _QUANTITY.fullmatch(plain(text).strip())
    size = None
    if found:
        size = unit_size(found[2], kind) if found[2] else (1.0, 1.0)
        if kind == "speed" and not found[2] and float(found[1]) != 0:
            size = None
    if not found or not size:
        raise ValueError(
            f"{text!r} is not a {kind}; write a number with a decimal point and one of "
            f"{unit_names(kind)}"
        )
    value = float(found[1]) * size[0] / size[1]
    if math.isinf(value) and kind != "level":
        raise ValueError(f"{text!r} is not finite; give a finite {kind}")
    return value


def prefix_for(value: float) -> tuple[str, float]:
    """The SI prefix that suits a value, and its size."""
    exponent = math.floor(math.log10(abs(value)) / 3 + 1e-9) if 0 < abs(value) < math.inf else 0
    exponent = min(max(exponent, -4), 3)
    return ["p", "n", "u", "m", "", "k", "M", "G"][exponent + 4], 1000.0**exponent


def show(value: float, unit: str) -> str:
    """3e-07 as '300 ns'."""
    prefix, size = prefix_for(value)
    return f"{value / size:.5g} {prefix}{unit}"
