"""The search for an optimal basis: a float basis, an exact solve, and repair if need be."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Matrix
from exactmtp.solvers.conditions.start import Start
from exactmtp.solvers.conditions.vertex import Vertex, evaluate, violations
from exactmtp.solvers.results.incumbents import OnHand, noting
from exactmtp.solvers.results.outcome import Equilibrium, Farkas, Outcome, PrimalDual, Ray
from exactmtp.solvers.simplex.pivots import simplex

if TYPE_CHECKING:
    from exactmtp.solvers.floats.highs import Highs

_ROUNDS = 12  # of refinement; if these do not end it, exact pivots take over (an estimate)
_LEAST_EXPONENT = 10  # bits of magnification for the primal or the dual while it has no violation
# Bits of a matrix, beyond which it does not count as tiny; an estimate.
SHORT = 10_000
# Rows times columns up to which exact pivots go first. On planted degenerate LPs they take 0.01 s at
# 15 by 30 and 0.2 s at 27 by 54. With HiGHS both take 0.01 s, but it and NumPy must first be imported.
_TINY = 1500


def is_tiny(matrix: Matrix) -> bool:
    """Whether exact pivots alone are faster than starting HiGHS."""
    return matrix.height * matrix.width <= _TINY and matrix.length() <= SHORT


def search_bases(
    matrix: Matrix,
    curves: Sequence[Curve],
    why_no_optimum: Callable[[Matrix, Sequence[Curve]], Farkas | Ray | None] | None = None,
    start: Start | None = None,
    *,
    trusted: bool = False,
    on_hand: OnHand = None,
) -> Outcome:
    """Find an optimal basis, or a proof that there is none.

    `why_no_optimum` is called if HiGHS finds no optimum. Leave it out if an optimum is sure to exist.
    """
    if is_tiny(matrix):
        return simplex(matrix, curves, start, on_hand)
    search = _Search(matrix, curves, start)
    with noting(on_hand, search.points):
        outcome: Outcome | None = search.optimum(trusted)
        if outcome is None and why_no_optimum is not None:
            outcome = why_no_optimum(matrix, curves)
        return outcome or search.refine() or simplex(matrix, curves, search.start, on_hand)


class _Search:
    """Alternates float solves and exact evaluations. `start` is the latest basis, optimal or not."""

    def __init__(self, matrix: Matrix, curves: Sequence[Curve], start: Start | None) -> None:
        self._matrix = matrix
        self._curves = curves
        self.start = start
        self._vertices: list[PrimalDual] = []  # the latest only
        self._float_point: Callable[[], PrimalDual] | None = None

    def points(self) -> list[PrimalDual]:
        """The optimum in floats and the latest exact vertex, as far as they were found."""
        return self._vertices if self._float_point is None else [self._float_point(), *self._vertices]

    def _evaluate(self, start: Start) -> Vertex:
        vertex = evaluate(self._matrix, self._curves, start)
        self._vertices = [vertex.solution]
        return vertex

    @cached_property
    def _highs(self) -> Highs:
        from exactmtp.solvers.floats.highs import Highs

        return Highs(self._matrix, self._curves)

    def optimum(self, trusted: bool) -> Equilibrium | None:
        if trusted and self.start is not None:
            vertex = self._evaluate(self.start)
            if violations(self._curves, vertex) == (None, None):
                return Equilibrium(*vertex.solution)
        for hint in (None,) if self.start is None else (self.start, None):  # a poor basis can derail HiGHS
            start, optimal, point = self._highs.solve(hint)
            if optimal:
                self._float_point = point
            self.start = start or self.start
            solution = self.refine() if optimal else None
            if solution is not None:
                return solution
        return None

    def refine(self) -> Equilibrium | None:
        """Iterative refinement: HiGHS corrects the exact vertex, with the violations magnified to 1."""
        exponents = [_LEAST_EXPONENT, _LEAST_EXPONENT]
        for _ in range(_ROUNDS):
            vertex = self._evaluate(self.start or Start.cold(self._matrix.width, self._curves))
            sizes = violations(self._curves, vertex)
            if sizes == (None, None):
                return Equilibrium(*vertex.solution)
            exponents = [
                exponent if size is None else max(0, -size) for exponent, size in zip(exponents, sizes)
            ]
            start, optimal, _ = self._highs.correct(vertex, *exponents)
            if start is None or not optimal or start == self.start:
                return None
            self.start = start
        return None
