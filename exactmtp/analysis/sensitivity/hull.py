"""The affine set that holds a region, checked once, so that a bound costs only what its own support costs."""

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

    That is because the nonbasic variables determine all others. Each is either `held` by its limits, or is
    a parameter with an edge that moves no other nonbasic variable. So whatever no edge moves is constant.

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
        """The edge that a held variable gains without its limits. Both of its ends need it."""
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
        """What variable j cannot pass, upwards or for sign -1 downwards; `released` drops its limits.

        Along every edge, sign times the variable must change as the sum of the variables times their `gains`.
        The limits of those then bound it.
        """
        v = equation(j, sign, gains)
        misses: Sparse = {}
        for k, weight in v.items():
            subtract(misses, weight, self._rates[k])
        if any(misses.values()):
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
    """The v whose product with the variables is their sum by `gains`, less sign times variable j."""
    return gains | {j: gains.get(j, ZERO) - sign}


def _unit_at(j: int, edge: Sparse) -> Sparse:
    scale = 1 / edge[j]
    return {k: scale * rate for k, rate in edge.items()}
