"""The answer of `parametric`: a view, in fractions, of pieces that have passed the checker."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

from flint import fmpq

from exactmtp.analysis.parametric.family import Line, finite_ends
from exactmtp.analysis.parametric.proof import Proved
from exactmtp.analysis.parametric.text import formula, nonzeros, short, short_interval
from exactmtp.base.errors import InputError, LimitReached
from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Number, approximate, rational, to_fraction
from exactmtp.functions.curve import Curve
from exactmtp.model.problem import Problem
from exactmtp.toolkit.function import Function


@dataclass(frozen=True)
class Breakpoint:
    """An end of a piece. At a jump, `x` is the limit from the right and `x_before` that from the left."""

    t: Fraction
    objective: Fraction
    x: dict[str, Fraction]
    x_before: dict[str, Fraction] | None


@dataclass(frozen=True, repr=False)
class Piece:
    """On `interval` the optimum is a + b·t + c·t², with `coefficients` (a, b, c), at `x` + t·`x_rate`."""

    _span: Interval
    _polynomial: tuple[fmpq, fmpq, fmpq]
    _line: Line
    _names: Sequence[str]

    @property
    def interval(self) -> Interval:
        return self._span.map(to_fraction)

    @property
    def coefficients(self) -> tuple[Fraction, ...]:
        return tuple(map(to_fraction, self._polynomial))

    @property
    def x(self) -> dict[str, Fraction]:
        return self._named(self._line.base)

    @property
    def x_rate(self) -> dict[str, Fraction]:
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
        return f"<Piece on {short_interval(self._span)}: {formula(self._polynomial)}>"


@dataclass(frozen=True, repr=False)
class ParametricCurve:
    """The optimum as a function of t, in the user's sense. `curve(t)` is its value and `curve.x(t)` a point.

    `undecided` lists the intervals of t of which nothing was proved before the limit that `reason` names.
    Any other t that was asked for and is in no piece is proved to have no optimum.
    `print` gives a table, `plot()` a figure, and `function()` the curve as a `Function`.

    >>> import exactmtp
    >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 0, "upper": 2}}})
    >>> curve = exactmtp.parametric(problem, tilt={"a": 1})
    >>> curve(-3), curve.x(-3), curve.function(negated=True)(-3)
    (Fraction(-6, 1), {'a': Fraction(2, 1)}, Fraction(6, 1))
    """

    pieces: list[Piece]
    undecided: list[Interval]
    reason: str | None
    _asked: Interval = field(compare=False)

    @property
    def status(self) -> Literal["complete", "undecided"]:
        return "undecided" if self.undecided else "complete"

    @property
    def domain(self) -> Interval | None:
        """The t that were asked for and have an optimum; None if the status is "undecided"."""
        if self.undecided:
            return None
        return Interval(self.pieces[0].interval.lower, self.pieces[-1].interval.upper)

    @cached_property
    def breakpoints(self) -> list[Breakpoint]:
        """Every finite end of a piece, those of the domain too."""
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
        """An optimal point at t, by column."""
        exact = rational(t, "t")
        return self._piece_at(exact)._point(exact)

    def _piece_at(self, t: fmpq) -> Piece:
        for piece in reversed(self.pieces):
            if t in piece._span:
                return piece
        if t not in self._asked:
            raise InputError(
                f"t = {approximate(t)} is outside {short_interval(self._asked)}, the range asked for"
            )
        if any(to_fraction(t) in gap for gap in self.undecided):
            raise LimitReached(f"nothing was proved at t = {approximate(t)}: {self.reason}")
        raise InputError(f"the model has no optimum at t = {approximate(t)}")

    def function(self, *, negated: bool = False) -> Function:
        """The curve, or if `negated` minus it, as a convex `Function` that is +∞ off the domain."""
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

        return plot_curve(self)

    def __repr__(self) -> str:
        return f"<ParametricCurve {self._headline()}>"

    def __str__(self) -> str:
        return "\n".join([self._headline(), *self._table()])

    def _headline(self) -> str:
        count = f"{len(self.pieces):,} piece{'' if len(self.pieces) == 1 else 's'}"
        if self.undecided:
            return f"undecided: {self.reason}; {count} proved"
        domain = Interval(self.pieces[0]._span.lower, self.pieces[-1]._span.upper)
        headline = f"complete: {count} on {short_interval(domain)}"
        if domain == self._asked:
            return headline
        within = "" if self._asked == Interval() else f" in {short_interval(self._asked)}"
        return f"{headline}, and no optimum at any other t{within}"

    def _table(self) -> Iterator[str]:
        """Each breakpoint, and after it the piece that starts there."""
        starting = {
            piece.interval.lower: piece for piece in self.pieces if piece._span.lower != piece._span.upper
        }
        if NEG_INF in starting:
            yield _piece_line(starting[NEG_INF])
        for point in self.breakpoints:
            jump = "" if point.x_before is None else "x jumps to "
            yield f"t = {short(point.t)}: objective {short(point.objective)}; {jump}{nonzeros(point.x)}"
            if point.t in starting:
                yield _piece_line(starting[point.t])


def curve_of(
    problem: Problem, proved: Sequence[Proved], asked: Interval, gaps: Sequence[Interval], reason: str | None
) -> ParametricCurve:
    """Neighbours are joined if they differ only in their multipliers or in helper columns."""
    names = problem.own_columns
    pieces: list[Piece] = []
    for stretch, coefficients in proved:
        piece = Piece(stretch.span, coefficients, stretch.w.part(slice(len(names))), names)
        if pieces and _continues(pieces[-1], piece):
            pieces[-1] = replace(piece, _span=Interval(pieces[-1]._span.lower, piece._span.upper))
        else:
            pieces.append(piece)
    return ParametricCurve(pieces, [gap.map(to_fraction) for gap in gaps], reason if gaps else None, asked)


def _continues(left: Piece, right: Piece) -> bool:
    touches = left._span.upper == right._span.lower
    return touches and left._polynomial == right._polynomial and left._line == right._line


def _piece_line(piece: Piece) -> str:
    return f"    on {short_interval(piece._span)}: {formula(piece._polynomial)}"
