"""`solve`: the choice of a method."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable

from flint import fmpq

from exactmtp.base import limits
from exactmtp.base.errors import InputError, LimitReached
from exactmtp.base.numbers import NEG_INF, ZERO, Number, rational
from exactmtp.functions.curve import Curve
from exactmtp.linalg.ldl import squares, with_levels
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Nonconvex
from exactmtp.model.problem import Problem, require_problem
from exactmtp.model.separable import with_squares
from exactmtp.solvers.answers import answer, contradictory_bounds, proved
from exactmtp.solvers.convexity import prove_convexity
from exactmtp.solvers.descent import Descent
from exactmtp.solvers.incumbents import best_gap, collecting
from exactmtp.solvers.kkt import Equations
from exactmtp.solvers.linear import solve_linear
from exactmtp.solvers.outcome import Conflict, Equilibrium, Gap, Outcome
from exactmtp.solvers.quadratic import solve_quadratic
from exactmtp.solvers.result import Result
from exactmtp.solvers.simplex import simplex
from exactmtp.solvers.start import Start

METHODS = ("auto", "exact", "descent", "fortified")
DEFAULT_EPS = fmpq(1, 10**9)


def solve(
    problem: Problem,
    *,
    method: str = "auto",
    dual: bool = False,
    eps: Number | None = None,
    time_limit: float | None = None,
) -> Result:
    """Solve with a checked proof.

    "auto" takes hints from float solvers and "exact" uses no float at all; both are finite and exact.
    "descent" and "fortified" are the paper's algorithms, run on (D) if `dual` is set. `eps` is an absolute
    gap that is good enough; "fortified" needs one, and takes 1e-9 if none is given.
    """
    require_problem(problem)
    if method not in METHODS:
        raise InputError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
    gap = rational(eps, "eps") if eps is not None else DEFAULT_EPS if method == "fortified" else ZERO
    if gap < 0 or (method == "fortified" and not gap):
        raise InputError(f"eps must be positive, not {gap}")
    with limits.time_limit(time_limit):
        if method in ("auto", "exact"):
            return solve_from(problem, None, use_floats=method == "auto", eps=gap)
        return _checked(problem, lambda: _descend(problem, method == "fortified", dual, gap), False, gap)


def curves_of(problem: Problem) -> list[Curve]:
    return [cost for cost in problem.costs if isinstance(cost, Curve)]


def is_linear(problem: Problem) -> bool:
    """Whether the objective is piecewise linear."""
    distinct = {id(curve): curve for curve in curves_of(problem)}.values()
    return problem.quadratic is None and all(curve.is_piecewise_linear for curve in distinct)


def step_limit(problem: Problem) -> int:
    return 1000 + 20 * len(problem.costs)


def solve_from(
    problem: Problem,
    hint: Start | Equilibrium | None,
    *,
    use_floats: bool = True,
    trusted: bool = False,
    eps: fmpq = ZERO,
) -> Result:
    """A piecewise linear problem takes a basis as its hint, and any other a point."""

    def find() -> Outcome:
        matrix, curves = problem.matrix, curves_of(problem)
        if not is_linear(problem):
            point = hint if isinstance(hint, Equilibrium) else None
            return solve_quadratic(Equations(matrix, curves, problem.quadratic), use_floats, point)
        start = hint if isinstance(hint, Start) else None
        return (
            solve_linear(matrix, curves, start, trusted=trusted)
            if use_floats
            else simplex(matrix, curves, start)
        )

    return _checked(problem, find, use_floats, eps)


def _checked(problem: Problem, find: Callable[[], Outcome], use_floats: bool, eps: fmpq) -> Result:
    convexity = None
    with collecting(problem.matrix) as sources:
        try:
            limits.tick()
            if isinstance(witness := prove_convexity(problem, use_floats), Nonconvex):
                return proved(problem, witness)
            if (result := contradictory_bounds(problem)) is not None:
                return result
            convexity = witness
            outcome = find()
        except LimitReached as limit:
            points = [source() for source in sources.values()]
            outcome = best_gap(
                problem, curves_of(problem), (w for w, _ in points), ((y, w) for w, y in points), str(limit)
            )
    return answer(problem, outcome, eps, convexity)


def _descend(problem: Problem, fortified: bool, dual: bool, gap: fmpq) -> Outcome:
    terms = [] if problem.quadratic is None else list(squares(dict(enumerate(problem.quadratic.columns))))
    expanded = with_squares(problem, terms) if terms else problem
    descent = Descent(expanded.matrix, curves_of(expanded), dual=dual)
    reason = "the descent had not ended at its limit of steps"
    try:
        deque(
            descent.fortified(gap, NEG_INF, True)
            if fortified
            else descent.elementary(gap, step_limit(expanded)),
            0,
        )
    except LimitReached as limit:
        reason = str(limit)
    outcome, n, m = descent.outcome(reason), problem.matrix.width, problem.matrix.height
    if isinstance(outcome, Conflict):
        return Conflict(outcome.y.take(range(m)))
    if terms and isinstance(outcome, Gap) and outcome.y is not None:
        # Where the forms have these levels, the gradient of ½ w'Qw is what the squares' prices make.
        levels = [-outcome.y.entry(m + k) / term.weight for k, term in enumerate(terms)]
        tangent = with_levels(terms, levels, {})
        return outcome._replace(
            y=outcome.y.take(range(m)), tangent=Vector.of([tangent.get(j, ZERO) for j in range(n)])
        )
    return outcome
