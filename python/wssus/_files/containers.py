"""Opens the files that hold named arrays, by their first bytes, since names lie."""

import contextlib
import io
import json
import re
import zipfile
from typing import Any

import numpy as np

from . import hdf5, octave, text
from .access import PathLike, as_path, decoding, read_bytes
from .variables import Key, Variable, flattened, short_names

Tree = dict[str, Any]


def read_mat(path: PathLike) -> Tree:
    """Every plain array that MATLAB or Octave saved, and the fields of their structs."""
    tree = hdf5_tree(path) or array_tree(path, read_bytes(path))
    if tree is None:
        raise ValueError(f"{path} is no MAT-file; save it with the option -v7")
    variables = short_names(flattened(tree))
    return {name: np.squeeze(v.load(name)) for name, v in variables.items() if v.kind != "O"}


def hdf5_tree(path: PathLike) -> Tree | None:
    """None for another format. These files may be large, so they are read in place."""
    head = b""
    # A pipe can be read only once, and read_bytes says what is wrong with a file.
    with contextlib.suppress(OSError):
        if as_path(path).is_file():
            with as_path(path).open("rb") as stream:
                head = stream.read(520)
    matlab = head.startswith(b"MATLAB 7.3")
    if matlab or hdf5.SIGNATURE in (head[:8], head[512:520]):
        return hdf5.read_tree(path, matlab=matlab or as_path(path).suffix.lower() == ".mat")
    return None


def array_tree(path: PathLike, content: bytes) -> Tree | None:
    """None for what holds no named arrays: a workbook, or any other text."""
    suffix = as_path(path).suffix.lower()
    if content.startswith(b"PK\x03\x04") or suffix in (".npz", ".xlsx"):
        with decoding(path, "an .npz or .xlsx file"):
            archive = zipfile.ZipFile(io.BytesIO(content))
            members = [member for member in archive.namelist() if member.endswith(".npy")]
            return {member[:-4]: _member(path, archive, member) for member in members} or None
    if content.startswith(b"\x93NUMPY"):
        with decoding(path, "an .npy file of plain numbers"):
            return {"the array": np.load(io.BytesIO(content), allow_pickle=False)}
    if content.startswith(b"Octave-1-"):
        raise ValueError(f"{path} is in Octave's -binary format, which is not read; use save -v7")
    if octave.is_octave_text(content):
        with decoding(path, "in Octave's text format"):
            return octave.read_tree(content)
    # Version 4 has no signature, and `save -ascii` writes a text table under this suffix.
    if re.match(rb"MATLAB .{1,5}MAT-file", content) or (
        suffix == ".mat" and b"\0" in content[:128]
    ):
        from scipy.io import loadmat

        with decoding(path, "a MAT-file"):
            return loadmat(io.BytesIO(content), simplify_cells=True)  # type: ignore[arg-type]
    if re.match(rb"[\xef\xbb\xbf\xff\xfe\0\s]*(\{[\0\s]*\"|\[[\0\s]*[\[{])", content[:4096]):
        with decoding(path, "JSON"):
            value = json.loads(text.decode(content, None).lstrip("\ufeff"))
        return value if isinstance(value, dict) else {"the list": value}
    return None


def _member(path: PathLike, archive: zipfile.ZipFile, member: str) -> Any:
    """Only its header is read, since an unrelated member may be huge or pickled."""
    with archive.open(member) as stream:
        old = np.lib.format.read_magic(stream) == (1, 0)
        header = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
        shape, _, dtype = header(stream)

    def variable(field: str | None) -> Variable:
        def fetch(key: Key) -> Any:
            with decoding(path, "an .npz file of plain arrays"), archive.open(member) as stream:
                values = np.lib.format.read_array(stream, allow_pickle=False)
            return (values if field is None else values[field])[key]

        own = dtype if field is None else dtype[field]
        return Variable(shape + own.shape, "O" if dtype.hasobject else own.base.kind, fetch)

    return {field: variable(field) for field in dtype.names} if dtype.names else variable(None)
