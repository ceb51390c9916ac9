"""Answers to integer models, judged without branching: by their own integers, and by the relaxation."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from flint import fmpq

from exactmtp.base.later import Later
from exactmtp.base.numbers import INF, Infinity, approximate, extended, to_fraction
from exactmtp.certification.case import Case, Proof
from exactmtp.certification.judge import judge
from exactmtp.certification.verdict import Verdict
from exactmtp.checker.claims import check
from exactmtp.functions.building import restricted
from exactmtp.functions.cost import Nowhere
from exactmtp.model.certificate import Bounds, Certificate, Optimal
from exactmtp.model.problem import Problem
from exactmtp.solvers.report import short
from exactmtp.solvers.result import Result

Continuous = Callable[[Case], Verdict]  # judges a case that has no integers

_HALF = fmpq(1, 2)


def integer_verdict(case: Case, continuous: Continuous) -> Verdict:
    """`result` is about the relaxation, or about the model with the claim's integers if that refutes it."""
    problem, stated = case.problem, case.stated
    # Duals and bases of an integer model belong to some last LP, of which we know nothing.
    bare = stated._replace(y=None, reduced_costs=None, ray=None, places=None)
    relaxed = replace(case, problem=problem.relaxed(), stated=bare)
    if stated.status != "optimal":
        return _on_status(continuous(relaxed), stated.status, problem)
    if case.w is None:
        reason = "an answer to an integer model cannot be judged without its point"
        return Verdict("undecided", reason, Result(relaxed.problem, "undecided", None, reason))
    nearest = {j: fmpq((case.w.entry(j) + _HALF).floor()) for j in sorted(problem.integers)}
    distance, worst = max((abs(case.w.entry(j) - value), j) for j, value in nearest.items())
    if distance > case.tolerances.feastol:
        reason = f"the point is infeasible: {problem.label(worst)} is {short(distance)} away from an integer"
        unsolved = _without_proof(relaxed, "the point is infeasible")
        return unsolved.amended(verdict="refuted", fault="infeasible_point", reason=reason, feasible=False)
    own = continuous(replace(relaxed, problem=_fixed(relaxed.problem, nearest), whole=relaxed.problem))
    if own.fault is not None:
        return _refuted_by_own_integers(own, relaxed)
    return _against_relaxation(problem, own, continuous(relaxed))


def _without_proof(case: Case, reason: str) -> Verdict:
    """What the point alone shows. `reason` is why nothing was solved."""
    return judge(case, Proof(Result(case.problem, "undecided", None, reason)))


def _fixed(relaxed: Problem, values: dict[int, fmpq]) -> Problem:
    costs = list(relaxed.costs)
    for j, value in values.items():
        cost = costs[j]
        costs[j] = cost if isinstance(cost, Nowhere) else restricted(cost, value, value)
    return relaxed.changed(costs=costs)


def _refuted_by_own_integers(own: Verdict, relaxed: Case) -> Verdict:
    """The certificate of `own` is about another model, so none is given."""
    reason = f"with its own integer values, {own.reason}"
    fault = own.fault
    if fault == "wrong_status" and own.result.status == "infeasible":
        fault = "infeasible_point"
        unsolved = _without_proof(relaxed, reason)
        if unsolved.fault == "infeasible_point":
            reason = unsolved.reason
    # An unbounded model refutes the claim before its point is looked at.
    feastol = to_fraction(relaxed.tolerances.feastol)
    feasible = fault != "infeasible_point" and all(miss.relative <= feastol for miss in own.violations)
    return own.amended(reason=reason, fault=fault, feasible=feasible, certificate=None)


def _against_relaxation(problem: Problem, own: Verdict, whole: Verdict) -> Verdict:
    """`own` is the verdict with the integers fixed, which did not refute; `whole` that on the relaxation."""
    bound = _bound(whole)
    farther = max(whole, own, key=_gap)  # the integer optimum lies between the optima of these two
    verdict = whole.amended(
        gap=farther.gap,
        relative_gap=farther.relative_gap,
        feasible=True if own else None,
        bound=bound,
        nearby=whole.nearby or own.nearby,
        certificate=Later(lambda: _proof(problem, own, whole)),
    )
    if own and whole:
        word = "exact" if own.verdict == whole.verdict == "exact" else "within_tolerance"
        # The reason is that of the weaker part, so that it tells of any nearby model.
        reason = whole.reason if _strength(whole) <= _strength(own) else own.reason
        return verdict.amended(verdict=word, reason=f"{reason}; the relaxation closes the gap")
    if not own:
        reason = f"with its own integer values, {own.reason}"
    else:
        value = approximate(extended(own.value or 0))
        side = "below" if problem.sense == "min" else "above"
        beyond = f"no integer point is {side} {approximate(extended(bound))}"
        if isinstance(bound, Infinity):
            beyond = f"the relaxation gives no bound ({whole.reason})"
        reason = f"the point is feasible, and its value {value} is the best for its integer values; {beyond}"
        if verdict.nearby is not None:
            reason = f"for a nearby model, {reason}"
    return verdict.amended(verdict="undecided", fault=None, reason=reason)


def _gap(verdict: Verdict) -> Fraction | Infinity:
    return INF if verdict.gap is None else verdict.gap


def _strength(acceptance: Verdict) -> tuple[bool, bool, Fraction | Infinity]:
    return acceptance.nearby is None, acceptance.verdict == "exact", -_gap(acceptance)


def _bound(whole: Verdict) -> Fraction | Infinity:
    """No point of the relaxation is better than this."""
    result = whole.nearby.result if whole.nearby is not None else whole.result
    sign = result.problem.sign
    if result.status == "infeasible":  # by rounding, since the point is feasible
        return to_fraction(-INF * sign)
    return result.lower if sign > 0 else result.upper


def _proof(problem: Problem, own: Verdict, whole: Verdict) -> Certificate | None:
    """Bounds for the integer model: the best point with the claim's integers, and the relaxation's y."""
    point, prices = own.result, whole.result
    if not isinstance(prices.certificate, Optimal | Bounds) or not isinstance(
        point.certificate, Optimal | Bounds
    ):
        return None
    lower, upper = (prices.lower, point.upper) if problem.sense == "min" else (point.lower, prices.upper)
    tangent = getattr(prices.certificate, "tangent", None) or prices.certificate.x
    proof = Bounds(
        point.certificate.x,
        prices.certificate.y,
        extended(lower),
        extended(upper),
        tangent if problem.quadratic is not None or problem.has_sums else None,
        prices.certificate.convexity,
    )
    return proof if check(problem, proof) else None


def _on_status(relaxed: Verdict, claimed: str, problem: Problem) -> Verdict:
    """An infeasible relaxation settles the matter. A feasible one says nothing about integer points."""
    truth = relaxed.result
    proof = truth.certificate
    relaxed = relaxed.amended(certificate=proof if proof is not None and check(problem, proof) else None)
    if truth.status == "infeasible" or relaxed.verdict == "undecided":
        return relaxed
    if truth.status == "unbounded" and claimed == "infeasible_or_unbounded":
        reason = "the relaxation is unbounded, so the model is infeasible or unbounded"
        return relaxed if relaxed.fault else relaxed.amended(reason=reason)  # its point may be at fault
    if truth.status != "unbounded" and claimed == "unbounded":
        return relaxed.amended(reason=f"even with its integers relaxed, {relaxed.reason}")
    reason = "the relaxation is feasible, and only branching could tell whether an integer point is"
    return relaxed.amended(verdict="undecided", fault=None, reason=reason)
