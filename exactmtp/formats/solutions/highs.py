"""HiGHS's solution files (styles -1, 0, 1 and 4) and basis files."""

from __future__ import annotations

from exactmtp.base.errors import InputError
from exactmtp.formats.solutions.axis import Axis
from exactmtp.formats.solutions.sheet import Sheet, VectorName
from exactmtp.formats.solutions.words import COUNT, name_and_value, status_of, unexpected
from exactmtp.model.claim import Place

_CODES: dict[str, Place] = {"0": "lower", "1": "basic", "2": "upper", "3": "nonbasic", "4": "nonbasic"}
_WORDS: dict[str, Place] = {
    "BS": "basic",
    "LB": "lower",
    "FX": "lower",
    "UB": "upper",
    "FR": "nonbasic",
    "NB": "nonbasic",
}
_TYPES = ("Continuous", "Integer")
_MOST_CELLS = 3  # between the bounds and the name in a table: the primal value, the dual and the type


def read_highs(sheet: Sheet) -> None:
    heading = sheet.expect(r"Model status(?:: (.+))?", "Model status")
    sheet.status = status = status_of(heading[1] or sheet.take())  # it may have a line of its own
    sheet.expect("# Primal solution values", "the primal values")
    primal = _state(sheet)
    is_sparse = False
    if primal != "none":
        sheet.put_objective(sheet.expect(r"Objective (\S+)", "the objective value")[1])
        _pass_over_gap(sheet)
        is_sparse = _read_block(sheet, sheet.columns, "x")
        if not is_sparse:
            _read_block(sheet, sheet.rows, None)
    if sheet.peek() or not is_sparse:
        sheet.expect("# Dual solution values", "the dual values")
        if _state(sheet) != "none":
            _read_block(sheet, sheet.columns, "reduced_costs")
            _read_block(sheet, sheet.rows, "y")
    if sheet.accept("# Basis"):
        read_highs_basis(sheet)
    sheet.conclude(status, primal == "feasible")


def _pass_over_gap(sheet: Sheet) -> None:
    """Skip the dual bound and the MIP gap, which are not part of a claim."""
    while sheet.accept(r"(?:Objective_bound|MIP_rel_gap|Objective bound:|MIP rel gap:) \S+"):
        pass


def _state(sheet: Sheet) -> str:
    return sheet.expect("Feasible|Infeasible|None", "Feasible, Infeasible or None")[0].lower()


def _read_block(sheet: Sheet, axis: Axis, vector: VectorName | None) -> bool:
    """Read values into `vector`, if one is given. Returns whether the block is sparse."""
    heading = sheet.expect(rf"# {axis.kind}s (-?)({COUNT})( sparse)?", f"the number of {axis.kind}s")
    count = int(heading[2])
    is_sparse = bool(heading[1] or heading[3] or (vector == "x" and not count and axis.names))
    if not is_sparse:
        axis.in_order(count)
    if vector:
        sheet.begin(vector)
    while count:
        if not is_sparse:
            values = sheet.vectors[vector] if vector else {}
            count -= sheet.skim(axis, values, sheet.numerals if vector else None, count)
            if not count:
                break
        count -= 1
        line = sheet.take()
        name, value = name_and_value(name_and_value(line)[0] if is_sparse else line)
        if vector:
            sheet.put(vector, name, value)
        else:
            axis.find(name)
    return is_sparse


def read_highs_basis(sheet: Sheet) -> None:
    version = sheet.expect(r"HiGHS(?:_basis_file)? v([12])", "version 1 or 2 of HiGHS's basis")[1]
    sheet.has_basis = sheet.expect("Valid|None", "Valid or None")[0].lower() == "valid"
    if not sheet.has_basis:
        return
    for axis in sheet.columns, sheet.rows:
        heading = sheet.expect(f"# {axis.kind}s ({COUNT})", f"the number of {axis.kind}s")
        names = axis.in_order(int(heading[1]))
        if version == "2":
            count = len(names)
            while count := count - sheet.skim(axis, axis.places, _CODES, count):
                count -= 1
                name, code = name_and_value(sheet.take())
                axis.place(axis.find(name), _place(code))
        elif names:
            codes = sheet.take().split()
            if len(codes) != len(names):
                raise InputError(f"there are {len(codes)} codes for {len(names)} {axis.kind}s")
            for name, code in zip(names, codes):
                axis.place(name, _place(code))


def _place(code: str) -> Place:
    if code not in _CODES:
        raise unexpected("a code from 0 to 4", code)
    return _CODES[code]


def read_highs_raw(sheet: Sheet) -> None:
    """Style -1 has no status and no names. Three flags tell which cells each line has."""
    counts = sheet.expect(f"({COUNT}) ({COUNT}) : .*", "the numbers of columns and rows")
    parts = ("Primal solution", "Dual solution", "Basis")
    given = [part for part in parts if sheet.expect(f"([TF]) {part}", f"`T {part}` or `F {part}`")[1] == "T"]
    sheet.has_basis = "Basis" in given
    for axis, count in (sheet.columns, counts[1]), (sheet.rows, counts[2]):
        sheet.expect(f"{axis.kind}s", f"the {axis.kind}s")
        for name in axis.in_order(int(count)):
            cells = sheet.expect(" ".join([r"(\S+)"] * len(given)), f"{len(given)} number(s)").groups()
            for part, cell in zip(given, cells):
                if part == "Basis":
                    axis.place(name, _place(cell))
                elif part == "Dual solution":
                    sheet.put("y" if axis is sheet.rows else "reduced_costs", name, cell)
                elif axis is sheet.columns:
                    sheet.put("x", name, cell)


def read_highs_table(sheet: Sheet) -> None:
    _read_table(sheet, sheet.columns, "x", "reduced_costs")
    _read_table(sheet, sheet.rows, None, "y")
    sheet.status = status = status_of(sheet.expect("Model status: (.+)", "the model status")[1])
    sheet.put_objective(sheet.expect(r"Objective value: (\S+)", "the objective value")[1])
    _pass_over_gap(sheet)
    sheet.conclude(status)
    sheet.warn_of_six_digits("HiGHS's style 0 has more")


def _read_table(sheet: Sheet, axis: Axis, primal: VectorName | None, dual: VectorName) -> None:
    sheet.expect(f"{axis.kind}s", f"the table of {axis.kind}s")
    sheet.expect("Index Status .*", "the heading of the table")
    count = 0
    while entry := sheet.accept(rf"{COUNT} (?:({'|'.join(_WORDS)}) )?\S+ \S+ (.+)"):
        words = entry[2].split()
        count += 1
        # Values that the solver lacks are left blank, and a name may hold spaces.
        start = next(
            (k for k in range(min(_MOST_CELLS + 1, len(words))) if " ".join(words[k:]) in axis),
            len(words) - 1,
        )
        name = axis.find(" ".join(words[start:]))
        values = [word for word in words[:start] if word not in _TYPES]
        for vector, value in zip((primal, dual), values):
            if vector:
                sheet.put(vector, name, value)
        if entry[1]:
            sheet.has_basis = True
            axis.place(name, _WORDS[entry[1].upper()])
    if sheet.peek():
        axis.in_order(count)
