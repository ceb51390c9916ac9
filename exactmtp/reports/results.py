"""What was proved about a model, in words, with the evidence."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Literal

from flint import fmpq

from exactmtp.base.numbers import ZERO, Infinity, extended, printable
from exactmtp.base.options import relaxing
from exactmtp.model.certificate import (
    Change,
    EmptyDomain,
    Infeasible,
    Nearby,
    Nonconvex,
    Tree,
    Unbounded,
    point_of,
    prices_of,
)
from exactmtp.model.network import arcs_of
from exactmtp.model.problem import Problem
from exactmtp.reports.layout import SHOWN, Report, Table, counted, decimal, nonzeros, number, short
from exactmtp.reports.no_optimum import conflict_members, conflict_report, ray_report
from exactmtp.reports.subjects import Proved, ProvedNearby

_NO_INTEGERS = "no integer point satisfies all the constraints and bounds"
_NO_OPTIMUM = {
    "infeasible": "no point satisfies all the constraints and bounds",
    "unbounded": "the objective can improve without limit",
    "nonconvex": "the quadratic objective has the wrong curvature for its sense",
}


def heading(result: Proved) -> str:
    """The status, after what it is about if that is not the user's model."""
    if result.status == "undecided" and result.reason is None and result.nearby is not None:
        return "proved for a nearby model only"  # nothing was cut short, as no more was needed
    return f"for {result.subject}, {result.status}" if result.subject else result.status


def solve_report(result: Proved) -> Report:
    status = heading(result)
    if result.status == "optimal":
        yield f"{status}: {number(result.lower)}"
    elif result.status == "epsilon_optimal":
        yield f"{status}: {enclosure(result)}"
    elif result.status in _NO_OPTIMUM:
        words = _NO_INTEGERS if isinstance(result.certificate, Tree) else _NO_OPTIMUM[result.status]
        yield f"{status}, {_rounding_as_cause(result)}" if _is_by_rounding(result) else f"{status}: {words}"
    else:
        yield f"{status}: {result.reason}" if result.reason else status
    if result.nearby is not None:
        yield nearby_line(result.nearby)
    if result.status == "undecided" and result.certificate is not None:
        yield enclosure(result)
    yield from why_no_optimum(result)
    yield from how_proved(result)
    if result.existence is not None:
        yield from _existence(result.existence)
    x = point_of(result.certificate)
    if x is not None:
        yield nonzeros(
            "x" if result.status == "optimal" else "feasible point", x.only(result.problem.own_columns)
        )
    y = prices_of(result.certificate)
    if y is not None and result.status == "optimal" and arcs_of(result.problem) is not None:
        yield nonzeros("potentials", y.only(result.problem.own_rows))


def _is_by_rounding(result: Proved) -> bool:
    return result.is_by_rounding or result.nearby is not None


def _rounding_as_cause(result: Proved) -> str:
    """A conflict is of the relaxation. Only a nearby model shows that an integer point is within rounding."""
    if result.problem.integers and result.nearby is None:
        return "by rounding in its data, and perhaps because of its integer variables too"
    return "but only by rounding in its data"


def in_words(result: Proved) -> str:
    """What is known of the model's optimum, in one clause."""
    if result.status == "nonconvex":
        return "the objective is not convex"
    if result.status in _NO_OPTIMUM:
        return f"the model is {result.status}" + f", {_rounding_as_cause(result)}" * result.is_by_rounding
    if result.status == "undecided":
        return "the optimum was not computed, and may differ"
    return f"the optimum is {decimal(result.upper)}"


def how_infeasible(result: Proved) -> str:
    """A conflict tells by how much it fails. A tree does not, but the nearby model bounds that."""
    if isinstance(result.certificate, Infeasible | EmptyDomain):
        amount = short(conflict_members(result.problem, result.certificate)[0])
    else:
        amount = (
            "an unknown amount"
            if result.nearby is None
            else f"at most {short(result.nearby.certificate.change)} (relative)"
        )
    return f"the model as written is infeasible by {amount}"


def enclosure(result: Proved) -> str:
    lower, upper = extended(result.lower), extended(result.upper)
    goal = "infimum, which is not attained," if result.attained is False else "optimum"
    width = "" if isinstance(upper - lower, Infinity) else f", {decimal(upper - lower, 2)} wide"
    return f"the {goal} lies in [{decimal(lower)}, {decimal(upper)}]{width}"


def how_proved(result: Proved) -> Iterator[str]:
    if isinstance(result.certificate, Tree):
        yield by_branching(result.certificate)
    if result.near_miss is not None:
        yield near_miss(result)


def tree_status(tree: Tree) -> Literal["optimal", "infeasible", "undecided"]:
    if tree.lower != tree.upper:
        return "undecided"
    return "infeasible" if isinstance(tree.lower, Infinity) else "optimal"


def by_branching(tree: Tree) -> str:
    return f"proved by branching, with {counted(tree.steps.count(None), 'leaf', 'leaves')}"


def near_miss(result: Proved) -> str:
    value = result.problem.sign * (result.near_miss or 0.0)
    return f"a better point, of value {value:.9g}, is infeasible only by less than a float solver can detect"


def why_no_optimum(result: Proved) -> Report:
    problem, proof = result.problem, result.certificate
    if isinstance(proof, Infeasible | EmptyDomain):
        yield from conflict_report(problem, proof, _is_by_rounding(result))
    elif isinstance(proof, Unbounded):
        yield from ray_report(problem, proof, _is_by_rounding(result))
    elif isinstance(proof, Nonconvex):
        yield nonzeros(
            "direction in which Q has the wrong curvature", proof.direction.only(problem.own_columns)
        )
    elif isinstance(proof, Tree) and result.status == "infeasible":
        yield f"to see whether the constraints conflict even without integrality, {relaxing()}"


def _existence(cases: Any) -> Iterator[str]:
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


def nearby_line(nearby: ProvedNearby) -> str:
    result = nearby.result
    lower, upper = decimal(result.lower), decimal(result.upper)
    optimum = f"the optimum {lower}" if lower == upper else f"an optimum in [{lower}, {upper}]"
    change = decimal(nearby.certificate.change, 2)
    return f"a nearby model, changed by at most {change} (relative), has {optimum}"


def nearby_report(nearby: ProvedNearby) -> Report:
    """For whoever asks for the nearby model itself."""
    proof, problem = nearby.certificate, nearby.result.problem
    changes = [("row", name, proof.rows[name]) for name in problem.own_rows if name in proof.rows]
    changes += [
        ("column", name, proof.columns[name]) for name in problem.own_columns if name in proof.columns
    ]
    lines = [
        (f"{kind} {printable(name)}", ", ".join(_parts(change))) for kind, name, change in changes[:SHOWN]
    ]
    discrete = changed_constraints(problem, proof)
    for name in list(discrete)[: SHOWN - len(lines)]:
        lines.append((f"constraint {printable(name)}", f"by at most {short(discrete[name])}"))
    yield nearby_line(nearby)
    yield Table("changes that make the nearby model", lines, len(changes) + len(discrete) - len(lines))


def changed_constraints(problem: Problem, proof: Nearby) -> dict[str, fmpq]:
    """For each discrete constraint, the largest change to a number of the columns and rows that it became."""
    largest: dict[str, fmpq] = {}
    n = len(problem.column_names)
    for j, owner in problem.helpers.owners.items() if problem.helpers else ():
        change = (
            proof.columns.get(problem.column_names[j]) if j < n else proof.rows.get(problem.row_names[j - n])
        )
        if change is not None:
            largest[owner] = max(largest.get(owner, ZERO), *map(abs, change))
    return largest


def _parts(change: Change) -> Iterator[str]:
    for part, amount in change._asdict().items():
        if amount:
            yield f"{part} {'+' if amount > 0 else '-'} {short(abs(amount))}"
