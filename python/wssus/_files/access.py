"""Whole-file reads and atomic writes, with errors that say what to do."""

import contextlib
import os
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path

PathLike = str | os.PathLike[str]

_LARGEST_FILE = 2**30  # bytes


class _MissingFileError(ValueError, FileNotFoundError):
    """Bad input to this library, and what callers of any file reader expect to catch."""


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike) or not Path(path).name:
        raise ValueError(f"path is {path!r}; give the name of a file")
    return Path(path)


def read_bytes(path: PathLike) -> bytes:
    file = as_path(path)
    try:
        with file.open("rb") as stream:
            too_large = os.fstat(stream.fileno()).st_size > _LARGEST_FILE
            content = b"" if too_large else stream.read()
    except FileNotFoundError:
        raise _MissingFileError(f"{file} does not exist; check the path") from None
    except OSError as error:
        raise ValueError(f"{file} cannot be read ({error.strerror}); check the path") from None
    if too_large:
        raise ValueError(f"{file} is over 1 GiB; save the needed columns alone")
    if not content:
        raise ValueError(f"{file} is empty; save it again")
    return content


@contextlib.contextmanager
def decoding(path: PathLike, kind: str) -> Iterator[None]:
    """Format libraries raise a dozen kinds of error for a damaged file. This makes them one."""
    try:
        yield
    except Exception as error:
        cause = " ".join(str(error).split())[:120] or type(error).__name__
        raise ValueError(
            f"{path} is truncated, damaged or not {kind} ({cause}); save or copy it again"
        ) from None


def check_writable(path: PathLike) -> Path:
    """Fails before long work, rather than after it."""
    file = as_path(path)
    if file.is_dir():
        raise ValueError(f"{file} is a folder; give the name of a file")
    if not file.parent.is_dir() or not os.access(file.parent, os.W_OK):
        raise ValueError(f"{file} cannot be written; create the folder {file.parent}, writable")
    return file


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Each file ends up whole or as it was, and none changes until all are on the disk."""
    targets = [check_writable(path).resolve() for path in contents]
    drafts = [target.with_name(f".wssus-{uuid.uuid4().hex}.part") for target in targets]
    try:
        for draft, content in zip(drafts, contents.values(), strict=True):
            with draft.open("xb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
        for draft, target in zip(drafts, targets, strict=True):
            draft.replace(target)
    finally:
        for draft in drafts:
            draft.unlink(missing_ok=True)
