"""What the judge is given: a case, which is a claim with its model and tolerances, and a proof."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.numbers import ZERO
from exactmtp.certification.residuals import Measured, measure
from exactmtp.certification.stated import Stated
from exactmtp.certification.tolerances import ObjectiveSize, Tolerances
from exactmtp.checker.scales import Scales
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem
from exactmtp.solvers.outcome import Equilibrium
from exactmtp.solvers.result import NearbyModel, Result

_FINEST_EPS = fmpq(1, 10**30)  # stands in for 0 where values are irrational
_TIGHTER = 2**46  # so that an enclosure also serves an optimum of 1e-12 units, the least that is not 0


@dataclass(frozen=True)
class Case:
    problem: Problem
    stated: Stated
    tolerances: Tolerances
    whole: Problem | None = None  # the user's model, if `problem` has some of its columns fixed by us

    @property
    def scales(self) -> Scales:
        return Scales.of(self.problem)

    @cached_property
    def size(self) -> ObjectiveSize:
        """A column that only we have fixed is no constant to the user, so its cost counts."""
        problem = self.whole or self.problem
        return ObjectiveSize(problem, Scales.of(problem), self.w)

    @property
    def w(self) -> Vector | None:
        """The point that is claimed to be optimal."""
        return self.stated.w if self.stated.status == "optimal" else None

    @cached_property
    def point(self) -> Measured | None:
        return None if self.w is None else measure(self.problem, self.w)

    @property
    def pair(self) -> Equilibrium | None:
        """The claimed optimum and its duals. A model without rows needs none."""
        y = self.stated.y if self.problem.row_names else Vector.of([])
        return None if self.w is None or y is None else Equilibrium(self.w, y)

    @property
    def gap(self) -> fmpq:
        """The absolute gap that is good enough for smooth costs."""
        if not self.problem.has_smooth_costs:
            return ZERO
        return (self.tolerances.eps or _FINEST_EPS) * self.scales.objective / _TIGHTER


class Proof(NamedTuple):
    """`result` is checked. It is about the model as written, unless it is that of `nearby`."""

    result: Result
    nearby: NearbyModel | None = None
    is_independent: bool = False  # whether the sizes of its vectors owe nothing to the claim
    stand_in: fmpq | None = None  # the value to judge where a smooth cost is infinite at the claimed point
