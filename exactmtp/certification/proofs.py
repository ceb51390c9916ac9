"""The ways to prove something about a case. Each gives checked proofs; `order` says when each is tried."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from exactmtp.base import limits
from exactmtp.certification import warm_start
from exactmtp.certification.case import Case, Proof
from exactmtp.certification.repair import repaired_value
from exactmtp.certification.unsolved import from_witnesses
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Named
from exactmtp.model.network import arcs_of
from exactmtp.model.regrouping import regrouped
from exactmtp.solvers.answers import answer, contradictory_bounds
from exactmtp.solvers.linear.improvement import feasible_near, judge_flow
from exactmtp.solvers.nearby.search import NearbySearch
from exactmtp.solvers.outcome import Equilibrium, Gap
from exactmtp.solvers.result import NearbyModel, Result
from exactmtp.solvers.solve import solve_from, solve_iteratively


class Prover:
    def __init__(self, case: Case) -> None:
        self._case, self._problem = case, case.problem
        self.search = NearbySearch(case.problem, case.scales, case.tolerances.data_tol, case.gap)
        self._float_optimum: Named | None = None

    def witnesses(self) -> Iterator[Proof]:
        """What the claim's own vectors prove about the model as written."""
        yield Proof(unsolved_result(self._case))

    def own_vectors(self) -> Iterator[Proof]:
        """The nearby model that the claim's own vectors fit."""
        if self._case.pair is not None:
            yield from self._proofs(self.search.as_given(self._case.pair), False)

    def refined_vectors(self) -> Iterator[Proof]:
        if self._case.pair is not None:
            yield from self._proofs(self.search.refined(self._case.pair), False)

    def float_solve(self) -> Iterator[Proof]:
        for proof in self._proofs(self.search.solved(self._case.w, exact_vertex=False), True):
            self._float_optimum = getattr(proof.result.certificate, "x", None)  # with our helper columns
            yield proof

    def exact_solve(self) -> Iterator[Proof]:
        case = self._case
        result = exact_result(case)
        needs_stand_in = case.point is not None and case.point.value is None
        stand_in = repaired_value(result, case.w) if needs_stand_in else None
        yield Proof(result, None, True, stand_in)

    def feasible_point(self) -> Iterator[Proof]:
        """The feasible point nearest to a nearby optimum. It can refute where the model is not convex."""
        problem, optimum = self._problem, self._float_optimum
        if optimum is None or len(problem.proper_costs) < len(problem.costs):
            return
        found = feasible_near(problem, optimum.ordered(problem.column_names))
        outcome = Gap(found, None, "only a feasible point was found") if isinstance(found, Vector) else found
        yield Proof(answer(problem, outcome, self._case.gap))

    def _proofs(self, models: Iterable[NearbyModel], is_independent: bool) -> Iterator[Proof]:
        for nearby in models:
            if nearby.certificate.change:
                yield Proof(nearby.result, nearby, is_independent)
            else:
                yield Proof(replace(nearby.result, problem=self._problem), None, is_independent)


def unsolved_result(case: Case) -> Result:
    problem = case.problem
    result = contradictory_bounds(problem) or from_witnesses(regrouped(problem), case.stated, case.gap)
    return replace(result, problem=problem)


def exact_result(case: Case, time_limit: float | None = None) -> Result:
    """The truth about the model as written."""
    with limits.time_limit(time_limit):
        result = contradictory_bounds(case.problem) or _solved(case)
    return replace(result, problem=case.problem)


def _solved(case: Case) -> Result:
    """The claim serves as a start only where the solution is a vertex, whose size it cannot choose."""
    problem, stated = regrouped(case.problem), case.stated
    if problem.has_smooth_costs:
        return solve_iteratively(problem, "auto", False, case.gap, case.w)
    curves, arcs = problem.curves, None
    if case.point is not None and not case.point.misses:
        arcs = arcs_of(problem)
    if arcs is not None and case.w is not None:
        flow = judge_flow(arcs, curves, case.w)
        if isinstance(flow, Equilibrium):
            return answer(problem, flow)
    if not problem.is_linear:
        return solve_from(problem, None)
    if stated.places is not None:
        return solve_from(
            problem, warm_start.from_basis(curves, stated.places), trusted=stated.status == "optimal"
        )
    return solve_from(
        problem, None if case.w is None else warm_start.from_point(problem, curves, case.w, stated.y)
    )
