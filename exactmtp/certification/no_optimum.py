"""The verdicts on the parts of a claim that a model is infeasible or unbounded."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flint import fmpq

from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import ZERO, Infinity
from exactmtp.certification.allowances import Allowances
from exactmtp.certification.exact_claim import ExactClaim
from exactmtp.certification.parts import PartVerdict, on_bounds, refuted
from exactmtp.certification.sizes import largest_entry, largest_term
from exactmtp.checker.bounds import dual_point, primal_point
from exactmtp.checker.claims import check_own
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Infeasible, Named, Unbounded
from exactmtp.model.regrouping import regrouped
from exactmtp.reports.reasons import Reason
from exactmtp.solvers.results.result import Result


def on_status(allowances: Allowances, proof: Result) -> Iterator[PartVerdict]:
    claimed = allowances.claim.status
    best_value, bound = (proof.upper, proof.lower)[:: proof.problem.sign]
    has_point, has_bound = not isinstance(best_value, Infinity), not isinstance(bound, Infinity)
    if claimed == "unknown":
        yield PartVerdict("undecided", Reason.NO_CLAIM())
    elif proof.status == "nonconvex":
        yield PartVerdict("undecided", Reason.NOT_CONVEX())
    elif proof.status in claimed.split("_or_"):
        yield from _on_witness(allowances.claim, allowances.tolerances.feastol, proof)
        if proof.status == "unbounded":
            yield from on_bounds(allowances, Reason.STARTS_A_RAY())
        yield PartVerdict("exact", Reason.RIGHT_STATUS(result=proof))
    elif proof.status in ("optimal", "epsilon_optimal"):
        reason = Reason.HAS_OPTIMUM if proof.attained else Reason.HAS_INFIMUM
        yield refuted("wrong_status", reason(value=best_value))
    elif proof.status != "undecided":
        yield refuted("wrong_status", Reason.OTHER_STATUS(status=proof.status, claimed=claimed))
    elif has_point and (claimed == "infeasible" or has_bound):
        yield refuted("wrong_status", Reason.HAS_POINT_AND_BOUND() if has_bound else Reason.HAS_POINT())
    elif has_bound and claimed == "unbounded":
        yield refuted("wrong_status", Reason.HAS_BOUND(bound=bound))
    else:
        yield PartVerdict("undecided", Reason.STATUS_NOT_PROVED(why=proof.reason))


def _on_witness(claim: ExactClaim, feastol: fmpq, truth: Result) -> Iterator[PartVerdict]:
    """A Farkas vector or ray that comes with the right status is judged too."""
    problem = regrouped(claim.problem)  # a cost's own square may be what makes Q flat along a ray
    proof = truth.certificate
    matrix, costs = problem.matrix, problem.proper_costs
    if isinstance(proof, Infeasible) and claim.y is not None:
        name, y = "Farkas vector", claim.y
        unit = largest_entry(y)
        exact = check_own(problem, Infeasible(Named.of(problem.row_names, y)))
        direction, box = dual_point(problem, y), [cost.domain for cost in costs]
        terms = [largest_term(column, y) for column in matrix.columns] + [ZERO] * matrix.height
        is_flat = True
    elif isinstance(proof, Unbounded) and claim.ray is not None:
        name, z = "ray", claim.ray
        unit = largest_entry(z)
        exact = check_own(problem, Unbounded(proof.x, Named.of(problem.column_names, z)))
        direction, box = primal_point(problem, z), [cost.conjugate().domain for cost in costs]
        terms = [ZERO] * matrix.width + [largest_term(row, z) for row in matrix.rows]
        is_flat = _is_nearly_flat(problem.quadratic, z, feastol * unit)
    else:
        if claim.y is not None or claim.ray is not None:
            unused = "ray" if claim.y is None else "Farkas vector"
            yield PartVerdict("exact", Reason.UNUSED_WITNESS(status=truth.status, witness=unused))
        return
    if exact:
        yield PartVerdict("exact", Reason.EXACT_WITNESS(result=truth, witness=name))
    elif is_flat and _nearly_separates(direction, box, unit, terms, feastol):
        yield PartVerdict("within_tolerance", Reason.NEAR_WITNESS(result=truth, witness=name))
    else:
        yield refuted("wrong_duals", Reason.WRONG_WITNESS(result=truth, witness=name, why=exact.reason))


def _is_nearly_flat(quadratic: Matrix | None, z: Vector, leeway: fmpq) -> bool:
    """Whether Qz is nearly 0. Each entry is relative to its row of Q, so scaling changes nothing."""
    if quadratic is None:
        return True
    steepest = [max(map(abs, line.values()), default=ZERO) for line in quadratic.columns]
    return all(abs(bend) <= leeway * most for bend, most in zip(quadratic.times(z).entries(), steepest))


def _nearly_separates(
    direction: Vector, box: Sequence[Interval], unit: fmpq, terms: Sequence[fmpq], feastol: fmpq
) -> bool:
    """Whether direction·x < 0 all over the box, once tolerably small entries are dropped.

    The products are not computed again after an entry is dropped. With coefficients above 1 / feastol a poor
    vector may thus pass, but the status itself is always proved separately.
    """
    supremum = ZERO
    is_reached = True
    for entry, interval, term in zip(direction.entries(), box, terms, strict=True):
        if entry > 0:
            end, is_open = interval.upper, interval.upper_open
        else:
            end, is_open = interval.lower, interval.lower_open
        if isinstance(end, Infinity):
            if abs(entry) > feastol * (unit + term):
                return False
        elif abs(entry) <= feastol * term:  # noise from terms that cancel, which a large bound would magnify
            supremum += min(ZERO, entry * end)
        else:
            supremum += entry * end
            is_reached = is_reached and not is_open
    return supremum < 0 if is_reached else supremum <= 0
