"""The answer of `parametric`, which presents checked pieces in fractions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

from flint import fmpq

from exactmtp.analysis.parametric.family import Line, finite_ends
from exactmtp.analysis.parametric.proof import Proved
from exactmtp.base.errors import InputError, LimitReached
from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Number, approximate, rational, to_fraction
from exactmtp.functions.curve import Curve
from exactmtp.model.problem import Problem
from exactmtp.reports.analyses import Effect
from exactmtp.reports.curves import Setting, curve_report, formula, headline, interval_text
from exactmtp.reports.layout import Report, Reported
from exactmtp.solvers.results.result import NearbyModel
from exactmtp.toolkit.function import Function


@dataclass(frozen=True)
class Breakpoint:
    """An end of a piece of a parametric curve.

    Attributes:
        t: The value of the parameter.
        objective: The optimum at `t`.
        x: An optimal solution at `t`, by variable name. At a jump, it is the limit from the right.
        x_before: The limit from the left if the solution jumps, and otherwise None. It is optimal too.
    """

    t: Fraction
    objective: Fraction
    x: dict[str, Fraction]
    x_before: dict[str, Fraction] | None


@dataclass(frozen=True, repr=False)
class Piece:
    """A part of a parametric curve on which the optimum is quadratic in t and the solution is linear."""

    _span: Interval
    _polynomial: tuple[fmpq, fmpq, fmpq]
    _line: Line
    _names: Sequence[str]

    @property
    def interval(self) -> Interval:
        """The closed interval of t that the piece covers."""
        return self._span.map(to_fraction)

    @property
    def coefficients(self) -> tuple[Fraction, ...]:
        """The numbers (a, b, c) for which the optimum is a + b·t + c·t²."""
        return tuple(map(to_fraction, self._polynomial))

    @property
    def x(self) -> dict[str, Fraction]:
        """The constant term of the optimal solution `x + t * x_rate`, by variable name."""
        return self._named(self._line.base)

    @property
    def x_rate(self) -> dict[str, Fraction]:
        """The rate at which each variable changes with t."""
        return self._named(self._line.rate)

    def _named(self, values: Sequence[fmpq]) -> dict[str, Fraction]:
        return dict(zip(self._names, map(to_fraction, values)))

    def _value(self, t: fmpq) -> fmpq:
        constant, linear, square = self._polynomial
        return constant + (linear + square * t) * t

    def _slope(self, t: fmpq) -> fmpq:
        return self._polynomial[1] + 2 * self._polynomial[2] * t

    def _point(self, t: fmpq) -> dict[str, Fraction]:
        return self._named(self._line.at(t))

    def __repr__(self) -> str:
        return f"<Piece on {interval_text(self._span)}: {formula(self.coefficients)}>"


@dataclass(frozen=True, repr=False)
class ParametricCurve(Reported):
    """The answer of `parametric`: the optimum as a function of t.

    `curve(t)` is the optimum at t, and `curve.x(t)` is an optimal solution. `print(curve)` gives a table. A
    requested t that is neither in a piece nor in `undecided` is proved to have no optimum.

    Attributes:
        pieces: The parts of the curve, in increasing order of t.
        undecided: The intervals of t about which nothing was proved before a limit was reached.
        reason: Which limit was reached, if any.
        nearby: The nearby model, if only that has an optimum. The whole curve is then about that model,
            whose changes are the same at every t.

    Examples:
        >>> import exactmtp
        >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 0, "upper": 2}}})
        >>> curve = exactmtp.parametric(problem, tilt={"a": 1})
        >>> curve(-3), curve.x(-3), curve.function(negated=True)(-3)
        (Fraction(-6, 1), {'a': Fraction(2, 1)}, Fraction(6, 1))
    """

    pieces: list[Piece]
    undecided: list[Interval]
    reason: str | None
    nearby: NearbyModel | None = field(compare=False)
    _setting: Setting = field(compare=False)

    @property
    def raising(self) -> dict[str, Effect]:
        """For each constraint that depends on t, whether a higher t "loosens", "tightens" or "moves" it."""
        return dict(self._setting.effects)

    @property
    def status(self) -> Literal["complete", "undecided"]:
        """Either "complete", or "undecided" if a limit was reached."""
        return "undecided" if self.undecided else "complete"

    @property
    def domain(self) -> Interval | None:
        """The interval of the requested t that have an optimum, or None if the status is "undecided"."""
        if self.undecided:
            return None
        return Interval(self.pieces[0].interval.lower, self.pieces[-1].interval.upper)

    @cached_property
    def breakpoints(self) -> list[Breakpoint]:
        """The finite ends of the pieces in increasing order, including the ends of the domain."""
        ending = {piece._span.upper: piece for piece in self.pieces}
        starting = {piece._span.lower: piece for piece in self.pieces}
        points = []
        for t in sorted({end for piece in self.pieces for end in finite_ends(piece._span)}):
            piece = starting.get(t) or ending[t]
            x, before = piece._point(t), ending.get(t, piece)._point(t)
            points.append(
                Breakpoint(to_fraction(t), to_fraction(piece._value(t)), x, None if before == x else before)
            )
        return points

    def __call__(self, t: Number) -> Fraction:
        """The optimum at t. Raises `InputError` if there is none."""
        exact = rational(t, "t")
        return to_fraction(self._piece_at(exact)._value(exact))

    def x(self, t: Number) -> dict[str, Fraction]:
        """An optimal solution at t, by variable name."""
        exact = rational(t, "t")
        return self._piece_at(exact)._point(exact)

    def _piece_at(self, t: fmpq) -> Piece:
        for piece in reversed(self.pieces):
            if t in piece._span:
                return piece
        asked = self._setting.asked
        if t not in asked:
            raise InputError(f"t = {approximate(t)} is outside {interval_text(asked)}, the range asked for")
        if any(to_fraction(t) in gap for gap in self.undecided):
            raise LimitReached(f"nothing was proved at t = {approximate(t)}: {self.reason}")
        raise InputError(f"the model has no optimum at t = {approximate(t)}")

    def function(self, *, negated: bool = False) -> Function:
        """The curve as a convex `Function`, which is +∞ outside the domain.

        For a concave curve, pass `negated=True` to get its negative.
        """
        if self.undecided:
            raise LimitReached(f"the curve is not complete: {self.reason}")
        sign = -1 if negated else 1
        if not self._is_convex(sign):
            cure = ", nor is its negative"
            if self._is_convex(-sign):
                cure = f"; function(negated={not negated}) is"
            raise InputError(f"a Function must be convex, and this one is not{cure}")
        corners = self._corners(sign)
        first, last = self.pieces[0], self.pieces[-1]
        left = sign * 2 * first._polynomial[2] if first._span.lower is NEG_INF else INF
        right = sign * 2 * last._polynomial[2] if last._span.upper is INF else INF
        return Function(Curve.through(corners, left, right, sign * first._value(corners[0][0])))

    def _corners(self, sign: int) -> list[tuple[fmpq, fmpq]]:
        """(t, slope) at the ends of the pieces, or at 0 if one piece is the whole line."""
        return [
            (t, sign * piece._slope(t)) for piece in self.pieces for t in finite_ends(piece._span) or [ZERO]
        ]

    def _is_convex(self, sign: int) -> bool:
        slopes = [slope for _, slope in self._corners(sign)]
        return slopes == sorted(slopes) and all(sign * piece._polynomial[2] >= 0 for piece in self.pieces)

    def plot(self) -> Any:
        """A matplotlib Figure of the optimum and of x against t."""
        from exactmtp.analysis.parametric.plot import plot_curve

        return plot_curve(self.pieces, self.breakpoints, bool(self.undecided), self._setting.parameter or "t")

    def __repr__(self) -> str:
        return f"<ParametricCurve {headline(self._setting, self.pieces, self.reason)}>"

    def report(self) -> Report:
        """The lines and tables that `print` shows."""
        return curve_report(self._setting, self.pieces, self.breakpoints, self.reason)


def pieces_of(problem: Problem, proved: Sequence[Proved]) -> list[Piece]:
    """Neighbours are joined if they differ only in their multipliers or in helper columns."""
    names = problem.own_columns
    pieces: list[Piece] = []
    for stretch, coefficients in proved:
        piece = Piece(stretch.span, coefficients, stretch.w.part(slice(len(names))), names)
        if pieces and _continues(pieces[-1], piece):
            pieces[-1] = replace(piece, _span=Interval(pieces[-1]._span.lower, piece._span.upper))
        else:
            pieces.append(piece)
    return pieces


def _continues(left: Piece, right: Piece) -> bool:
    touches = left._span.upper == right._span.lower
    return touches and left._polynomial == right._polynomial and left._line == right._line
