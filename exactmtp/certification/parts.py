"""The verdict on one part of a claim. The gravest of them, and of those the first, is that on the whole."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple, TypeAlias

from exactmtp.certification.allowances import Allowances
from exactmtp.certification.exact_claim import ExactClaim
from exactmtp.reports.layout import short

Word: TypeAlias = Literal["exact", "within_tolerance", "refuted", "undecided"]
Fault: TypeAlias = Literal["wrong_status", "infeasible_point", "poor_value", "wrong_duals"]

_FROM_GRAVE_TO_MILD: list[Word] = ["refuted", "undecided", "within_tolerance", "exact"]


class PartVerdict(NamedTuple):
    word: Word
    reason: str
    fault: Fault | None = None

    @property
    def mildness(self) -> int:
        return _FROM_GRAVE_TO_MILD.index(self.word)


def refuted(fault: Fault, reason: str) -> PartVerdict:
    return PartVerdict("refuted", reason, fault)


def gravest(parts: Iterable[PartVerdict]) -> PartVerdict:
    return min(parts, key=lambda part: part.mildness)


def on_bounds(claim: ExactClaim, allowances: Allowances, merit: str) -> Iterator[PartVerdict]:
    """Nothing, if there is no point or it misses no bound. `merit` is what else the point does."""
    miss, fraction = allowances.worst_miss, claim.fraction
    if fraction is not None and allowances.is_fractional:
        distance = f"{claim.problem.label(fraction.variable)} is {short(fraction.size)} away from an integer"
        yield refuted("infeasible_point", f"the point is infeasible: {distance}")
    elif miss is not None:
        relative = short(miss.size / allowances.bound_size(miss))
        rounded = "" if fraction is None else "with its integers rounded, "
        violation = f"{claim.problem.label(miss.variable)} by {short(miss.size)} ({relative} relative)"
        yield refuted("infeasible_point", f"the point is infeasible: {rounded}it violates {violation}")
    elif claim.point is not None and claim.point.misses:
        size = short(claim.point.largest_miss)
        yield PartVerdict("within_tolerance", f"the point {merit} but violates a bound by {size}")
    elif fraction is not None:
        yield PartVerdict(
            "within_tolerance", f"the point {merit} once its integers are rounded, by {short(fraction.size)}"
        )
