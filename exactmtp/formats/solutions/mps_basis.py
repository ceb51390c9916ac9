"""Basis files in the MPS style, as Clp, SoPlex and QSopt_ex write them."""

from exactmtp.base.errors import InputError
from exactmtp.formats.solutions.sheet import Axis, Sheet, unexpected
from exactmtp.model.claim import Place

# The place of the column, and of the row if the line names one.
_RECORDS: dict[str, tuple[Place, Place | None]] = {
    "XU": ("basic", "upper"),
    "XL": ("basic", "lower"),
    "UL": ("upper", None),
    "LL": ("lower", None),
    "BS": ("basic", None),
}


def read_mps_basis(sheet: Sheet) -> None:
    sheet.take()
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


def _take_name(axis: Axis, words: list[str]) -> str:
    """Remove the leading words that make a name. In the fixed layout one may have up to four."""
    count = next((k for k in (4, 3, 2) if " ".join(words[:k]) in axis), 1)
    name = axis.find(" ".join(words[:count]))
    del words[:count]
    return name
