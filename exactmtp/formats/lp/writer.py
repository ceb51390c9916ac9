"""Writing the CPLEX LP format."""

from __future__ import annotations

from collections.abc import Iterable

from flint import fmpq

from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, quote
from exactmtp.formats.lp.tokens import NAME
from exactmtp.formats.names import UnfitName, is_lp_keyword, title, unused
from exactmtp.formats.numerals import spell
from exactmtp.formats.plain import Plain
from exactmtp.model.problem import Problem

_WIDTH = 100  # lines are wrapped here, since some readers limit their length


def lp_text(problem: Problem) -> str:
    program = Plain.of(problem, "an LP file")
    program.refuse_unreadable_bounds(problem, "an LP file")
    columns = problem.column_names
    rows = problem.row_names
    objective = unused(problem.objective_name or "obj", set(rows))
    for name in (objective, *rows, *columns):
        if not NAME.fullmatch(name) or not name.isprintable():
            raise UnfitName(f"an LP file cannot express the name {quote(name)}; {_cure(name)}")
    for name in columns:
        if is_lp_keyword(name):
            raise UnfitName(f"an LP file cannot express the name {quote(name)}, a keyword; write MPS")

    # Zero costs are listed too, since columns are ordered by their first appearance.
    terms = [_term(slope, name) for slope, name in zip(program.slopes, columns)]
    products = [
        _term(q, f"{columns[i]}^2") if i == j else _term(2 * q, f"{columns[i]} * {columns[j]}")
        for i, j, q in program.triangle
    ]
    if products:
        terms += ["+ [", *products, "]/2"]
    if program.constant:
        terms.append(_term(program.constant, "").rstrip())
    lines = [f"\\Problem name: {title(problem.name)}"] if problem.name else []
    lines += ["Minimize" if problem.sense == "min" else "Maximize", *_wrapped(f" {objective}:", terms)]
    lines.append("Subject To")
    for name, row, (lower, upper) in zip(rows, problem.matrix.rows, program.sides[len(columns) :]):
        terms = [_term(entry, columns[j]) for j, entry in row.items()]
        if not terms and columns:  # an empty row still needs a term
            terms = [f"0 {columns[0]}"]
        lines += _wrapped(f" {name}:", _related(terms, lower, upper))
    lines.append("Bounds")
    for name, (lower, upper) in zip(columns, program.sides):
        if lower is NEG_INF and upper is INF:
            lines.append(f" {name} free")
        elif lower == upper:
            lines.append(f" {name} = {spell(lower)}")
        elif lower or upper is not INF:  # both sides, the one form that GLPK and QSopt_ex both read
            lines.append(f" {spell(lower)} <= {name} <= {'+inf' if upper is INF else spell(upper)}")
    if problem.integers:
        lines += ["Generals", *(f" {columns[j]}" for j in sorted(problem.integers))]
    return "\n".join([*lines, "End", ""])


def _cure(name: str) -> str:
    return "take out its blanks, or write a .json file" if " " in name else "write MPS"


def _term(coefficient: fmpq, name: str) -> str:
    return f"{'-' if coefficient < ZERO else '+'} {spell(abs(coefficient))} {name}"


def _related(terms: list[str], lower: Extended, upper: Extended) -> list[str]:
    if lower == upper:
        return [*terms, f"= {spell(lower)}"]
    if upper is INF:
        return [*terms, f">= {spell(lower)}"]
    left = [f"{spell(lower)} <="] if lower is not NEG_INF else []
    return [*left, *terms, f"<= {spell(upper)}"]


def _wrapped(label: str, pieces: Iterable[str]) -> list[str]:
    lines = [label]
    for piece in pieces:
        if len(lines[-1]) + len(piece) >= _WIDTH:
            lines.append("  ")
        lines[-1] += " " + piece
    return lines
