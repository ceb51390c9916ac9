"""`certify`: find the truth, starting from the claim, and judge the claim by it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from exactmtp.base import limits
from exactmtp.base.errors import InputError, LimitReached
from exactmtp.base.numbers import Number, rational
from exactmtp.certification import warm_start
from exactmtp.certification.judge import Judge
from exactmtp.certification.stated import Stated, state
from exactmtp.certification.unsolved import from_witnesses
from exactmtp.certification.verdict import Verdict
from exactmtp.functions.curve import Curve
from exactmtp.model.certificate import Named
from exactmtp.model.claim import Claim, Place
from exactmtp.model.network import arcs_of
from exactmtp.model.problem import Problem, require_problem
from exactmtp.solvers.answers import answer, contradictory_bounds
from exactmtp.solvers.improvement import descent_direction, judge_flow
from exactmtp.solvers.outcome import Equilibrium
from exactmtp.solvers.result import Result
from exactmtp.solvers.solve import curves_of, is_linear, solve_from
from exactmtp.solvers.vertex import evaluate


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
    curves = curves_of(problem)
    with limits.time_limit(time_limit):
        judge = Judge(problem, curves, stated, *tolerances)
        if (contradiction := contradictory_bounds(problem)) is not None:
            return judge.verdict(contradiction)
        try:
            if stated.status == "optimal" and stated.places is not None and stated.w is None:
                stated = _with_basic_solution(problem, curves, stated, stated.places)
                judge = Judge(problem, curves, stated, *tolerances)
            truth = (
                _solve(problem, curves, stated, not judge.violations)
                if solve
                else from_witnesses(problem, curves, stated)
            )
        except LimitReached as limit:
            truth = Result(problem, "undecided", None, str(limit))
        verdict = judge.verdict(truth)
        is_poor = verdict.verdict == "refuted" and verdict.gap and not verdict.violations
        if solve and is_poor and stated.w is not None and problem.quadratic is None:
            with suppress(LimitReached):
                if (direction := descent_direction(problem, curves, stated.w)) is not None:
                    names = problem.column_names
                    verdict = replace(verdict, direction=Named.of(names, direction).fractions(names))
    return verdict


def _with_basic_solution(
    problem: Problem, curves: Sequence[Curve], stated: Stated, places: Sequence[Place]
) -> Stated:
    """A basis without values claims its own basic solution."""
    if problem.quadratic is not None or any(curve.affine() is None for curve in curves):
        raise InputError("a basis alone fixes a point only for an LP; give the values too")
    w, y = evaluate(problem.matrix, curves, warm_start.from_basis(curves, places)).solution
    return stated._replace(w=w, y=stated.y or y, is_basic_solution=True)


def _solve(problem: Problem, curves: Sequence[Curve], stated: Stated, feasible: bool) -> Result:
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
