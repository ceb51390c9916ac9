"""Recognising the format of each solution file, and joining their contents into one claim."""

from __future__ import annotations

import importlib
import re
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, get_args

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.limits import announce, ticking
from exactmtp.base.numbers import to_fraction
from exactmtp.base.repeats import distinct
from exactmtp.formats.lost_sense import check_objective_sign, check_solution_heading
from exactmtp.formats.numerals import Reading
from exactmtp.formats.solutions.sheet import Sheet, VectorName
from exactmtp.formats.solutions.words import XPRESS_STATUS, unexpected
from exactmtp.formats.text import Path, blaming, display_name, is_workbook, read_bytes, text_of
from exactmtp.model.claim import Claim
from exactmtp.model.problem import Problem, require_problem

# The readers, by how the text begins once runs of blanks are collapsed. Any other text is plain values.
# Each reader is given by its module and name, and is imported only for a file that needs it.
_DIALECTS = {
    r'\{\s*["}]|\[\s*(["\[{]|[-+.0-9e]+\s*(,|\]$))': "json_dialects.read_json",
    r"<(\?xml|!DOCTYPE|CPLEXSolution)": "cplex.read_cplex",
    r"(#.*\n)*GRB_ATTR_FILE_VERSION": "gurobi.read_gurobi_attributes",
    r"NAME( .*)?\n[CSDR] \S.* \S|ENDATA$": "xpress.read_xpress",
    rf'[0-9]+,".*","\w","{XPRESS_STATUS}",': "xpress.read_xpress_table",
    r"\w+ solution - objective ": "python_mip.read_python_mip",
    r"Model status": "highs.read_highs",
    r"HiGHS(_basis_file)? v[0-9]": "highs.read_highs_basis",
    r"[0-9]+ [0-9]+ : Number of columns": "highs.read_highs_raw",
    r"Columns\nIndex": "highs.read_highs_table",
    r"(c( .*)?\n)*s (bas|ipt|mip) |c Problem:": "glpk.read_glpk",
    r"(c( .*)?\n)*(s \S+\n(c( .*)?\n)*)?f [0-9]+ [0-9]+ \S": "dimacs.read_dimacs_flow",
    r"Problem:.*\nRows:": "glpk.read_glpk_report",
    r".* - objective value": "clp.read_clp",
    r"[a-z ]+ \(name, value\):|No (primal|dual) ": "soplex.read_soplex",
    r"status (= )?[a-z]": "qsopt.read_qsopt",
    r"(\*.*\n)*NAME( .*)?\n"
    r"(\*|(XU|XL|UL|LL|BS) \S+ |(UL|LL|BS) [^-+.0-9]|ENDATA|ROWS|OBJSENSE)": "mps_basis.read_mps_basis",
}
# The start of a file shows its format. Looking only there keeps the patterns quick on any text.
_HEAD_LINES = 50
_HEAD_WIDTH = 1000
_UNDECIDED = "infeasible_or_unbounded"


def read_solution(problem: Problem, *paths: Path, numbers: Reading = "exact") -> Claim:
    """Read a solver's solution and basis files into a `Claim`, for `certify` to judge.

    Files that state no status claim "optimal", unless they hold no answer at all.

    Args:
        problem: The model that was solved.
        *paths: One or more files, such as a solution and a basis, which must agree wherever they overlap.
            Each format is recognised from the content. A table of names and values is read too.
        numbers: With "exact", the decimal 0.1 means 1/10. With "double" it means the nearest double.

    Examples:
        >>> import pathlib, tempfile, exactmtp
        >>> problem = exactmtp.from_dict({"columns": {"wheat": {}, "rye": {}}})
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "plan.csv")
        ...     _ = path.write_text("name,value\\nwheat,2.5\\nrye,1")
        ...     read_solution(problem, path).x
        {'wheat': Fraction(5, 2), 'rye': Fraction(1, 1)}
    """
    require_problem(problem)
    parts = _joined_parts(problem, paths, numbers)
    for number in parts.keys() & {"objective", "mip_gap"}:
        parts[number] = to_fraction(parts[number])
    for vector in parts.keys() & get_args(VectorName):
        parts[vector] = _in_fractions(parts[vector])
    return Claim(**parts)


def _in_fractions(values: dict[str, fmpq]) -> dict[str, Fraction]:
    exact, positions = distinct(values.values())
    fractions = list(map(to_fraction, ticking(exact)))
    return dict(zip(values, map(fractions.__getitem__, positions)))


def read_claim(problem: Problem, *paths: Path, numbers: Reading = "exact") -> Claim:
    """As `read_solution`, with the numbers left as FLINT's rationals, which is what `certify` works in."""
    return Claim(**_joined_parts(problem, paths, numbers))


def _joined_parts(problem: Problem, paths: tuple[Path, ...], numbers: Reading) -> dict[str, Any]:
    announce("reading the solution")
    if not paths:
        raise InputError("no solution file is given")
    said: dict[str, Any] = {}  # by the name of the argument of `Claim`
    sources: dict[str, str] = {}  # the file that said each
    notes: list[str] = []
    for path in paths:
        with blaming(path):
            sheet = _read_file(problem, path, numbers)
            notes += sheet.notes
            check_solution_heading(problem, sheet.text, path)
            if sheet.objective and "x" in sheet.vectors:
                check_objective_sign(problem, sheet.vectors["x"], sheet.objective, path)
            for part, value in _parts(sheet).items():
                if part in said and not _agree(part, said[part], value):
                    raise InputError(f"this file and {sources[part]} disagree on {part.replace('_', ' ')}")
                if part not in said or said[part] == _UNDECIDED:
                    said[part] = value
                    sources[part] = display_name(path)
    if "y" in sources and said.get("status") == "infeasible" and "reduced_costs" in sources:
        raise InputError(
            f"{sources['y']} gives a dual solution, but {sources['status']} claims infeasibility"
        )
    return {"status": "optimal" if said else "unknown", "notes": tuple(dict.fromkeys(notes))} | said


def _dialect_of(text: str) -> Callable[[Sheet], None]:
    """The reader for this text."""
    first_lines = text.lstrip().split("\n", _HEAD_LINES)[:_HEAD_LINES]
    head = "\n".join(" ".join(line[:_HEAD_WIDTH].split()) for line in first_lines if line.strip())
    for beginning, reader in _DIALECTS.items():
        if re.match(beginning, head, re.IGNORECASE):
            module, name = reader.split(".")
            read: Callable[[Sheet], None] = getattr(importlib.import_module(f"{__package__}.{module}"), name)
            return read
    return _read_values


def _read_values(sheet: Sheet) -> None:
    from exactmtp.formats.solutions.delimited import looks_like_table, read_table
    from exactmtp.formats.solutions.pairs import read_pairs

    if looks_like_table(sheet):
        read_table(sheet)
    else:
        read_pairs(sheet)


def _read_file(problem: Problem, path: Path, numbers: Reading) -> Sheet:
    data = read_bytes(path)
    if is_workbook(data):
        from exactmtp.formats.solutions.grid import read_grid
        from exactmtp.formats.solutions.workbook import workbook_grid

        sheet = Sheet(problem, "", numbers, path)
        sheet.skip_rest()
        _read_sheet(sheet, partial(read_grid, grid=workbook_grid(data)))
    else:
        sheet = Sheet(problem, text_of(data, path), numbers, path)
        _read_sheet(sheet, _dialect_of(sheet.text))
    return sheet


def _read_sheet(sheet: Sheet, read: Callable[[Sheet], None]) -> None:
    try:
        read(sheet)
        sheet.finish()
        if sheet.peek():
            raise unexpected("the end of the file", sheet.take())
    except InputError as error:
        raise InputError(error.cause, line=error.line or sheet.line or None) from None


def _parts(sheet: Sheet) -> dict[str, Any]:
    """What a file gives, as arguments of `Claim`."""
    parts: dict[str, Any] = {} if sheet.status is None else {"status": sheet.status}
    if sheet.objective is not None:
        parts["objective"] = sheet.objective
    if sheet.mip_gap is not None:
        parts["mip_gap"] = sheet.mip_gap
    for vector, values in sheet.vectors.items():
        parts[vector] = values
    if sheet.has_basis:
        parts["column_basis"] = sheet.columns.finite_places()
        parts["row_basis"] = sheet.rows.finite_places()
    return parts


def _agree(part: str, first: Any, second: Any) -> bool:
    """Whether two files agree. Zeros may be left out, and a nonbasic variable may be at either bound."""
    if part == "status":
        return first == second or {first, second} in ({_UNDECIDED, "infeasible"}, {_UNDECIDED, "unbounded"})
    if part in ("objective", "mip_gap"):
        return bool(first == second)
    names = first.keys() | second.keys()
    if part.endswith("basis"):
        unlisted = "basic" if part == "row_basis" else "nonbasic"
        return all((first.get(k, unlisted) == "basic") == (second.get(k, unlisted) == "basic") for k in names)
    return all(first.get(name, 0) == second.get(name, 0) for name in names)
