"""The tables in an .xlsx workbook."""

import io
import warnings
from typing import Any

from .._base import checks
from . import tables
from .access import PathLike, decoding
from .headers import Columns, Hints, option
from .tables import Cell, Row
from .text import COMMENT, LABEL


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
            rows = [
                [_cell(result, formula) for result, formula in zip(*row, strict=True)]
                for row in zip(sheet.iter_rows(), written.values, strict=True)
            ]
            sheets[sheet.title] = [
                Row(
                    line,
                    cells,
                    bool(COMMENT.match(str(cells[0])) and not LABEL.match(str(cells[0]))),
                )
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


def _cell(result: Any, formula: object) -> Cell:
    # A formula that was never computed must not pass for a blank. One that gave empty text may.
    value = formula if result.value is None and result.data_type != "str" else result.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()
