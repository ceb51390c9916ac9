"""The bounds that points prove: F(x) from above and -G(v) from below, by (3.18)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from flint import fmpq

from exactmtp.base.numbers import ZERO, quote
from exactmtp.functions.cost import Cost, Nowhere
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Named
from exactmtp.model.problem import Problem


class Invalid(Exception):
    """A witness fails. The message says where."""


def ordered(named: Named, names: Sequence[str], kind: str) -> Vector:
    if named.denominator <= 0:
        raise Invalid("a denominator is not positive")
    if unknown := named.numerators.keys() - set(names):
        raise Invalid(f"the model has no {kind} {quote(min(unknown))}")
    return named.ordered(names)


def primal_point(problem: Problem, w: Vector) -> Vector:
    """x = (w, Aw), which is in C whatever w is."""
    return problem.matrix.in_c(w)


def dual_point(problem: Problem, y: Vector, tangent: Vector | None = None) -> Vector:
    """v = (A'y, -y), which is in D whatever y is; less the gradient of ½ w'Qw at `tangent`."""
    columns = problem.matrix.transposed_times(y)
    if problem.quadratic is not None and tangent is not None:
        columns = columns.minus(problem.quadratic.times(tangent))
    return columns.joined(y.negated())


def quadratic_term(problem: Problem, w: Vector | None) -> fmpq:
    return ZERO if problem.quadratic is None or w is None else w.dot(problem.quadratic.times(w)) / 2


def primal_value(problem: Problem, w: Vector) -> fmpq:
    """The function minimised, at w; where that is irrational, a number just above it."""
    costs = _total(problem, problem.costs, primal_point(problem, w), "x violates the bounds of")
    return problem.constant + costs + quadratic_term(problem, w)


def dual_value(problem: Problem, y: Vector, tangent: Vector | None = None) -> fmpq:
    """A number that the function minimised is nowhere below, if ½ w'Qw is nowhere below its tangent."""
    conjugates = (cost if isinstance(cost, Nowhere) else cost.conjugate() for cost in problem.costs)
    total = _total(problem, conjugates, dual_point(problem, y, tangent), "y is not dual feasible at")
    return problem.constant - total - quadratic_term(problem, tangent)


def _total(problem: Problem, functions: Iterable[Cost], point: Vector, failure: str) -> fmpq:
    denominator = point.denominator
    constant = linear = square = ZERO
    for j, (function, numerator) in enumerate(zip(functions, point.numerators, strict=True)):
        terms = None if isinstance(function, Nowhere) else function.expand(numerator, denominator)
        if terms is None:
            raise Invalid(f"{failure} {problem.label(j)}")
        if any(terms):
            constant, linear, square = constant + terms[0], linear + terms[1], square + terms[2]
    return constant + (linear + square / denominator) / denominator
