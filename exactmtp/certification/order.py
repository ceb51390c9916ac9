"""The order in which proofs are tried: the cheapest first."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Literal

from exactmtp.base.errors import LimitReached
from exactmtp.base.numbers import extended
from exactmtp.certification.case import Case, Proof
from exactmtp.certification.conclusion import Record, Ruling, conclusion
from exactmtp.certification.judge import judge
from exactmtp.certification.proofs import Prover
from exactmtp.certification.tolerances import FULL_REACH
from exactmtp.model.network import arcs_of
from exactmtp.solvers.nearby.search import DATA_TOL
from exactmtp.solvers.solve import is_small

# "vectors" solves nothing. "floats" never solves a large model exactly. "usual" does so when the verdict
# needs it, and "exact" always does.
Effort = Literal["vectors", "floats", "usual", "exact"]
Step = Callable[[], Iterator[Proof]]


def rule(case: Case, effort: Effort) -> Ruling:
    prover, record = Prover(case), Record()
    try:
        for step in steps(case, effort, prover, record):
            for proof in step():
                verdict = judge(case, proof)
                record.add(Ruling(verdict, proof), is_truth=step in (prover.exact_solve, prover.witnesses))
                if verdict:
                    break
    except LimitReached as limit:
        record.limit = str(limit)
    return conclusion(case, record)


def steps(case: Case, effort: Effort, prover: Prover, record: Record) -> Iterator[Step]:
    """The claim's own vectors, then the same refined, then a solve in floats, and last an exact one.

    `record` holds what the steps so far have come to.
    """

    def until_settled(*candidates: Step) -> Iterator[Step]:
        for step in candidates:
            is_hopeless = record.truth is not None and prover.search.is_hopeless(record.truth)
            if record.acceptance is None and not is_hopeless:
                yield step

    if case.stated.status != "optimal":  # only the model as written can bear out such a claim
        yield prover.witnesses if effort == "vectors" else prover.exact_solve
        return
    if effort == "vectors":
        if is_small(case.problem):
            yield from until_settled(prover.witnesses)
        yield from until_settled(prover.own_vectors)
        if record.truth is None:
            yield from until_settled(prover.witnesses)
        return
    if is_small(case.problem) or case.w is None or _is_feasible_flow(case):  # then nothing is cheaper
        yield prover.exact_solve
    yield from until_settled(prover.own_vectors)
    if case.tolerances.data_tol:
        yield from until_settled(prover.refined_vectors, prover.float_solve)
    if record.truth is None and effort != "floats":
        if effort == "usual" and _fault(record) == "poor_value" and not case.problem.is_linear:
            yield from until_settled(prover.feasible_point)  # which takes only an LP
        if effort == "exact" or _needs_exact_solve(case, record):
            yield prover.exact_solve
    if record.truth is not None and record.truth.status in ("nonconvex", "undecided"):
        yield from until_settled(prover.feasible_point)


def _fault(record: Record) -> str | None:
    return None if record.nearby_fault is None else record.nearby_fault.verdict.fault


def _is_feasible_flow(case: Case) -> bool:
    """Its potentials take no solve."""
    return arcs_of(case.problem) is not None and case.point is not None and not case.point.misses


def _needs_exact_solve(case: Case, record: Record) -> bool:
    if record.acceptance is not None:
        return _may_be_exact(case, record.acceptance)
    if _fault(record) == "infeasible_point" and case.point is not None:
        return case.point.worst_beyond(case.tolerances.feastol, FULL_REACH.x) is None
    return record.refutation is None or record.nearby_fault is None


def _may_be_exact(case: Case, ruling: Ruling) -> bool:
    """Whether only an exact solve can tell `exact` from `within_tolerance`."""
    stated, proved = case.stated, ruling.proof.result
    if ruling.verdict.verdict == "exact" or case.problem.has_smooth_costs:
        return False
    if stated.y is not None:  # exactly optimal duals would have closed the gap
        return False
    point = case.point
    if point is None or point.misses or point.value is None or stated.objective not in (None, point.value):
        return False
    least, most = sorted(extended(end) * case.problem.sign for end in (proved.lower, proved.upper))
    # A nearby optimum says little about the last digits of the true one, hence the margin.
    return point.value <= most + (most - least) + DATA_TOL * case.scales.objective
