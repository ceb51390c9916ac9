"""Whether a refuted answer is no more than a float solver's tolerances allow."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from exactmtp.base.numbers import ONE, ZERO, Extended, Infinity, rational
from exactmtp.certification.duals import Duals
from exactmtp.certification.exact_claim import ExactClaim, exact_claim
from exactmtp.certification.sizes import largest_term
from exactmtp.certification.tolerances import Tolerances
from exactmtp.certification.verdict import Verdict
from exactmtp.checker.bounds import primal_point
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.linalg.vector import Vector
from exactmtp.model.claim import Claim, Status
from exactmtp.model.problem import Problem
from exactmtp.solvers.conditions.ranges import Range, domains
from exactmtp.solvers.feasibility.search import find_feasible, find_prices
from exactmtp.solvers.results.outcome import Farkas
from exactmtp.solvers.results.result import Result
from exactmtp.solvers.solve import solve
from exactmtp.testing.allowances import FloatSolverAllowances, certify_like_a_float_solver


def excuse(problem: Problem, claim: Claim, verdict: Verdict, truth: Result, tolerance: fmpq) -> str | None:
    """Why the refuted claim counts as the outcome `tolerance`, or None if it is a real failure."""
    if _is_right_at(problem, claim, tolerance):
        return "it is right within the test's tolerance"
    if len(problem.curves) < len(problem.costs):
        return None
    stated = exact_claim(problem, claim)
    if stated.status == "optimal" and problem.integers:
        if _is_nearly_integer_optimal(problem, claim, truth, tolerance):
            return "the point is feasible within an integrality tolerance, and the optimum is not much better"
        return None
    if stated.status == "optimal":
        if _is_nearly_optimal(problem, stated, verdict, tolerance):
            return "the point is optimal for a model within tolerance of this one"
        return None
    if verdict.fault == "wrong_duals":
        return "the status is right, and only its Farkas vector or ray is inaccurate"
    if verdict.fault == "wrong_status":
        return _excuse_for_status(problem, stated.status, truth, tolerance)
    return None


def _is_right_at(problem: Problem, claim: Claim, tolerance: fmpq) -> bool:
    """Each of the default tolerances of `certify` is raised to this one, and none is lowered."""
    raised = {name: max(tolerance, getattr(Tolerances(), name)) for name in ("eps", "feastol", "dual_tol")}
    mip_gap = max(tolerance, rational(claim.mip_gap or 0, "the claim's mip_gap"))
    return bool(certify_like_a_float_solver(problem, claim, mip_gap=mip_gap, **raised))


def _excuse_for_status(problem: Problem, claimed: Status, truth: Result, tolerance: fmpq) -> str | None:
    """Why a wrong status is excused, or None.

    A feasible point refutes "infeasible", and a dual feasible point refutes "unbounded". If all such points
    are huge, a float solver cannot be expected to find one.
    """
    statuses = claimed.split("_or_")
    if "infeasible" in statuses and not _has_moderate_point(problem, tolerance):
        return "every feasible point is so large that rounding can hide it"
    if "unbounded" not in statuses or _has_moderate_duals(problem, tolerance):
        return None
    if truth.status != "infeasible":
        return "every dual feasible point is so large that rounding can hide it"
    widened = [_widened(curve.lower, curve.upper, tolerance) for curve in problem.curves]
    if _within(problem, widened).x is not None:
        return "a model within tolerance of this one is unbounded"
    return None


def _reach(ranges: Sequence[Range], tolerance: fmpq) -> fmpq:
    """The size up to which a point counts as moderate: the largest bound, or 1, over the tolerance."""
    sizes = [abs(end) for ends in ranges for end in ends if not isinstance(end, Infinity)]
    return max([ONE, *sizes]) / tolerance


def _has_moderate_point(problem: Problem, tolerance: fmpq) -> bool:
    n = problem.matrix.width
    bounds = domains(problem.curves)
    reach = _reach(bounds, tolerance)
    boxes = [(max(lower, -reach), min(upper, reach)) for lower, upper in bounds[:n]]
    # A search that reaches its limit has not shown that there is none.
    return _within(problem, [Curve.linear(*ends) for ends in [*boxes, *bounds[n:]]]).status != "infeasible"


def _has_moderate_duals(problem: Problem, tolerance: fmpq) -> bool:
    """Whether moderate y and x make each entry of v = (A'y - Qx, -y) a slope of its cost."""
    n = problem.matrix.width
    slopes = domains(curve.conjugate() for curve in problem.curves)
    reach = _reach(slopes, tolerance)
    columns = list(problem.matrix.rows)
    boxes = [(max(-high, -reach), min(-low, reach)) for low, high in slopes[n:]]
    if problem.quadratic is not None:
        columns += problem.quadratic.negated().columns
        boxes += [(-reach, reach)] * n
    return not isinstance(find_feasible(Matrix(n, columns), [*boxes, *slopes[:n]]), Farkas)


def _within(problem: Problem, bounds: list[Curve]) -> Result:
    """The search for any feasible point, once these take the place of the model's own bounds and costs."""
    return solve(problem.changed(costs=bounds, quadratic=None))


def _is_nearly_integer_optimal(problem: Problem, claim: Claim, truth: Result, tolerance: fmpq) -> bool:
    """Whether the point passes if each integer may be off by `tolerance`, and the optimum is not much better.

    Some solvers round their integers before they print them, so the leeway does not depend on how far from
    integers the given values are.
    """
    stated = exact_claim(problem, claim, feastol=tolerance)
    allowances = FloatSolverAllowances(stated, Tolerances(eps=tolerance, feastol=tolerance))
    point = stated.point
    if point is None or point.value is None or allowances.is_fractional:
        return False

    def leeway(form: Sparse) -> fmpq:
        return tolerance * sum((abs(entry) for j, entry in form.items() if j in problem.integers), ZERO)

    n = problem.matrix.width
    for miss in point.misses:
        row = problem.matrix.rows[miss.variable - n] if miss.variable >= n else {}
        if miss.size > allowances.bound(miss) + leeway(row):
            return False
    slopes = {j: curve.vs[0] for j, curve in enumerate(problem.curves[:n])}
    if stated.objective is not None and abs(stated.objective - point.value) > allowances.objective + leeway(
        slopes
    ):
        return False
    _, best = truth.minimised_bounds
    return truth.status != "unbounded" and point.value - allowances.value <= best


def _is_nearly_optimal(problem: Problem, stated: ExactClaim, verdict: Verdict, tolerance: fmpq) -> bool:
    """Whether, within tolerance, the point is feasible, has the stated value, and has matching duals."""
    curves = problem.curves
    if stated.w is None or rational(verdict.relative_violation or 0) > tolerance:
        return False
    if stated.objective is not None and verdict.value is not None:
        value = problem.sign * rational(verdict.value)
        slopes = {j: curve.vs[0] for j, curve in enumerate(curves[: problem.matrix.width])}
        size = max(abs(value), largest_term(slopes, stated.w))
        if abs(stated.objective - value) > tolerance * (ONE + size):
            return False
    if stated.y is None:
        return _has_duals(problem, curves, stated.w, tolerance)
    duals = Duals(
        problem,
        stated.y,
        stated.w,
        FloatSolverAllowances(stated, Tolerances(feastol=tolerance, dual_tol=tolerance)),
    )
    return bool(duals.fit(_near_slopes(problem, curves, stated.w, tolerance)))


def _widened(lower: Extended, upper: Extended, tolerance: fmpq, size: fmpq = ZERO) -> Curve:
    if not isinstance(lower, Infinity):
        lower = lower - tolerance * (ONE + max(abs(lower), size))
    if not isinstance(upper, Infinity):
        upper = upper + tolerance * (ONE + max(abs(upper), size))
    return Curve.linear(lower, upper)


def _near_slopes(
    problem: Problem, curves: list[Curve], w: Vector, tolerance: fmpq
) -> list[tuple[Extended, Extended]]:
    """The slopes that each cost has within tolerance of the point."""
    n = problem.matrix.width
    slopes = []
    for j, (curve, x) in enumerate(zip(curves, primal_point(problem, w).entries())):
        largest = largest_term(problem.matrix.rows[j - n], w) if j >= n else ZERO
        reach = tolerance * (ONE + max(abs(x), largest))
        left, right = curve.domain.clamp(x - reach), curve.domain.clamp(x + reach)
        slopes.append((curve.derivatives(left)[0], curve.derivatives(right)[1]))
    return slopes


def _has_duals(problem: Problem, curves: list[Curve], w: Vector, tolerance: fmpq) -> bool:
    gradient = [] if problem.quadratic is None else problem.quadratic.times(w).entries()
    shifts = [*gradient, *[ZERO] * (len(curves) - len(gradient))]
    pairs = zip(_near_slopes(problem, curves, w, tolerance), shifts)
    boxes = [_widened(low + shift, high + shift, tolerance, abs(shift)) for (low, high), shift in pairs]
    return not isinstance(find_prices(problem.matrix, domains(boxes)), Farkas)
