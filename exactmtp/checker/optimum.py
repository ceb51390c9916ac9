"""Claims about the optimum: that it lies between two numbers, and whether a point attains it."""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext

from flint import fmpq

from exactmtp.base.numbers import INF, NEG_INF, ONE, Extended, Infinity, approximate
from exactmtp.checker.bounds import Invalid, dual_point, dual_value, ordered, primal_value
from exactmtp.checker.convexity import check_convexity
from exactmtp.checker.separation import check_ray
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Bounds, Named, Tree
from exactmtp.model.problem import Problem


def check_bounds(problem: Problem, claim: Bounds) -> tuple[Extended, Extended]:
    """Proposition 6: -G(v) ≤ inf (P) ≤ F(x). Returns the two proved bounds, in the user's sense."""
    above: Extended = INF
    below: Extended = NEG_INF
    with _precision_for(claim) if problem.has_smooth_costs else nullcontext():
        if claim.x is not None:
            above = primal_value(problem, ordered(claim.x, problem.column_names, "column"))
        if claim.y is not None:
            below = dual_value(problem, _prices(problem, claim.y), _tangent(problem, claim))
            # That value replaces ½ w'Qw by its tangent, which is a lower bound only if Q is convex.
            check_convexity(problem, claim.convexity)
    ends = check_ends(problem, claim, below, above)
    _check_attainment(problem, claim)
    return ends


def check_ends(
    problem: Problem, claim: Bounds | Tree, below: Extended, above: Extended
) -> tuple[Extended, Extended]:
    """Check that the proved bounds, given for the minimised objective, are as tight as the claimed ones."""
    lower, upper = (below, above) if problem.sense == "min" else (-above, -below)
    if lower < claim.lower:
        raise Invalid(_missed("lower", lower, claim.lower))
    if upper > claim.upper:
        raise Invalid(_missed("upper", upper, claim.upper))
    return lower, upper


def _check_attainment(problem: Problem, claim: Bounds) -> None:
    """Theorem 4(a): (P) has an optimum exactly if it is feasible and (D) is regularly feasible."""
    if (claim.attained is False) != (claim.escape is not None):
        raise Invalid("an infimum that is not attained, and no other, comes with an escape")
    if claim.attained is None:
        return
    # x has shown that (P) is feasible, and y that its infimum is finite.
    if claim.x is None or claim.y is None:
        raise Invalid("a claim on attainment needs both x and y")
    regular = [cost.conjugate().regular_domain for cost in problem.proper_costs]
    if claim.escape is not None:
        # Not attained: no v in D lies in the regular domains of the conjugates.
        check_ray(problem, claim.escape, regular)
        return
    # Attained: v lies in them.
    v = dual_point(problem, _prices(problem, claim.y), _tangent(problem, claim))
    for j, entry in enumerate(v.entries()):
        if entry not in regular[j]:
            raise Invalid(f"y is not regularly feasible at {problem.label(j)}")


def _prices(problem: Problem, named: Named) -> Vector:
    """The dual values y for the minimised objective."""
    y = ordered(named, problem.row_names, "row")
    return y if problem.sense == "min" else y.negated()


def _tangent(problem: Problem, claim: Bounds) -> Vector | None:
    """Where ½ w'Qw is replaced by its tangent. Any point will do, so it need not be feasible."""
    point = claim.x if claim.tangent is None else claim.tangent
    return None if point is None else ordered(point, problem.column_names, "column")


def _precision_for(claim: Bounds) -> AbstractContextManager[None]:
    from exactmtp.base.enclosures import precision

    return precision(_bits_for(claim))


def _bits_for(claim: Bounds) -> int:
    """The precision for smooth costs, which must resolve the last digit of the claimed bounds."""
    from exactmtp.base.enclosures import working_bits

    ends = [end for end in (claim.lower, claim.upper) if not isinstance(end, Infinity)]
    last_digit = min((fmpq(1, end.q) for end in ends), default=ONE)
    return working_bits(last_digit, *ends)


def _missed(side: str, proved: Extended, claimed: Extended) -> str:
    distance = approximate(max(proved - claimed, claimed - proved), 3)
    return f"the {side} bound proved is {approximate(proved)}, which falls short of the claim by {distance}"
