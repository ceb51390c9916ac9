"""Tables of values in text, such as CSV, as pandas, NumPy and spreadsheets save them."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from exactmtp.base.errors import InputError
from exactmtp.base.limits import ticking
from exactmtp.formats.solutions.grid import Cell, Grid, read_grid
from exactmtp.formats.solutions.headings import heads_names, heads_values
from exactmtp.formats.solutions.sheet import Sheet
from exactmtp.formats.solutions.words import is_numeral

_MARKS = ";\t,"  # that may separate cells, in order of preference; blanks come last
_SAMPLE_ROWS = 1000  # from which the delimiter is detected
_ENCLOSED = re.compile(r'"[^"]*"|\[[^\[\]]*\]|\([^()]*\)')  # a comma in `x[1,2]` separates nothing
_SOLVER_HEADING = re.compile(r"(?i)solution\s+status:|objective\s+value:|no\s+solution|=obj=|=infeas=")
_THOUSANDS_POINT = re.compile(r"[-+]?[1-9][0-9]{0,2}\.[0-9]{3}")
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
    has_marks = any(mark in _ENCLOSED.sub("", line) for line in (lines[0], lines[-1]) for mark in _MARKS)
    if has_marks or all(map(is_numeral, lines[-1].split())):
        return True
    has_heading = not is_numeral(value) and not value.endswith(")")
    return len(lines) > 1 and (has_heading or len(name) == 0 or len(lines[-1].split()) > 2)


def read_table(sheet: Sheet) -> None:
    lines = sheet.text.split("\n")
    sheet.skip_rest()
    if hint := re.fullmatch(r'(?i)"?sep=([^"])"?', lines[0].strip(" ")):  # as Excel takes it
        lines[0] = ""
        delimiter = hint[1]
    else:
        delimiter = max(_MARKS + " ", key=lambda mark: _fit(sheet, lines, mark))
    rows = list(ticking(_rows(sheet, lines, delimiter)))
    if not rows:
        raise InputError("the file holds no values")
    for k, comment in enumerate(lines[: rows[0][0].line - 1], 1):
        heading = _cells([comment.lstrip("# ")], k, delimiter)  # as numpy.savetxt writes one
        lists_columns = all(cell.text in sheet.columns for cell in heading)
        if len(heading) == len(rows[-1]) > 1 and (lists_columns or _is_header(heading, delimiter)):
            rows.insert(0, heading)
    if delimiter == ",":
        _refuse_split_decimals(rows)
    if delimiter == ";":
        rows = _with_decimal_points(sheet, rows)
    read_grid(sheet, _rectangle(sheet, _without_titles(sheet, rows, delimiter)))


def _fit(sheet: Sheet, lines: list[str], delimiter: str) -> tuple[bool, int, int]:
    """How well a delimiter fits: whether it finds a header, the rows with a name, and those that line up.

    Counting delimiters would not work, since titles and notes may contain any of them.
    """
    rows: list[list[Cell]] = []
    with suppress(InputError):
        for row in islice(_rows(sheet, lines, delimiter), _SAMPLE_ROWS):
            rows.append(row)
    parted = [row for row in rows if len(row) > 1]
    with_name = sum(any(c.text in sheet.columns and not is_numeral(c.text) for c in row) for row in parted)
    lined_up = [row for row in parted if len(row) == len(rows[-1])]
    # The header of a file with tabs could be split at blanks just as well.
    has_header = delimiter != " " and any(_is_header(row, delimiter) for row in lined_up[:1])
    return has_header and with_name > 0, with_name, len(lined_up)


def _rows(sheet: Sheet, lines: list[str], delimiter: str) -> Iterator[list[Cell]]:
    """The rows, without comments. A quoted cell may run over several lines."""
    start = 0
    is_above_rows = True
    while start < len(lines):
        line = lines[start].strip()
        if not line or _is_comment(sheet, line, start + 1, delimiter, is_above_rows):
            start += 1
            continue
        count = _lines_in_row(lines, start, delimiter) if '"' in line and delimiter != " " else 1
        yield _cells(lines[start : start + count], start + 1, delimiter)
        start += count
        is_above_rows = False


def _is_comment(sheet: Sheet, line: str, number: int, delimiter: str, is_above_rows: bool) -> bool:
    """CSV has no comments, and a name or a note may begin with `#`. A line that names a column is a row."""
    if not line.startswith("#"):
        return False
    first, *others = (cell.text for cell in _cells([line], number, delimiter))
    if first in sheet.columns:
        return False
    if delimiter == " " or (is_above_rows and not any(map(is_numeral, others))):  # a sentence, or a header
        return True
    return not any(text in sheet.columns for text in others)


def _lines_in_row(lines: list[str], start: int, delimiter: str) -> int:
    rest = (lines[k] if k < len(lines) else "" for k in range(start, len(lines) + 1))
    reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True)
    try:
        next(reader)
    except csv.Error as error:
        raise InputError(f"this is not CSV: {error}", line=start + 1) from None
    return reader.line_num


def _cells(lines: list[str], number: int, delimiter: str) -> list[Cell]:
    """One row. Over several lines its quotes must be in order, or a stray one would swallow rows."""
    text = " ".join(lines[0].split()) if delimiter == " " else "\n".join(lines)
    try:
        texts = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True, strict=len(lines) > 1))
    except csv.Error as error:
        raise InputError(f"this is not CSV: {error}; check this row's quotes", line=number) from None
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
    with_point = [cell for cell in cells if "." in cell.text and is_numeral(cell.text)]
    if not with_comma:
        if grouped := [cell for cell in with_point if _THOUSANDS_POINT.fullmatch(cell.text)]:
            cause = f"the point in {grouped[0].text} is read as a decimal point, not as a mark of thousands"
            sheet.warn(cause, grouped[0].line)
        return rows
    if with_point:
        cause = "some numbers have a comma and others a point; write decimal points and no separators"
        raise InputError(cause, line=with_comma[0].line)
    sheet.warn("commas in numbers are read as decimal commas", with_comma[0].line)
    mended = {cell: Cell(cell.text.replace(",", "."), cell.line) for cell in with_comma}
    return [[mended.get(cell, cell) for cell in row] for row in rows]


def _is_header(row: list[Cell], delimiter: str) -> bool:
    """Whether these cells head columns, one of them the values. Between blanks they may be a sentence."""
    texts = [cell.text for cell in row]
    if delimiter == " " and not heads_names(texts[0]) and "value" not in texts:
        return False
    return len(texts) > 1 and any(map(heads_values, texts)) and not any(map(is_numeral, texts))


def _without_titles(sheet: Sheet, rows: list[list[Cell]], delimiter: str) -> list[list[Cell]]:
    start = 0
    while start + 1 < len(rows) and _is_title(sheet, rows[start], rows[-1]):
        start += 1
    body = rows[start:]
    if start and _is_header(rows[start - 1], delimiter) and not _is_header(body[0], delimiter):
        return [_lined_up(rows[start - 1], body, delimiter), *body]
    return body


def _lined_up(header: list[Cell], body: list[list[Cell]], delimiter: str) -> list[Cell]:
    """The header, padded or cut to the length of the rows, so that it can still identify the values."""
    width = len(body[-1])
    line = header[0].line
    if width == len(header) + 1 and all(row[0].text == str(k) for k, row in enumerate(body, 1)):
        return [Cell("", line), *header]  # R writes nothing above its index
    if delimiter != " ":  # between blanks, an empty cell does not show
        if width > len(header) and not any(cell.text for row in body for cell in row[len(header) :]):
            return header + [Cell("", line)] * (width - len(header))
        if width < len(header) and _is_header(header[:width], delimiter):
            return header[:width]
    raise InputError(
        f"the header has {len(header)} cells but a row has {width}, so it is unclear which is its value; "
        "fill every cell, and write decimal points",
        line=line,
    )


def _rectangle(sheet: Sheet, rows: list[list[Cell]]) -> Grid:
    """The rows at one length. A short row that holds only words is padded with blank cells."""
    width = max(map(len, rows))
    for row in rows:
        if len(row) < width and any(cell.text in sheet.columns or is_numeral(cell.text) for cell in row):
            cause = f"this row has {len(row)} cell(s) but another has {width}"
            raise InputError(f"{cause}; write decimal points, and quote names with commas", line=row[0].line)
    return [row + [Cell("", row[0].line)] * (width - len(row)) for row in rows if row]


def _is_title(sheet: Sheet, row: list[Cell], last: list[Cell]) -> bool:
    """Whether the row is words that do not line up with the table, and so would mislead as a header."""
    if len(row) == len(last) or any(cell.text in sheet.columns for cell in row):
        return False
    return not any(is_numeral(cell.text) for cell in row[:1])
