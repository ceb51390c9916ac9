"""`certify`: prove as much about the model as it takes to judge a claim."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

from exactmtp.base import limits
from exactmtp.base.errors import InputError, LimitReached
from exactmtp.base.later import Later
from exactmtp.base.numbers import ZERO, Number, approximate, extended, to_fraction
from exactmtp.certification import warm_start
from exactmtp.certification.advice import advice
from exactmtp.certification.case import Case, Proof
from exactmtp.certification.conclusion import Ruling
from exactmtp.certification.integers import integer_verdict
from exactmtp.certification.judge import judge
from exactmtp.certification.order import Effort, rule
from exactmtp.certification.proofs import exact_result, unsolved_result
from exactmtp.certification.repair import Repair, repair
from exactmtp.certification.stated import Stated, state
from exactmtp.certification.tolerances import Tolerances
from exactmtp.certification.verdict import Verdict
from exactmtp.model.certificate import Named
from exactmtp.model.claim import Claim, Place
from exactmtp.model.problem import Problem, require_problem
from exactmtp.model.sense import with_sense
from exactmtp.solvers.linear.improvement import descent_direction
from exactmtp.solvers.linear.vertex import evaluate
from exactmtp.solvers.nearby.search import backward_error
from exactmtp.solvers.result import Result


def certify(
    problem: Problem,
    claim: Claim,
    *,
    eps: Number = "1e-6",
    feastol: Number = "1e-6",
    data_tol: Number | None = None,
    solve: bool = True,
    time_limit: float | None = None,
    sense: str | None = None,
) -> Verdict:
    """Judge a claim about a `Problem`. `exactmtp.certify` describes the options."""
    require_problem(problem)
    tolerances = Tolerances.of(eps, feastol, data_tol)
    effort: Effort = "usual" if solve else "vectors"
    return verdict_on(with_sense(problem, sense), claim, tolerances, effort, time_limit)


def certify_like_a_float_solver(
    problem: Problem, claim: Claim, eps: Number = "1e-6", feastol: Number = "1e-6"
) -> Verdict:
    """For testing solvers: the model as written, under the absolute tolerances that they promise to meet."""
    tolerances = Tolerances.of(eps, feastol, ZERO)._replace(like_a_float_solver=True)
    return verdict_on(problem, claim, tolerances, "exact")


def verdict_on(
    problem: Problem, claim: Claim, tolerances: Tolerances, effort: Effort, time_limit: float | None = None
) -> Verdict:
    require_problem(problem)
    if not isinstance(claim, Claim):
        raise InputError(f"the claim must be a Claim, such as Claim(x=...), not a {type(claim).__name__}")
    continuous = partial(_continuous_verdict, effort=effort, time_limit=time_limit)
    try:
        case = Case(problem, state(problem, claim), tolerances)
        with limits.time_limit(time_limit):
            if not problem.integers:
                return continuous(case, with_advice=True)
            return integer_verdict(case, partial(continuous, with_advice=False))
    except LimitReached as limit:  # the claim itself is too long to measure
        return Verdict("undecided", str(limit), Result(problem, "undecided", None, str(limit)))


def _continuous_verdict(case: Case, effort: Effort, time_limit: float | None, with_advice: bool) -> Verdict:
    problem, stated = case.problem, case.stated
    if stated.status == "optimal" and stated.places is not None and stated.w is None:
        try:
            case = replace(case, stated=_with_basic_solution(problem, stated, stated.places))
        except LimitReached as limit:
            return judge(case, Proof(Result(problem, "undecided", None, str(limit))))
    ruling = rule(case, effort)
    verdict = _with_details(case, ruling, effort, time_limit)
    if with_advice and not verdict:
        with suppress(LimitReached):
            for clause in advice(case, ruling, effort):
                verdict = verdict.amended(reason=f"{verdict.reason}; {clause}")
            verdict = verdict.amended(direction=_way_down(case, verdict))
    return verdict


def _with_basic_solution(problem: Problem, stated: Stated, places: Sequence[Place]) -> Stated:
    """A basis without values claims its own basic solution."""
    if problem.quadratic is not None or any(cost.affine() is None for cost in problem.costs):
        raise InputError("a basis alone fixes a point only for an LP; give the values too")
    if len(problem.curves) < len(problem.costs):  # its bounds contradict each other, so there is no point
        return stated
    start = warm_start.from_basis(problem.curves, places)
    if len(start.v) != problem.matrix.height:
        counts = f"{len(start.v)} basic variables for {problem.matrix.height} rows"
        raise InputError(f"this is no basis: it has {counts}; give the values too")
    vertex = evaluate(problem.matrix, problem.curves, start)
    if vertex.start.v.keys() != start.v.keys():
        raise InputError("this is no basis: its matrix is singular; give the values too")
    w, y = vertex.solution
    return stated._replace(w=w, y=stated.y or y, is_basic_solution=True)


def _with_details(case: Case, ruling: Ruling, effort: Effort, time_limit: float | None) -> Verdict:
    """What the verdict did not need is worked out when it is asked for."""
    result = _truth(case, ruling, effort, time_limit)
    verdict = ruling.verdict.amended(result=result)
    if case.problem.has_smooth_costs and case.w is not None and effort != "vectors":
        mended = Later(partial(repair, result, case.w))
        verdict = verdict.amended(**{name: mended.part(name) for name in Repair._fields})
    if case.pair is not None:
        verdict = verdict.amended(backward_error=Later(partial(_backward_error, case)))
    if verdict.verdict == "undecided" and effort == "vectors" and verdict.backward_error:
        error = approximate(extended(verdict.backward_error), 2)
        verdict = verdict.amended(reason=f"{verdict.reason}; the claim's backward error is {error}")
    return verdict


def _truth(case: Case, ruling: Ruling, effort: Effort, time_limit: float | None) -> Result | Later[Result]:
    """What can be proved about the model as written."""
    if ruling.truth is not None:
        return ruling.truth
    proved = ruling.proof.result
    is_final = effort == "vectors" or proved.status == "optimal" or ruling.verdict.verdict == "undecided"
    if ruling.proof.nearby is None and is_final:
        return proved
    if effort == "vectors":
        return Later(partial(unsolved_result, case))
    return Later(partial(exact_result, case, time_limit))


def _backward_error(case: Case) -> Fraction | None:
    return case.pair and to_fraction(backward_error(case.problem, case.scales, case.pair))


def _way_down(case: Case, verdict: Verdict) -> dict[str, Fraction] | None:
    """An elementary direction of descent from a point that is feasible but poor."""
    problem, point = case.problem, case.point
    if verdict.fault != "poor_value" or not verdict.gap or point is None or point.misses:
        return None
    if problem.quadratic is not None or problem.has_smooth_costs:
        return None
    direction = descent_direction(problem, problem.curves, point.w)
    return direction and Named.of(problem.column_names, direction).fractions(problem.own_columns)
