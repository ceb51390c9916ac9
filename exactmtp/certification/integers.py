"""Answers to integer models, judged without branching: by their own integers, and by the relaxation."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq

from exactmtp.certification.allowances import Allowances
from exactmtp.certification.exact_claim import ExactClaim
from exactmtp.certification.judge import judge
from exactmtp.certification.order import Decision, Effort
from exactmtp.certification.proofs import exact_result, no_proof, smooth_gap, unsolved_result, with_point
from exactmtp.certification.verdict import Verdict
from exactmtp.functions.building import restricted
from exactmtp.functions.cost import Nowhere
from exactmtp.model.certificate import Bounds, Optimal
from exactmtp.solvers.answers import checked_result
from exactmtp.solvers.report import short

_HALF = fmpq(1, 2)
_OPEN = "only branching could tell more"


def decide_with_integers(claim: ExactClaim, allowances: Allowances, effort: Effort) -> Decision:
    problem, gap = claim.problem, smooth_gap(allowances)
    solve = unsolved_result if effort == "vectors" else exact_result
    relaxed = solve(replace(claim, problem=problem.relaxed()), gap)
    proof = no_proof(problem, _OPEN)
    found = relaxed.certificate
    if isinstance(found, Optimal | Bounds):
        lower, upper = relaxed.minimised_bounds[0], proof.minimised_bounds[1]
        ends = (lower, upper) if problem.sense == "min" else (-upper, -lower)
        found = Bounds(None, found.y, ends[0], ends[1], found.x, found.convexity)
    if found is not None and relaxed.status != "unbounded":
        proof = checked_result(problem, found, _OPEN, "the relaxation proves nothing")
    if claim.status == "optimal" and claim.w is not None:
        nearest = {j: fmpq((claim.w.entry(j) + _HALF).floor()) for j in sorted(problem.integers)}
        distance, worst = max((abs(claim.w.entry(j) - value), j) for j, value in nearest.items())
        if distance > allowances.tolerances.feastol:
            reason = (
                f"the point is infeasible: {problem.label(worst)} is {short(distance)} away from an integer"
            )
            return Decision(Verdict("refuted", reason, proof, "infeasible_point", feasible=False), relaxed)
        costs = list(problem.costs)
        for j, value in nearest.items():
            cost = costs[j]
            costs[j] = cost if isinstance(cost, Nowhere) else restricted(cost, value, value)
        held = solve(replace(claim, problem=problem.relaxed().changed(costs=costs)), gap)
        proof = with_point(proof, held.ordered("x"), gap)
    verdict = judge(claim, allowances, proof)
    feasible = None if claim.point is None else allowances.worst_miss is None
    bound = proof.lower if problem.sense == "min" else proof.upper
    return Decision(replace(verdict, feasible=feasible, bound=bound), relaxed)
