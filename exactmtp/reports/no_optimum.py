"""Why a model has no optimum: the bounds of a conflict, or the columns and rows that run off along a ray."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple

from flint import fmpq

from exactmtp.base.numbers import ONE, ZERO, Extended, Infinity
from exactmtp.checker.bounds import dual_point, primal_point
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import EmptyDomain, Infeasible, Unbounded
from exactmtp.model.network import arcs_of
from exactmtp.model.problem import Problem
from exactmtp.model.regrouping import regrouped
from exactmtp.reports.families import by_family
from exactmtp.reports.layout import Report, counted, decimal, short

_DIGITS = 6


class Member(NamedTuple):
    """One bound of a conflict. Adding `change` to it, and to no other, ends this conflict."""

    kind: Literal["row", "column"]
    name: str
    side: Literal["lower", "upper"]
    bound: fmpq
    is_equation: bool
    change: Extended


def conflict_members(problem: Problem, proof: Infeasible | EmptyDomain) -> tuple[Extended, list[Member]]:
    """By how much the conflict misses, with its heaviest row counted once; and the user's own members."""
    if isinstance(proof, EmptyDomain):
        n = len(problem.column_names)
        j = (
            n + problem.row_names.index(proof.name)
            if proof.is_row
            else problem.column_names.index(proof.name)
        )
        domain = problem.costs[j].domain
        miss = domain.lower - domain.upper
        kind: Literal["row", "column"] = "row" if proof.is_row else "column"
        return miss, [
            Member(kind, proof.name, "lower", domain.lower, False, -miss),
            Member(kind, proof.name, "upper", domain.upper, False, miss),
        ]
    v = dual_point(problem, proof.y.ordered(problem.row_names).unit())
    weights = {j: v.entry(j) for j, numerator in enumerate(v.numerators) if numerator}
    domains = {j: problem.costs[j].domain for j in weights}
    ends = {j: domains[j].upper if weight > 0 else domains[j].lower for j, weight in weights.items()}
    miss = -sum((weight * ends[j] for j, weight in weights.items()), ZERO)
    members = []
    for j, kind, name in _own(problem, v):
        is_equation = domains[j].lower == domains[j].upper
        members.append(
            Member(
                kind, name, "upper" if weights[j] > 0 else "lower", ends[j], is_equation, miss / weights[j]
            )
        )
    return miss, members


def _own(problem: Problem, vector: Vector) -> Iterator[tuple[int, Literal["row", "column"], str]]:
    """The user's rows and then columns at which the vector is not 0."""
    for j, name in enumerate(problem.own_rows, len(problem.column_names)):
        if vector.numerators[j]:
            yield j, "row", name
    for j, name in enumerate(problem.own_columns):
        if vector.numerators[j]:
            yield j, "column", name


def conflict_report(problem: Problem, proof: Infeasible | EmptyDomain) -> Report:
    miss, members = conflict_members(problem, proof)
    rows = sum(member.kind == "row" for member in members)
    if rows and arcs_of(problem) is not None:
        yield "cut: the arcs (columns) that join these nodes (rows) to the rest cannot balance their supplies"
    parts = [
        counted(count, noun)
        for count, noun in ((rows, "row"), (len(members) - rows, "column bound"))
        if count
    ]
    title = (
        f"conflict of {' and '.join(parts)}, which misses by {short(miss)}; any one change ends this conflict"
    )
    members.sort(key=_strain)
    yield by_family(title, ("bound", "change"), members, lambda member: member[:2], _bound_and_change)


def _strain(member: Member) -> tuple[bool, Extended]:
    """The bound that would have to change least, for its size, weighs most in the conflict."""
    if isinstance(member.bound, Infinity) or isinstance(member.change, Infinity):
        return False, ZERO
    return not member.bound, abs(member.change) / (abs(member.bound) or ONE)


def _bound_and_change(member: Member) -> tuple[str, str]:
    relation = "=" if member.is_equation else "<=" if member.side == "upper" else ">="
    verb = "loosen" if not member.is_equation else "raise" if member.side == "upper" else "lower"
    amount, after = decimal(abs(member.change), _DIGITS), decimal(member.bound + member.change, _DIGITS)
    before = decimal(member.bound, _DIGITS)
    return f"{relation} {before}", f"{verb} by {amount}" + f", to {after}" * (after != before)


def ray_report(problem: Problem, proof: Unbounded) -> Report:
    z = primal_point(problem, proof.ray.ordered(problem.column_names).unit())
    steps = {j: z.entry(j) for j, numerator in enumerate(z.numerators) if numerator}
    costs = regrouped(problem).proper_costs
    slopes = {
        j: costs[j].conjugate().upper if step > 0 else costs[j].conjugate().lower for j, step in steps.items()
    }
    gain = -sum((step * slopes[j] for j, step in steps.items()), ZERO)

    def cells(member: tuple[int, str, str]) -> tuple[str, ...]:
        j, kind, _ = member
        missing = f"{'an upper' if steps[j] > 0 else 'a lower'} bound"
        if kind == "row" or not gain:
            return decimal(steps[j], _DIGITS), "", missing
        cost, needed = (
            decimal(problem.sign * slope, _DIGITS) for slope in (slopes[j], slopes[j] + gain / steps[j])
        )
        return decimal(steps[j], _DIGITS), cost, f"{missing}, or a cost of {needed}"

    # The columns that gain most come first.
    members = sorted(
        _own(problem, z), key=lambda member: (member[1] == "row", steps[member[0]] * slopes[member[0]])
    )
    pace = f"by {short(gain)} a step" if gain else "ever more slowly"
    title = (
        f"ray along which the objective {'falls' if problem.sense == 'min' else 'rises'} {pace}, without end"
    )
    yield by_family(
        title, ("step", "cost", "what alone ends this ray"), members, lambda member: member[1:], cells
    )
