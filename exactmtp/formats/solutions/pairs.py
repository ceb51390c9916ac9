"""Files of `name value` lines: bare, or as SCIP, Gurobi and MIPLIB head them."""

import re

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import quote
from exactmtp.formats.solutions.sheet import Sheet
from exactmtp.formats.solutions.words import name_and_value, status_of

_SCIP_COLUMNS = ("qmatrixvar", "quadobjvar")  # which hold the quadratic part of the objective


def read_pairs(sheet: Sheet) -> None:
    is_scip = sheet.peek().lower().startswith(("solution status:", "objective value:"))
    is_gurobi = sheet.peek().lower().startswith(("# solution for model", "# objective value"))
    sheet.is_start |= sheet.peek().lower().startswith("# mip start")
    if status := sheet.accept("solution status: (.+)"):
        sheet.status = status_of(status[1])
    elif sheet.accept("=infeas="):
        sheet.status = "infeasible"
    if sheet.accept("no solution available") or sheet.status not in (None, "optimal", "unknown"):
        if sheet.peek():
            sheet.skip("the point")
        sheet.skip_rest()  # at most a point with infinite entries
        return
    while sheet.peek():
        read_value_line(sheet)
        if "x" in sheet.vectors:
            x = sheet.vectors["x"]
            sheet.skim(sheet.columns, x, sheet.numerals, len(sheet.columns.names) - len(x))
    if sheet.is_start:
        sheet.begin("x")
    if sheet.status is None and not sheet.vectors:
        raise InputError("the file holds no values")
    if not is_scip:  # SCIP leaves out a column only to say that it is zero
        sheet.fill_fixed_columns()
    if sheet.is_start:
        sheet.line = 0
        sheet.require_every_column()
    if is_gurobi and sheet.missing_columns():
        name = quote(sheet.missing_columns()[0])
        sheet.warn(f"Gurobi lists every column, but {name} is missing; what is missing is taken as 0", None)


def read_value_line(sheet: Sheet) -> None:
    """A column's value, the objective value or a comment."""
    objective = sheet.accept(r"(?:#\s*objective value\s*=|objective value:|=obj=)\s*(\S+)")
    if objective is None:
        _read_pair(sheet, re.sub(r"\(obj:[^()]*\)$", "", sheet.take()))
        return
    if sheet.objective is not None:
        raise InputError("this is a second objective value; give one solution in a file")
    sheet.put_objective(objective[1])
    sheet.begin("x")


def _read_pair(sheet: Sheet, line: str) -> None:
    if line.startswith("#") and line.rsplit(None, 1)[0] not in sheet.columns:
        return
    name, value = name_and_value(line)
    if name not in sheet.columns:
        name = name.removesuffix("=").rstrip()
        if name in _SCIP_COLUMNS and sheet.problem.quadratic:
            return
    sheet.put("x", name, value)
