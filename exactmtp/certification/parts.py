"""The verdict on one part of a claim. The first of the gravest parts decides the whole verdict."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple, TypeAlias

from exactmtp.certification.allowances import Allowances
from exactmtp.reports.reasons import Finding, Reason

Word: TypeAlias = Literal["exact", "within_tolerance", "refuted", "undecided"]
Fault: TypeAlias = Literal["wrong_status", "infeasible_point", "poor_value", "wrong_duals"]

_FROM_GRAVE_TO_MILD: list[Word] = ["refuted", "undecided", "within_tolerance", "exact"]


class PartVerdict(NamedTuple):
    word: Word
    finding: Finding
    fault: Fault | None = None

    @property
    def mildness(self) -> int:
        return _FROM_GRAVE_TO_MILD.index(self.word)


def refuted(fault: Fault, finding: Finding) -> PartVerdict:
    return PartVerdict("refuted", finding, fault)


def gravest(parts: Iterable[PartVerdict]) -> PartVerdict:
    return min(parts, key=lambda part: part.mildness)


def on_bounds(allowances: Allowances, merit: Finding) -> Iterator[PartVerdict]:
    """The verdict on violations and integrality, if any. `merit` says what is right about the point."""
    claim, miss = allowances.claim, allowances.worst_miss
    fraction, label = claim.fraction, claim.problem.label
    if fraction is not None and allowances.is_fractional:
        finding = Reason.FRACTIONAL(variable=label(fraction.variable), distance=fraction.size)
        yield refuted("infeasible_point", finding)
    elif miss is not None:
        relative = miss.size / allowances.bound_size(miss)
        violation = Reason.VIOLATION(variable=label(miss.variable), size=miss.size, relative=relative)
        reason = Reason.VIOLATED if fraction is None else Reason.VIOLATED_ONCE_ROUNDED
        yield refuted("infeasible_point", reason(violation=violation))
    elif claim.point is not None and claim.point.misses:
        finding = Reason.SLIGHTLY_VIOLATED(merit=merit, size=claim.point.largest_miss)
        yield PartVerdict("within_tolerance", finding)
    elif fraction is not None:
        yield PartVerdict("within_tolerance", Reason.SLIGHTLY_FRACTIONAL(merit=merit, distance=fraction.size))
