"""Finding a point in a grid of cells: by the columns' names if it has any, or else in the model's order."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import quote
from exactmtp.formats.solutions.headings import heads_duals, heads_names, heads_other_numbers, heads_values
from exactmtp.formats.solutions.sheet import Sheet
from exactmtp.formats.solutions.words import is_numeral

# What may have been meant as a number, though it is not read as one: 1,5 or $3 or TRUE or #N/A.
_NUMBER_LIKE = re.compile(
    r"(?i)\W*+\d[\d\W]*+(e[-+]?\d+)?|true|false|yes|no|nan|none|null|<?n/?a>?|-?inf|#(n/a|\S+[!?])"
)


class Cell(NamedTuple):
    text: str
    line: int = 0  # 0 in JSON, which has keys instead
    fault: str = ""  # why a workbook's cell can be neither a name nor a value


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
    above = grid[: grid.index(row)]
    if any(heads_values(cell.text) for heading in above for cell in heading[place + 1 :]):
        return True
    return sum(is_numeral(cell.text) for cell in row[place + 1 :]) == 1


def _read_by_name(sheet: Sheet, grid: Grid) -> None:
    names_at = _column_of_names(sheet, grid)
    start = 0
    while start + 1 < len(grid) and _is_heading(sheet, grid, start, names_at):
        start += 1
    headings = [row for row in grid[:start] if any(_texts(row[1:]))]  # the others are titles
    body = grid[start:]
    sheet.line = body[0][0].line
    values_at = _headed_column(headings, body, names_at)
    if values_at is None:
        values_at = _only_column_of_numbers(sheet, headings, body, names_at)
    _refuse_other_numbers([row[values_at] for row in headings])
    if any(heads_duals(cell.text) for row in grid[:start] for cell in row):
        sheet.skip("the table's duals")
    for row in grid[:start]:
        if row[names_at].fault and row[values_at].fault:  # a row of formulas is no heading
            raise InputError(row[values_at].fault, line=row[0].line)
    for row in body:
        if row[names_at].fault:
            raise InputError(row[names_at].fault, line=row[0].line)
        _put(sheet, row[names_at].text, row[values_at])


def _column_of_names(sheet: Sheet, grid: Grid) -> int:
    """Notes may hold the model's names too."""
    counts = _name_counts(sheet, grid)
    columns = _transposed(grid)
    headed = [k for k, cells in enumerate(columns) if counts[k] and _is_headed_as_names(sheet, cells)]
    if len(headed) == 1:
        return headed[0]
    most = max(counts)
    first, *rivals = [k for k, count in enumerate(counts) if count == most]
    if most > 1 and any(_texts(columns[k][1:]) != _texts(columns[first][1:]) for k in rivals):
        raise InputError(
            "several columns hold the model's names; head the right one `name`", line=grid[0][0].line
        )
    return first


def _is_headed_as_names(sheet: Sheet, cells: Row) -> bool:
    return any(map(heads_names, takewhile(lambda text: text not in sheet.columns, _texts(cells))))


def _is_heading(sheet: Sheet, grid: Grid, k: int, names_at: int) -> bool:
    row = grid[k]
    name = row[names_at].text
    has_numbers = any(is_numeral(cell.text) for cell in row)
    if name in sheet.columns:  # then it is a heading only if the column's own row follows
        return not has_numbers and any(later[names_at].text == name for later in grid[k + 1 :])
    if not has_numbers or (heads_names(name) and any(map(heads_values, _texts(row)))):
        return True
    # pandas numbers the columns that have no name, and leaves the cell above the index blank.
    return k == 0 and (not row[0].text or _counts_from(0, row) or _texts(row[1:]) == ["0"])


def _headed_column(headings: Grid, body: Grid, names_at: int) -> int | None:
    """The column that a heading gives to the values. That settles it, whatever its cells hold."""
    for heading in reversed(headings):  # a row of units may stand below it
        places = [k for k, cell in enumerate(heading) if k != names_at and heads_values(cell.text)]
        if len(places) > 1:  # `activity` or `level` may head words
            places = [k for k in places if not all(_is_word(row[k]) for row in body)] or places
        if len(places) > 1:
            first, second = (quote(heading[k].text) for k in places[:2])
            raise InputError(f"both {first} and {second} may head the values; keep one", line=heading[0].line)
        if places:
            return places[0]
    return None


def _may_be_number(cell: Cell) -> bool:
    return bool(is_numeral(cell.text) or cell.fault or _NUMBER_LIKE.fullmatch(cell.text))


def _is_word(cell: Cell) -> bool:
    return cell.text[:1].isalpha() and not _may_be_number(cell)


def _only_column_of_numbers(sheet: Sheet, headings: Grid, body: Grid, names_at: int) -> int:
    """The values' column if no heading names it. It must be the only one with numbers, besides an index."""
    columns = _transposed(body)
    others = [k for k in range(len(columns)) if k != names_at]
    is_headed_index = bool(headings) and headings[-1][0].text in ("", "index")
    is_counter = _counts_from(0, columns[0]) or _counts_from(1, columns[0])
    has_index = names_at > 0 and len(others) > 1 and (is_headed_index or is_counter)
    if has_index:
        others.remove(0)
    places = [k for k in others if any(map(_may_be_number, columns[k]))]
    if not places:
        raise InputError("there are names, but no numbers beside them")
    if len(places) > 1:
        raise InputError(
            f"each name has {len(places)} numbers, and it is unclear which is its value; "
            "keep one, or head it `value`, and write decimal points rather than commas"
        )
    place = places[0]
    may_be_index = place == 0 and is_counter
    if len(others) > 1 or may_be_index or (has_index and not is_headed_index):
        taken = f"those that begin with {quote(columns[place][0].text)}"
        sheet.warn(f"no heading says `value`, so the values are taken to be {taken}", sheet.line or None)
    return place


def _refuse_other_numbers(headings: Row) -> None:
    """Refuse to take numbers as values if their headings call them costs, bounds or duals."""
    for cell in reversed(headings):
        if heads_values(cell.text):
            return
        if heads_other_numbers(cell.text):
            cause = f"the numbers are headed {quote(cell.text)}; if they are the values, head them `value`"
            raise InputError(cause, line=cell.line)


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
    if headings and len(grid[0]) == 2 and all(_texts(headings[-1])):
        first, second = map(heads_values, _texts(headings[-1]))
        if first and not second:  # so it is not an index, whatever its numbers
            return index
    if not _may_be_number(values[0]):  # a heading, above too few values
        return None
    if headings and (len(grid[0]) == 2 or len(headings[-1][0].text.split()) == 1):  # not a title
        _refuse_other_numbers(headings[-1][-1:])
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
    if value.fault:
        raise InputError(value.fault)
    if not name:
        raise InputError(f"the value {quote(value.text)} has no name")
    if not value.text:
        raise InputError(f"the value of {quote(name)} is missing; write 0 if it is zero")
    sheet.put("x", name, value.text)
