"""A result as a person reads it: short decimals and names. Exact fractions are left to JSON and proofs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice
from typing import TYPE_CHECKING

from exactmtp.base.numbers import Infinity, approximate, extended, printable
from exactmtp.model.certificate import Change, Named, Tree
from exactmtp.model.network import arcs_of

if TYPE_CHECKING:
    from exactmtp.solvers.iterative.existence import Existence
    from exactmtp.solvers.result import NearbyModel, Result

SHOWN = 10  # entries of a vector, so that a report fits on one screen
_READABLE_BITS = 32  # a longer fraction tells a person no more than its decimal
_AMOUNT_DIGITS = 3  # where only the rough size matters


def number(value: object) -> str:
    """A decimal, with the fraction beside it if that is short and the decimal is not exact.

    >>> number("1/4"), number("1/3")
    ('0.25', '0.333333333333 (1/3)')
    """
    exact = extended(value)
    decimal = approximate(exact)
    if isinstance(exact, Infinity) or exact.height_bits() > _READABLE_BITS or extended(decimal) == exact:
        return decimal
    return f"{decimal} ({exact})"


def short(size: object) -> str:
    """A violation, gap or change, of which only the rough size matters."""
    return approximate(extended(size), _AMOUNT_DIGITS)


def table(title: str, rows: Sequence[Sequence[str]], total: int) -> Iterator[str]:
    """The rows in aligned columns, and a count of those of the `total` that were left out."""
    yield f"{title}:"
    widths = [max(map(len, column)) for column in zip(*rows)]
    for row in rows:
        yield "  " + "  ".join(cell.ljust(width) for cell, width in zip(row, widths)).rstrip()
    if total > len(rows):
        yield f"  ... and {total - len(rows):,} more (see --json)"


def nonzeros(title: str, vector: Named | Mapping[str, Fraction]) -> Iterator[str]:
    """A table of the first nonzero entries."""
    if isinstance(vector, Named):
        count = len(vector.numerators)
        vector = vector.fractions(list(islice(vector.numerators, SHOWN)))
    else:
        count = sum(map(bool, vector.values()))
    if not count:
        yield f"{title}: all zero"
        return
    entries = ((printable(name), number(value)) for name, value in vector.items() if value)
    yield from table(f"{title} (nonzeros)", list(islice(entries, SHOWN)), count)


def solve_report(result: Result) -> Iterator[str]:
    """The lines that `exactmtp solve` prints."""
    status = f"{result.status}, for {result.subject}" if result.subject else result.status
    if result.status == "optimal":
        yield f"{status}: {number(result.objective)}"
    elif result.reason:
        yield f"{status}: {result.reason}"
    else:
        yield status
    yield from evidence(result, "x")
    if result.nearby is not None:
        if result.status != "undecided":
            yield "the cause may be rounding in the data"
        yield from nearby_report(result.nearby)


def evidence(result: Result, point: str) -> Iterator[str]:
    """What the status rests on. `point` is the title of an optimal point."""
    certificate = result.certificate
    if result.status in ("epsilon_optimal", "undecided") and certificate is not None:
        yield _bounds(result)
    if isinstance(certificate, Tree):
        yield f"proved by branching, with {size_of(certificate)}"
    if result.near_miss is not None:
        yield near_miss(result)
    if result.existence is not None:
        yield from _existence(result.existence)
    titles = {
        "x": point if result.status == "optimal" else "feasible point",
        "ray": "ray",
        "direction": "direction in which Q bends the wrong way",
    }
    for field, title in titles.items():
        vector = getattr(certificate, field, None)
        if vector is not None:
            yield from nonzeros(title, vector.only(result.problem.own_columns))
    if result.status == "optimal" and point == "x" and arcs_of(result.problem) is not None:
        yield from nonzeros("potentials", getattr(certificate, "y", {}))
    yield from _conflict(result)


def near_miss(result: Result) -> str:
    value = result.problem.sign * (result.near_miss or 0.0)
    return f"a better point, of value {value:.9g}, fails only by a margin that floats cannot see"


def size_of(tree: Tree) -> str:
    leaves = tree.steps.count(None)
    return f"{leaves:,} {'leaf' if leaves == 1 else 'leaves'}"


def _bounds(result: Result) -> str:
    lower, upper = extended(result.lower), extended(result.upper)
    goal = "infimum, which is not attained," if result.attained is False else "optimum"
    width = approximate(upper - lower, 2)
    return f"the {goal} lies in [{approximate(lower)}, {approximate(upper)}], {width} wide"


def _existence(cases: Existence) -> Iterator[str]:
    yield _case("(P)", cases.primal_feasible, cases.primal_regularly_feasible, cases.primal_solvable)
    yield _case("(D)", cases.dual_feasible, cases.dual_regularly_feasible, cases.dual_solvable)
    yield f"(E) has {'a' if cases.equilibrium_solvable else 'no'} solution"


def _case(name: str, feasible: object, regular: object, solvable: object) -> str:
    if regular:
        state = "regularly feasible"
    elif feasible:
        state = "feasible, but not regularly"
    else:
        state = "infeasible"
    return f"{name} is {state}, and has {'an' if solvable else 'no'} optimal solution"


def _conflict(result: Result) -> Iterator[str]:
    conflict = result.conflict
    if conflict is None:
        return
    problem = result.problem
    row_costs = dict(zip(problem.row_names, problem.costs[len(problem.column_names) :]))
    column_costs = dict(zip(problem.column_names, problem.costs))
    lines = []
    for kind, names, costs in ("row", conflict.rows, row_costs), ("column", conflict.columns, column_costs):
        for name in names[: 2 * SHOWN]:
            lines.append((kind, printable(name), f"in {costs[name].domain.map(approximate)}"))
    if conflict.rows and arcs_of(problem) is not None:
        yield "cut: the arcs (columns) that join these nodes (rows) to the rest cannot balance their supplies"
    yield from table("irreducible conflict", lines, len(conflict.rows) + len(conflict.columns))


def nearby_report(nearby: NearbyModel) -> Iterator[str]:
    """Every line says that it is about the nearby model."""
    proof = nearby.certificate
    problem = nearby.result.problem
    changes = [("row", name, proof.rows[name]) for name in problem.own_rows if name in proof.rows]
    changes += [
        ("column", name, proof.columns[name]) for name in problem.own_columns if name in proof.columns
    ]
    lines = [
        (f"{kind} {printable(name)}", ", ".join(_parts(change)))
        for kind, name, change in changes[: SHOWN // 2]
    ]
    size = approximate(proof.change, 2)
    yield from table(f"changes that make the nearby model, at most {size} relative", lines, len(changes))
    if nearby.result.status == "optimal":
        yield f"optimum of the nearby model: {number(nearby.objective)}"
    else:
        lower, upper = (approximate(extended(end)) for end in (nearby.result.lower, nearby.result.upper))
        yield f"optimum of the nearby model: in [{lower}, {upper}]"


def _parts(change: Change) -> Iterator[str]:
    for part, amount in change._asdict().items():
        if amount:
            yield f"{part} {'+' if amount > 0 else '-'} {short(abs(amount))}"


def for_python(lines: Iterator[str]) -> str:
    """A report as one text, without the advice that only applies to the command line."""
    return "\n".join(line.removesuffix(" (see --json)") for line in lines)


def as_html(report: str) -> str:
    """For a notebook. Users' names stay text.

    >>> as_html("optimal: 1\\n  <a>  1")
    '<pre><strong>optimal: 1</strong>\\n  &lt;a&gt;  1</pre>'
    """
    from html import escape

    headline, line_break, rest = escape(report).partition("\n")
    return f"<pre><strong>{headline}</strong>{line_break}{rest}</pre>"
