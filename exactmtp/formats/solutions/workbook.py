"""The cells of an Excel workbook (.xlsx), read through openpyxl."""

from __future__ import annotations

import io
import re
import warnings
from typing import Any

from exactmtp.base.errors import ExactMtpError, InputError
from exactmtp.base.extras import require
from exactmtp.base.limits import tick
from exactmtp.base.numbers import quote
from exactmtp.formats.solutions.grid import Cell, Grid

MAX_UNPACKED_BYTES = 1 << 28
MAX_CELLS = 5_000_000  # with the empty ones between them, since one far cell makes a small file a vast grid

# Programs that write formulas without working them out save a 0 for each, and set this mark.
_NOT_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")


def workbook_grid(data: bytes) -> Grid:
    """The one sheet that holds anything. A cell's line is its row's number."""
    openpyxl = require("openpyxl", "xlsx")
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # of styles and the like that it drops
            sheets = _filled_sheets(openpyxl, data)
    except (ExactMtpError, MemoryError):
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each have many of their own
        raise InputError(f"the workbook is damaged, or is not .xlsx: {quote(str(error))}") from None
    if len(sheets) > 1:
        first, second = map(quote, list(sheets)[:2])
        raise InputError(
            f"the workbook has {len(sheets)} sheets with cells, among them {first} and {second}; "
            "save the one with the values alone, as .xlsx or CSV"
        )
    rows = next(iter(sheets.values()), [])
    width = max(map(len, rows), default=0)
    _require_few_cells(len(rows) * width)
    return [row + [Cell("", row[0].line)] * (width - len(row)) for row in rows]


def _filled_sheets(openpyxl: Any, data: bytes) -> dict[str, list[list[Cell]]]:
    archive, is_calculated = _unpacked(data)
    # openpyxl gives either the formulas or their saved results.
    written = openpyxl.load_workbook(archive, read_only=True, keep_links=False)
    saved = openpyxl.load_workbook(archive, read_only=True, keep_links=False, data_only=True)
    sheets = {}
    count = 0
    for formulas, results in zip(written.worksheets, saved.worksheets):
        formulas.reset_dimensions()  # a stated size may be wrong, and would cut rows off
        results.reset_dimensions()
        rows = []
        for line, pair in enumerate(zip(formulas.rows, results.rows), 1):
            tick()
            row = [_cell(formula, result, line, is_calculated) for formula, result in zip(*pair)]
            count += len(row) + 1
            _require_few_cells(count)
            if any(cell.text for cell in row):
                rows.append(row)
        if rows:
            sheets[formulas.title] = rows
    return sheets


def _unpacked(data: bytes) -> tuple[io.BytesIO, bool]:
    """The archive, repacked without compression so that openpyxl cannot unpack more than the stated sizes.

    Also returns whether the saved results of its formulas can be trusted.
    """
    import zipfile

    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as packed, zipfile.ZipFile(copy, "w") as plain:
        if sum(member.file_size for member in packed.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"the workbook unpacks to more than {MAX_UNPACKED_BYTES:,} bytes; save it as CSV"
            )
        for member in packed.infolist():
            tick()
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("the workbook is compressed in a way that .xlsx does not allow")
            with packed.open(member) as stream:
                plain.writestr(member.filename, stream.read(member.file_size))
        is_calculated = not _NOT_CALCULATED.search(plain.read("xl/workbook.xml"))
    return copy, is_calculated


def _require_few_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise InputError(f"the workbook spans more than {MAX_CELLS:,} cells; save it as CSV")


def _cell(formula: Any, result: Any, line: int, is_calculated: bool) -> Cell:
    is_missing = result.value is None and result.data_type != "str"  # which is a result of empty text
    if formula.data_type == "f" and (is_missing or not is_calculated):
        cause = "is a formula with no saved result; recalculate the workbook in a spreadsheet and save it"
        return Cell("=", line, f"the cell {formula.coordinate} {cause}")
    if result.value is None:
        return Cell("", line)
    text = str(result.value).strip()
    if result.data_type == "d":
        return Cell(
            text, line, f"the cell {result.coordinate} is a date or time ({text}); type it as a number"
        )
    if result.data_type == "e":
        return Cell(text, line, f"the cell {result.coordinate} holds the error {quote(text)}")
    return Cell(text, line)
