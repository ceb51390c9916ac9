"""By how much a claimed point misses its bounds, and what it is worth all the same."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from flint import fmpq

from exactmtp.base.numbers import ONE, ZERO, Infinity, to_fraction
from exactmtp.checker.bounds import primal_point
from exactmtp.functions.cost import Cost, Nowhere
from exactmtp.linalg.matrix import Sparse
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem


@dataclass(frozen=True)
class Violation:
    """`relative` is `absolute` over 1 + the largest of |bound| and, for a row, its terms |a_ij x_j|."""

    kind: Literal["column", "row"]
    name: str
    value: Fraction
    bound: Fraction
    absolute: Fraction
    relative: Fraction


def largest_term(line: Sparse, point: Vector) -> fmpq:
    numerators = point.numerators
    return max((abs(a * numerators[k]) for k, a in line.items()), default=ZERO) / point.denominator


def violations(problem: Problem, w: Vector) -> list[Violation]:
    """All of them, the relatively worst first."""
    n, x = len(problem.column_names), primal_point(problem, w)
    found = []
    for j, (cost, numerator) in enumerate(zip(problem.costs, x.numerators)):
        for bound, sign in (cost.lower, 1), (cost.upper, -1):
            if not isinstance(bound, Infinity) and (bound.p * x.denominator - numerator * bound.q) * sign > 0:
                value = x.entry(j)
                scale = ONE + max(abs(bound), largest_term(problem.matrix.rows[j - n], w) if j >= n else ZERO)
                numbers = map(to_fraction, (value, bound, abs(value - bound), abs(value - bound) / scale))
                if j < n:
                    found.append(Violation("column", problem.column_names[j], *numbers))
                else:
                    found.append(Violation("row", problem.row_names[j - n], *numbers))
    return sorted(found, key=lambda violation: violation.relative, reverse=True)


def extended_value(problem: Problem, w: Vector) -> fmpq:
    """The function minimised at w, with each cost continued past its bounds along its last slope."""
    x, total = primal_point(problem, w), [problem.constant, ZERO, ZERO]
    for j, (cost, numerator) in enumerate(zip(problem.costs, x.numerators)):
        curve = cost.unrestricted if isinstance(cost, Nowhere) else cost
        terms = curve.expand(numerator, x.denominator)
        if terms is None:
            value = x.entry(j)
            end = curve.domain.clamp(value)
            terms = curve.fs[0 if value < end else -1] + inner_slope(curve, value) * (value - end), ZERO, ZERO
        total = [sum_ + term for sum_, term in zip(total, terms)]
    return total[0] + (total[1] + total[2] / x.denominator) / x.denominator


def inner_slope(cost: Cost, x: fmpq) -> fmpq:
    """A finite slope of the cost at the point of its domain nearest to x."""
    curve = cost.unrestricted if isinstance(cost, Nowhere) else cost
    finite = (end for end in curve.derivatives(curve.domain.clamp(x)) if not isinstance(end, Infinity))
    return next(finite, curve.vs[0])
