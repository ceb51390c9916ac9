"""The bound that one y proves at each of its leaves, written as a sum of variable bounds."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.numbers import ZERO
from exactmtp.formats.vipr.constraints import NOTHING, Fact, Left, vector
from exactmtp.formats.vipr.variables import Variables
from exactmtp.linalg.matrix import Sparse

_WORTH_SHARING = 3  # splits under one y, from which a shared row is shorter than a full sum for each leaf


class Goal(NamedTuple):
    """What a tree bounds from below: Σ slopes[k] · variable k, which is written as `left`."""

    slopes: Mapping[int, fmpq]
    left: Left


class Priced:
    """One y, with the branchings below it that have no y of their own, as in reduced-cost fixing.

    Their leaves differ in few bounds. So the branchings are grouped into blocks, and the bounds of the
    variables outside a block are added up once, into a row that the block's leaves share.
    """

    def __init__(
        self, variables: Variables, goal: Goal, y: Sparse, is_farkas: bool, split: list[int]
    ) -> None:
        """`split` has the variable of each of those splits."""
        self.variables = variables
        self.goal = Goal({}, NOTHING) if is_farkas else goal
        slopes = dict(self.goal.slopes)
        for k, change in [*y.items(), *((j, -a) for j, a in variables.in_columns(y).items())]:
            slopes[k] = slopes.get(k, ZERO) + change
        self.slopes = {k: slope for k, slope in slopes.items() if slope}
        self.split = split if len(split) >= _WORTH_SHARING else []
        self.block_size = 2 * math.isqrt(len(self.slopes)) + _WORTH_SHARING
        self.block = 0
        self.open: Sparse = {}  # the slopes that the shared row leaves out
        self.shared: Fact | None = None

    def touch(self, k: int, sign: int) -> None:
        """Note that this bound of variable k has changed."""
        if k not in self.open and self.slopes.get(k, ZERO) * sign > 0:
            self.shared = None

    def move_to(self, position: int) -> None:
        """The walk is now at this one of the splits."""
        if position // self.block_size != self.block:
            self.block = position // self.block_size
            self.shared = None

    def leaf(self) -> Fact:
        if not self.split:
            return self._sum(self.goal.left, self.slopes, None)
        if self.shared is None:
            start = self.block * self.block_size
            block = self.split[start : start + self.block_size]
            self.open = {k: self.slopes[k] for k in block if k in self.slopes}
            others = {k: slope for k, slope in self.slopes.items() if k not in self.open}
            sign = self.goal.left.sign
            terms = vector((j, sign * a) for j, a in self.variables.in_columns(others).items())
            self.shared = self._sum(Left(sign, terms), others, None)
        return self._sum(self.goal.left, self.open, self.shared)

    def _sum(self, left: Left, slopes: Sparse, shared: Fact | None) -> Fact:
        weights = {} if shared is None else {shared.number: fmpq(1)}
        least = ZERO if shared is None else shared.least
        for k, slope in slopes.items():
            end = self.variables.end(k, slope)
            weights[end.number] = left.sign * slope
            least += abs(slope) * end.least
        return self.variables.constraints.combine(left, least, weights)
