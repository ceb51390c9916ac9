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
from exactmtp.model.claim import Claim
from exactmtp.model.problem import Problem
from exactmtp.solvers.answers import contradictory_bounds
from exactmtp.solvers.improvement import descent_direction
from exactmtp.solvers.result import Result
from exactmtp.solvers.solve import curves_of, solve_from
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
    if not isinstance(claim, Claim):
        raise InputError(f"the claim must be a Claim, such as Claim(x=...), not a {type(claim).__name__}")
    stated = state(problem, claim)
    if (contradiction := contradictory_bounds(problem)) is not None:
        return Judge(problem, [], stated, contradiction, *tolerances).verdict()
    curves = curves_of(problem)
    with limits.time_limit(time_limit):
        try:
            stated = _with_basic_solution(problem, curves, stated)
            truth = _solve(problem, curves, stated) if solve else from_witnesses(problem, curves, stated)
        except LimitReached as limit:
            truth = Result(problem, "undecided", None, str(limit))
        verdict = Judge(problem, curves, stated, truth, *tolerances).verdict()
        if (
            solve
            and stated.w is not None
            and verdict.verdict == "refuted"
            and verdict.gap
            and not verdict.violations
        ):
            with suppress(LimitReached):
                if (direction := descent_direction(problem, curves, stated.w)) is not None:
                    names = problem.column_names
                    verdict = replace(verdict, direction=Named.of(names, direction).fractions(names))
    return verdict


def _with_basic_solution(problem: Problem, curves: Sequence[Curve], stated: Stated) -> Stated:
    """A basis without values claims its own basic solution."""
    if stated.places is None or stated.w is not None or stated.status != "optimal":
        return stated
    if problem.quadratic is not None or any(curve.affine() is None for curve in curves):
        raise InputError("a basis alone fixes a point only for an LP; give the values too")
    w, y = evaluate(problem.matrix, curves, warm_start.from_basis(curves, stated.places)).solution
    return stated._replace(w=w, y=stated.y or y)


def _solve(problem: Problem, curves: Sequence[Curve], stated: Stated) -> Result:
    if stated.places is not None:
        start = warm_start.from_basis(curves, stated.places)
        return solve_from(problem, start, trusted=stated.status == "optimal")
    if stated.w is not None and stated.status == "optimal":
        return solve_from(problem, warm_start.from_point(problem, curves, stated.w, stated.y))
    return solve_from(problem, None)
