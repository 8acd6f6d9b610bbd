"""Workbooks and array files, read by their formats' libraries."""

import io
import warnings
from typing import Any

import numpy as np

from .._base import checks
from . import tables
from .access import PathLike, decoding, read_bytes
from .headers import Hints, locate, option
from .tables import Cell, Columns, Row
from .text import COMMENT

Arrays = dict[str, Any]


def read_sheets(path: PathLike, content: bytes) -> dict[str, list[Row]]:
    import openpyxl

    with decoding(path, "an .xlsx workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        results, formulas = (
            openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)
            for data_only in (True, False)
        )
        sheets = {}
        for sheet, written in zip(results.worksheets, formulas.worksheets, strict=True):
            sheet.reset_dimensions()  # some writers state them wrongly
            written.reset_dimensions()
            # A formula that was never computed has no result, and must not pass for a blank.
            rows = [
                [_cell(text if value is None else value) for value, text in zip(*row, strict=True)]
                for row in zip(sheet.values, written.values, strict=True)
            ]
            sheets[sheet.title] = [
                Row(line, cells, bool(COMMENT.match(str(cells[0]))))
                for line, cells in enumerate(rows, 1)
                if any(cell not in ("", "-") for cell in cells)
            ]
        return sheets


def sheet_columns(sheets: dict[str, list[Row]], hints: Hints) -> Columns:
    names = list(sheets) if hints.sheet is None else [checks.choice("sheet", hints.sheet, sheets)]
    found = {}
    for name in names:
        rows = sheets[name][:1000]

        def splits(index: int, rows: list[Row] = rows) -> list[list[str]]:
            return [[str(cell) for cell in rows[index].cells]]

        if table := tables.find_table(rows, splits, hints):
            found[name] = table
    if not found:
        raise tables.no_table_error()
    most = max(table.evidence[0] for table in found.values())
    names = [name for name, table in found.items() if table.evidence[0] == most]
    if len(names) > 1:
        raise ValueError(
            f"the sheets {', '.join(map(repr, names))} each hold a table; choose one with "
            f"{option('sheet')}"
        )
    return tables.read_columns(sheets[names[0]], found[names[0]], hints)


def read_mat(path: PathLike) -> Arrays:
    from scipy.io import loadmat

    content = read_bytes(path)
    if content.startswith(b"MATLAB 7.3"):
        raise ValueError(f"{path} is a version 7.3 MAT-file; save it with the option -v7")
    with decoding(path, "a MAT-file"):
        variables = loadmat(io.BytesIO(content), simplify_cells=True)  # type: ignore[arg-type]
        return _flattened(variables)


def array_columns(arrays: Arrays, hints: Hints) -> Columns:
    """Variables stand in for columns. The power may be a matrix on the other two as axes."""
    arrays = _flattened(arrays)
    names = list(arrays)
    columns = {}
    for role, index in locate(names, hints).items():
        values = np.atleast_1d(np.squeeze(arrays[names[index]]))
        ndim = 2 if role == "power" and values.ndim == 2 else 1
        checked = checks.reals(names[index], values, ndim, minus_infinity=role == "power")
        columns[role] = names[index], checked
    return columns


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()


def _flattened(variables: Arrays) -> Arrays:
    """The fields of structs and record arrays, beside the plain variables."""
    flat: Arrays = {}
    for name, value in variables.items():
        if isinstance(value, np.ndarray) and value.dtype.names:
            value = {field: value[field] for field in value.dtype.names}
        fields = _flattened(value) if isinstance(value, dict) else {name: value}
        for field, item in fields.items():
            # A repeated name must stay a rival, so that it is reported and not overwritten.
            flat[f"{name}.{field}" if field in flat else field] = item
    return {name: value for name, value in flat.items() if not name.startswith("__")}
