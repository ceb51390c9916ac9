"""Finding a feasible point or a conflict, by the cheapest method that finds either.

An unbounded ray is a conflict of the dual, so the same methods find it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flint import fmpq, fmpz

from exactmtp.base.numbers import INF, ONE, ZERO
from exactmtp.functions import calculus
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector
from exactmtp.solvers.conditions.ranges import Range, clamped, domains, each_excess
from exactmtp.solvers.results.outcome import Equilibrium, Farkas, Ray
from exactmtp.solvers.simplex.basis_search import is_tiny, search_bases
from exactmtp.solvers.simplex.pivots import simplex
from exactmtp.solvers.simplex.size import is_cheap_to_solve


def find_feasible(
    matrix: Matrix,
    ranges: Sequence[Range],
    farkas: Vector | None = None,
    *,
    nearest_to: Vector | None = None,
    use_floats: bool = True,
) -> Vector | Farkas:
    """Columns w with (w, Aw) in the ranges, or an elementary proof that there are none.

    A solver's `farkas` vector shows where to look first. `nearest_to` asks for the feasible point that is
    nearest to a given one, which takes an exact LP; `corrected_point` is cheaper, but may give up.

    >>> find_feasible(Matrix(1, [{0: fmpq(3)}]), [(ZERO, ONE), (ONE, ONE)]).entries()
    [1/3]
    """
    if nearest_to is not None:
        return _by_least_distance(matrix, ranges, nearest_to)

    # 1. Zero, moved within the bounds of the columns.
    nearest, violations = _nearest_to_zero(matrix, ranges)
    if next(violations, None) is None:
        return nearest

    # 2. In a large model, what floats suggest: a few rows to solve exactly, or a point to correct.
    if use_floats and not is_cheap_to_solve([matrix]):
        found = _by_shortcut(matrix, ranges, farkas, may_solve=True)
        if found is not None:
            return found

    # 3. An exact basis of the whole model, which always decides.
    return _by_one_basis(matrix, ranges, use_floats)


def find_prices(matrix: Matrix, slopes: Sequence[Range], *, use_floats: bool = True) -> Vector | Farkas:
    """`find_feasible` for the dual: find a v in D within the ranges `slopes`.

    Returns the row entries of v, or a `Farkas` with the negated column entries of a separating z in C.
    """
    n = matrix.width
    return find_feasible(matrix.transposed().negated(), [*slopes[n:], *slopes[:n]], use_floats=use_floats)


def why_no_optimum(matrix: Matrix, curves: Sequence[Curve], use_floats: bool = True) -> Farkas | Ray | None:
    """None if both (P) and (D) are feasible; with polygonal curves there is an optimum then (Theorem 4)."""
    point = find_feasible(matrix, domains(curves), use_floats=use_floats)
    if isinstance(point, Farkas):
        return point
    prices = find_prices(matrix, domains(curve.conjugate() for curve in curves), use_floats=use_floats)
    return Ray(point, prices.y.negated()) if isinstance(prices, Farkas) else None


def evident_conflict(matrix: Matrix, ranges: Sequence[Range]) -> Farkas | None:
    """An elementary proof of infeasibility, if one is found without a float solve of the whole model."""
    found = _by_shortcut(matrix, ranges, None, may_solve=False)
    return found if isinstance(found, Farkas) else None


def _by_shortcut(
    matrix: Matrix, ranges: Sequence[Range], farkas: Vector | None, may_solve: bool
) -> Vector | Farkas | None:
    from exactmtp.solvers.feasibility.shortcuts import shortcuts

    for suggestion in shortcuts(matrix, ranges, farkas, may_solve):
        found = suggestion if isinstance(suggestion, Vector) else _conflict_among(matrix, ranges, suggestion)
        if found is not None:
            return found
    return None


def _conflict_among(matrix: Matrix, ranges: Sequence[Range], rows: list[int]) -> Farkas | None:
    """A conflict among these rows alone. Padded with zeros, it is elementary for the whole model too."""
    chosen = set(rows)
    columns = [j for j, column in enumerate(matrix.columns) if not chosen.isdisjoint(column)]
    own_ranges = [*(ranges[j] for j in columns), *(ranges[matrix.width + i] for i in rows)]
    found = _by_one_basis(matrix.block(rows, columns), own_ranges, use_floats=True)
    if not isinstance(found, Farkas):
        return None
    return Farkas(Vector([fmpz(0)] * matrix.height, found.y.denominator).patched(rows, found.y))


def _nearest_to_zero(matrix: Matrix, ranges: Sequence[Range]) -> tuple[Vector, Iterator[tuple[int, fmpq]]]:
    """The columns within their own ranges that are nearest to 0, and by how much the rows exceed theirs."""
    n = matrix.width
    nearest = clamped(Vector([fmpz(0)] * n, fmpz(1)), ranges[:n])
    return nearest, each_excess(matrix.times(nearest), ranges[n:])


def _by_one_basis(matrix: Matrix, ranges: Sequence[Range], use_floats: bool) -> Vector | Farkas:
    """Decide feasibility by a phase 1 problem with one artificial column t, which is minimised.

    At t = 1, a known point within the bounds satisfies the rows. If t stays positive it is basic, so the dual
    values are one row of a tableau, which is an elementary vector.
    """
    n = matrix.width
    nearest, excesses = _nearest_to_zero(matrix, ranges)
    violations = {i: -amount for i, amount in excesses}
    if not violations:
        return nearest
    extended = Matrix(matrix.height, [*matrix.columns, violations])
    boxes = [Curve.linear(lower, upper) for lower, upper in ranges]
    boxes.insert(n, Curve.linear(ZERO, INF, ONE))
    solve = search_bases if use_floats and not is_tiny(matrix) else simplex
    outcome = solve(extended, boxes)
    if not isinstance(outcome, Equilibrium):
        raise ArithmeticError("a problem that is feasible and bounded by construction had no optimum")
    return Farkas(outcome.y) if outcome.w.numerators[n] else outcome.w.take(range(n))


def _by_least_distance(matrix: Matrix, ranges: Sequence[Range], w: Vector) -> Vector | Farkas:
    """The feasible point nearest to w in the 1-norm, or a conflict."""
    curves = [Curve.linear(lower, upper) for lower, upper in ranges]
    for j, x in enumerate(w.entries()):
        distance = Curve.through([(x, -ONE), (x, ONE)], ZERO, ZERO, ZERO)
        curves[j] = calculus.restricted(distance, *ranges[j])
    outcome = search_bases(matrix, curves, why_no_optimum)
    if not isinstance(outcome, Equilibrium | Farkas):
        raise ArithmeticError("a distance had no least value")
    return outcome if isinstance(outcome, Farkas) else outcome.w
