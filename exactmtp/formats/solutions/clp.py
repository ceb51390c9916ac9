"""The `-solution` files of Clp and CBC."""

from __future__ import annotations

from typing import NamedTuple

from exactmtp.base.errors import InputError
from exactmtp.formats.solutions.axis import Axis
from exactmtp.formats.solutions.sheet import Sheet
from exactmtp.formats.solutions.words import COUNT, status_of

_ALL_LISTED_BELOW = 50  # from this many on, Clp leaves out zeros unless it is told not to
_SHORTEST_CUT = 8  # a printed name shorter than this was not cut
_ONLY_INTEGERS = "if CBC was run with `-printingOptions integer`, run it with `-printingOptions all`"


class _Entry(NamedTuple):
    line: int
    position: int
    name: str
    value: str
    dual: str


def read_clp(sheet: Sheet) -> None:
    head = sheet.expect(r"(.*?\S) - objective value (\S+)", "the status")
    sheet.status = status = status_of(head[1])
    if status == "unknown" and (not sheet.peek() or "no integer solution" in head[1]):
        if sheet.peek():
            sheet.skip("the point of the relaxation")
        sheet.skip_rest()
        return
    sheet.put_objective(head[2])
    entries = []
    while sheet.peek():
        match = sheet.expect(rf"(?:\*\*\s*)?({COUNT}) (.*?\S) (\S+) (\S+)", "an index, a name and two values")
        entries.append(_Entry(sheet.line, int(match[1]), match[2], match[3], match[4]))
    row_count = _count_rows(sheet, entries)
    sheet.begin("x")
    for sheet.line, position, printed, _, dual in entries[:row_count]:
        sheet.put("y", _name(sheet.rows, position, printed), dual)
    for sheet.line, position, printed, value, dual in entries[row_count:]:
        name = _name(sheet.columns, position, printed)
        sheet.put("x", name, value)
        sheet.put("reduced_costs", name, dual)
    if sheet.problem.integers:  # CBC's last column is the cost, or a dual of the LP with the integers fixed
        sheet.vectors = {"x": sheet.vectors["x"]}
    # What is left out has the value zero, but not the dual value zero.
    if row_count < len(sheet.rows.kept):
        sheet.drop("y")
    listed = len(entries) - row_count
    width = len(sheet.columns.stated)
    lacks_continuous = _lists_only_integers(sheet)
    if listed < width:
        if width < _ALL_LISTED_BELOW:
            cause = _ONLY_INTEGERS if lacks_continuous else "it may be truncated"
            raise InputError(f"the file has {listed} of the model's {width} columns; {cause}")
        if lacks_continuous and status in ("optimal", "unknown"):
            sheet.warn(f"no continuous column is listed, so all are taken as 0; {_ONLY_INTEGERS}", None)
        sheet.drop("reduced_costs")
    sheet.conclude(status)


def _lists_only_integers(sheet: Sheet) -> bool:
    """Nothing in such a file tells whether the other columns are zero or were not asked for."""
    continuous = sheet.continuous_columns() if sheet.problem.integers else []
    return bool(continuous) and sheet.vectors["x"].keys().isdisjoint(continuous)


def _count_rows(sheet: Sheet, entries: list[_Entry]) -> int:
    """Rows, if any, come first. The index starts again after them, unless zeros were left out."""
    for k in range(1, len(entries)):
        if entries[k].position <= entries[k - 1].position:
            return k
    is_row = [entry.name in sheet.rows and entry.name not in sheet.columns for entry in entries]
    return [*is_row, False].index(False)


def _name(axis: Axis, position: int, printed: str) -> str:
    """Clp drops the spaces in a name, and some versions cut it short."""
    if position < len(axis.kept):
        full = axis.kept[position].replace(" ", "")
        if full == printed or (len(printed) >= _SHORTEST_CUT and full.startswith(printed)):
            return axis.kept[position]
    return axis.find(printed)
