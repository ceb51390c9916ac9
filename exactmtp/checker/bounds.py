"""The bounds that points prove: F(x) from above and -G(v) from below, by (3.18)."""

from __future__ import annotations

from collections.abc import Iterable

from flint import fmpq

from exactmtp.base.numbers import ZERO
from exactmtp.functions.cost import Cost, Nowhere
from exactmtp.functions.curve import Curve
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem


class Invalid(Exception):
    """A witness fails. The message says where."""


def primal_point(problem: Problem, w: Vector) -> Vector:
    """x = (w, Aw), which is in C whatever w is."""
    return w.joined(problem.matrix.times(w))


def dual_point(problem: Problem, y: Vector) -> Vector:
    """v = (A'y, -y), which is in D whatever y is."""
    return problem.matrix.transposed_times(y).joined(y.negated())


def primal_value(problem: Problem, w: Vector) -> fmpq:
    """The function minimised, at w."""
    return problem.constant + _total(
        problem, problem.costs, primal_point(problem, w), "x violates the bounds of"
    )


def dual_value(problem: Problem, y: Vector) -> fmpq:
    """A number that the function minimised is nowhere below."""
    conjugates = (cost.conjugate() if isinstance(cost, Curve) else cost for cost in problem.costs)
    return problem.constant - _total(problem, conjugates, dual_point(problem, y), "y is not dual feasible at")


def _total(problem: Problem, functions: Iterable[Cost], point: Vector, failure: str) -> fmpq:
    denominator = point.denominator
    constant = linear = square = ZERO
    for j, (function, numerator) in enumerate(zip(functions, point.numerators, strict=True)):
        terms = None if isinstance(function, Nowhere) else function.expand(numerator, denominator)
        if terms is None:
            raise Invalid(f"{failure} {problem.label(j)}")
        constant, linear, square = constant + terms[0], linear + terms[1], square + terms[2]
    return constant + (linear + square / denominator) / denominator
