"""What the judge finds about one part of a claim. The gravest finding, and of those the first, decides."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from flint import fmpq

from exactmtp.certification.residuals import Measured
from exactmtp.certification.tolerances import Reach
from exactmtp.certification.verdict import Fault, Word
from exactmtp.solvers.report import short

_FROM_GRAVE_TO_MILD: list[Word] = ["refuted", "undecided", "within_tolerance", "exact"]


class Finding(NamedTuple):
    word: Word
    reason: str
    fault: Fault | None = None

    @property
    def mildness(self) -> int:
        return _FROM_GRAVE_TO_MILD.index(self.word)


def refuted(fault: Fault, reason: str) -> Finding:
    return Finding("refuted", reason, fault)


def gravest(findings: Iterable[Finding]) -> Finding:
    return min(findings, key=lambda finding: finding.mildness)


def feasibility(
    point: Measured, feastol: fmpq, reaches: tuple[Reach, Reach], merit: str
) -> Iterator[Finding]:
    """`reaches` are the least and the greatest that the reach may be. `merit` is what else the point does."""
    tight, loose = reaches
    miss = point.worst_beyond(feastol, loose.x)
    if miss is not None:
        where, size = point.problem.label(miss.variable), short(miss.size)
        relative = short(point.relative(miss, loose.x))
        yield refuted(
            "infeasible_point",
            f"the point is infeasible: it violates {where} by {size} ({relative} relative)",
        )
        return
    miss = point.worst_beyond(feastol, tight.x)
    if miss is not None:
        violation = f"the point violates {point.problem.label(miss.variable)} by {short(miss.size)}"
        yield Finding(
            "undecided", f"{violation}, which is tolerable only if the optimum is as large as it is"
        )
    elif point.misses:
        size = short(point.largest_miss)
        yield Finding("within_tolerance", f"the point {merit} but violates a bound by {size}")
