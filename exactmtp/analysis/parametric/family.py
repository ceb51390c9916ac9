"""A model that moves with t, and points that move with it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import ONE, ZERO, Infinity, Number, quote, rational
from exactmtp.linalg.matrix import Sparse
from exactmtp.linalg.vector import Vector, require_room_to_spread
from exactmtp.model.problem import Problem
from exactmtp.solvers.outcome import Equilibrium
from exactmtp.solvers.quadratic.kkt import Equations


@dataclass(frozen=True)
class Family:
    """At t, the cost f of variable j is f(x - t·shifts[j]) + t·tilts[j]·x, in the function minimised."""

    problem: Problem
    shifts: Sparse
    tilts: Sparse

    @staticmethod
    def of(problem: Problem, shift: Mapping[str, Number], tilt: Mapping[str, Number]) -> Family:
        """From the user's names, with tilts in the user's sense."""
        rows = _numbered(shift, problem.own_rows, "shift", "row")
        columns = _numbered(tilt, problem.own_columns, "tilt", "column")
        if not rows and not columns:
            raise InputError("nothing moves with t: give a row to shift or a column to tilt")
        shifts = {problem.matrix.width + i: rate for i, rate in rows.items() if rate}
        tilts = {j: problem.sign * rate for j, rate in columns.items() if rate}
        return Family(problem, shifts, tilts)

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
        return self.problem.changed(costs=curves)

    def pairs(self, t: fmpq, point: Equilibrium) -> list[tuple[fmpq, fmpq]]:
        """Each (x_j, v_j), less what t has added. The point is optimal if all are on the curves of t = 0."""
        xs, vs = (vector.entries() for vector in self.equations.pair(point))
        for j, rate in self.shifts.items():
            xs[j] -= t * rate
        for j, rate in self.tilts.items():
            vs[j] -= t * rate
        return list(zip(xs, vs))


def _numbered(rates: Mapping[str, Number], names: Sequence[str], verb: str, kind: str) -> Sparse:
    if not isinstance(rates, Mapping):
        raise InputError(f"`{verb}` must map {kind} names to numbers, and not be a {type(rates).__name__}")
    number_of = {name: number for number, name in enumerate(names)}
    numbered = {}
    for name, rate in rates.items():
        if name not in number_of:
            raise InputError(f"the model has no {kind} {quote(str(name))} to {verb}")
        numbered[number_of[name]] = rational(rate, f"the {verb} of {quote(name)}")
    return numbered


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
    """Columns and multipliers that are said to be optimal for every t in the closed interval `span`."""

    span: Interval
    w: Line
    y: Line

    def at(self, t: fmpq) -> Equilibrium:
        return Equilibrium(Vector.of(self.w.at(t)), Vector.of(self.y.at(t)))


def finite_ends(span: Interval) -> list[fmpq]:
    return [end for end in (span.lower, span.upper) if not isinstance(end, Infinity)]
