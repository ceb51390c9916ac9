"""What to mend. Each likely slip is put right in a copy of the case, and named if the claim then holds."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import ONE, approximate, rational
from exactmtp.certification.case import Case
from exactmtp.certification.conclusion import Ruling, may_be_rounding
from exactmtp.certification.judge import judge
from exactmtp.certification.order import Effort, rule
from exactmtp.certification.stated import Stated
from exactmtp.model.sense import with_sense

_LARGEST_ROUNDING = fmpq(1, 10**5)  # about a hundred roundings of a float32
_TRIES = 5  # at ever smaller values of data_tol


def advice(case: Case, ruling: Ruling, effort: Effort) -> Iterator[str]:
    """Clauses for the reason of a verdict that is not an acceptance."""
    if case.stated.status != "optimal" or case.tolerances.like_a_float_solver:
        return
    effort = "vectors" if effort == "vectors" else "floats"
    fault = ruling.verdict.fault
    bare = case.stated._replace(y=None, reduced_costs=None, objective=None, places=None)
    is_point_right = case.w is not None and _holds(case, ruling, bare)
    if fault is not None and is_point_right:
        yield "the point itself is right"
    if fault == "wrong_duals":
        yield from _on_signs(case, ruling)
    if fault == "poor_value":
        yield from _on_constant(case, ruling)
    if is_point_right or fault == "infeasible_point":
        return
    if _is_optimal_for_other_sense(case, ruling, bare, effort):
        sense = "max" if case.problem.sense == "min" else "min"
        yield f"the point is optimal for the opposite sense: if the sense was lost, give --sense {sense}"
    elif effort == "vectors" or may_be_rounding(case, ruling.verdict, ruling.truth):
        yield from _on_rounding(case, effort)


def _holds(case: Case, ruling: Ruling, stated: Stated) -> bool:
    return bool(judge(replace(case, stated=stated), ruling.proof))


def _on_signs(case: Case, ruling: Ruling) -> Iterator[str]:
    stated = case.stated
    if stated.y is None:
        return
    reduced = stated.reduced_costs and stated.reduced_costs.negated()
    mended = {
        "duals": stated._replace(y=stated.y.negated(), reduced_costs=reduced),
        "duals of the rows": stated._replace(y=stated.y.negated()),
        "reduced costs": stated._replace(reduced_costs=reduced),
    }
    for part, claim in mended.items():
        if _holds(case, ruling, claim):
            yield f"the {part} hold with the opposite sign"
            return


def _on_constant(case: Case, ruling: Ruling) -> Iterator[str]:
    problem, stated = case.problem, case.stated
    lines = filter(None, (cost.affine() for cost in problem.costs))
    constant = sum((intercept for _, intercept in lines), problem.constant)
    if stated.objective is None or not constant:
        return
    shown = approximate(problem.sign * constant)
    for times, slip in (1, "leaves out"), (2, "has the opposite sign for"), (-1, "counts twice"):
        if _holds(case, ruling, stated._replace(objective=stated.objective + times * constant)):
            yield f"the stated objective {slip} the constant {shown}, and is right otherwise"
            return


def _is_optimal_for_other_sense(case: Case, ruling: Ruling, bare: Stated, effort: Effort) -> bool:
    problem = case.problem
    is_nonconvex = ruling.truth is not None and ruling.truth.status == "nonconvex"
    if case.w is None or effort == "vectors" or not (ruling.verdict.fault or is_nonconvex):
        return False
    if problem.quadratic is not None and not is_nonconvex:
        return False
    try:
        flipped = with_sense(problem, "max" if problem.sense == "min" else "min")
    except InputError:  # its costs are curved, so only one sense is convex
        return False
    return bool(rule(Case(flipped, bare, case.tolerances), effort).verdict)


def _on_rounding(case: Case, effort: Effort) -> Iterator[str]:
    """Looks for the least power of ten that, as data_tol, has the claim accepted."""
    tolerance, found = _LARGEST_ROUNDING, None
    for _ in range(_TRIES):
        if tolerance <= case.tolerances.data_tol:
            break
        verdict = rule(replace(case, tolerances=case.tolerances._replace(data_tol=tolerance)), effort).verdict
        if not verdict or verdict.nearby is None:
            break
        change = rational(verdict.nearby.change)
        found = change, tolerance
        tolerance = min(tolerance / 10, _power_of_ten_above(change))
    if found is not None:
        change, tolerance = found
        yield (
            f"the claim holds for a model changed by {approximate(change, 2)} (relative): "
            f"to allow that much rounding, give --data-tol {approximate(tolerance)}"
        )


def _power_of_ten_above(number: fmpq) -> fmpq:
    power = ONE
    while power / 10 >= number:
        power /= 10
    return power
