"""Matrices as 4ti2's .mat files (the two sizes, then the entries), as CSV, or as NumPy saves them."""

from __future__ import annotations

import csv
import re
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import rational
from exactmtp.formats.text import Path, Warn, blaming, extension, read_text, warner
from exactmtp.linalg.matrix import Sparse

MAX_ENTRIES = 10**7  # of the tableau, so that two sizes in a short file cannot exhaust the memory

_Cells = list[tuple[int, list[str]]]  # of each row, with its line


class Rows(NamedTuple):
    width: int
    rows: list[Sparse]


def read_matrix(path: Path) -> Rows:
    numbered = enumerate(read_text(path).split("\n"), 1)
    lines = [(k, line) for k, line in numbered if line.strip()[:1] not in ("", "#")]
    with blaming(path):
        if not lines:
            raise InputError("the file has no numbers")
        is_csv = extension(path) in (".csv", ".tsv") or (
            extension(path) != ".mat" and set(lines[0][1]) & set(",;")
        )
        if is_csv:
            table, width = _table(_without_pandas_labels(_csv_cells(lines), warner(path)))
        elif extension(path) == ".mat" or _begins_with_sizes(lines):
            table, width = _mat(lines)
        else:
            table, width = _table([(k, line.split()) for k, line in lines])
        return Rows(width, [{j: entry for j, entry in enumerate(row) if entry} for row in table])


def _number(token: str, line: int) -> fmpq:
    try:
        return rational(token, "an entry")
    except InputError as error:
        raise InputError(error.cause, line=line) from None


def _begins_with_sizes(lines: list[tuple[int, str]]) -> bool:
    """Whether the text is laid out as 4ti2's, rather than as bare rows."""
    tokens = [token for _, line in lines for token in line.split()]
    if not re.fullmatch("[0-9]{1,18} [0-9]{1,18}", " ".join(tokens[:2])):
        return False
    return len(lines[0][1].split()) <= 2 or len(tokens) == 2 + int(tokens[0]) * int(tokens[1])


def _mat(lines: list[tuple[int, str]]) -> tuple[list[list[fmpq]], int]:
    numbers = [_number(token, k) for k, line in lines for token in line.split()]
    if len(numbers) < 2 or any(size.q != 1 or size < 0 for size in numbers[:2]):
        raise InputError("a .mat file starts with its numbers of rows and columns", line=lines[0][0])
    height, width = int(numbers[0]), int(numbers[1])
    if max(height, width) * width + height > MAX_ENTRIES:
        raise InputError(f"a tableau of this matrix has more than {MAX_ENTRIES:,} entries", line=lines[0][0])
    if len(numbers) != 2 + height * width:
        cause = f"there are {len(numbers) - 2} entries where {height} rows of {width} need {height * width}"
        raise InputError(cause, line=lines[-1][0])
    if not width:  # the rows say nothing, however many are declared
        return [], 0
    return [numbers[2 + i * width : 2 + (i + 1) * width] for i in range(height)], width


def _csv_cells(lines: list[tuple[int, str]]) -> _Cells:
    if lines[0][1].lower().startswith("sep=") and len(lines) > 1:
        lines = lines[1:]
    delimiter = next((mark for mark in ";\t" if mark in lines[0][1]), ",")
    rows = []
    for k, line in lines:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"this is not CSV: {error}", line=k) from None
        if any(map(str.strip, cells)):
            rows.append((k, [cell.strip() for cell in cells]))
    return rows


def _without_pandas_labels(rows: _Cells, warn: Warn) -> _Cells:
    """pandas heads the columns 0, 1, 2, ..., after a blank cell if it writes its index too."""
    if len(rows) < 2:
        return rows
    line, first = rows[0]
    body = rows[1:]
    counted = [str(j) for j in range(len(first))]
    if first == ["", *counted[:-1]]:
        return [(k, cells[1:]) for k, cells in body]
    if first != counted or len(first) < 2:
        return rows
    if all("." in cell or "e" in cell for _, cells in body for cell in cells):
        warn("this line looks like pandas' header above rows of floats, and is skipped", line)
        return body
    warn("this line looks like pandas' header, but is read as a row; if it is one, delete it", line)
    return rows


def _table(rows: _Cells) -> tuple[list[list[fmpq]], int]:
    if not rows:
        raise InputError("the file has no numbers")
    width = len(rows[0][1])
    table = []
    for k, cells in rows:
        if not all(cells):
            raise InputError("a cell is empty; write 0 in it, or remove the column", line=k)
        table.append([_number(cell, k) for cell in cells])
        if len(cells) != width:
            raise InputError(f"this row has {len(cells)} entries but the first has {width}", line=k)
    return table, width
