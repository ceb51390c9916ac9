"""What a search is to prove, and how its best point so far moves that target."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq

from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, Infinity
from exactmtp.checker.bounds import primal_value
from exactmtp.checker.boxes import Box
from exactmtp.checker.branching import rounded_up, step_of
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem
from exactmtp.solvers.floats.conversion import quotient


class Goal(NamedTuple):
    """What the search must prove before it can stop.

    It must prove that no point has a value below `cutoff`, or more than `gap` below the best point's value.
    It also stops on finding a point with a value below `enough`.
    """

    cutoff: Extended = INF
    gap: fmpq = ZERO
    enough: Extended = NEG_INF


class Incumbent:
    """The best feasible point `w` so far, and the target that a node's bound must reach to be pruned."""

    def __init__(self, problem: Problem, box: Box, goal: Goal, start: Vector | None) -> None:
        self._problem, self._goal = problem, goal
        self._constant, self._step = box.objective.constant, step_of(box, box.objective)
        self.w = start
        self._value: Extended = INF if start is None else primal_value(problem, start)
        self._aim()

    def offer(self, w: Vector) -> None:
        """Keep w if it is better. It must be exactly feasible, including integrality."""
        value = primal_value(self._problem, w)
        if value < self._value:
            self.w, self._value = w, value
            self._aim()

    def _aim(self) -> None:
        """Set the target. If objective values are a step apart, a bound within one step of it suffices."""
        target = min(self._goal.cutoff, self._value - self._goal.gap)
        self._target = rounded_up(target, self._constant, self._step)
        self._below = self._target if self._step is None else self._target - self._step
        self.float_target = quotient(self._below)

    @property
    def room(self) -> Extended:
        """By how much a point must improve on the incumbent to be of use; infinite if any point will do."""
        if isinstance(self._value, Infinity):
            return INF if self._goal.enough is INF else self._goal.gap
        return self._value - self._target

    @property
    def is_enough(self) -> bool:
        return bool(self._value < self._goal.enough)

    def closes(self, bound: Extended) -> bool:
        return bool(bound >= self._target or bound > self._below)
