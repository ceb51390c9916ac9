"""Basis files in the MPS style, as Clp, SoPlex, QSopt_ex, CPLEX, Gurobi and Xpress write them."""

import re

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import quote
from exactmtp.formats.solutions.axis import Axis
from exactmtp.formats.solutions.sheet import Sheet
from exactmtp.formats.solutions.words import unexpected
from exactmtp.model.claim import Place

# The basis status of the column, and of the row if the line names one.
_RECORDS: dict[str, tuple[Place, Place | None]] = {
    "XU": ("basic", "upper"),
    "XL": ("basic", "lower"),
    "UL": ("upper", None),
    "LL": ("lower", None),
    "BS": ("basic", None),
}
# Xpress pads its first line to 78 characters and its last by one blank.
_XPRESS_PADDING = re.compile(r"NAME[^\n]{73} \n.*\nENDATA \s*", re.DOTALL)


def read_mps_basis(sheet: Sheet) -> None:
    while sheet.peek().startswith("*"):
        sheet.take()
    title = sheet.take()
    if sheet.rows.ranged and re.search(r"[0-9] Variables [0-9]+ Constraints$", title):
        raise InputError(
            "Gurobi turns a ranged row into an equation, so its basis does not say at which bound "
            f"{quote(min(sheet.rows.ranged))} lies; give its .sol or .attr file"
        )
    sheet.has_basis = True
    while not sheet.accept("ENDATA"):
        line = sheet.take()
        if line.startswith("*"):
            continue
        kind, *words = line.split()
        if kind.upper() in ("ROWS", "OBJSENSE"):
            raise InputError("this is a model, not a solution or a basis")
        if kind.upper() not in _RECORDS:
            raise unexpected("XU, XL, UL or LL", line)
        column_place, row_place = _RECORDS[kind.upper()]
        sheet.columns.place(_take_name(sheet.columns, words), column_place)
        if row_place:
            sheet.rows.place(_take_name(sheet.rows, words), row_place)
    if sheet.extension == ".bss" or _XPRESS_PADDING.fullmatch(sheet.text):
        _swap_sides_of_ranges(sheet)


def _swap_sides_of_ranges(sheet: Sheet) -> None:
    """Xpress gives the status of a row's slack, which is at its upper bound when the row is at its lower."""
    places = sheet.rows.places
    tight = sheet.rows.ranged & places.keys()
    for name in tight:
        places[name] = "lower" if places[name] == "upper" else "upper"
    if tight:
        sheet.warn("this is read as Xpress's basis, where XU puts a ranged row at its lower bound", None)


def _take_name(axis: Axis, words: list[str]) -> str:
    """Remove the leading words that make a name. In the fixed layout one may have up to four."""
    count = next((k for k in (4, 3, 2) if " ".join(words[:k]) in axis), 1)
    name = axis.find(" ".join(words[:count]))
    del words[:count]
    return name
