"""The rows of a channel file."""

import functools
import io
import zipfile
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._base import checks
from .._base.arrays import Reals
from . import containers, tables
from .access import PathLike, as_path, decoding, read_bytes
from .archives import is_design, read_npz
from .headers import Hints, converted
from .tables import Columns

__all__ = ["Hints", "Points", "read_points"]


@dataclass(frozen=True)
class Points:
    """A file's rows in seconds, hertz and decibels."""

    name: str
    delays: Reals
    powers_db: Reals
    dopplers: Reals | None


def read_points(path: PathLike, hints: Hints) -> Points:
    read_columns = _reader(path)
    try:
        return _points(as_path(path).name, read_columns(hints), hints)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _reader(path: PathLike) -> Callable[[Hints], Columns]:
    """By the file's first bytes, since names lie."""
    content, suffix = read_bytes(path), as_path(path).suffix.lower()
    if content.startswith(b"PK\x03\x04") or suffix in (".npz", ".xlsx"):
        with decoding(path, "an .npz or .xlsx file"):
            members = zipfile.ZipFile(io.BytesIO(content)).namelist()
        if not all(member.endswith(".npy") for member in members):
            return functools.partial(
                containers.sheet_columns, containers.read_sheets(path, content)
            )
        arrays = read_npz(path)
        if is_design(arrays):
            raise ValueError(
                f"{path} is a saved design; its channel is Design.load(…).scenario.channel"
            )
        return functools.partial(containers.array_columns, arrays)
    if suffix == ".mat" or (content.startswith(b"MATLAB ") and b"MAT-file" in content[:20]):
        return functools.partial(containers.array_columns, containers.read_mat(path))
    if content.startswith((b"\xd0\xcf\x11\xe0", b"\x93NUMPY", b"%PDF", b"\x1f\x8b", b"\x89HDF")):
        raise ValueError(
            f"{path} is in a binary format that wssus does not read; save it as text, .xlsx, "
            ".npz or .mat"
        )
    return functools.partial(tables.read_text, content)


def _points(name: str, columns: Columns, hints: Hints) -> Points:
    values = {
        role: converted(numbers, header, role, hints) for role, (header, numbers) in columns.items()
    }
    delays, (powers, in_decibels) = values["delay"][0], values["power"]
    dopplers = values["doppler"][0] if "doppler" in values else None
    if not in_decibels:
        if powers.min() < 0:
            raise ValueError(
                f"the linear column {columns['power'][0]!r} holds {powers.min():g}; if it is in "
                "decibels, say so in its header"
            )
        powers = 10 * np.log10(powers, out=np.full(powers.shape, -np.inf), where=powers > 0)
    if powers.ndim == 2:
        axes = (len(delays), 0 if dopplers is None else len(dopplers))
        if dopplers is None or axes not in (powers.shape, powers.shape[::-1]):
            raise ValueError(
                f"the power has shape {powers.shape}, with {axes[0]} delays and {axes[1]} Doppler "
                "shifts; give a row for each delay and a column for each shift"
            )
        powers = (powers if powers.shape == axes else powers.T).ravel()
        delays, dopplers = np.repeat(delays, axes[1]), np.tile(dopplers, axes[0])
    checks.same_length(
        delay=delays, power=powers, **{} if dopplers is None else {"doppler": dopplers}
    )
    return Points(name, delays, powers, dopplers)
