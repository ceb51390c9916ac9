"""Which tolerances decide a verdict, and what each would have to be."""

from __future__ import annotations

from collections.abc import Iterator

from flint import fmpq

from exactmtp.base.numbers import Extended, Infinity
from exactmtp.certification.allowances import Allowances
from exactmtp.certification.dual_optimality import DualOptimality
from exactmtp.certification.optimality import ClaimedNumber, Optimality
from exactmtp.certification.parts import Fault
from exactmtp.certification.tolerances import DEFAULT
from exactmtp.reports.subjects import Margin
from exactmtp.solvers.results.result import Result

_GROSS = fmpq(1, 10)  # nobody would set a relative tolerance above this


def margins(allowances: Allowances, proof: Result, fault: Fault | None) -> list[Margin]:
    """For an acceptance, the tolerances that it needs. For a refutation, those that it exceeds."""
    if fault is None:
        found = [
            *_of_bounds(allowances),
            *_of_value(allowances, proof, True),
            *_of_duals(allowances, proof, True),
        ]
        return [margin for margin in found if margin.needed]
    if fault == "infeasible_point":
        found = list(_of_bounds(allowances))
    elif fault == "poor_value":
        found = list(_of_value(allowances, proof, False))
    else:
        found = list(_of_duals(allowances, proof, False)) if fault == "wrong_duals" else []
    exceeded = (margin for margin in found if margin.needed > margin.given)
    return [margin for margin in exceeded if margin.needed <= _GROSS or margin.tolerance.startswith("abs_")]


def _of_bounds(allowances: Allowances) -> Iterator[Margin]:
    claim, asked = allowances.claim, allowances.tolerances
    if claim.point is None:
        return
    relative = [claim.fraction.size] if claim.fraction else []
    if asked.abs_feastol is None:
        relative.append(allowances.largest_relative_miss)
    else:
        yield Margin("abs_feastol", asked.abs_feastol, claim.point.largest_miss)
    if relative:
        yield Margin("feastol", asked.feastol, max(relative))


def _of_value(allowances: Allowances, proof: Result, is_accepted: bool) -> Iterator[Margin]:
    """The tolerance that the point's value or the stated objective needs, whichever is larger."""
    if allowances.claim.status != "optimal":
        return
    optimality, largest = Optimality(allowances, proof), dict[str, Margin]()
    for number in optimality.numbers:
        if is_accepted:  # by the bounds that are proved, wherever the optimum lies between them
            worse_by, better_by = number.value - optimality.least, optimality.most - number.value
        else:
            worse_by, better_by = number.value - optimality.most, optimality.least - number.value
        for margin in (
            _of_distance(allowances, number, worse_by, True),
            _of_distance(allowances, number, better_by, False),
        ):
            if margin is not None:
                largest[margin.tolerance] = max(margin, largest.get(margin.tolerance, margin))
    yield from largest.values()


def _of_distance(
    allowances: Allowances, number: ClaimedNumber, distance: Extended, is_worse: bool
) -> Margin | None:
    asked = allowances.tolerances
    if isinstance(distance, Infinity) or distance <= 0:
        return None
    if is_worse and number.with_mip_gap > number.allowance and distance > number.allowance:
        return Margin("mip_gap", asked.mip_gap, distance / abs(number.value))
    if asked.abs_eps is not None:
        return Margin("abs_eps", asked.abs_eps, distance)
    size = number.allowance / asked.eps if asked.eps else allowances.value_size
    return Margin("eps", asked.eps, distance / size)


def _of_duals(allowances: Allowances, proof: Result, is_accepted: bool) -> Iterator[Margin]:
    """The least power of ten that the duals pass as `dual_tol`. It is not reported if 1e-6 is enough."""
    claim, asked = allowances.claim, allowances.tolerances
    if claim.status != "optimal" or claim.y is None:
        return
    needed = min(DEFAULT, asked.dual_tol or DEFAULT) if is_accepted else 10 * (asked.dual_tol or DEFAULT)
    first = needed
    while needed <= (asked.dual_tol if is_accepted else _GROSS):
        laxer = allowances.with_dual_tol(needed)
        if DualOptimality(laxer, proof, claim.y).verdict().word in ("exact", "within_tolerance"):
            if needed > first or not is_accepted:
                yield Margin("dual_tol", asked.dual_tol, needed)
            return
        needed *= 10
