"""The .npz archive of plain arrays, which also carries a saved design."""

import io
from typing import Any

import numpy as np

from .access import PathLike, decoding, read_bytes

DESIGN_FORMAT = "wssus-design"

Arrays = dict[str, Any]


def read_npz(path: PathLike) -> Arrays:
    content = read_bytes(path)
    with decoding(path, "an .npz file of plain arrays"):
        if not content.startswith(b"PK"):
            raise ValueError("it is no zip archive")
        with np.load(io.BytesIO(content), allow_pickle=False) as archive:
            return {name: np.asarray(archive[name]) for name in archive.files}


def is_design(arrays: Arrays) -> bool:
    return str(arrays.get("format")) == DESIGN_FORMAT
