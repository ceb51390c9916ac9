"""The sizes of a model's terms at a point, which allowances are relative to."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import compress, count

from flint import fmpq

from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, Infinity, rational
from exactmtp.functions.cost import Nowhere, Proper
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Sparse
from exactmtp.linalg.vector import Vector, largest_size, pairwise_sum
from exactmtp.model.problem import Problem
from exactmtp.solvers.proofs import MeasuredPoint, inner_slope, largest_dense_terms

_ROUNDING = fmpq(1, 2**46)  # a generous bound on the relative rounding error of a double
_SLIGHT = 1000  # a term of this many units of the objective adds only 1e-5 of a unit to the value's size


def constant_of(problem: Problem) -> fmpq:
    """The constant of the function minimised, including the constants inside linear costs."""
    crossed = filter(None, (problem.costs[j].affine() for j in problem._lines.curved))
    return sum((intercept for _, intercept in crossed), problem.constant + problem._lines.intercept)


def largest_entry(vector: Vector) -> fmpq:
    return (ZERO + max(map(abs, filter(None, vector.numerators)), default=ZERO)) / vector.denominator


def largest_term(line: Sparse, point: Vector, cap: Extended = INF) -> fmpq:
    """The largest |a_k x_k|, with |x_k| counted up to `cap`."""
    numerators = point.numerators
    if isinstance(cap, Infinity):
        terms = (a * numerators[k] for k, a in line.items() if numerators[k])
    else:
        most = cap * point.denominator
        whole = most.floor()  # which is far quicker to compare with
        sizes = ((a, abs(numerators[k])) for k, a in line.items() if numerators[k])
        terms = (a * (size if size <= whole else min(most, size)) for a, size in sizes)
    return largest_size(terms) / point.denominator


def largest_boxed_term(problem: Problem) -> fmpq:
    """The largest |a_ij x_j| that a column with two finite bounds can make."""
    return largest_size(
        problem.matrix.largest_in_column(j) * max(abs(cost.lower), abs(cost.upper))
        for j, cost in enumerate(problem.costs[: problem.matrix.width])
        if isinstance(cost.lower, fmpq) and isinstance(cost.upper, fmpq)
    )


def coupled_slope(problem: Problem, j: int, y: Vector, w: Vector | None) -> fmpq:
    """The objective's slope in column j that comes from Q, and from rows that only carry a cost."""
    slope = ZERO
    for i, a in problem.matrix.columns[j].items():
        cost = problem.costs[problem.matrix.width + i]
        if cost.lower is NEG_INF and cost.upper is INF:
            slope -= a * y.entry(i)
    if problem.quadratic is not None and w is not None:
        slope += sum((q * w.entry(k) for k, q in problem.quadratic.columns[j].items()), ZERO)
    return slope


def absolute_terms(problem: Problem, point: MeasuredPoint, cap: Extended) -> fmpq:
    """The sum of the sizes of the costs and of the squares in ½ w'Qw, without their constants."""
    x = point.x
    terms = [_sum_of_sizes(problem._lines.slopes, x, cap)]
    for j in problem._lines.curved:
        line = problem.costs[j].affine()
        if line is None:
            a, b, c = point.terms[j] or (ZERO, ZERO, ZERO)
            terms.append(abs(a + (b + c / x.denominator) / x.denominator if b or c else a))
        elif line[0] and x.numerators[j]:
            terms.append(abs(line[0]) * rational(min(cap, abs(x.entry(j)))))
    for j, column in enumerate([] if problem.quadratic is None else problem.quadratic.columns):
        entry = rational(min(cap, abs(x.entry(j))))
        terms.append(abs(column.get(j, ZERO)) * entry**2 / 2)
    return pairwise_sum(terms)


def _sum_of_sizes(slopes: Vector, x: Vector, cap: Extended = INF) -> fmpq:
    """The sum of all |slope_j x_j|, with |x_j| counted up to `cap`."""
    sizes = list(map(abs, compress(x.numerators, slopes.numerators)))
    if isinstance(cap, fmpq) and max(sizes, default=ZERO) > cap * x.denominator:
        sizes = [min(size, cap * x.denominator) for size in sizes]
    weights = list(map(abs, filter(None, slopes.numerators)))
    return Vector(weights, slopes.denominator).dot(Vector(sizes, x.denominator))


def slope_terms(problem: Problem, point: MeasuredPoint, steepest: fmpq) -> Iterator[fmpq]:
    """How far rounding the point can move each part of the objective, per unit of relative error.

    That is the part's slope at the point times its argument, or for a row times its largest term.
    """
    w, x, n, matrix = point.w, point.x, problem.matrix.width, problem.matrix
    in_blocks = largest_dense_terms(matrix, w)
    slight = _SLIGHT * min(ONE, steepest)

    def row_size(i: int) -> fmpq:
        return max(largest_term(matrix.sparse_part.rows[i], w), in_blocks.get(i, ZERO))

    lines = problem._lines
    if of_linear_columns := _sum_of_sizes(lines.slopes.take(range(n)), w):
        yield of_linear_columns
    for j in [*lines.curved, *compress(count(n), lines.slopes.numerators[n:])]:
        cost = problem.costs[j]
        line = cost.affine()
        if not isinstance(cost, Nowhere):
            size = abs(x.entry(j)) if j < n else row_size(j - n)
            if size:
                yield size * abs(line[0]) if line else _curved_term(cost, x.entry(j), size, slight)
    for j, column in enumerate([] if problem.quadratic is None else problem.quadratic.columns):
        yield abs(column.get(j, ZERO)) * w.entry(j) ** 2
    if problem.helpers is not None and problem.helpers.columns:  # such as a maximum, which its rows define
        defining = [
            i for i in range(len(problem.own_rows), matrix.height) if n + i not in problem.helpers.owners
        ]
        yield steepest * max(map(row_size, defining), default=ZERO)


def _curved_term(cost: Proper, x: fmpq, size: fmpq, slight: fmpq) -> fmpq:
    """The slope near x times `size`. A smooth cost's steepest slope is cheaper, and is used if small."""
    if not isinstance(cost, Curve):
        steepest = max(-cost.conjugate().lower, cost.conjugate().upper)
        if not isinstance(steepest, Infinity) and size * steepest <= slight:
            return size * steepest
    distance = _ROUNDING * size  # a kink may lie this near to x
    return size * max(abs(inner_slope(cost, x - distance)), abs(inner_slope(cost, x + distance)))
