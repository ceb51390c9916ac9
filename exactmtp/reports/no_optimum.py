"""Why a model has no optimum: the bounds of a conflict, or the columns and rows that move along a ray."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from itertools import compress
from typing import Literal, NamedTuple

from flint import fmpq

from exactmtp.base.numbers import ONE, ZERO, Extended, Infinity, rational
from exactmtp.checker.bounds import dual_point, primal_point
from exactmtp.model.certificate import EmptyDomain, Infeasible, Unbounded
from exactmtp.model.network import arcs_of
from exactmtp.model.problem import Problem
from exactmtp.model.regrouping import regrouped
from exactmtp.reports.families import by_family
from exactmtp.reports.layout import Report, counted, decimal, short
from exactmtp.reports.oddities import Families, oddities_report

_DIGITS = 6


class Member(NamedTuple):
    """One bound of a conflict. Adding `change` to it, and to no other, ends this conflict."""

    kind: Literal["row", "column"]
    name: str
    side: Literal["lower", "upper"]
    bound: fmpq
    is_equation: bool
    change: Extended
    variable: int
    is_open: bool = False  # where a cost such as log ends
    is_discrete: bool = False  # a constraint such as `max`, or a bound that it uses; no change is known


def conflict_members(problem: Problem, proof: Infeasible | EmptyDomain) -> tuple[Extended, list[Member]]:
    """The amount of infeasibility, with row multipliers of at most 1, and the user's own members."""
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
        if discrete := _discrete_members(problem, [j]):
            return miss, discrete
        return miss, [
            Member(kind, proof.name, "lower", domain.lower, False, -miss, j),
            Member(kind, proof.name, "upper", domain.upper, False, miss, j),
        ]
    v = dual_point(problem, proof.y.ordered(problem.row_names).unit())
    weights = {j: v.entry(j) for j in compress(range(len(v.numerators)), v.numerators)}
    domains = {j: problem.costs[j].domain for j in weights}
    ends = {j: domains[j].upper if weight > 0 else domains[j].lower for j, weight in weights.items()}
    miss = -sum((weight * ends[j] for j, weight in weights.items()), ZERO)
    members = []
    for j, kind, name in _own(problem, weights):
        is_equation = domains[j].lower == domains[j].upper
        side: Literal["lower", "upper"] = "upper" if weights[j] > 0 else "lower"
        is_open = domains[j].upper_open if side == "upper" else domains[j].lower_open
        members.append(Member(kind, name, side, ends[j], is_equation, miss / weights[j], j, is_open))
    listed = {(member.variable, member.side) for member in members}
    premises = [one for one in _premises(problem, weights) if (one.variable, one.side) not in listed]
    return miss, members + _discrete_members(problem, weights) + premises


def _premises(problem: Problem, variables: Iterable[int]) -> Iterator[Member]:
    """The user's variable bounds from which helper rows among these were derived."""
    premises = problem.helpers.premises if problem.helpers else {}
    names = problem.own_columns
    for j, is_upper in sorted({bound for k in variables for bound in premises.get(k, ())}):
        if j < len(names):
            side: Literal["lower", "upper"] = "upper" if is_upper else "lower"
            bound = problem.costs[j].upper if is_upper else problem.costs[j].lower
            yield Member("column", names[j], side, rational(bound), False, ZERO, j, is_discrete=True)


def _discrete_members(problem: Problem, variables: Iterable[int]) -> list[Member]:
    """One for each constraint that some of these variables stand for."""
    owners = problem.helpers.owners if problem.helpers else {}
    named = {owners[j]: j for j in variables if j in owners}
    return [Member("row", name, "lower", ZERO, False, ZERO, j, is_discrete=True) for name, j in named.items()]


def _own(problem: Problem, variables: Iterable[int]) -> Iterator[tuple[int, Literal["row", "column"], str]]:
    """Those of the variables that are the user's: the rows, and then the columns."""
    n = len(problem.column_names)
    rows, columns = problem.own_rows, problem.own_columns
    ordered = sorted(variables)
    yield from ((j, "row", rows[j - n]) for j in ordered if 0 <= j - n < len(rows))
    yield from ((j, "column", columns[j]) for j in ordered if j < len(columns))


def conflict_report(problem: Problem, proof: Infeasible | EmptyDomain, is_by_rounding: bool) -> Report:
    miss, members = conflict_members(problem, proof)
    rows = sum(member.kind == "row" for member in members)
    if rows and arcs_of(problem) is not None:
        yield "cut: the arcs (columns) that join these nodes (rows) to the rest cannot balance their supplies"
    parts = [
        counted(count, noun)
        for count, noun in ((rows, "row"), (len(members) - rows, "column bound"))
        if count
    ]
    is_strict = any(member.is_open for member in members)
    amount = f"is infeasible by {short(miss)}" if miss else "leaves no room"
    title = f"conflict of {' and '.join(parts)}, which {amount}; any one of these changes resolves it"
    members.sort(key=_strain)
    if not is_by_rounding:
        yield from _odd_in_conflict(problem, members)
    yield by_family(
        title,
        ("bound", "change"),
        members,
        lambda one: one[:2],
        lambda one: _bound_and_change(one, is_strict),
    )


def _odd_in_conflict(problem: Problem, members: list[Member]) -> Report:
    families = Families(problem)
    members = [member for member in members if member.variable in families]
    lower, upper = ([one.variable for one in members if one.side == side] for side in ("lower", "upper"))
    rows = [member.variable for member in members if member.kind == "row"]
    return oddities_report(
        [
            *families.odd_numbers("bound", lower, lambda j: problem.costs[j].lower),
            *families.odd_numbers("bound", upper, lambda j: problem.costs[j].upper),
            *families.odd_coefficients(rows),
        ]
    )


def _strain(member: Member) -> tuple[bool, Extended]:
    """The bound that would have to change least, for its size, weighs most in the conflict."""
    if isinstance(member.bound, Infinity) or isinstance(member.change, Infinity):
        return False, ZERO
    return not member.bound, abs(member.change) / (abs(member.bound) or ONE)


def _bound_and_change(member: Member, is_strict: bool) -> tuple[str, str]:
    """If some member's bound is itself excluded, it is not enough to reach it."""
    if member.is_discrete and member.kind == "row":
        return "", "drop this constraint"
    relation = "<" if member.side == "upper" else ">"
    is_slight = decimal(member.bound + member.change, _DIGITS) == decimal(member.bound, _DIGITS)
    before = decimal(member.bound, 2 * _DIGITS if is_slight else _DIGITS)  # or two bounds could look equal
    if member.is_discrete:
        return f"{relation}= {before}", "drop this bound"
    if member.is_open:
        return f"{relation} {before}", "none: its cost is not defined beyond that"
    verb = "loosen" if not member.is_equation else "raise" if member.side == "upper" else "lower"
    bound = f"= {before}" if member.is_equation else f"{relation}= {before}"
    if is_strict:
        return bound, f"{verb} by more than {_amount(member.change)}"
    return bound, f"{verb} {_move(member.bound, member.change)}"


def _move(start: Extended, change: Extended) -> str:
    """Rounded so that the figures as printed go far enough."""
    words = f"by {_amount(change)}"
    if decimal(start + change, _DIGITS) == decimal(start, _DIGITS):
        return words
    return f"{words}, to {rounded_decimal(start + change, upwards=change > 0)}"


def _amount(change: Extended) -> str:
    return rounded_decimal(change if change > 0 else -change, upwards=True)


def rounded_decimal(value: Extended, upwards: bool, digits: int = _DIGITS) -> str:
    """
    >>> rounded_decimal(fmpq(1, 3), upwards=True), rounded_decimal(fmpq(-1, 3), upwards=True)
    ('0.333334', '-0.333333')
    """
    if isinstance(value, Infinity):
        return decimal(value)
    context = Context(digits, ROUND_CEILING if upwards else ROUND_FLOOR)
    return decimal(context.divide(int(value.p), int(value.q)), digits)


def ray_report(problem: Problem, proof: Unbounded, is_by_rounding: bool) -> Report:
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
        cost, change = problem.sign * slopes[j], problem.sign * gain / steps[j]
        other = f"{'raise' if change > 0 else 'lower'} the cost {_move(cost, change)}"
        return decimal(steps[j], _DIGITS), decimal(cost, _DIGITS), f"{missing}, or {other}"

    # The columns that gain most come first.
    members = sorted(
        _own(problem, steps), key=lambda member: (member[1] == "row", steps[member[0]] * slopes[member[0]])
    )
    trend = "falls" if problem.sense == "min" else "rises"
    pace = f"by {short(gain)} a step" if gain else "ever more slowly"
    title = f"ray along which the objective {trend} {pace}, without limit"
    if not is_by_rounding:
        yield from _odd_in_ray(problem, [j for j, kind, _ in members if kind == "column"], steps)
    yield by_family(
        title, ("step", "cost", "any one of these stops the ray"), members, lambda member: member[1:], cells
    )


def _odd_in_ray(problem: Problem, columns: list[int], steps: dict[int, fmpq]) -> Report:
    families, costs = Families(problem), regrouped(problem).proper_costs
    rising, falling = ([j for j in columns if (steps[j] > 0) == is_up] for is_up in (True, False))
    return oddities_report(
        [
            *families.odd_numbers("cost", rising, lambda j: problem.sign * costs[j].conjugate().upper),
            *families.odd_numbers("cost", falling, lambda j: problem.sign * costs[j].conjugate().lower),
        ]
    )
