"""A user's own pulse, from a file that holds one vector."""

import io
import re

import numpy as np

from .. import _checks
from .._arrays import Samples
from .._units import plain
from . import text
from .access import PathLike, as_path, decoding, read_bytes


def read_taps(path: PathLike) -> Samples:
    """From .npy, raw .f32 or .c64, or text with one real or complex (1+2j) tap on each line."""
    content, suffix = read_bytes(path), as_path(path).suffix.lower()
    with decoding(path, "a vector of taps"):
        if suffix == ".npy":
            taps = np.load(io.BytesIO(content), allow_pickle=False)
        elif suffix in (".f32", ".c64"):
            taps = np.frombuffer(content, "<f4" if suffix == ".f32" else "<c8")
        else:
            taps = None
    if taps is None:
        taps = _typed(path, content)
    return _checks.pulse(str(path), np.atleast_1d(np.squeeze(taps)))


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
