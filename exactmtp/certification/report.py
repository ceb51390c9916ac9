"""A verdict for a person: short decimals and names. Exact fractions are left to JSON and certificates."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from exactmtp.base.numbers import approximate, extended, printable
from exactmtp.model.network import arcs_of
from exactmtp.solvers.report import SHOWN, evidence, nearby_report, nonzeros, number, short, table
from exactmtp.solvers.solve import is_small

if TYPE_CHECKING:
    from exactmtp.certification.details import Violation
    from exactmtp.certification.verdict import Verdict


def certify_report(verdict: Verdict) -> Iterator[str]:
    """It never starts a solve that the verdict did not need."""
    yield f"{verdict.verdict}: {verdict.reason}"
    # Where a nearby model is accepted, its changes say more than the violations that they remove.
    if not (verdict and verdict.nearby) and verdict.violations:
        lines = [_violation(violation) for violation in verdict.violations[: SHOWN // 2]]
        yield from table("worst violations", lines, len(verdict.violations))
    if verdict.proved.existence is not None and verdict.moved and verdict.repaired_gap is not None:
        moved, gap = short(verdict.moved), short(verdict.repaired_gap)
        yield f"moving no column more than {moved} makes it exactly feasible, and within {gap} of the optimum"
    if verdict.value is not None:
        yield f"value of the point: {number(verdict.value)}"
    yield from _optimum(verdict)
    yield from _improvement(verdict)


def _violation(violation: Violation) -> tuple[str, ...]:
    side = "below" if violation.value < violation.bound else "above"
    return (
        f"{violation.kind} {printable(violation.name)}",
        f"{side} {approximate(extended(violation.bound))}",
        f"by {short(violation.absolute)}",
        f"({short(violation.relative)} relative)",
    )


def _optimum(verdict: Verdict) -> Iterator[str]:
    """What the claim was held against."""
    if verdict.nearby is not None:
        yield from nearby_report(verdict.nearby)
        if not verdict:
            yield from nonzeros("best point of the nearby model", verdict.nearby.result.x or {})
    else:
        result = verdict.proved
        if result.status == "optimal":
            yield f"true optimum:       {number(result.objective)}"
        # Beside an infeasible point, a conflict or a ray may be no more than rounding.
        is_beside_the_point = verdict.fault == "infeasible_point" and result.status != "optimal"
        if not is_beside_the_point and (not verdict or result.status != "optimal"):
            yield from evidence(result, "optimal point")


def _improvement(verdict: Verdict) -> Iterator[str]:
    problem = verdict.proved.problem
    if arcs_of(problem) is None and not is_small(problem):  # a direction would take a solve
        return
    cycle = verdict.cycle
    if cycle is not None:
        arcs = [(printable(name), "more" if sign > 0 else "less") for name, sign in cycle[: 2 * SHOWN]]
        yield from table("improving cycle", arcs, len(cycle))
    elif verdict.direction is not None:
        yield from nonzeros("elementary direction of improvement", verdict.direction)
