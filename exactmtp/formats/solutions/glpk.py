"""GLPK's solution files (`-w`) and printable reports (`-o`), which HiGHS can write too."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import ZERO
from exactmtp.formats.plain import Plain
from exactmtp.formats.solutions.axis import Axis
from exactmtp.formats.solutions.sheet import Sheet
from exactmtp.formats.solutions.words import COUNT, status_of, unexpected
from exactmtp.model.claim import Place, Status

_PLACES: dict[str, Place] = {"b": "basic", "l": "lower", "s": "lower", "u": "upper", "f": "nonbasic"}
_ENTRIES = {"bas": r"([blsuf]) (\S+) (\S+)", "ipt": r"()(\S+) (\S+)", "mip": r"()(\S+)()"}
# By the kind of solution and its letters. For a basic one, these are the primal and the dual state.
_STATUSES: dict[str, Status] = {
    "bas f f|ipt o|mip o": "optimal",
    "bas n .|mip n": "infeasible",
    "bas f n": "unbounded",
    "bas [iu] n|ipt n": "infeasible_or_unbounded",
}
_AGREEMENT = 10**9  # a row may be the objective if their values agree to one part in this many
_BOUNDS_WIDTH = 2 * 14  # characters of the lower and the upper bound in a report


class _Entry(NamedTuple):
    line: int
    place: str
    value: str
    dual: str


def read_glpk(sheet: Sheet) -> None:
    status: Status = "unknown"
    while comment := sheet.accept("c(?: Status: (.+)| .*)?"):
        status = status_of(comment[1]) if comment[1] else status  # HiGHS has its status only here
    head = sheet.expect(
        rf"s (bas|ipt|mip) ({COUNT}) ({COUNT}) ([a-z](?: [a-z])?) (\S+)", "a line such as `s bas 2 3 f f 1.5`"
    )
    kind = head[1].lower()
    letters = head[4].lower().split()
    head_line = sheet.line
    state = " ".join([kind, *letters])
    fallback: Status = "unknown" if status == "optimal" else status
    status = next((_STATUSES[key] for key in _STATUSES if re.fullmatch(key, state)), fallback)
    sheet.status = "unknown" if status == "unknown" else None  # the objective is needed to find its row
    if sheet.peek() or not (letters[0] == "u" or state == "mip n"):  # HiGHS stops here when it has no values
        sheet.put_objective(head[5])
        rows = _read_entries(sheet, kind, "i", int(head[2]))
        columns = _read_entries(sheet, kind, "j", int(head[3]))
        sheet.expect("e o f", "`e o f`")
        sheet.line = head_line
        column_names = sheet.columns.in_order(len(columns))
        rows = _without_objective_row(sheet, rows)
        _record(sheet, sheet.rows, sheet.rows.in_order(len(rows)), rows)
        _record(sheet, sheet.columns, column_names, columns)
    _conclude(sheet, status, is_defined=letters[0] != "u")


def _read_entries(sheet: Sheet, kind: str, letter: str, count: int) -> list[_Entry]:
    entries = []
    for k in range(1, count + 1):
        match = sheet.expect(rf"{letter} ({COUNT}) {_ENTRIES[kind]}", f"the line `{letter} {k} ...`")
        if int(match[1]) != k:
            raise unexpected(f"the line `{letter} {k} ...`", match[0])
        entries.append(_Entry(sheet.line, match[2].lower(), match[3], match[4]))
    return entries


def _without_objective_row(sheet: Sheet, rows: list[_Entry]) -> list[_Entry]:
    """Some files list the objective as one more row, wherever it stood. Only its value tells which it is."""
    if len(rows) - 1 not in (len(sheet.rows.stated), len(sheet.rows.kept)):
        return rows
    candidates = [k for k, row in enumerate(rows) if _may_be_objective(sheet, row)]
    if not candidates:
        return rows
    # Neighbouring candidates are interchangeable. So are a MIP's rows, which have no dual or basis status.
    if rows[0].dual and candidates[-1] - candidates[0] >= len(candidates):
        raise InputError(
            "the objective is among the nameless rows, and it is unclear which; use another format"
        )
    return rows[: candidates[0]] + rows[candidates[0] + 1 :]


def _may_be_objective(sheet: Sheet, row: _Entry) -> bool:
    """Whether the row is basic, has no dual value, and equals the objective value up to the constant."""
    if row.place not in ("", "b") or sheet.numerals[row.dual or "0"]:
        return False
    total = sheet.objective or ZERO
    constant = sheet.problem.constant
    value = sheet.numerals[row.value]
    size = abs(total) + abs(constant)
    return any(abs(value + shift - total) * _AGREEMENT <= size for shift in (ZERO, constant, -constant))


def _record(sheet: Sheet, axis: Axis, names: Sequence[str], entries: Sequence[_Entry]) -> None:
    for name, (sheet.line, place, value, dual) in zip(names, entries):
        if axis is sheet.columns:
            sheet.put("x", name, value)
        if dual:
            sheet.put("reduced_costs" if axis is sheet.columns else "y", name, dual)
        if place:
            sheet.has_basis = True
            axis.place(name, _PLACES[place])


def _conclude(sheet: Sheet, status: Status, is_defined: bool) -> None:
    if not is_defined:
        sheet.vectors = {}
        sheet.objective = None
        sheet.has_basis = False
    sheet.conclude(status, is_feasible=True)
    if sheet.objective is None or not sheet.problem.constant:
        return
    program = Plain.of(sheet.problem, "GLPK")
    x = sheet.vectors.get("x", {})
    linear = sum((c * x.get(name, ZERO) for name, c in zip(sheet.problem.column_names, program.slopes)), ZERO)
    if not program.triangle and (sheet.objective - linear) * program.constant < 0:
        sheet.objective += 2 * program.constant
        sheet.warn("GLPK reads an MPS file's objective constant with the other sign; this is corrected", None)


def read_glpk_report(sheet: Sheet) -> None:
    while sheet.accept("(?:Problem|Rows|Columns|Non-zeros):.*"):
        pass
    words = sheet.expect("Status: (.+)", "the status")[1]
    objective = sheet.expect(r"Objective:(?:.*=)? (\S+) \(\w+\)", "the objective")[1]
    sheet.status = status = status_of(words)
    sheet.put_objective(objective)
    if status != "optimal" and not sheet.peek():  # HiGHS stops here when it has no values
        _conclude(sheet, status, is_defined=False)
        return
    for axis in (sheet.rows, sheet.columns):
        heading = sheet.expect(rf"No\. {axis.kind} name (St )?.*", f"the table of {axis.kind}s")
        sheet.expect(r"[-\s]+", "a rule")
        names, entries = _read_table(sheet, axis, bool(heading[1]), "marginal" in heading[0].lower())
        if sheet.peek():
            _record(sheet, axis, names, entries)
    while not sheet.accept("End of output"):
        sheet.take()
    if status == "infeasible" and not sheet.has_basis and "integer" not in words.lower():
        # The interior-point method does not tell the two apart.
        status = "infeasible_or_unbounded"
    _conclude(sheet, status, is_defined="undefined" not in words.lower())
    sheet.warn_of_six_digits("GLPK's -w writes more")


def _read_table(
    sheet: Sheet, axis: Axis, has_places: bool, has_duals: bool
) -> tuple[list[str], list[_Entry]]:
    names: list[str] = []
    entries = []
    while match := sheet.accept(rf"{COUNT} (\S+)(?: (.+))?"):
        printed = match[1]
        rest = match[2] or sheet.take()  # a long name has its own line
        rest = rest.lstrip("* ")
        cells = re.fullmatch(r"(B|N[LUFS])\s+(\S+)(.*)" if has_places else r"()(\S+)(.*)", rest)
        if cells is None:
            raise unexpected("a status and an activity", rest)
        if axis is sheet.rows and printed not in axis:
            if printed == (sheet.problem.objective_name.replace(" ", "") or "obj"):
                continue
            if printed.startswith("r.") and len(names) < len(axis.names):  # GLPK's name for an unnamed row
                printed = axis.names[len(names)]
        # An infinite bound is left blank, so the marginal is found by its position after the two bounds.
        dual = cells[3][_BOUNDS_WIDTH:].strip().replace("< eps", "") or "0"
        names.append(axis.find(printed))
        entries.append(_Entry(sheet.line, cells[1][-1:].lower(), cells[2], dual if has_duals else ""))
    if sheet.peek():
        axis.in_order(len(names))
    return names, entries
