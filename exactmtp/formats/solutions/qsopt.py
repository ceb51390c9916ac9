"""QSopt_ex's solution files."""

from exactmtp.formats.solutions.sheet import Sheet, VectorName
from exactmtp.formats.solutions.words import status_of

_BLOCKS: dict[str, VectorName | None] = {
    "VARS:": "x",
    "REDUCED COST:": "reduced_costs",
    "PI:": "y",
    "SLACK:": None,
}


def read_qsopt(sheet: Sheet) -> None:
    sheet.status = status_of(sheet.expect("status (?:= )?(.+)", "the status")[1])
    sheet.accept(r"status \w+")
    if sheet.status != "optimal":
        return
    value = sheet.numerals[sheet.expect(r"Value = (\S+)", "the objective value")[1]]
    sheet.objective = value + sheet.problem.constant * sheet.problem.sign  # QSopt_ex ignores the constant
    for heading, vector in _BLOCKS.items():
        sheet.expect(heading, f"a name = a value, or {heading}")
        if vector:
            sheet.begin(vector)
        while entry := sheet.accept(r"(.*?\S) = (\S+)"):
            if vector:
                sheet.put(vector, entry[1], entry[2])
