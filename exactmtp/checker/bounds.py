"""The bounds that points prove: F(x) from above and -G(v) from below, by (3.18)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from flint import fmpq, fmpz

from exactmtp.base.numbers import ZERO, quote
from exactmtp.functions.cost import is_sum
from exactmtp.linalg.vector import Vector, pairwise_sum, require_room_to_spread
from exactmtp.model.certificate import Named
from exactmtp.model.problem import Problem

Terms = tuple[fmpq, fmpq, fmpq]  # as `Curve.expand` gives them


class Invalid(Exception):
    """A witness fails. The message says where."""


def ordered(named: Named, names: Sequence[str], kind: str) -> Vector:
    """A certificate's vector in the order of the model's rows or columns."""
    if named.denominator <= 0:
        raise Invalid("a denominator is not positive")
    unknown = set(named.numerators).difference(names)
    if unknown:
        raise Invalid(f"the model has no {kind} {quote(min(unknown))}")
    return named.ordered(names)


def primal_point(problem: Problem, w: Vector) -> Vector:
    """x = (w, Aw), which is in C whatever w is."""
    return problem.matrix.in_c(w)


def dual_point(problem: Problem, y: Vector, tangent: Vector | None = None) -> Vector:
    """v = (A'y, -y), which is in D whatever y is; less the gradient of ½ w'Qw at `tangent`."""
    return dual_columns(problem, y, tangent).joined(y.negated())


def dual_columns(problem: Problem, y: Vector, tangent: Vector | None) -> Vector:
    """The columns' part of `dual_point`."""
    columns = problem.matrix.transposed_times(y)
    if problem.quadratic is not None and tangent is not None:
        columns = columns.minus(problem.quadratic.times(tangent))
    return columns


def quadratic_term(problem: Problem, w: Vector | None) -> fmpq:
    """½ w'Qw."""
    if problem.quadratic is None or w is None:
        return ZERO
    return w.dot(problem.quadratic.times(w)) / 2


def primal_value(problem: Problem, w: Vector) -> fmpq:
    """F(x), the function minimised, at w; where that is irrational, a number just above it."""
    x = primal_point(problem, w)
    _require_room_for_terms(problem, x)
    terms = [
        cost.expand(entry, x.denominator) for cost, entry in zip(problem.costs, x.numerators, strict=True)
    ]
    costs = _total(problem, terms, x.denominator, "x violates the bounds of")
    return problem.constant + costs + quadratic_term(problem, w)


def dual_value(problem: Problem, y: Vector, tangent: Vector | None = None) -> fmpq:
    """-G(v). By (3.18) the function minimised is nowhere below it, if Q is convex."""
    v = dual_point(problem, y, tangent)
    _require_room_for_terms(problem, v)
    # The conjugate of a sum is bounded by splitting v among its terms, by their slopes at the tangent.
    x = primal_point(problem, tangent) if tangent is not None and problem.has_sums else None
    terms = []
    for j, (cost, entry) in enumerate(zip(problem.costs, v.numerators, strict=True)):
        if x is not None and is_sum(cost):
            terms.append(cost.expand_conjugate(entry, v.denominator, x.entry(j)))
        else:
            terms.append(cost.expand_conjugate(entry, v.denominator))
    conjugates = _total(problem, terms, v.denominator, "y is not dual feasible at")
    # The tangent at t is w·Qt - ½ t'Qt. Its first part is in v already.
    return problem.constant - conjugates - quadratic_term(problem, tangent)


def _require_room_for_terms(problem: Problem, point: Vector) -> None:
    """A term may be as long as the point's denominator, unless both its entry and its cost are zero."""
    pairs = zip(point.numerators, problem.costs)
    has_terms = (entry or cost.affine() != (ZERO, ZERO) for entry, cost in pairs)
    require_room_to_spread(point.denominator, has_terms)


def _total(problem: Problem, terms: Sequence[Terms | None], denominator: fmpz, failure: str) -> fmpq:
    """A term is None where its function is +∞, and then the point proves nothing."""
    if None in terms:
        raise Invalid(f"{failure} {problem.label(terms.index(None))}")
    return sum_of_terms(filter(None, terms), denominator)


def sum_of_terms(terms: Iterable[Terms], denominator: fmpz) -> fmpq:
    """The sum of a + b/d + c/d² over all the terms (a, b, c)."""
    terms = list(terms)
    constant, linear, square = (pairwise_sum([term[k] for term in terms if term[k]]) for k in range(3))
    return constant + (linear + square / denominator) / denominator
