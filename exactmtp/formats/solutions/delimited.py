"""Values as pandas, NumPy and spreadsheets save them in text: CSV and its kin."""

from __future__ import annotations

import csv
import re

from exactmtp.base.errors import InputError
from exactmtp.formats.solutions.grid import Cell, Grid, read_grid
from exactmtp.formats.solutions.sheet import Sheet
from exactmtp.formats.solutions.words import is_numeral

_ENCLOSED = re.compile(r'"[^"]*"|\[[^\[\]]*\]|\([^()]*\)')  # a comma in `x[1,2]` separates nothing
_SOLVER_HEADING = re.compile(r"(?i)solution\s+status:|objective\s+value:|no\s+solution|=obj=|=infeas=")
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9]+,[0-9]+(?:[eE][-+]?[0-9]+)?")


def looks_like_table(sheet: Sheet) -> bool:
    """Whether this is a table, rather than `name value` lines."""
    lines = [line for line in sheet.lines_left() if not line.startswith("#")]
    if not lines or _SOLVER_HEADING.match(lines[0]):
        return False
    *name, value = lines[0].rsplit(None, 1)
    is_pair = bool(name) and name[0].removesuffix("=").rstrip() in sheet.columns
    if is_pair and (is_numeral(value) or value not in sheet.columns):
        return False
    if _delimiter(lines) or all(map(is_numeral, lines[-1].split())):
        return True
    has_heading = not is_numeral(value) and not value.endswith(")")
    return len(lines) > 1 and (has_heading or len(name) == 0 or len(lines[-1].split()) > 2)


def read_table(sheet: Sheet) -> None:
    lines = [(k, line) for k, line in enumerate(sheet.text.split("\n"), 1) if line.strip()]
    sheet.skip_rest()
    if re.fullmatch(r"(?i)sep=.", lines[0][1].strip(" ")):  # Excel's hint
        lines = lines[1:]
    data = [(k, line) for k, line in lines if not line.lstrip().startswith("#")]
    if not data:
        raise InputError("the file holds no values")
    delimiter = _delimiter([line for _, line in data])
    rows = [_cells(line, k, delimiter) for k, line in data]
    for k, comment in lines:
        if k < data[0][0]:
            heading = _cells(comment.lstrip("# "), k, delimiter)  # as numpy.savetxt writes one
            if len(heading) == len(rows[-1]) > 1 and all(cell.text in sheet.columns for cell in heading):
                rows.insert(0, heading)
    if delimiter == ",":
        _refuse_split_decimals(rows)
    if delimiter == ";":
        rows = _with_decimal_points(sheet, rows)
    read_grid(sheet, _rectangle(sheet, rows))


def _delimiter(lines: list[str]) -> str | None:
    """None stands for blanks. The first line may be a title, so the last one decides."""
    bare = _ENCLOSED.sub("", lines[-1])
    return next((mark for mark in ";\t," if mark in bare), None)


def _cells(line: str, number: int, delimiter: str | None) -> list[Cell]:
    if delimiter is None:
        line = " ".join(line.split())
    try:
        texts = next(csv.reader([line], delimiter=delimiter or " ", skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(f"this is not CSV: {error}", line=number) from None
    return [Cell(text.strip(), number) for text in texts]


def _refuse_split_decimals(rows: list[list[Cell]]) -> None:
    """The lines `0,5` and `1,25` are an index with values, or two numbers with decimal commas."""
    body = rows[1:] if len(rows[0]) == 1 else rows
    if len(body) > 1 and all(_DECIMAL_COMMA.fullmatch(",".join(cell.text for cell in row)) for row in body):
        raise InputError(
            "it is unclear whether these commas separate cells or are decimal commas; "
            "write decimal points, or add names",
            line=body[0][0].line,
        )


def _with_decimal_points(sheet: Sheet, rows: list[list[Cell]]) -> list[list[Cell]]:
    """Spreadsheets separate cells by semicolons where the comma is the decimal mark."""
    cells = [cell for row in rows for cell in row if cell.text not in sheet.columns]
    with_comma = [cell for cell in cells if _DECIMAL_COMMA.fullmatch(cell.text)]
    if not with_comma:
        return rows
    if any("." in cell.text and is_numeral(cell.text) for cell in cells):
        cause = "some numbers have a comma and others a point; write decimal points and no separators"
        raise InputError(cause, line=with_comma[0].line)
    sheet.warn("commas in numbers are read as decimal commas", with_comma[0].line)
    mended = {cell: Cell(cell.text.replace(",", "."), cell.line) for cell in with_comma}
    return [[mended.get(cell, cell) for cell in row] for row in rows]


def _rectangle(sheet: Sheet, rows: list[list[Cell]]) -> Grid:
    """Titles above the table are dropped, and short rows get blank cells."""
    while len(rows) > 1 and _is_title(sheet, rows[0], rows[-1]):
        rows = rows[1:]
    width = max(map(len, rows))
    for row in rows:
        if len(row) < width and any(cell.text in sheet.columns or is_numeral(cell.text) for cell in row):
            cause = f"this row has {len(row)} cell(s) but another has {width}"
            raise InputError(f"{cause}; write decimal points, and quote names with commas", line=row[0].line)
    return [row + [Cell("", row[0].line)] * (width - len(row)) for row in rows if row]


def _is_title(sheet: Sheet, row: list[Cell], last: list[Cell]) -> bool:
    """Words that do not line up with the table. As headings they might point at the wrong column."""
    if len(row) == len(last) or any(cell.text in sheet.columns for cell in row):
        return False
    return not any(is_numeral(cell.text) for cell in row[:1])
