"""A model that depends on t, and vectors that are linear in t."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import ONE, ZERO, Infinity
from exactmtp.linalg.matrix import Sparse
from exactmtp.linalg.vector import Vector, require_room_to_spread
from exactmtp.model.problem import Problem
from exactmtp.solvers.conditions.kkt import Equations
from exactmtp.solvers.results.outcome import Equilibrium


@dataclass(frozen=True)
class Family:
    """At t, the cost f of variable j is f(x - t·shifts[j]) + t·tilts[j]·x, in the function minimised.

    The objective's constant is greater by t·drift.
    """

    problem: Problem
    shifts: Sparse
    tilts: Sparse
    drift: fmpq = ZERO

    @staticmethod
    def of(problem: Problem, rows: Sparse, columns: Sparse, constant: fmpq = ZERO) -> Family:
        """From rates of right-hand sides, objective coefficients and constant, in the user's sense."""
        shifts = {problem.matrix.width + i: rate for i, rate in rows.items() if rate}
        tilts = {j: problem.sign * rate for j, rate in columns.items() if rate}
        return Family(problem, shifts, tilts, problem.sign * constant)

    @cached_property
    def equations(self) -> Equations:
        return Equations(self.problem.matrix, self.problem.curves, self.problem.quadratic)

    def at(self, t: fmpq) -> Problem:
        require_room_to_spread(t, [*self.shifts.values(), *self.tilts.values()])
        curves = list(self.problem.curves)
        for j, rate in self.shifts.items():
            curves[j] = curves[j].substituted(ONE, -t * rate)
        for j, rate in self.tilts.items():
            curves[j] = curves[j].tilted(t * rate)
        return self.problem.changed(costs=curves, constant=self.problem.constant + t * self.drift)

    def pairs(self, t: fmpq, point: Equilibrium) -> list[tuple[fmpq, fmpq]]:
        """Each (x_j, v_j) with shift and tilt undone. At an optimum, all are on the curves of t = 0."""
        xs, vs = (vector.entries() for vector in self.equations.pair(point))
        for j, rate in self.shifts.items():
            xs[j] -= t * rate
        for j, rate in self.tilts.items():
            vs[j] -= t * rate
        return list(zip(xs, vs))


class Line(NamedTuple):
    """The vector base + t·rate."""

    base: list[fmpq]
    rate: list[fmpq]

    @staticmethod
    def through(t: fmpq, point: Sequence[fmpq], rate: Sequence[fmpq]) -> Line:
        return Line([entry - t * step for entry, step in zip(point, rate)], list(rate))

    @staticmethod
    def chord(t: fmpq, point: Sequence[fmpq], other_t: fmpq, other: Sequence[fmpq]) -> Line:
        if t == other_t:
            return Line(list(point), [ZERO] * len(point))
        return Line.through(t, point, [(b - a) / (other_t - t) for a, b in zip(point, other)])

    def at(self, t: fmpq) -> list[fmpq]:
        return [entry + t * step for entry, step in zip(self.base, self.rate)]

    def part(self, positions: slice) -> Line:
        return Line(self.base[positions], self.rate[positions])


class Stretch(NamedTuple):
    """Column values and row duals that should be optimal for all t in `span`. They are not yet checked."""

    span: Interval
    w: Line
    y: Line

    def at(self, t: fmpq) -> Equilibrium:
        return Equilibrium(Vector.of(self.w.at(t)), Vector.of(self.y.at(t)))


def finite_ends(span: Interval) -> list[fmpq]:
    return [end for end in (span.lower, span.upper) if not isinstance(end, Infinity)]
