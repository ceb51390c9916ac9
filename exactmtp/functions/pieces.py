"""Piecewise polynomials of degree two, which represent an expression until it is proved convex."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, Infinity, rational
from exactmtp.functions.curve import Curve


class NotPiecewise(InputError):
    """An expression is not piecewise quadratic, though it may be a smooth cost."""


class Quadratic(NamedTuple):
    """square·x² + linear·x + constant."""

    square: fmpq = ZERO
    linear: fmpq = ZERO
    constant: fmpq = ZERO

    def value(self, x: fmpq) -> fmpq:
        return (self.square * x + self.linear) * x + self.constant

    def slope(self, x: fmpq) -> fmpq:
        return 2 * self.square * x + self.linear

    def plus(self, other: Quadratic, factor: fmpq = ONE) -> Quadratic:
        return Quadratic(*(a + factor * b for a, b in zip(self, other)))

    def times(self, other: Quadratic) -> Quadratic:
        a, b, c = self
        d, e, f = other
        if a * d or a * e + b * d:
            raise NotPiecewise("a product has a degree above 2")
        return Quadratic(a * f + b * e + c * d, b * f + c * e, c * f)

    def crossings(self, lower: Extended, upper: Extended) -> list[fmpq]:
        """Where the sign changes, strictly between `lower` and `upper`."""
        a, b, c = self
        if not a:
            return [-c / b] if b and lower < -c / b < upper else []
        discriminant = b * b - 4 * a * c
        middle = -b / (2 * a)
        if discriminant <= 0:
            return []
        if (discriminant.p * discriminant.q).is_square():
            half = fmpq((discriminant.p * discriminant.q).isqrt(), discriminant.q) / abs(2 * a)
            return [root for root in (middle - half, middle + half) if lower < root < upper]
        stops = [lower, middle, upper] if lower < middle < upper else [lower, upper]
        values = [a if isinstance(x, Infinity) else self.value(x) for x in stops]  # far out, a has the sign
        if len({value > 0 for value in values}) > 1:
            raise InputError(
                f"two pieces cross at an irrational point, {middle} ± sqrt({discriminant / (4 * a * a)})"
            )
        return []


class QuadraticPiece(NamedTuple):
    lower: Extended
    upper: Extended
    formula: Quadratic

    def inner_point(self) -> fmpq:
        lower, upper, _ = self
        if isinstance(lower, Infinity):
            return ZERO if isinstance(upper, Infinity) else upper - 1
        return lower + 1 if isinstance(upper, Infinity) else (lower + upper) / 2


Pieces = Sequence[QuadraticPiece]  # adjacent, from left to right; only a lone piece may be a single point


def from_curve(curve: Curve) -> list[QuadraticPiece]:
    ends = [curve.lower, *curve.xs, curve.upper]
    pieces = []
    for segment, (lower, upper) in enumerate(pairwise(ends)):
        slope = curve.slope(segment)
        k = min(segment, len(curve.xs) - 1)
        if not isinstance(slope, Infinity):
            x, v, f = curve.xs[k], curve.vs[k], curve.fs[k]
            pieces.append(
                QuadraticPiece(
                    lower, upper, Quadratic(slope / 2, v - slope * x, f - v * x + slope * x * x / 2)
                )
            )
    return _merged(pieces) or [QuadraticPiece(curve.lower, curve.upper, Quadratic(constant=curve.fs[0]))]


def changes(pieces: Pieces) -> Iterator[tuple[fmpq, Quadratic]]:
    """Each point where two pieces meet, and what is added to the formula there."""
    for before, after in pairwise(pieces):
        yield rational(after.lower), after.formula.plus(before.formula, -ONE)


def to_curve(pieces: Pieces) -> Curve:
    """The pieces as a `Curve`. If they are not convex, raises an `InputError` that says where."""
    pieces = _merged(pieces)
    points: list[tuple[fmpq, fmpq]] = []
    for (_, end, before), (start, _, after) in pairwise(pieces):
        if isinstance(end, Infinity) or end != start:
            raise InputError(f"not convex: one piece ends at x = {end} but the next starts at {start}")
        if before.value(end) != after.value(end):
            raise InputError(
                f"not convex: at x = {end} the value jumps from {before.value(end)} to {after.value(end)}"
            )
        if before.slope(end) > after.slope(end):
            raise InputError(
                f"not convex: at x = {end} the slope falls from {before.slope(end)} to {after.slope(end)}"
            )
    for lower, upper, formula in pieces:
        if formula.square < 0 and lower != upper:
            raise InputError(f"not convex: it is concave for x from {lower} to {upper}")
        points += [(end, formula.slope(end)) for end in (lower, upper) if not isinstance(end, Infinity)]
    first, last = pieces[0], pieces[-1]
    points = points or [(ZERO, first.formula.linear)]
    left = 2 * first.formula.square if first.lower is NEG_INF else INF
    right = 2 * last.formula.square if last.upper is INF else INF
    return Curve.through(points, left, right, first.formula.value(points[0][0]))


def _merged(pieces: Pieces) -> list[QuadraticPiece]:
    merged: list[QuadraticPiece] = []
    for piece in pieces:
        if merged and merged[-1].formula == piece.formula and merged[-1].upper == piece.lower:
            piece = piece._replace(lower=merged.pop().lower)
        merged.append(piece)
    return merged


def _overlay(f: Pieces, g: Pieces) -> Iterator[tuple[QuadraticPiece, Quadratic]]:
    """Yield the pieces of f on the common domain, split at g's breakpoints, each with g's formula there."""
    lower = max(f[0].lower, g[0].lower)
    upper = min(f[-1].upper, g[-1].upper)
    if lower > upper:
        raise InputError(f"the domain is empty: x must be at least {lower} and at most {upper}")
    starts = [piece.lower for piece in f], [piece.lower for piece in g]
    cuts = sorted(cut for cut in (*starts[0], *starts[1]) if lower < cut < upper)
    for start, end in pairwise([lower, *cuts, upper]):
        if start != end or lower == upper:
            yield (
                QuadraticPiece(start, end, f[bisect_right(starts[0], start) - 1].formula),
                g[bisect_right(starts[1], start) - 1].formula,
            )


def combine(
    f: Pieces, g: Pieces, operation: Callable[[Quadratic, Quadratic], Quadratic]
) -> list[QuadraticPiece]:
    return _merged(
        [piece._replace(formula=operation(piece.formula, other)) for piece, other in _overlay(f, g)]
    )


def scaled(f: Pieces, factor: fmpq) -> list[QuadraticPiece]:
    return [piece._replace(formula=Quadratic().plus(piece.formula, factor)) for piece in f]


def maximum(f: Pieces, g: Pieces) -> list[QuadraticPiece]:
    pieces = []
    for (lower, upper, mine), other in _overlay(f, g):
        lead = mine.plus(other, -ONE)
        for start, end in pairwise([lower, *lead.crossings(lower, upper), upper]):
            x = QuadraticPiece(start, end, lead).inner_point()
            # A parabola may touch the other at the very point that is sampled.
            pieces.append(QuadraticPiece(start, end, mine if (lead.value(x) or lead.square) >= 0 else other))
    return _merged(pieces)
