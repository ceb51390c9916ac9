"""Whether rounding in the data, within the tolerances, might undo a refutation for the model as written."""

from __future__ import annotations

from exactmtp.base.numbers import ZERO
from exactmtp.certification.allowances import Allowances
from exactmtp.certification.optimality import Optimality
from exactmtp.certification.parts import gravest
from exactmtp.certification.rounding import bound_tolerance
from exactmtp.certification.verdict import Verdict
from exactmtp.checker.bounds import primal_value
from exactmtp.model.certificate import Tree
from exactmtp.solvers import proofs


def may_be_overturned(allowances: Allowances, verdict: Verdict) -> bool:
    proof, problem = verdict.proved, allowances.claim.problem
    if verdict.fault is None or gravest(Optimality(allowances, proofs.no_proof(problem)).parts()).fault:
        return False  # a refutation that needs no proof holds in every nearby model
    tolerance, optimality = bound_tolerance(allowances, proof), Optimality(allowances, proof)
    is_beaten = any(optimality.most < number.floor for number in optimality.numbers)
    if isinstance(proof.certificate, Tree) and not is_beaten:  # a tree does not record its leaves' margins
        return bool(proofs.outward_moves(problem, tolerance))

    # The refutation stands if its margin is larger than the effect that the changes can have.
    w, room = proof.ordered("x"), max([ZERO, *map(optimality.excess, optimality.numbers)])
    if proof.status in ("infeasible", "unbounded"):
        if proofs.is_hopeless(proof, tolerance):
            return False
        if verdict.better_point is None or optimality.to_beat is None:
            return True
        w = verdict.better_point.ordered(problem.column_names)
        room = optimality.to_beat - primal_value(problem, w)
    return proofs.may_close_margin(proof, w, allowances.claim.w, tolerance, room or allowances.value)
