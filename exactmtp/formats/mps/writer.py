"""Writing MPS and QPS."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, quote
from exactmtp.formats.mps.construct_writer import Discrete
from exactmtp.formats.names import UnfitName, title, unused
from exactmtp.formats.numerals import USUAL_INFINITY, spell
from exactmtp.formats.plain import Plain, refuse_huge
from exactmtp.model.problem import Problem

# The widths of the fields in the fixed layout.
_NAME_WIDTH = 8
_NUMBER_WIDTH = 12


def mps_text(problem: Problem, spelling: Callable[[Extended], str] = spell) -> str:
    """Free MPS, which keeps to the fixed columns where it can. Names with spaces require that it does."""
    discrete = Discrete(problem, spelling)
    problem = discrete.problem
    program = Plain.of(problem, "MPS")
    program.refuse_unreadable_bounds(problem, "MPS")
    rows = problem.row_names
    objective = unused(problem.objective_name or "obj", set(rows))
    is_fixed = _needs_fixed_layout([objective, *rows, *problem.column_names], {objective, *rows})

    def record(kind: str, first: str, second: str = "", number: Extended | None = None) -> str:
        text = ""
        if number is not None:
            text = _fitted(spelling(number)) if is_fixed else spelling(number)
        return f" {kind:2} {first:{_NAME_WIDTH}}  {second:{_NAME_WIDTH}}  {text}".rstrip()

    declared, sides, ranges = _row_records(problem, program, objective, record)
    entries = _column_records(problem, program, objective, record)
    columns = problem.column_names
    optional = {
        "RANGES": ranges,
        "BOUNDS": [
            record(kind, "BND", name, bound)
            for j, (name, (lower, upper)) in enumerate(zip(columns, program.sides))
            for kind, bound in (
                _semi_continuous_bounds(lower, upper)
                if j in discrete.semi_continuous
                else _bounds(lower, upper, j in problem.integers)
            )
        ],
        "QUADOBJ": [record("", columns[i], columns[j], entry) for i, j, entry in program.triangle],
        **discrete.sections,
    }
    lines = [f"NAME          {title(problem.name)}".rstrip()]
    if problem.sense == "max":
        lines += ["OBJSENSE", "    MAX"]
    lines += ["ROWS", *declared, "COLUMNS", *entries, "RHS", *sides]
    for section, records in optional.items():
        if records:
            lines += [section, *records]
    return "\n".join([*lines, "ENDATA", ""])


def _row_records(
    problem: Problem, program: Plain, objective: str, record: Callable[..., str]
) -> tuple[list[str], list[str], list[str]]:
    """The lines of the sections ROWS, RHS and RANGES."""
    n = len(problem.column_names)
    declared = [record("N", objective)]
    sides = [record("", "RHS", objective, -program.constant)] if program.constant else []
    ranges = []
    for j, (name, (lower, upper)) in enumerate(zip(problem.row_names, program.sides[n:]), n):
        if lower > upper:
            raise InputError(f"MPS cannot express {problem.label(j)}, whose bounds cross; write an LP file")
        kind = _row_kind(lower, upper)
        declared.append(record(kind, name))
        side = upper if kind == "L" else lower
        if kind != "N" and side:
            sides.append(record("", "RHS", name, side))
        if kind == "G" and upper is not INF:
            refuse_huge(upper - lower, "range", problem, j, "MPS")
            ranges.append(record("", "RNG", name, upper - lower))
    return declared, sides, ranges


def _row_kind(lower: Extended, upper: Extended) -> str:
    """The row's type. A ranged constraint is G, and gets an entry under RANGES."""
    if lower == upper:
        return "E"
    if lower is not NEG_INF:
        return "G"
    return "N" if upper is INF else "L"


def _column_records(
    problem: Problem, program: Plain, objective: str, record: Callable[..., str]
) -> list[str]:
    """The lines of the section COLUMNS."""
    rows = problem.row_names
    integers = problem.integers
    entries = []
    for j, (name, slope, column) in enumerate(
        zip(problem.column_names, program.slopes, problem.matrix.columns)
    ):
        if j in integers and j - 1 not in integers:
            entries.append(_marker("INTORG"))
        if slope or not column:  # a column with no entry needs a line to declare it
            entries.append(record("", name, objective, slope))
        entries += [record("", name, rows[i], entry) for i, entry in sorted(column.items())]
        if j in integers and j + 1 not in integers:
            entries.append(_marker("INTEND"))
    return entries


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


def _semi_continuous_bounds(lower: Extended, upper: Extended) -> Iterator[tuple[str, Extended | None]]:
    yield ("MI", None) if lower is NEG_INF else ("LO", lower)
    yield "SC", USUAL_INFINITY if upper is INF else upper


def _needs_fixed_layout(names: list[str], rows: set[str]) -> bool:
    for name in names:
        words = name.split()
        # Part of "x $1" would be taken for a comment, and "x r 1" for a column with an entry.
        misread = re.search(r" \$|^\$.* |'MARKER'", name) or (len(words) == 3 and words[1] in rows)
        if not words or not name.isprintable() or name != name.strip() or misread:
            raise UnfitName(f"MPS cannot express the name {quote(name)}")
    spaced = next((name for name in names if " " in name), None)
    if spaced is None:
        return False
    longest = max(names, key=len)
    if len(longest) > _NAME_WIDTH:
        raise UnfitName(
            f"MPS cannot express these names: the space in {quote(spaced)} needs the fixed layout, "
            f"in which {quote(longest)} is longer than {_NAME_WIDTH} characters; "
            "take out the spaces, or write a .json file"
        )
    return True


def _fitted(text: str) -> str:
    """The number, written so that it fits a field of fixed MPS."""
    spellings = [text]
    if "/" not in text:
        whole, _, fraction = text.lstrip("-").partition(".")
        sign = "-" if text.startswith("-") else ""
        digits = (whole + fraction).rstrip("0")
        spellings.append(f"{sign}{whole.lstrip('0')}.{fraction}")
        spellings.append(f"{sign}{digits.lstrip('0')}e{len(whole) - len(digits)}")
    for spelling in spellings:
        if len(spelling) <= _NUMBER_WIDTH:
            return spelling
    raise UnfitName(
        f"MPS cannot express {quote(text)}: names with spaces need the fixed layout, "
        f"in which a number has at most {_NUMBER_WIDTH} characters"
    )
