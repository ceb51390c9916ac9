"""`solve`: choose a method, turn what it finds into a certificate, and have that checked."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpz

from exactmtp.base import limits
from exactmtp.base.errors import InputError, LimitReached
from exactmtp.base.numbers import INF, NEG_INF
from exactmtp.checker.bounds import Invalid, dual_value, primal_value
from exactmtp.checker.claims import check
from exactmtp.functions.cost import Nowhere
from exactmtp.functions.curve import Curve
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Bounds, Certificate, EmptyDomain, Infeasible, Named, Optimal, Unbounded
from exactmtp.model.problem import Problem
from exactmtp.solvers.linear import solve_linear
from exactmtp.solvers.outcome import Conflict, Equilibrium, Outcome
from exactmtp.solvers.result import Result, Status
from exactmtp.solvers.simplex import simplex
from exactmtp.solvers.start import Start

METHODS = ("auto", "exact")

_STATUSES: dict[type, Status] = {
    Optimal: "optimal",
    Infeasible: "infeasible",
    EmptyDomain: "infeasible",
    Unbounded: "unbounded",
    Bounds: "undecided",
}


def solve(problem: Problem, *, method: str = "auto", time_limit: float | None = None) -> Result:
    """Solve exactly. "auto" takes hints from float solvers; "exact" uses no float at all."""
    if method not in METHODS:
        raise InputError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
    with limits.time_limit(time_limit):
        return solve_from(problem, None, use_floats=method == "auto")


def solve_from(
    problem: Problem, start: Start | None, *, use_floats: bool = True, trusted: bool = False
) -> Result:
    n = len(problem.column_names)
    for j, cost in enumerate(problem.costs):
        if isinstance(cost, Nowhere):
            return proved(problem, EmptyDomain([*problem.column_names, *problem.row_names][j], j >= n))
    if problem.quadratic is not None:
        raise InputError("quadratic objectives cannot be solved")
    curves = [cost for cost in problem.costs if isinstance(cost, Curve)]
    try:
        limits.tick()
        if use_floats:
            outcome = solve_linear(problem.matrix, curves, start, trusted=trusted)
        else:
            outcome = simplex(problem.matrix, curves, start)
        limits.tick("checking")
        return proved(problem, _certificate(problem, outcome))
    except LimitReached as limit:
        return Result(problem, "undecided", None, str(limit))
    except Invalid as failure:
        return _rejected(problem, str(failure))


def proved(problem: Problem, certificate: Certificate) -> Result:
    """The only way to a decided result."""
    if not (answer := check(problem, certificate)):
        return _rejected(problem, answer.reason)
    return Result(problem, _STATUSES[type(certificate)], certificate)


def bounded(problem: Problem, w: Vector | None, y: Vector | None, reason: str) -> Result:
    """What a feasible w and a dual feasible y prove. Unless their bounds meet, it is `undecided`."""
    if w is None and y is None:
        return Result(problem, "undecided", None, reason)
    above = INF if w is None else primal_value(problem, w)
    below = NEG_INF if y is None else dual_value(problem, y)
    if w is not None and y is not None and above == below:
        return proved(problem, _certificate(problem, Equilibrium(w, y)))
    x = None if w is None else Named.of(problem.column_names, w)
    prices = None if y is None else Named.of(problem.row_names, y if problem.sense == "min" else y.negated())
    ends = (below, above) if problem.sense == "min" else (-above, -below)
    result = proved(problem, Bounds(x, prices, *ends))
    return replace(result, reason=result.reason or reason)


def _rejected(problem: Problem, reason: str | None) -> Result:
    return Result(problem, "undecided", None, f"the checker rejected exactmtp's own answer, a bug: {reason}")


def _certificate(problem: Problem, outcome: Outcome) -> Certificate:
    columns, rows = problem.column_names, problem.row_names
    if isinstance(outcome, Equilibrium):
        y = outcome.y if problem.sense == "min" else outcome.y.negated()
        value = problem.sign * primal_value(problem, outcome.w)
        return Optimal(Named.of(columns, outcome.w), Named.of(rows, y), value)
    if isinstance(outcome, Conflict):
        return Infeasible(Named.of(rows, unit(outcome.y)))
    return Unbounded(Named.of(columns, outcome.w), Named.of(columns, unit(outcome.direction)))


def unit(direction: Vector) -> Vector:
    """The same direction, with 1 as the size of its largest entry."""
    return Vector(direction.numerators, max([fmpz(1), *(abs(n) for n in direction.numerators)]))
