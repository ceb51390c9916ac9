"""Reports for a person: short decimals and names. Exact fractions are left to JSON and certificates."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice
from typing import TYPE_CHECKING

from exactmtp.base.numbers import Infinity, approximate, extended, printable
from exactmtp.model.certificate import Change, Named, Optimal
from exactmtp.model.network import arcs_of

if TYPE_CHECKING:
    from exactmtp.certification.verdict import Verdict
    from exactmtp.solvers.result import NearbyModel, Result

_SHOWN = 10


def _number(value: object) -> str:
    """A short fraction as it is, beside its decimal where that is not exact."""
    number = extended(value)
    decimal = approximate(number)
    if isinstance(number, Infinity) or number.height_bits() > 32 or extended(decimal) == number:
        return decimal
    return f"{decimal} ({number})"


def table(title: str, rows: Sequence[Sequence[str]], total: int) -> Iterator[str]:
    yield f"{title}:"
    widths = [max(map(len, column)) for column in zip(*rows)]
    for row in rows:
        yield "  " + "  ".join(cell.ljust(width) for cell, width in zip(row, widths)).rstrip()
    if total > len(rows):
        yield f"  ... and {total - len(rows):,} more (see --json)"


def _nonzeros(title: str, vector: Named | Mapping[str, Fraction]) -> Iterator[str]:
    if isinstance(vector, Named):
        count = len(vector.numerators)
        vector = vector.fractions(list(islice(vector.numerators, _SHOWN)))
    else:
        count = sum(map(bool, vector.values()))
    shown = islice(((name, value) for name, value in vector.items() if value), _SHOWN)
    if count:
        yield from table(
            f"{title} (nonzeros)", [(printable(name), _number(value)) for name, value in shown], count
        )
    else:
        yield f"{title}: all zero"


def _conflict(result: Result) -> Iterator[str]:
    problem, conflict = result.problem, result.conflict
    if conflict is None:
        return
    n = len(problem.column_names)
    lines = []
    for kind, names, everyone, costs in (
        ("row", conflict.rows, problem.row_names, problem.costs[n:]),
        ("column", conflict.columns, problem.column_names, problem.costs),
    ):
        cost_of = dict(zip(everyone, costs))
        lines += [
            (kind, printable(name), f"in {cost_of[name].domain.map(approximate)}")
            for name in names[: 2 * _SHOWN]
        ]
    if conflict.rows and arcs_of(problem) is not None:
        yield "cut: the arcs (columns) that join these nodes (rows) to the rest cannot balance their supplies"
    yield from table("irreducible conflict", lines, len(conflict.rows) + len(conflict.columns))


def _evidence(result: Result, point: str) -> Iterator[str]:
    if result.status in ("epsilon_optimal", "undecided") and result.certificate is not None:
        lower, upper = (approximate(extended(end)) for end in (result.lower, result.upper))
        width = approximate(extended(result.upper) - extended(result.lower), 2)
        goal = "infimum, which is not attained," if result.attained is False else "optimum"
        yield f"the {goal} lies in [{lower}, {upper}], {width} wide"
    if (existence := result.existence) is not None:
        for name, feasible, regular, solvable in (
            (
                "(P)",
                existence.primal_feasible,
                existence.primal_regularly_feasible,
                existence.primal_solvable,
            ),
            ("(D)", existence.dual_feasible, existence.dual_regularly_feasible, existence.dual_solvable),
        ):
            state = (
                "regularly feasible"
                if regular
                else "feasible, but not regularly"
                if feasible
                else "infeasible"
            )
            yield f"{name} is {state}, and has {'an' if solvable else 'no'} optimal solution"
        yield f"(E) has {'a' if existence.equilibrium_solvable else 'no'} solution"
    columns = result.problem.own_columns
    if (x := getattr(result.certificate, "x", None)) is not None:
        yield from _nonzeros(point if result.status == "optimal" else "feasible point", x.only(columns))
    for key, title in ("ray", "ray"), ("direction", "direction in which Q bends the wrong way"):
        if (vector := getattr(result.certificate, key, None)) is not None:
            yield from _nonzeros(title, vector.only(columns))
    if result.status == "optimal" and point == "x" and arcs_of(result.problem) is not None:
        yield from _nonzeros("potentials", getattr(result.certificate, "y", {}))
    yield from _conflict(result)


def solve_report(result: Result) -> Iterator[str]:
    if isinstance(result.certificate, Optimal):
        yield f"optimal: {_number(result.certificate.objective)}"
    else:
        yield f"{result.status}: {result.reason}" if result.reason else result.status
    yield from _evidence(result, "x")
    if result.nearby is not None:
        yield "the cause may be rounding in the data"
        yield from _nearby(result.nearby)


def _nearby(nearby: NearbyModel) -> Iterator[str]:
    """Every line says that it is about the nearby model."""
    proof = nearby.certificate
    problem = nearby.result.problem
    changes = [("row", name, proof.rows[name]) for name in problem.own_rows if name in proof.rows]
    changes += [
        ("column", name, proof.columns[name]) for name in problem.own_columns if name in proof.columns
    ]
    lines = [
        (f"{kind} {printable(name)}", ", ".join(_parts(change)))
        for kind, name, change in changes[: _SHOWN // 2]
    ]
    size = approximate(proof.change, 2)
    yield from table(f"changes that make the nearby model, at most {size} relative", lines, len(changes))
    if isinstance(proof.certificate, Optimal):
        yield f"optimum of the nearby model: {_number(proof.certificate.objective)}"
    else:
        lower, upper = approximate(proof.certificate.lower), approximate(proof.certificate.upper)
        yield f"optimum of the nearby model: in [{lower}, {upper}]"


def _parts(change: Change) -> Iterator[str]:
    for part, amount in change._asdict().items():
        if amount:
            yield f"{part} {'+' if amount > 0 else '-'} {approximate(abs(amount), 3)}"


def certify_report(verdict: Verdict) -> Iterator[str]:
    yield f"{verdict.verdict}: {verdict.reason}"
    if not (verdict and verdict.nearby) and verdict.violations:
        lines = [
            (
                f"{v.kind} {printable(v.name)}",
                f"{'below' if v.value < v.bound else 'above'} {approximate(extended(v.bound))}",
                f"by {approximate(extended(v.absolute), 3)}",
                f"({approximate(extended(v.relative), 3)} relative)",
            )
            for v in verdict.violations[: _SHOWN // 2]
        ]
        yield from table("worst violations", lines, len(verdict.violations))
    if verdict.is_known("result") and verdict.moved and verdict.repaired_gap is not None:
        moved, gap = (approximate(extended(size), 3) for size in (verdict.moved, verdict.repaired_gap))
        yield f"moving no column more than {moved} makes it exactly feasible, and within {gap} of the optimum"
    if verdict.value is not None:
        yield f"value of the point: {_number(verdict.value)}"
    if verdict.feasible is not None or verdict.bound is not None:  # the model has integer variables
        if verdict.bound is not None:
            yield f"bound from the relaxation: {_number(verdict.bound)}"
        elif verdict.fault == "poor_value" and verdict.nearby is None:
            yield from _nonzeros("best point with these integer values", verdict.result.x or {})
    elif verdict.nearby is not None:
        yield from _nearby(verdict.nearby)
        if not verdict:
            yield from _nonzeros("best point of the nearby model", verdict.nearby.result.x or {})
    elif verdict.is_known("result"):
        result = verdict.result
        if isinstance(result.certificate, Optimal):
            yield f"true optimum:       {_number(result.certificate.objective)}"
        if not verdict or result.status != "optimal":
            yield from _evidence(result, "optimal point")
    if (cycle := verdict.cycle) is not None:
        arcs = [(printable(name), "more" if sign > 0 else "less") for name, sign in cycle[: 2 * _SHOWN]]
        yield from table("improving cycle", arcs, len(cycle))
    elif verdict.direction is not None:
        yield from _nonzeros("elementary direction of improvement", verdict.direction)
