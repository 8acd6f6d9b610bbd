"""What a column's header says: its quantity and its unit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from .._base.arrays import Reals
from .._base.units import plain, unit_names, unit_size

ROLES = ("delay", "power", "doppler")

_NAMES = {
    "delay": {"delay", "delays", "tau", "taus", "τ"},
    "power": {"power", "powers", "pwr", "pdp", "pow"},
    "doppler": {"doppler", "dopplers", "nu", "ν", "fd", "shift"},
}
# A gain or a level in decibels is the same number for amplitude and power; a linear one is not.
_DECIBEL_NAMES = {"gain", "gains", "level", "amplitude", "magnitude"}
# These mark a column about the quantity, not of it.
_ABOUT = {"spread", "rms", "max", "maximum", "std", "error", "noise", "spectrum", "index", "total"}
_ABOUT |= {"type", "tx", "transmit", "bin", "id", "floor", "model", "shape", "width", "bandwidth"}
# These scale or hide a unit, as in "x10 ns", "micro seconds" or a µ that an encoding lost.
_BLURRED = re.compile(
    r"[\d?$\\*×^\ufffd]|(?<![a-z])(?:[umnpkt]|mu|micro|milli|nano|pico|kilo|mega)(?![a-z])", re.I
)
_NEGATED = re.compile(r"loss|attenuation|[(\[]\s*-\s*db", re.I)
_DECIBELS = {"db", "dbm", "dbw", "dbc", "dbr", "dbfs", "decibel", "decibels"}
_LINEAR = {"linear", "lin", "w", "mw", "uw", "nw", "pw", "watt", "watts"}
_KINDS = {"delay": "time", "doppler": "frequency"}


@dataclass(frozen=True)
class Hints:
    """What the caller says about a file. Units and columns are by role."""

    units: Mapping[str, str | None]
    columns: Mapping[str, str | int | None]
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None


def option(name: str) -> str:
    return f"{name} (--{name.replace('_', '-')})"


def words(header: str) -> list[str]:
    """Split at punctuation, and around the names of quantities in camel case."""
    text = re.sub(
        r"([Dd]elays?|[Pp]owers?|[Dd]opplers?|[Gg]ains?)(?=[A-Z][a-zA-Z]|dB)", r"\1 ", plain(header)
    )
    text = re.sub(r"(?<=[a-z])(?=Delay|Power|Doppler|Gain)", " ", text)
    return re.findall(r"[^\W_]+", text)


def is_unit(word: str) -> bool:
    return any(_unit(word, role) for role in ROLES)


def has_unit(header: str) -> bool:
    return any(is_unit(word) for word in words(header))


def candidates(headers: Sequence[str], role: str, hints: Hints) -> list[int]:
    """The columns that could hold this quantity."""
    chosen = hints.columns.get(role)
    if chosen is not None:
        if str(chosen).isdecimal():
            return [int(chosen) - 1] if 1 <= int(chosen) <= len(headers) else []
        wanted = [word.lower() for word in words(str(chosen))]
        return [i for i, name in enumerate(headers) if [w.lower() for w in words(name)] == wanted]
    found = [{word.lower() for word in words(header)} for header in headers]
    found = [set() if each & _ABOUT else each for each in found]
    if role == "doppler":  # "Delay shift (ns)" is none, and f_D comes as two words
        found = [set() if each & _NAMES["delay"] else each for each in found]
        found = [each | {"fd"} if {"f", "d"} <= each else each for each in found]
    named = [i for i, each in enumerate(found) if each & _NAMES[role]]
    if named or role != "power":
        return named
    told = str(hints.units.get("power")).lower() in _DECIBELS
    return [
        i for i, each in enumerate(found) if each & _DECIBEL_NAMES and (told or each & _DECIBELS)
    ]


def locate(headers: Sequence[str], hints: Hints) -> dict[str, int]:
    """The column of each role. Only Doppler may be missing."""
    columns = {}
    for role in ROLES:
        chosen = hints.columns.get(role)
        if role == "doppler" and str(chosen).lower() == "none" and chosen is not None:
            continue
        found = candidates(headers, role, hints)
        if len(found) > 1:
            names = " and ".join(repr(headers[i]) for i in found)
            raise ValueError(
                f"the columns {names} could each be the {role}; choose one with "
                f"{option(f'{role}_column')}"
            )
        if found:
            columns[role] = found[0]
        elif role != "doppler" or chosen is not None:
            wanted = f"{role} column" if chosen is None else f"column {chosen!r}"
            raise ValueError(
                f"there is no {wanted} among {', '.join(map(repr, headers[:12]))}; name it with "
                f"{option(f'{role}_column')}"
            )
    spectra = [h for h in headers if {"doppler", "spectrum"} <= {w.lower() for w in words(h)}]
    if spectra and "doppler" in columns and hints.columns.get("doppler") is None:
        raise ValueError(
            f"beside {spectra[0]!r}, the column {headers[columns['doppler']]!r} could be a "
            "shift or "
            f"the spectrum's width; set {option('doppler_column')} to its name for a shift, or to "
            "'none' and give max_doppler"
        )
    if len(set(columns.values())) < len(columns):
        raise ValueError(
            f"one column would serve as two quantities; choose them with {option('delay_column')}"
            f", {option('power_column')} and {option('doppler_column')}"
        )
    return columns


def converted(values: Reals, header: str, role: str, hints: Hints) -> tuple[Reals, bool]:
    """The values in seconds or hertz. Powers stay as they are, and the flag tells if in dB."""
    choices = unit_names(_KINDS[role]) if role in _KINDS else "dB, linear"
    stated = {unit for word in words(header) if (unit := _unit(word, role))}
    if role == "power" and _NEGATED.search(plain(header)):
        raise ValueError(
            f"the column {header!r} holds a loss, not a power; negate its decibels and rename it"
        )
    if role != "power" and _BLURRED.search(plain(header)):
        stated = set()
    if (given := hints.units.get(role)) is not None:
        unit = _unit(str(given), role)
        if unit is None:
            raise ValueError(f"{role}_unit is {given!r}; choose one of {choices}")
        if stated and unit not in stated:
            raise ValueError(
                f"{role}_unit is {given!r}, but the column {header!r} states another; leave the "
                "option out or correct the header"
            )
        stated = {unit}
    if len(stated) != 1:
        raise ValueError(
            f"the unit of the column {header!r} is not clear; put one in the header, or give "
            f"{option(f'{role}_unit')} as one of {choices}"
        )
    (unit,) = stated
    if isinstance(unit, str):
        return values, unit == "dB"
    return values.clip(-1e200, 1e200) * unit[0] / unit[1], False


def _unit(word: str, role: str) -> str | tuple[float, float] | None:
    if role == "power":
        return "dB" if word.lower() in _DECIBELS else "linear" if word.lower() in _LINEAR else None
    # The command line's "k" is too vague here, and "mhz" could be milli or mega.
    if role == "doppler" and (not word.lower().endswith("z") or word in ("mhz", "MHZ")):
        return None
    return unit_size(word, _KINDS[role])
