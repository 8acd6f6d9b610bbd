"""A matrix of measured responses among a file's variables."""

import math

import numpy as np

from .._base import checks
from .contents import Record
from .headers import Hints, option
from .links import chosen_links, numbered
from .variables import Key, Variables

_RATES = ("fs_tau", "fs_delay", "sample_rate", "sampling_rate", "samplerate", "fs")
_SPACINGS = ("subcarrier_spacing", "spacing")
_ROW_RATES = ("fs_t", "fs_time")
_INTERVALS = ("interval", "snapshot_interval")
_TRANSFER_NAMES = ("csi", "cfr", "ctf", "h_freq", "h_f")


def named_record(variables: Variables) -> str | None:
    """The responses of the Watermark and uwa-channels layouts."""
    if {"h", "fs_t", "fs_tau"} <= variables.keys():
        return "h"
    return "h_hat" if {"h_hat", "fs_delay", "fs_time"} <= variables.keys() else None


def looks_like_record(name: str, variables: Variables, hints: Hints) -> bool:
    """As against a table of numbers without headers."""
    told = hints.sample_rate is not None or hints.interval is not None or hints.domain is not None
    if not told and any(hints.columns.get(role) is not None for role in ("delay", "power")):
        return False
    return told or variables[name].kind == "c" or _scalar(variables, _RATES) is not None


def read_record(file: str, name: str, variables: Variables, hints: Hints) -> Record:
    """The axes are time, links and delay, or the reverse for uwa-channels."""
    variable = variables[name]
    shape = variable.shape
    if len(shape) > 3 and name != "h_hat":
        axes = [axis for axis, length in enumerate(shape) if length > 1]
    else:
        axes = list(range(len(shape)))
    between = [shape[axis] for axis in axes[1:-1]]
    (link,) = chosen_links(
        numbered(math.prod(between)),
        hints,
        f"between the outer axes of {name} {shape}",
        pools=False,
    )
    index = dict(zip(axes[1:-1], map(int, np.unravel_index(link, between or 1)), strict=False))
    key: Key = tuple(
        slice(None) if axis in axes[:1] + axes[-1:] else index.get(axis, 0)
        for axis in range(len(shape))
    )
    responses = np.atleast_2d(variable.load(name, key))
    delay_first = name == "h_hat" and named_record(variables) == name
    if delay_first != checks.flag("transpose", hints.transpose):
        responses = responses.T

    domain = hints.domain or ("frequency" if name.lower() in _TRANSFER_NAMES else "delay")
    domain = checks.choice("domain", domain, ("delay", "frequency"))
    rate = _scalar(variables, _RATES) if hints.sample_rate is None else hints.sample_rate
    if rate is None and domain == "frequency" and (spacing := _scalar(variables, _SPACINGS)):
        rate = spacing * responses.shape[1]
    if rate is None:
        rate = hints.link_rate
    if rate is None:
        raise ValueError(
            f"{name} is a matrix of responses, as Channel.from_sounder takes them; give "
            f"sample_rate (--sounder-rate) for its columns and {option('interval')} for its rows"
        )
    kind = "impulse responses" if domain == "delay" else "transfer functions"
    layout = f"{len(responses)} {kind} of {responses.shape[1]} columns in {name}"
    if {"theta_hat", "phi_hat"} & variables.keys():
        layout += ", without the drift that a receiver tracks"
    return Record(file, layout, responses, rate, _interval(variables, hints), domain)


def _interval(variables: Variables, hints: Hints) -> float | None:
    if hints.interval is not None:
        return checks.non_negative("interval", hints.interval) or None
    row_rate = _scalar(variables, _ROW_RATES)
    return _scalar(variables, _INTERVALS) if row_rate is None else 1 / row_rate


def _scalar(variables: Variables, names: tuple[str, ...]) -> float | None:
    for wanted in names:
        for name, variable in variables.items():
            if name.lower() == wanted and variable.size == 1:
                return checks.positive(name, variable.load(name).item())
    return None
