"""The affine hull of a region. It is checked once, so that checking a bound touches only its nonzeros."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from exactmtp.analysis.sensitivity.basis import FixedBasis
from exactmtp.analysis.sensitivity.walk import Limits
from exactmtp.base.numbers import ZERO, Infinity
from exactmtp.checker.bounds import Invalid
from exactmtp.linalg.elimination import subtract
from exactmtp.linalg.matrix import Matrix, Sparse


class Hull:
    """Every (w, Mw) within `limits` is `inside` plus a combination of `edges`.

    That is because the nonbasic variables determine all others. A nonbasic variable with equal limits is
    `held`. Any other is a parameter, and has an edge: the direction in which it rises while the other
    nonbasic variables stay put. So a variable that no edge moves is constant.

    >>> one = fmpq(1)
    >>> limits = [(ZERO, ZERO), (ZERO, 9 * one), (one, one)]
    >>> hull = Hull(Matrix(1, [{0: one}, {0: one}]), limits, [ZERO, one, one])
    >>> hull.edges, hull.bound(1, +1, {})
    ({}, 1)
    """

    def __init__(self, matrix: Matrix, limits: Sequence[Limits], inside: Sequence[fmpq]) -> None:
        self._limits, self._inside = limits, inside
        fixed = {j for j, (lower, upper) in enumerate(limits) if lower == upper}
        if any(inside[j] != limits[j][0] for j in fixed):
            raise Invalid("the optimum is outside its own optimal set")
        self.basis = FixedBasis(matrix, fixed)
        self.held = fixed - self.basis.basic
        parameters = sorted(set(range(len(limits))) - fixed - self.basis.basic)
        self.edges = {j: _unit_at(j, self._checked_edge(j)) for j in parameters}
        self._rates = Matrix(len(limits), list(self.edges.values())).rows  # of each variable, on each edge
        self.moving = {k for k, rates in enumerate(self._rates) if rates}
        self._latest_release: tuple[int, Sparse] | None = None

    def _checked_edge(self, j: int) -> Sparse:
        edge = self.basis.edge(j)
        if edge.keys() - self.basis.basic != {j}:
            raise Invalid("an edge of the optimal set moves the wrong variables")
        return edge

    def released_edge(self, j: int) -> Sparse:
        """The edge of a held variable once its limits are dropped. It is cached for the range's other end."""
        if self._latest_release is None or self._latest_release[0] != j:
            self._latest_release = j, self._checked_edge(j)
        return self._latest_release[1]

    def spans(self, change: Sparse) -> bool:
        """Whether this change of the variables is a combination of `edges`."""
        rest = dict(change)
        for k in change.keys() & self.edges.keys():
            if change[k]:
                subtract(rest, change[k], self.edges[k])
        return not any(rest.values())

    def bound(self, j: int, sign: int, gains: Sparse, *, released: bool = False) -> fmpq:
        """An upper bound on variable j, or for sign -1 a lower one. `released` drops its own limits.

        `gains` are dual multipliers. Along every edge, sign·x_j must change by as much as Σ gains[k]·x_k
        does. The limits of the variables in that sum then bound variable j.
        """
        v = equation(j, sign, gains)
        residuals: Sparse = {}
        for k, weight in v.items():
            subtract(residuals, weight, self._rates[k])
        if any(residuals.values()):
            raise Invalid("the multipliers of a range do not hold all over the optimal set")
        if released and j in self.held:
            edge = self.released_edge(j)
            if sum((weight * edge[k] for k, weight in v.items() if k in edge), ZERO):
                raise Invalid("the multipliers of a range do not hold once the data change")
        room = ZERO
        for k, gain in gains.items():
            limit = self._limits[k][gain > 0]
            if isinstance(limit, Infinity) or (released and k == j):
                raise Invalid("the end of a range rests on a limit that does not exist")
            room += gain * (limit - self._inside[k])
        return self._inside[j] + sign * room


def equation(j: int, sign: int, gains: Sparse) -> Sparse:
    """The coefficients of the expression Σ gains[k]·x_k - sign·x_j."""
    return gains | {j: gains.get(j, ZERO) - sign}


def _unit_at(j: int, edge: Sparse) -> Sparse:
    scale = 1 / edge[j]
    return {k: scale * rate for k, rate in edge.items()}
