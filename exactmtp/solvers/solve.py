"""`solve`: the choice of a method."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from flint import fmpq

from exactmtp.base import limits
from exactmtp.base.enclosures import precision
from exactmtp.base.errors import InputError, LimitReached
from exactmtp.base.numbers import ONE, ZERO, Number, extended, magnitude, rational
from exactmtp.checker.scales import Scales
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Nonconvex
from exactmtp.model.problem import Problem, require_continuous
from exactmtp.model.regrouping import regrouped
from exactmtp.model.sense import with_sense
from exactmtp.solvers.answers import answer, contradictory_bounds, proved
from exactmtp.solvers.incumbents import best_gap, collecting
from exactmtp.solvers.linear.fast_path import solve_linear
from exactmtp.solvers.linear.simplex import simplex
from exactmtp.solvers.linear.start import Start
from exactmtp.solvers.nearby.search import DATA_TOL, NearbySearch
from exactmtp.solvers.outcome import Equilibrium, Outcome
from exactmtp.solvers.quadratic.convexity import prove_convexity
from exactmtp.solvers.result import NearbyModel, Result

METHODS = ("auto", "exact", "descent", "fortified")
DEFAULT_EPS = fmpq(1, 10**9)

_SMALL = 2500  # nonzeros and variables up to which an exact solve takes about a tenth of a second
_SHORT_BITS = 16  # a longer entry counts as several
_SMOOTH_COST = 40  # nonzeros that take as long as one smooth cost


def solve(
    problem: Problem,
    *,
    method: str = "auto",
    dual: bool = False,
    eps: Number | None = None,
    time_limit: float | None = None,
    sense: str | None = None,
) -> Result:
    """Solve with a checked proof.

    "auto" takes hints from float solvers and "exact" uses no float at all; both are finite and exact.
    "descent" and "fortified" are the paper's algorithms, run on (D) if `dual` is set. `eps` is an absolute
    gap that is good enough; "fortified" and smooth costs need one, and take 1e-9 if none is given.

    The status is about the model as written. Where that has no proved optimum, "auto" also looks for a
    model within 1e-12 of it that has one, and gives that as `nearby`.
    """
    require_continuous(problem)
    problem = with_sense(problem, sense)
    if method not in METHODS:
        raise InputError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
    needs_gap = method == "fortified" or problem.has_smooth_costs
    gap = rational(eps, "eps") if eps is not None else DEFAULT_EPS if needs_gap else ZERO
    if gap < 0 or (needs_gap and not gap):
        raise InputError(f"eps must be positive, not {gap}")
    with limits.time_limit(time_limit):
        working = regrouped(problem)
        if method in ("auto", "exact") and not problem.has_smooth_costs:
            result = solve_from(working, None, use_floats=method == "auto", eps=gap)
        else:
            result = solve_separable(working, method, dual, gap)
        result = replace(result, problem=problem)
        if method == "auto" and result.status not in ("optimal", "epsilon_optimal"):
            with suppress(LimitReached):
                result = replace(result, nearby=_nearby_optimum(result, gap or DEFAULT_EPS))
        return result


def _nearby_optimum(result: Result, gap: fmpq) -> NearbyModel | None:
    """An optimum of a model that differs from the given one by no more than rounding."""
    problem = result.problem
    search = NearbySearch(problem, Scales(problem), DATA_TOL, gap)
    if search.is_hopeless(result):
        return None
    for nearby in search.solved(None, exact_vertex=result.status != "undecided"):
        width = extended(nearby.result.upper - nearby.result.lower)
        if width <= gap * max(ONE, abs(rational(nearby.objective))):
            return nearby
    return None


def is_small(problem: Problem) -> bool:
    """Whether an exact solve costs no more than any other proof would."""
    matrices = [problem.matrix] if problem.quadratic is None else [problem.matrix, problem.quadratic]
    smooth = len(problem.proper_costs) - len(problem.curves)
    work = len(problem.costs) + _SMOOTH_COST * smooth
    work += sum(len(column) for matrix in matrices for column in matrix.columns)
    return work <= _SMALL and work + sum(matrix.length() for matrix in matrices) // _SHORT_BITS <= _SMALL


def solve_separable(
    problem: Problem, method: str, dual: bool, eps: fmpq, guess: Vector | None = None
) -> Result:
    from exactmtp.solvers.separable.methods import SeparableSolve

    search = SeparableSolve(problem, method, dual, eps)
    with precision(192 - 2 * magnitude(eps)):
        result = _checked(problem, lambda: search.run(guess), method == "auto", eps)
    return replace(result, existence=search.existence)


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
        matrix, curves = problem.matrix, problem.curves
        if not problem.is_linear:
            from exactmtp.solvers.quadratic.fast_path import solve_quadratic
            from exactmtp.solvers.quadratic.kkt import Equations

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
            witness = prove_convexity(problem, use_floats)
            if isinstance(witness, Nonconvex):
                return proved(problem, witness)
            if (result := contradictory_bounds(problem)) is not None:
                return result
            convexity = witness
            outcome = find()
        except LimitReached as limit:
            points = [source() for source in sources.values()]
            outcome = best_gap(
                problem, problem.proper_costs, (w for w, _ in points), ((y, w) for w, y in points), str(limit)
            )
    return answer(problem, outcome, eps, convexity)
