"""The exactly feasible point nearest to a claimed one. Smooth costs have no value outside their domains."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.numbers import ZERO, Extended, Infinity, magnitude, rational, to_fraction
from exactmtp.checker.bounds import Invalid, primal_point, primal_value
from exactmtp.functions import calculus
from exactmtp.functions.cost import Proper
from exactmtp.functions.curve import Curve
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Named
from exactmtp.model.problem import Problem
from exactmtp.solvers.proofs.point import MARGIN
from exactmtp.solvers.results.outcome import Equilibrium
from exactmtp.solvers.results.result import Result


class Repair(NamedTuple):
    repaired: dict[str, Fraction] | None = None
    moved: Fraction | None = None
    gap: Fraction | Infinity | None = None


def repair(truth: Result, w: Vector) -> Repair:
    """The nearest feasible point and its gap to the optimum; empty if the model has no optimum."""
    problem, point = truth.problem, _repaired(truth, w)
    if point is None:
        return Repair()
    value = _value(problem, point)
    least, _ = truth.minimised_bounds
    return Repair(
        Named.of(problem.column_names, point).fractions(problem.own_columns),
        to_fraction(max(map(abs, point.minus(w).entries()), default=ZERO)),
        None if value is None else to_fraction(value - least),
    )


def _value(problem: Problem, point: Vector) -> fmpq | None:
    try:
        return primal_value(problem, point)
    except Invalid:  # it is too large to enclose
        return None


def _repaired(truth: Result, w: Vector) -> Vector | None:
    problem = truth.problem
    if truth.x is None or truth.status == "unbounded" or truth.existence is None:
        return None
    inner = [rational(a) for a in truth.existence.primal_feasible.witness[: problem.matrix.width]]
    return _nearest_feasible(problem, problem.proper_costs, w, Vector.of(inner))


def _nearest_feasible(problem: Problem, costs: Sequence[Proper], w: Vector, feasible: Vector) -> Vector:
    """The feasible point nearest to w, with each column's move measured relative to its size.

    An open end of a domain is replaced by a bound just inside it, which the point `feasible` still meets.
    """
    # Only smooth costs come here, so the verdict on an LP does not load the quadratic solver.
    from exactmtp.solvers.conditions.kkt import Equations
    from exactmtp.solvers.quadratic.segment_search import solve_quadratic

    n, curves = problem.matrix.width, []
    claimed, inner = primal_point(problem, w).entries(), primal_point(problem, feasible).entries()
    if all(x in cost.domain for cost, x in zip(costs, claimed)):
        return w
    for j, (cost, x, anchor) in enumerate(zip(costs, claimed, inner)):
        lower, upper = (_closed(cost, end, x, anchor) for end in (cost.lower, cost.upper))
        distance = Curve.through([(x, ZERO)], weight := fmpq(4) ** -max(0, magnitude(x)), weight, ZERO)
        curves.append(calculus.restricted(distance, lower, upper) if j < n else Curve.linear(lower, upper))
    found = solve_quadratic(Equations(problem.matrix, curves, None), True)
    return found.w if isinstance(found, Equilibrium) else feasible


def _closed(cost: Proper, end: Extended, x: fmpq, anchor: fmpq) -> Extended:
    if isinstance(end, Infinity) or end in cost.domain:
        return end
    room = min(abs(anchor - end), abs(x - end) / 2 if x in cost.domain else MARGIN)
    return end + room if anchor > end else end - room
