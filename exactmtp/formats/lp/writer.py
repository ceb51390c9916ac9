"""Writing the CPLEX LP format."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, quote
from exactmtp.formats.lp.construct_writer import SemiContinuous, semi_continuous, statement
from exactmtp.formats.lp.tokens import NAME
from exactmtp.formats.names import UnfitName, is_lp_keyword, title, unused
from exactmtp.formats.numerals import spell
from exactmtp.formats.plain import Plain, refuse_huge
from exactmtp.model.constructs import Construct, Implication, Logic, Sos
from exactmtp.model.lowering import as_stated, with_constructs
from exactmtp.model.problem import Problem

_WIDTH = 100  # lines are wrapped here, since some readers limit their length


class _Parts(NamedTuple):
    base: Problem  # without the discrete constraints
    semis: dict[int, SemiContinuous]  # by column
    sets: list[str]  # the lines of the SOS section
    functions: list[str]  # the lines of General Constraints
    others: list[Construct]  # these become indicators and rows


def lp_text(problem: Problem) -> str:
    parts = _parts(problem)
    model = parts.base
    program = Plain.of(model, "an LP file")
    if parts.others:
        # Q stays as stated, and `_rows` adds the indicators that the relaxation leaves out.
        model = with_constructs(model.changed(quadratic=None), parts.others)
        program = Plain.of(model.relaxed(), "an LP file")._replace(triangle=program.triangle)
    program.refuse_unreadable_bounds(model, "an LP file")
    columns = model.column_names
    label = unused(model.objective_name or "obj", set(model.row_names))
    _, constructs = as_stated(problem)
    for name in (label, *(construct.name for construct in constructs), *model.row_names, *columns):
        if not NAME.fullmatch(name) or not name.isprintable():
            raise UnfitName(f"an LP file cannot express the name {quote(name)}; {_cure(name)}")
    for name in columns:
        if is_lp_keyword(name):
            raise UnfitName(f"an LP file cannot express the name {quote(name)}, a keyword; write MPS")

    lines = [f"\\Problem name: {title(model.name)}"] if model.name else []
    lines.append("Minimize" if model.sense == "min" else "Maximize")
    lines += _wrapped(f" {label}:", _objective_terms(program, columns))
    lines += ["Subject To", *_rows(model, program, len(parts.base.row_names)), "Bounds"]
    sides = program.sides[: len(columns)]
    for j, lower, upper in parts.semis.values():
        refuse_huge(lower, "bound", model, j, "an LP file")
        sides[j] = lower, upper
    lines += _bounds(columns, sides)
    # Solvers take the variable of an indicator or of logic only from Binaries. Others may keep their bounds.
    has_switches = parts.others or parts.functions
    binaries = {j for j in model.integers if has_switches and sides[j][0] >= ZERO and sides[j][1] <= 1}
    optional = {
        "Binaries": [f" {columns[j]}" for j in sorted(binaries)],
        "Generals": [f" {columns[j]}" for j in sorted(model.integers - binaries)],
        "Semi-Continuous": [f" {columns[j]}" for j in parts.semis],
        "SOS": parts.sets,
        "General Constraints": parts.functions,
    }
    for heading, section in optional.items():
        lines += [heading, *section] if section else []
    return "\n".join([*lines, "End", ""])


def lp_misreadings(problem: Problem) -> Iterator[str]:
    """What other programs would misread or reject in the file, and what to do about it."""
    parts = _parts(problem)
    program = Plain.of(parts.base, "an LP file")
    if program.constant:
        yield (
            "Gurobi reads the objective's constant as a variable, and GLPK rejects it; "
            "for them, make it the cost of a column that is fixed at 1"
        )
    row_sides = program.sides[len(parts.base.column_names) :]
    if any(lower is not NEG_INF and upper is not INF and lower != upper for lower, upper in row_sides):
        yield "Gurobi, HiGHS, SCIP and GLPK reject a ranged constraint in an LP file; give them MPS"
    if any(not isinstance(other, Logic) for other in parts.others):  # logic needs only rows
        yield "CBC misreads indicator constraints, and HiGHS and GLPK reject them; use Gurobi or SCIP"
    if parts.functions:
        yield "HiGHS, SCIP, GLPK and CBC do not read the section General Constraints; use Gurobi"
    if names := [other.name for other in parts.others if not _is_indicator(other)]:
        yield f"an LP file has no form for {quote(names[0])}, so it is written as rows and indicators"


def _is_indicator(construct: Construct) -> bool:
    return isinstance(construct, Implication) and len(construct.conditions) == 1


def _parts(problem: Problem) -> _Parts:
    """Sort the discrete constraints by the section that holds them."""
    base, constructs = as_stated(problem)
    parts = _Parts(base, {}, [], [], [])
    for construct in constructs:
        semi = semi_continuous(base, construct)
        if semi is not None and semi.column not in parts.semis:
            parts.semis[semi.column] = semi
        elif words := statement(base, construct):
            section = parts.sets if isinstance(construct, Sos) else parts.functions
            section += _wrapped(f" {construct.name}:", words)
        else:
            parts.others.append(construct)
    return parts


def _objective_terms(program: Plain, columns: Sequence[str]) -> list[str]:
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
    return terms


def _rows(model: Problem, program: Plain, own_rows: int) -> Iterator[str]:
    """The first `own_rows` are the user's. The rest come from discrete constraints."""
    columns = model.column_names
    taken = set(model.row_names)
    for i, (name, row) in enumerate(zip(model.row_names, model.matrix.rows)):
        k = len(columns) + i
        terms = [_term(entry, columns[j]) for j, entry in row.items()]
        if not terms and columns:  # an empty row still needs a term
            terms = [f"0 {columns[0]}"]
        lower, upper = program.sides[k]
        if i < own_rows:
            yield from _wrapped(f" {name}:", _related(terms, lower, upper))
            continue
        if k in model._indicators:
            switch, value, lower, upper = model._indicators[k]
            terms.insert(0, f"{columns[switch]} = {value} ->")
            name = unused(name.removesuffix("#r1"), taken)  # so that an indicator keeps the user's name
            taken.add(name)
        for side in (lower, upper):
            refuse_huge(side, "bound", model, k, "an LP file")
        if lower is not NEG_INF and upper is not INF and lower != upper:
            yield from _wrapped(f" {name}:", _related(terms, lower, INF))
            name, lower = unused(name, taken), NEG_INF
            taken.add(name)
        yield from _wrapped(f" {name}:", _related(terms, lower, upper))


def _bounds(columns: Sequence[str], sides: Sequence[tuple[Extended, Extended]]) -> Iterator[str]:
    for name, (lower, upper) in zip(columns, sides):
        if lower is NEG_INF and upper is INF:
            yield f" {name} free"
        elif lower == upper:
            yield f" {name} = {spell(lower)}"
        elif lower or upper is not INF:  # state both bounds, the only form that GLPK and QSopt_ex both read
            yield f" {spell(lower)} <= {name} <= {'+inf' if upper is INF else spell(upper)}"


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
