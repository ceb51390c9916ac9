"""Files of `name value` lines: bare, or as SCIP, Gurobi and MIPLIB head them."""

import re

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import quote
from exactmtp.formats.solutions.sheet import Sheet, name_and_value, status_of

_SCIP_COLUMNS = ("qmatrixvar", "quadobjvar")  # which hold the quadratic part of the objective


def read_pairs(sheet: Sheet) -> None:
    if status := sheet.accept("solution status: (.+)"):
        sheet.status = status_of(status[1])
    elif sheet.accept("=infeas="):
        sheet.status = "infeasible"
    if sheet.accept("no solution available") or sheet.status not in (None, "optimal", "unknown"):
        for _ in sheet:  # at most a point with infinite entries
            pass
        return
    while sheet.peek():
        if objective := sheet.accept(r"(?:#\s*objective value\s*=|objective value:|=obj=)\s*(\S+)"):
            if sheet.objective is not None:
                raise InputError("this is a second objective value; give one solution in a file")
            sheet.objective = sheet.numerals[objective[1]]
            sheet.begin("x")
        else:
            _read_pair(sheet, re.sub(r"\(obj:[^()]*\)$", "", sheet.take()))
    if sheet.status is None and not sheet.vectors:
        raise InputError("the file holds no values")


def _read_pair(sheet: Sheet, line: str) -> None:
    if line.startswith("#") and line.rsplit(None, 1)[0] not in sheet.columns:
        return
    name, value = name_and_value(line)
    if name not in sheet.columns:
        name = name.removesuffix("=").rstrip()
        if name in _SCIP_COLUMNS and sheet.problem.quadratic:
            return
        if name not in sheet.columns and name in sheet.rows:
            raise InputError(f"{quote(name)} is a row; list only the values of columns")
    sheet.put("x", name, value)
