"""A fast path for reading free MPS.

Nearly all of a large file is lines of a few usual shapes, which a skimmer reads in one tight loop. It goes
through the lines with the given `numbers`, counted from 1, and stops at the first of any other shape, or at
the last. It leaves `records.line` there, for the reader that has all the rules and their messages.

A line with `line[0] > " "` is not indented, so it may be a heading. A `$` may begin a comment.
"""

from __future__ import annotations

from exactmtp.base.numbers import INF, NEG_INF, Infinity
from exactmtp.formats.draft import OBJECTIVE
from exactmtp.formats.mps.records import Records


def _skim_rows(records: Records, lines: list[str], numbers: range) -> None:
    """Lines such as ` L limit`."""
    rows = records.rows
    kinds = records.kinds
    for records.line in numbers[:-1]:
        line = lines[records.line - 1]
        fields = line.split()
        if len(fields) != 2 or line[0] > " " or fields[0] not in ("L", "G", "E") or fields[1] in rows:
            return
        rows[fields[1]] = len(kinds)
        kinds.append(fields[0])
    records.line = numbers[-1]


def _skim_entries(records: Records, lines: list[str], numbers: range) -> None:
    """Lines such as ` wheat limit 2.5`, with one or two pairs of a row and a number."""
    rows = records.rows
    numerals = records.numerals
    entries = records.column_entries
    for records.line in numbers[:-1]:
        line = lines[records.line - 1]
        fields = line.split()
        count = len(fields)
        if (count != 3 and count != 5) or line[0] > " " or "$" in line:
            return
        i = rows.get(fields[1])
        if i is None:
            return
        if fields[0] != records.column_name:
            records.begin_column(fields[0])
            entries = records.column_entries
        elif i in entries:
            return
        if count == 3:
            entries[i] = numerals[fields[2]]
            continue
        second = rows.get(fields[3])
        if second is None or second == i or second in entries:
            return
        entries[i] = numerals[fields[2]]
        entries[second] = numerals[fields[4]]
    records.line = numbers[-1]


def _skim_sides(records: Records, lines: list[str], numbers: range) -> None:
    """Lines such as ` RHS limit 40`."""
    rows = records.rows
    kinds = records.kinds
    set_name = _counted_set(records)
    sides = records.sides[records.section]
    other_sides = records.sides["RANGES" if records.section == "RHS" else "RHS"]
    for records.line in numbers[:-1]:
        line = lines[records.line - 1]
        fields = line.split()
        if len(fields) != 3 or fields[0] != set_name or line[0] > " " or "$" in line:
            return
        i = rows.get(fields[1], OBJECTIVE)
        if i == OBJECTIVE or i in sides or kinds[i] == "N":
            return
        side = records.bound(fields[2])
        if side is INF or side is NEG_INF or (i in other_sides and isinstance(other_sides[i], Infinity)):
            return
        sides[i] = side
    records.line = numbers[-1]


def _skim_bounds(records: Records, lines: list[str], numbers: range) -> None:
    """Lines such as ` UP BND wheat 10` and ` FR BND flow`."""
    columns = records.columns
    lower = records.lower
    upper = records.upper
    set_name = _counted_set(records)
    for records.line in numbers[:-1]:
        line = lines[records.line - 1]
        fields = line.split()
        count = len(fields)
        if count < 3 or fields[1] != set_name or line[0] > " " or "$" in line:
            return
        kind = fields[0]
        j = columns.get(fields[2])
        if j is None:
            return
        if count == 3 and kind == "FR" and j not in lower and j not in upper:
            lower[j] = NEG_INF
            upper[j] = INF
        elif count == 4 and kind in ("LO", "UP", "FX"):
            bound = records.bound(fields[3])
            records.set_bounds(fields[2], None if kind == "UP" else bound, None if kind == "LO" else bound)
        else:
            return
    records.line = numbers[-1]


def _counted_set(records: Records) -> str | None:
    """The name of the set that is being read, unless it is one to be ignored."""
    return records.first_set if records.current_set == records.first_set else None


SKIMMERS = {
    "ROWS": _skim_rows,
    "COLUMNS": _skim_entries,
    "RHS": _skim_sides,
    "RANGES": _skim_sides,
    "BOUNDS": _skim_bounds,
}
