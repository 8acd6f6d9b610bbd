"""A user's own pulse, from a file."""

import io
import re
from typing import Any

import numpy as np

from .._base import checks
from .._base.arrays import Samples
from .._base.units import plain
from . import text
from .access import PathLike, as_path, decoding, read_bytes
from .containers import read_mat


def read_taps(path: PathLike, side: str, *, as_filter: bool = False) -> Samples:
    """From .npy, raw .f32 or .c64, .mat, an exported .csv, or text with one tap on each line.

    Where a file holds several vectors, the one named ``side`` is taken. ``as_filter`` turns an
    FIR filter back into its pulse.
    """
    content, suffix = read_bytes(path), as_path(path).suffix.lower()
    if suffix == ".mat":
        taps = _named(path, read_mat(path), side, as_filter)
    elif content.startswith((b"tx,rx", b"tx_re,tx_im")):
        taps = _named(path, _exported_table(path, content), side, as_filter)
    elif suffix in (".npy", ".f32", ".c64"):
        with decoding(path, "a vector of taps"):
            if suffix == ".npy":
                taps = np.load(io.BytesIO(content), allow_pickle=False)
            else:
                taps = np.frombuffer(content, "<f4" if suffix == ".f32" else "<c8")
    else:
        taps = _typed(path, content)
    pulse = checks.pulse(str(path), np.atleast_1d(np.squeeze(taps)))
    return pulse[::-1].conj() if as_filter else pulse


def _named(path: PathLike, variables: dict[str, Any], side: str, as_filter: bool) -> Any:
    if side == "rx" and not as_filter and "rx_delay" in variables:
        raise ValueError(f"{path} is an export, whose rx is a filter; read it with --rx-filter")
    if side not in variables and len(variables) != 1:
        raise ValueError(f"{path} holds {', '.join(variables)}; name the taps {side}")
    return variables[side] if side in variables else next(iter(variables.values()))


def _exported_table(path: PathLike, content: bytes) -> dict[str, Any]:
    with decoding(path, "an exported table of taps"):
        table = np.genfromtxt(io.BytesIO(content), delimiter=",", names=True, ndmin=1)
        found: dict[str, Any] = dict(re.findall(r"^# (\w+) = (\S+)", content.decode(), re.M))
        for side in ("tx", "rx"):
            real = side in (table.dtype.names or ())
            taps = table[side] if real else table[f"{side}_re"] + 1j * table[f"{side}_im"]
            found[side] = taps[: int(found.get(f"{side}_length", len(taps)))]
        return found


def _typed(path: PathLike, content: bytes) -> Samples:
    lines = [line for line in text.lines(text.decode(content, None)) if not line.comment]
    if len(lines) > 1 and re.fullmatch(r"(?i)\s*\"?(?!nan|inf)[a-z][\w ]*\"?\s*", lines[0].text):
        del lines[0]  # a header
    if len(lines) == 1:  # a row vector
        cells = re.split(r"[,;]\s*|\s+", lines[0].text.strip("[] \t"))
        lines = [lines[0]._replace(text=cell) for cell in cells]
    values = []
    for line in lines:
        try:
            values.append(complex(re.sub(r"(?<=\d)i", "j", plain(line.text))))
        except ValueError:
            raise ValueError(
                f"{path}: line {line.number} has {line.text[:40]!r}; write one tap on each line, "
                "with a decimal point, such as 0.5 or 0.5-0.1j"
            ) from None
    taps = np.array(values, complex)
    return taps if taps.imag.any() else taps.real
