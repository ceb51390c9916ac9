"""python-mip's `.sol` files, as it writes them with CBC."""

from exactmtp.formats.solutions.sheet import Sheet
from exactmtp.formats.solutions.words import COUNT


def read_python_mip(sheet: Sheet) -> None:
    """The heading says "Feasible solution - objective 0.0" of an optimum of any value, so it is skipped."""
    sheet.take()
    sheet.begin("x")
    while sheet.peek():
        entry = sheet.expect(rf"{COUNT} (.*?\S) (\S+) \S+", "an index, a name, a value and a cost")
        sheet.put("x", entry[1], entry[2])
