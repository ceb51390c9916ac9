"""The order in which proofs are tried for a model with integer columns."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from exactmtp.base.numbers import INF, NEG_INF, ZERO
from exactmtp.certification.allowances import Allowances
from exactmtp.certification.optimality import Optimality
from exactmtp.certification.rounding import widening
from exactmtp.certification.steps import Decision, Effort, Step, first_final, is_decided, is_refuted
from exactmtp.linalg.vector import Vector
from exactmtp.solvers import proofs
from exactmtp.solvers.proofs import integers
from exactmtp.solvers.proofs.integers import Goal, TreeSearch, WidenedSearch, Work
from exactmtp.solvers.results.result import Result

# A search that the verdict does not depend on, such as one for advice, gets a few seconds of work.
_SIDE_SEARCH = 10 * integers.BRIEF


def decide_with_integers(allowances: Allowances, effort: Effort) -> Decision:
    claim = allowances.claim
    budget = _SIDE_SEARCH if effort == "floats" else None
    if effort == "vectors":
        nothing = proofs.no_proof(claim.problem, "solving was not allowed")
        steps = iter([Step(proofs.with_point(nothing, claim.w, allowances.smooth_gap))])
    elif claim.status != "optimal":
        steps = _for_a_status(allowances)
    elif allowances.worst_miss or allowances.is_fractional:
        steps = _for_an_infeasible_point(allowances)
    else:
        steps = _for_an_optimum(allowances, budget)
    return Decision(first_final(allowances, steps).verdict, None)


def _for_a_status(allowances: Allowances) -> Iterator[Step]:
    """One point refutes "infeasible", and any bound refutes "unbounded"."""
    claim, data_tol = allowances.claim, allowances.tolerances.data_tol
    problem = claim.problem
    result = integers.brief_result(claim, allowances.smooth_gap)
    yield Step(result, lambda verdict: claim.status == "unknown" or is_decided(verdict))
    is_plain = problem.has_smooth_costs or result.status == "nonconvex"
    if is_plain or claim.status != "infeasible" or not proofs.outward_moves(problem, data_tol):
        yield Step(integers.with_any_point(result, Work(None)))

    # Where only rounding shuts the points out, ruling out each of them exactly may never end.
    # So the widened model is searched first. If it has no point, neither has the model as written.
    widened = WidenedSearch(problem, Work(None), data_tol, data_tol).towards(Goal(enough=INF), None).nearby
    if widened is None:
        yield Step(integers.with_any_point(result, Work(None)))
        return
    near_point = widened.result.ordered("x")
    if near_point is None:
        yield Step(integers.bound_as_written(problem, widened.result))
    result = integers.with_own_integers(proofs.Guess(problem, "optimal", near_point), allowances.smooth_gap)
    yield Step(replace(result, nearby=widened), is_decided)
    yield Step(replace(integers.with_any_point(result, Work(_SIDE_SEARCH)), nearby=widened))


def _for_an_infeasible_point(allowances: Allowances) -> Iterator[Step]:
    """A violation refutes with no proof. If the whole model is plainly infeasible, that is reported too."""
    claim = allowances.claim
    yield Step(integers.evident_infeasibility(claim) or proofs.no_proof(claim.problem))


def _for_an_optimum(allowances: Allowances, budget: float | None) -> Iterator[Step]:
    claim, gap, data_tol = allowances.claim, allowances.smooth_gap, allowances.tolerances.data_tol
    problem = claim.problem

    # 1. A better point with the same integer values is the cheapest refutation.
    result = integers.with_own_integers(claim, gap)
    yield Step(result, lambda verdict: is_refuted(verdict) or result.status == "unbounded")
    if problem.has_smooth_costs:
        # No tree takes such costs. The relaxation may accept the claim, and other integers may refute it.
        result = proofs.joined(integers.relaxation_bound(claim, gap), result)
        yield Step(result, is_decided)
        for improved in integers.with_better_integers(result, gap, Work(_SIDE_SEARCH)):
            result = improved
            yield Step(result, is_decided)
        yield Step(result)

    # 2. The model as written, if it has a point that is as good as the claim.
    work = Work(budget)
    as_written = TreeSearch(problem, work)
    is_reached = claim.w is None or not data_tol or _is_reached(Optimality(allowances, result))
    if is_reached:
        result = proofs.joined(_branched(allowances, as_written, result.ordered("x"), result), result)
        yield Step(result, lambda verdict: is_decided(verdict) or as_written.is_spent or not data_tol)

    # 3. The widened model. If the model only needs to be made convex, its bounds stay.
    width = widening(allowances, result)
    first_width = ZERO if is_reached and result.status == "nonconvex" else width
    widened = _in_widened_model(allowances, WidenedSearch(problem, work, data_tol, first_width), result)
    for result in widened:
        yield Step(result, lambda verdict: is_decided(verdict) or as_written.is_spent)

    # 4. The model as written again: a claim that is optimal there stands, despite the widened model.
    if not is_reached and result.status == "undecided":
        result = proofs.joined(_branched(allowances, as_written, result.ordered("x")), result)
        yield Step(result, is_decided)

    # 5. A model that has turned out to be infeasible may be widened further.
    if widening(allowances, result) > width:
        wider = WidenedSearch(problem, work, data_tol, widening(allowances, result))
        for further in _in_widened_model(allowances, wider, replace(result, nearby=None)):
            yield Step(further, is_decided)


def _in_widened_model(allowances: Allowances, search: WidenedSearch, known: Result) -> Iterator[Result]:
    """What the search proves in the widened model, and then what follows for the model as written."""
    claim = allowances.claim
    found = _branched(allowances, search, claim.w and search.with_integers_of(claim.w))
    if found.nearby is None or not found.nearby.change:  # no bound had to move, or none could
        yield known if found.certificate is None else proofs.joined(found, known)
        return
    result = replace(known, nearby=found.nearby)
    yield result
    if result.status != "infeasible" and result.minimised_bounds[0] is NEG_INF:
        result = proofs.joined(integers.bound_as_written(claim.problem, found.nearby.result), result)
    best = found.nearby.result.ordered("x")
    if best is not None:
        same_integers = integers.with_own_integers(
            proofs.Guess(claim.problem, "optimal", best), allowances.smooth_gap
        )
        result = proofs.with_point(result, same_integers.ordered("x"), allowances.smooth_gap)
    yield result


def _branched(
    allowances: Allowances, search: TreeSearch, start: Vector | None, known: Result | None = None
) -> Result:
    """Run branch and bound until the claim is settled, each time towards what is still to be proved."""
    # A small model is solved outright, which gives the sharpest verdict. A larger one goes straight on.
    result = known if known and start and not proofs.is_cheap(allowances.claim) else search.briefly(start)
    for _ in range(2):  # the first may only find a point as good as the claim
        about = result if result.nearby is None else result.nearby.result
        goal = _goal(Optimality(allowances, about)) if about.status == "undecided" else None
        if goal is None or search.is_spent:
            break
        result = search.towards(goal, about.ordered("x") or start)
    return result


def _is_reached(optimality: Optimality) -> bool:
    """Whether a feasible point is known that is as good as the claim."""
    return optimality.most is not INF and all(
        optimality.most <= number.ceiling for number in optimality.numbers
    )


def _goal(optimality: Optimality) -> Goal | None:
    """What is still to be proved; None if the proof so far settles the claim."""
    numbers = optimality.numbers
    if not numbers:  # only the status is claimed
        return None if _is_reached(optimality) else Goal(enough=INF)
    if any(optimality.excess(number) > 0 for number in numbers):
        return None
    if not _is_reached(optimality):
        ceiling = min(number.ceiling for number in numbers)
        slack = min(number.allowance for number in numbers)
        return Goal(cutoff=ceiling + slack, gap=slack / 4, enough=ceiling)
    floor = max(number.floor for number in numbers)
    return None if optimality.least >= floor else Goal(cutoff=floor, enough=floor)
