"""Xpress's `.slx` and `.asc` solutions."""

from __future__ import annotations

from exactmtp.formats.solutions.sheet import Sheet, VectorName
from exactmtp.formats.solutions.words import COUNT, XPRESS_STATUS

_VECTORS: dict[str, VectorName] = {"C": "x", "D": "y", "R": "reduced_costs"}  # S, a slack, follows from x
_TABLE_LINE = rf'{COUNT},"(.*)","\w","{XPRESS_STATUS}",(.*)'
_COLUMN_NUMBERS = 5  # in an .asc line: value, cost, two bounds and reduced cost. A row has six.


def read_xpress(sheet: Sheet) -> None:
    sheet.accept("NAME(?: .*)?")
    while not sheet.accept("ENDATA"):
        entry = sheet.expect(r"([CSDR]) (.*?\S) (\S+)", "C, S, D or R, a name and a value")
        vector = _VECTORS.get(entry[1].upper())
        if vector:
            sheet.put(vector, entry[2], entry[3])
    sheet.fill_fixed_columns()
    sheet.require_every_column()


def read_xpress_table(sheet: Sheet) -> None:
    """Only x is taken, because the file does not say whether its duals mean anything."""
    sheet.begin("x")
    sheet.skip("the duals")
    while sheet.peek():
        entry = sheet.expect(_TABLE_LINE, "an index, a name, a type and a status")
        numbers = entry[2].split(",")
        if len(numbers) == _COLUMN_NUMBERS:
            sheet.put("x", entry[1].strip(), numbers[0].strip())
    sheet.fill_fixed_columns()
    sheet.require_every_column()
