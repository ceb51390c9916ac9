"""`certify`: find the truth, starting from the claim, and judge the claim by it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from flint import fmpq

from exactmtp.base import limits
from exactmtp.base.errors import InputError, LimitReached
from exactmtp.base.numbers import ZERO, Number, extended, rational, to_fraction
from exactmtp.certification import warm_start
from exactmtp.certification.judge import Judge
from exactmtp.certification.repair import nearest_feasible
from exactmtp.certification.stated import Stated, state
from exactmtp.certification.unsolved import from_witnesses
from exactmtp.certification.verdict import Verdict
from exactmtp.checker.bounds import Invalid, primal_value
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Named
from exactmtp.model.claim import Claim, Place
from exactmtp.model.network import arcs_of
from exactmtp.model.problem import Problem, require_problem
from exactmtp.solvers.answers import answer, contradictory_bounds
from exactmtp.solvers.linear.improvement import descent_direction, judge_flow
from exactmtp.solvers.linear.vertex import evaluate
from exactmtp.solvers.outcome import Equilibrium
from exactmtp.solvers.result import Result
from exactmtp.solvers.solve import is_linear, solve_from, solve_separable

_FINEST_EPS = fmpq(1, 10**30)


def certify(
    problem: Problem,
    claim: Claim,
    *,
    eps: Number = "1e-6",
    feastol: Number = "1e-6",
    solve: bool = True,
    time_limit: float | None = None,
) -> Verdict:
    """Judge a claim. With `solve=False`, only by what its own vectors prove.

    `feastol` bounds the relative violation of each row and column, and `eps` the distance of the value
    from the optimum relative to 1 + |optimum|.
    """
    tolerances = rational(eps, "eps"), rational(feastol, "feastol")
    if min(tolerances) < 0:
        raise InputError("eps and feastol must not be negative")
    require_problem(problem)
    if not isinstance(claim, Claim):
        raise InputError(f"the claim must be a Claim, such as Claim(x=...), not a {type(claim).__name__}")
    stated = state(problem, claim)
    with limits.time_limit(time_limit):
        judge = Judge(problem, stated, *tolerances)
        if (contradiction := contradictory_bounds(problem)) is not None:
            return judge.verdict(contradiction)
        try:
            if stated.status == "optimal" and stated.places is not None and stated.w is None:
                stated = _with_basic_solution(problem, stated, stated.places)
                judge = Judge(problem, stated, *tolerances)
            if not solve:
                return judge.verdict(from_witnesses(problem, stated))
            if problem.has_smooth_costs:
                return _with_repair(problem, judge, tolerances[0])
            verdict = judge.verdict(_solve(problem, stated, not judge.violations))
        except LimitReached as limit:
            return judge.verdict(Result(problem, "undecided", None, str(limit)))
        is_poor = verdict.fault == "poor_value" and verdict.gap and not verdict.violations
        if is_poor and stated.w is not None and problem.quadratic is None:
            with suppress(LimitReached):
                if (direction := descent_direction(problem, problem.curves, stated.w)) is not None:
                    verdict = replace(verdict, direction=_by_column(problem, direction))
    return verdict


def _by_column(problem: Problem, vector: Vector) -> dict[str, Fraction]:
    return Named.of(problem.column_names, vector).fractions(problem.column_names)


def _with_repair(problem: Problem, judge: Judge, eps: fmpq) -> Verdict:
    """The nearest feasible point gets a gap of its own, and stands in for a claim that has no value."""
    truth = solve_separable(problem, "auto", False, (eps or _FINEST_EPS) / 1024, judge.w)
    if judge.w is None or truth.x is None or truth.status == "unbounded" or truth.existence is None:
        return judge.verdict(truth)
    inner = [rational(a) for a in truth.existence.primal_feasible.witness[: problem.matrix.width]]
    repaired = nearest_feasible(problem, problem.proper_costs, judge.w, Vector.of(inner))
    moved, gap = max(map(abs, repaired.minus(judge.w).entries()), default=ZERO), None
    with suppress(Invalid):  # its value is too large to enclose
        value = primal_value(problem, repaired)
        judge.value = value if judge.value is None else judge.value
        gap = to_fraction(
            value - problem.sign * extended(truth.lower if problem.sense == "min" else truth.upper)
        )
    return replace(
        judge.verdict(truth),
        repaired=_by_column(problem, repaired),
        moved=to_fraction(moved),
        repaired_gap=gap,
    )


def _with_basic_solution(problem: Problem, stated: Stated, places: Sequence[Place]) -> Stated:
    """A basis without values claims its own basic solution."""
    curves = problem.curves
    if problem.quadratic is not None or any(cost.affine() is None for cost in problem.costs):
        raise InputError("a basis alone fixes a point only for an LP; give the values too")
    w, y = evaluate(problem.matrix, curves, warm_start.from_basis(curves, places)).solution
    return stated._replace(w=w, y=stated.y or y, is_basic_solution=True)


def _solve(problem: Problem, stated: Stated, feasible: bool) -> Result:
    curves = problem.curves
    w, y = (stated.w, stated.y) if stated.status == "optimal" else (None, None)
    flow = (
        None
        if w is None or not feasible or (arcs := arcs_of(problem)) is None
        else judge_flow(arcs, curves, w)
    )
    if isinstance(flow, Equilibrium):
        return answer(problem, flow)
    if not is_linear(problem):
        return solve_from(problem, None if w is None or y is None else Equilibrium(w, y))
    if stated.places is not None:
        start = warm_start.from_basis(curves, stated.places)
        return solve_from(problem, start, trusted=stated.status == "optimal")
    return solve_from(problem, None if w is None else warm_start.from_point(problem, curves, w, y))
