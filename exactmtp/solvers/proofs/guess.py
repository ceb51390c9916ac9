"""A solver's answer, as far as it helps to find a proof."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from exactmtp.linalg.vector import Vector
from exactmtp.model.claim import Place, Status
from exactmtp.model.problem import Problem
from exactmtp.solvers.proofs.point import MeasuredPoint, measure


@dataclass(frozen=True)
class Guess:
    """The answer in exact numbers, converted to a minimisation. A wrong guess only costs time."""

    problem: Problem
    status: Status
    w: Vector | None = None
    start_y: Vector | None = None  # the duals, or a Farkas vector
    ray: Vector | None = None
    basis: list[Place] | None = None

    @cached_property
    def point(self) -> MeasuredPoint | None:
        return None if self.w is None else measure(self.problem, self.w)
