"""Writing MPS and QPS."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, quote
from exactmtp.formats.names import title, unused
from exactmtp.formats.numerals import spell
from exactmtp.formats.plain import Plain, refuse_huge
from exactmtp.model.problem import Problem

_NAME_WIDTH, _NUMBER_WIDTH = 8, 12  # of the fixed layout


def mps_text(problem: Problem, spelling: Callable[[Extended], str] = spell) -> str:
    """Free MPS, which keeps to the fixed columns where it can. Names with spaces require that it does."""
    program = Plain.of(problem, "MPS")
    program.refuse_unreadable_bounds(problem, "MPS")
    columns, rows, n = problem.column_names, problem.row_names, len(problem.column_names)
    objective = unused(problem.objective_name or "obj", set(rows))
    fixed = _needs_fixed_layout([objective, *rows, *columns], {objective, *rows})

    def record(kind: str, first: str, second: str = "", number: Extended | None = None) -> str:
        text = "" if number is None else _fitted(spelling(number)) if fixed else spelling(number)
        return f" {kind:2} {first:{_NAME_WIDTH}}  {second:{_NAME_WIDTH}}  {text}".rstrip()

    declared, entries, ranges = [record("N", objective)], [], []
    sides = [record("", "RHS", objective, -program.constant)] if program.constant else []
    for j, (name, (lower, upper)) in enumerate(zip(rows, program.sides[n:]), n):
        if lower > upper:
            raise InputError(f"MPS cannot express {problem.label(j)}, whose sides cross; write an LP file")
        kind = "E" if lower == upper else "G" if lower is not NEG_INF else "L" if upper is not INF else "N"
        declared.append(record(kind, name))
        if kind != "N" and (side := upper if kind == "L" else lower):
            sides.append(record("", "RHS", name, side))
        if kind == "G" and upper is not INF:
            refuse_huge(upper - lower, "range", problem, j, "MPS")
            ranges.append(record("", "RNG", name, upper - lower))
    integers = problem.integers
    for j, (name, slope, column) in enumerate(zip(columns, program.slopes, problem.matrix.columns)):
        if j in integers and j - 1 not in integers:
            entries.append(_marker("INTORG"))
        if slope or not column:
            entries.append(record("", name, objective, slope))
        entries += [record("", name, rows[i], entry) for i, entry in sorted(column.items())]
        if j in integers and j + 1 not in integers:
            entries.append(_marker("INTEND"))
    optional = {
        "RANGES": ranges,
        "BOUNDS": [
            record(kind, "BND", name, bound)
            for j, (name, (lower, upper)) in enumerate(zip(columns, program.sides))
            for kind, bound in _bounds(lower, upper, j in integers)
        ],
        "QUADOBJ": [record("", columns[i], columns[j], entry) for i, j, entry in program.triangle],
    }
    lines = [f"NAME          {title(problem.name)}".rstrip()]
    lines += ["OBJSENSE", "    MAX"] if problem.sense == "max" else []
    lines += ["ROWS", *declared, "COLUMNS", *entries, "RHS", *sides]
    for section, records in optional.items():
        lines += [section, *records] if records else []
    return "\n".join([*lines, "ENDATA", ""])


def _marker(kind: str) -> str:
    return f"    MARKER    'MARKER'                 '{kind}'"


def _bounds(lower: Extended, upper: Extended, is_integer: bool) -> Iterator[tuple[str, Extended | None]]:
    if lower == upper:
        yield "FX", lower
        return
    if lower is NEG_INF:
        yield "FR" if upper is INF else "MI", None  # before UP, which SoPlex would otherwise forget
    elif lower or upper < ZERO:
        yield "LO", lower
    if upper is not INF:
        yield "UP", upper
    elif is_integer and lower is not NEG_INF:
        yield "PL", None  # or else solvers take the column as binary


def _needs_fixed_layout(names: list[str], rows: set[str]) -> bool:
    for name in names:
        words = name.split()
        # Part of "x $1" would be taken for a comment, and "x r 1" for a column with an entry.
        misread = re.search(r" \$|^\$.* |'MARKER'", name) or (len(words) == 3 and words[1] in rows)
        if not words or not name.isprintable() or name != name.strip() or misread:
            raise InputError(f"MPS cannot express the name {quote(name)}")
    spaced = next((name for name in names if " " in name), None)
    if spaced and len(longest := max(names, key=len)) > _NAME_WIDTH:
        raise InputError(
            f"MPS cannot express these names: the space in {quote(spaced)} needs the fixed layout, "
            f"in which {quote(longest)} is longer than {_NAME_WIDTH} characters; "
            "take out the spaces, or write a .json file"
        )
    return spaced is not None


def _fitted(text: str) -> str:
    """A spelling that fits a field of the fixed layout."""
    spellings = [text]
    if "/" not in text:
        whole, _, fraction = text.lstrip("-").partition(".")
        sign, digits = "-" * text.startswith("-"), (whole + fraction).rstrip("0")
        spellings.append(f"{sign}{whole.lstrip('0')}.{fraction}")
        spellings.append(f"{sign}{digits.lstrip('0')}e{len(whole) - len(digits)}")
    for spelling in spellings:
        if len(spelling) <= _NUMBER_WIDTH:
            return spelling
    raise InputError(
        f"MPS cannot express {quote(text)}: names with spaces need the fixed layout, "
        f"in which a number has at most {_NUMBER_WIDTH} characters"
    )
