"""Bounds on the optimum by weak duality (3.18): F(x) is an upper bound, and -G(v) a lower one."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import repeat

from flint import fmpq, fmpz

from exactmtp.base.numbers import ZERO, quote
from exactmtp.functions.cost import is_sum
from exactmtp.linalg.vector import Vector, pairwise_sum, require_room_to_spread
from exactmtp.model.certificate import Named
from exactmtp.model.problem import Problem

Terms = tuple[fmpq, fmpq, fmpq]  # as `Curve.expand` gives them


class Invalid(Exception):
    """The certificate is not valid. The message says which condition fails, and where."""


def ordered(named: Named, names: Sequence[str], kind: str) -> Vector:
    """A certificate's vector in the order of the model's rows or columns."""
    if named.denominator <= 0:
        raise Invalid("a denominator is not positive")
    require_known(named.numerators, names, kind)
    return named.ordered(names)


def require_known(named: Mapping[str, object], names: Sequence[str], kind: str) -> None:
    if unknown := named.keys() - names:
        raise Invalid(f"the model has no {kind} {quote(min(unknown))}")


def primal_point(problem: Problem, w: Vector) -> Vector:
    """x = (w, Aw), which is in C whatever w is."""
    return problem.matrix.in_c(w)


def dual_point(problem: Problem, y: Vector, tangent: Vector | None = None) -> Vector:
    """v = (A'y, -y), which is in D whatever y is. With a `tangent` t, Qt is subtracted from A'y."""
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
    """F(x), the minimised objective at w. If that is irrational, a rational number just above it."""
    x, lines = primal_point(problem, w), problem._lines
    require_room_to_spread(x.denominator, repeat(True, len(lines.curved)))
    terms = {j: problem.costs[j].expand(x.numerators[j], x.denominator) for j in lines.curved}
    curved = _total(problem, terms, lines.outside(x), x.denominator, "x violates the bounds of")
    return problem.constant + lines.value(x) + curved + quadratic_term(problem, w)


def dual_value(problem: Problem, y: Vector, tangent: Vector | None = None) -> fmpq:
    """-G(v). By (3.18) it is a lower bound on the minimised objective, provided that Q is convex."""
    v, lines = dual_point(problem, y, tangent), problem._lines
    require_room_to_spread(v.denominator, repeat(True, len(lines.curved)))
    # The conjugate of a sum is bounded by splitting v among its terms, by their slopes at the tangent.
    x = primal_point(problem, tangent) if tangent is not None and problem.has_sums else None
    terms = {}
    for j in lines.curved:
        cost = problem.costs[j]
        if x is not None and is_sum(cost):
            terms[j] = cost.expand_conjugate(v.numerators[j], v.denominator, x.entry(j))
        else:
            terms[j] = cost.expand_conjugate(v.numerators[j], v.denominator)
    linear, endless = lines.conjugate(v)
    curved = _total(problem, terms, endless, v.denominator, "y is not dual feasible at")
    # The tangent at t is w·Qt - ½ t'Qt. Its first part is in v already.
    return problem.constant - linear - curved - quadratic_term(problem, tangent)


def _total(
    problem: Problem,
    terms: Mapping[int, Terms | None],
    infinite: Iterable[int],
    denominator: fmpz,
    failure: str,
) -> fmpq:
    """The sum of the terms. It is +∞, and raises `Invalid`, if one is None or `infinite` is not empty."""
    failing = [*infinite, *(j for j, term in terms.items() if term is None)]
    if failing:
        raise Invalid(f"{failure} {problem.label(min(failing))}")
    return sum_of_terms(filter(None, terms.values()), denominator)


def sum_of_terms(terms: Iterable[Terms], denominator: fmpz) -> fmpq:
    """The sum of a + b/d + c/d² over all the terms (a, b, c)."""
    terms = list(terms)
    constant, linear, square = (pairwise_sum([term[k] for term in terms if term[k]]) for k in range(3))
    return constant + (linear + square / denominator) / denominator
