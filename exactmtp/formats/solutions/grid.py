"""Finding a point in a grid of cells: by the columns' names if it has any, or else in the model's order."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import quote
from exactmtp.formats.solutions.sheet import Sheet
from exactmtp.formats.solutions.words import is_numeral

_VALUE_HEADINGS = ("value", "values", "val", "x", "solution", "primal", "level", "activity", "varvalue")
_DUAL_HEADINGS = re.compile(r"dual|reduced|marginal|shadow|^(rc|dj|pi)$")


class Cell(NamedTuple):
    text: str
    line: int = 0  # 0 in JSON, which has keys instead


Row = Sequence[Cell]
Grid = Sequence[Row]  # with rows of one length


def read_grid(sheet: Sheet, grid: Grid) -> None:
    grid = _without_blank_columns(_without_blank_rows(grid))
    if not grid:
        raise InputError("the file holds no values")
    sheet.begin("x")
    for turned in sorted([grid, _transposed(grid)], key=lambda way: -_most_names(sheet, way)):
        if _has_column_of_names(sheet, turned):
            _read_by_name(sheet, turned)
            sheet.fill_fixed_columns()
            return
    _read_in_order(sheet, grid)


def _transposed(grid: Grid) -> Grid:
    return list(zip(*grid))


def _without_blank_rows(grid: Grid) -> Grid:
    return [row for row in grid if any(cell.text for cell in row)]


def _without_blank_columns(grid: Grid) -> Grid:
    return _transposed(_without_blank_rows(_transposed(grid)))


def _texts(cells: Row) -> list[str]:
    return [cell.text for cell in cells]


def _counts_from(start: int, cells: Row) -> bool:
    return all(cell.text == str(k) for k, cell in enumerate(cells, start))


def _name_counts(sheet: Sheet, grid: Grid) -> list[int]:
    """For each column of the grid, how many of its cells name a column of the model and are no numbers."""
    return [
        sum(cell.text in sheet.columns and not is_numeral(cell.text) for cell in column)
        for column in _transposed(grid)
    ]


def _most_names(sheet: Sheet, grid: Grid) -> int:
    return max(_name_counts(sheet, grid))


def _has_column_of_names(sheet: Sheet, grid: Grid) -> bool:
    """One name alone may be a heading, as `x` is above all the values. It needs one number beside it."""
    counts = _name_counts(sheet, grid)
    if max(counts) != 1:
        return max(counts) > 1
    place = counts.index(1)
    row = next(row for row in grid if row[place].text in sheet.columns)
    return sum(is_numeral(cell.text) for cell in row[place + 1 :]) == 1


def _read_by_name(sheet: Sheet, grid: Grid) -> None:
    counts = _name_counts(sheet, grid)
    names_at = counts.index(max(counts))
    start = 0
    while start + 1 < len(grid) and _is_heading(sheet, grid, start, names_at):
        start += 1
    heading = grid[start - 1] if start else None
    values_at = _column_of_values(grid[start:], heading, names_at)
    labels = {cell.text.lower() for row in grid[:start] for cell in row}
    if any(_DUAL_HEADINGS.search(label) for label in labels):
        sheet.skip("the table's duals")
    for row in grid[start:]:
        _put(sheet, row[names_at].text, row[values_at])


def _is_heading(sheet: Sheet, grid: Grid, k: int, names_at: int) -> bool:
    row = grid[k]
    name = row[names_at].text
    has_numbers = any(is_numeral(cell.text) for cell in row)
    if name in sheet.columns:  # then it is a heading only if the column's own row follows
        return not has_numbers and any(later[names_at].text == name for later in grid[k + 1 :])
    if not has_numbers:
        return True
    # pandas numbers the columns that have no name, and leaves the cell above the index blank.
    return k == 0 and (not row[0].text or _counts_from(0, row) or _texts(row[1:]) == ["0"])


def _column_of_values(body: Grid, heading: Row | None, names_at: int) -> int:
    columns = _transposed(body)
    places = [k for k, cells in enumerate(columns) if k != names_at and any(map(is_numeral, _texts(cells)))]
    labels = [""] * len(columns) if heading is None else _texts(heading)
    labelled = [k for k in places if labels[k].lower() in _VALUE_HEADINGS]
    if len(labelled) == 1:
        return labelled[0]
    is_counter = _counts_from(0, columns[0]) or _counts_from(1, columns[0])
    is_index = is_counter or (heading is not None and labels[0] in ("", "index"))
    if len(places) > 1 and places[0] == 0 and is_index:
        places = places[1:]
    if len(places) == 1:
        return places[0]
    line = body[0][0].line
    if not places:
        raise InputError("there are names, but no numbers beside them", line=line or None)
    raise InputError(
        f"each name has {len(places)} numbers, and it is unclear which is its value; "
        "keep one, or head it `value`, and write decimal points rather than commas",
        line=line or None,
    )


def _read_in_order(sheet: Sheet, grid: Grid) -> None:
    names = sheet.problem.own_columns
    readings = [_listed_values(sheet, way, len(names)) for way in (grid, _transposed(grid))]
    found = [values for values in readings if values is not None]
    if not found:
        raise InputError(
            f"the table has {len(grid)} row(s) of {len(grid[0])} and names no column of the model; "
            f"without names it must be one row or one column of {len(names)} values"
        )
    for name, cell in zip(names, found[0]):  # a grid that reads both ways is symmetric
        _put(sheet, name, cell)
    sheet.warn(
        f"the values have no names, so they are taken in the model's order, "
        f"from {quote(names[0])} to {quote(names[-1])}",
        None,
    )


def _listed_values(sheet: Sheet, grid: Grid, count: int) -> Row | None:
    """The values, if they run down the grid, with or without a heading and an index."""
    if not count or len(grid) < count or len(grid[0]) > 2:
        return None
    headings, body = grid[:-count], grid[-count:]
    if not all(_is_nameless_heading(row) for row in headings):
        return None
    index = _transposed(body)[0]
    values = _transposed(body)[-1]
    if not is_numeral(values[0].text):  # a heading, above too few values
        return None
    if len(grid[0]) == 1:
        return values
    # A sorted Series keeps its index, and a model may have numbers for names.
    by_label = dict(zip(_texts(index), values))
    orders = [list(sheet.problem.own_columns)]
    for start in 0, 1:
        if headings or _counts_from(start, index):
            orders.append([str(k) for k in range(start, start + count)])
    for labels in orders:
        if by_label.keys() == set(labels):
            return [by_label[label] for label in labels]
    return None


def _is_nameless_heading(row: Row) -> bool:
    """Words, or the 0 that pandas writes above a column with no name."""
    return _texts(row) in (["0"], ["", "0"], ["index", "0"]) or not any(map(is_numeral, _texts(row)))


def _put(sheet: Sheet, name: str, value: Cell) -> None:
    sheet.line = value.line
    if not name:
        raise InputError(f"the value {quote(value.text)} has no name")
    if not value.text:
        raise InputError(f"the value of {quote(name)} is missing; write 0 if it is zero")
    sheet.put("x", name, value.text)
