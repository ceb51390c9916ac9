"""By how much a claimed point misses its bounds, and what it is worth all the same."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from flint import fmpq

from exactmtp.base.numbers import ONE, ZERO, Infinity, to_fraction
from exactmtp.checker.bounds import primal_point, quadratic_term
from exactmtp.functions.cost import Nowhere
from exactmtp.functions.curve import Curve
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


def measure(problem: Problem, w: Vector) -> tuple[list[Violation], fmpq | None]:
    """The violations, the relatively worst first, and the function minimised at w.

    For that value, each cost is continued past its bounds along its last slope. A smooth one
    is taken at the end of its domain, and has no value if that end is open.
    """
    x, found, has_value = primal_point(problem, w), [], True
    constant, linear, square = problem.constant + quadratic_term(problem, w), ZERO, ZERO
    for j, (cost, numerator) in enumerate(zip(problem.costs, x.numerators)):
        terms = None if isinstance(cost, Nowhere) else cost.expand(numerator, x.denominator)
        if terms is None:
            value, curve = x.entry(j), cost.unrestricted if isinstance(cost, Nowhere) else cost
            end, terms = curve.domain.clamp(value), (ZERO, ZERO, ZERO)
            if isinstance(there := curve.value(end), Infinity):
                has_value = False
            else:
                constant += (
                    there + inner_slope(curve, value) * (value - end) if isinstance(curve, Curve) else there
                )
            if not isinstance(bound := cost.domain.clamp(value), Infinity) and bound != value:
                found.append(_violation(problem, j, w, value, bound))
        constant, linear, square = constant + terms[0], linear + terms[1], square + terms[2]
    found.sort(key=lambda violation: violation.relative, reverse=True)
    return found, constant + (linear + square / x.denominator) / x.denominator if has_value else None


def _violation(problem: Problem, j: int, w: Vector, value: fmpq, bound: fmpq) -> Violation:
    i = j - len(problem.column_names)
    scale = ONE + max(abs(bound), largest_term(problem.matrix.rows[i], w) if i >= 0 else ZERO)
    numbers = map(to_fraction, (value, bound, abs(value - bound), abs(value - bound) / scale))
    if i < 0:
        return Violation("column", problem.column_names[j], *numbers)
    return Violation("row", problem.row_names[i], *numbers)


def inner_slope(curve: Curve, x: fmpq) -> fmpq:
    """A finite slope of the cost at the point of its domain nearest to x."""
    finite = (end for end in curve.derivatives(curve.domain.clamp(x)) if not isinstance(end, Infinity))
    return next(finite, curve.vs[0])
