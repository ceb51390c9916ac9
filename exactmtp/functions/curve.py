"""Piecewise linear-quadratic convex functions, held as the curve Γ of their subdifferential."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from flint import fmpq, fmpz

from exactmtp.base.errors import InputError
from exactmtp.base.intervals import Enclosure, Interval, exactly, overshoot
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, Infinity

_NO_TERMS = ZERO, ZERO, ZERO  # one object for the many rows that have no cost


class Curve:
    """A polygonal Γ together with the function f that it integrates to (Proposition 5).

    Γ joins the vertices (xs[k], vs[k]), where f is fs[k], and goes on in two rays of slope `left` and
    `right`. A slope of INF is a vertical ray, that is, an end of the domain. Instances never change.
    """

    __slots__ = ("_bends", "_conjugate", "_line", "fs", "left", "lower", "right", "upper", "vs", "xs")

    def __init__(
        self,
        xs: Sequence[fmpq],
        vs: Sequence[fmpq],
        fs: Sequence[fmpq],
        left: Extended,
        right: Extended,
        line: tuple[fmpq, fmpq] | None = None,
    ) -> None:
        """`line` is the slope and the intercept, if f is known to be affine. It only saves time."""
        self._line = line
        self._bends = False  # whether f has been found not to be affine
        self.xs, self.vs, self.fs, self.left, self.right = xs, vs, fs, left, right
        self.lower: Extended = xs[0] if left is INF else NEG_INF
        self.upper: Extended = xs[-1] if right is INF else INF
        self._conjugate: Curve | None = None

    @staticmethod
    def through(points: Sequence[tuple[fmpq, fmpq]], left: Extended, right: Extended, first: fmpq) -> Curve:
        """The curve through `points`, with f equal to `first` at the first of them, by (3.7)."""
        if not points:
            raise InputError("a curve needs at least one point")
        if left < 0 or right < 0:
            raise InputError(f"not convex: the curve falls on its {'left' if left < 0 else 'right'} ray")
        xs, vs, fs = [points[0][0]], [points[0][1]], [first]
        for x, v in points[1:]:
            if x < xs[-1] or v < vs[-1]:
                raise InputError(f"not convex: the curve turns back from ({xs[-1]}, {vs[-1]}) to ({x}, {v})")
            if x != xs[-1] or v != vs[-1]:
                fs.append(fs[-1] + (x - xs[-1]) * (v + vs[-1]) / 2)
                xs.append(x)
                vs.append(v)
        return Curve(xs, vs, fs, left, right)

    @staticmethod
    def linear(lower: Extended, upper: Extended, slope: fmpq = ZERO) -> Curve:
        """slope·x on the nonempty interval from `lower` to `upper`."""
        line = slope, ZERO
        if isinstance(lower, Infinity):
            if isinstance(upper, Infinity):
                return Curve((ZERO,), (slope,), (ZERO,), ZERO, ZERO, line)
            return Curve((upper,), (slope,), (slope and slope * upper,), ZERO, INF, line)
        at_lower = slope and lower and slope * lower
        if isinstance(upper, Infinity) or lower == upper:
            return Curve((lower,), (slope,), (at_lower,), INF, ZERO if upper is INF else INF, line)
        return Curve((lower, upper), (slope, slope), (at_lower, slope and slope * upper), INF, INF, line)

    @property
    def domain(self) -> Interval:
        return Interval(self.lower, self.upper)

    regular_domain = domain  # Proposition 5

    def conjugate(self) -> Curve:
        """The conjugate g. Its curve is Γ with the axes swapped (3.10), and f + g = x·v on Γ (3.9)."""
        if self._conjugate is None:
            gs = [x * v - f for x, v, f in zip(self.xs, self.vs, self.fs)]
            self._conjugate = Curve(self.vs, self.xs, gs, _reciprocal(self.left), _reciprocal(self.right))
        return self._conjugate

    def tilted(self, slope: fmpq, constant: fmpq = ZERO) -> Curve:
        """f(x) + slope·x + constant."""
        fs = [f + slope * x + constant for x, f in zip(self.xs, self.fs)]
        line = self._line and (self._line[0] + slope, self._line[1] + constant)
        return Curve(self.xs, [v + slope for v in self.vs], fs, self.left, self.right, line)

    def scaled(self, factor: fmpq) -> Curve:
        """factor·f, for a factor that is not negative. The domain stays."""
        left, right = (slope if slope is INF else slope * factor for slope in (self.left, self.right))
        points = [(x, factor * v) for x, v in zip(self.xs, self.vs)]
        return Curve.through(points, left, right, factor * self.fs[0])

    def substituted(self, scale: fmpq, shift: fmpq = ZERO) -> Curve:
        """x ↦ f(scale·x + shift), for a scale that is not zero."""
        order = 1 if scale > 0 else -1
        left, right = (self.left * scale**2, self.right * scale**2)[::order]
        xs, vs = [(x - shift) / scale for x in self.xs], [v * scale for v in self.vs]
        return Curve(xs[::order], vs[::order], self.fs[::order], left, right)

    def slope(self, k: int) -> Extended:
        """The slope of segment k of Γ, the one that ends at vertex k. The last is the right ray."""
        if k == 0:
            return self.left
        if k == len(self.xs):
            return self.right
        run = self.xs[k] - self.xs[k - 1]
        return (self.vs[k] - self.vs[k - 1]) / run if run else INF

    def expand(self, numerator: fmpq | fmpz, denominator: fmpz | int = 1) -> tuple[fmpq, fmpq, fmpq] | None:
        """(a, b, c) with f(x) = a + b/d + c/d² at x = numerator/d, or None outside the domain.

        In this form, many values can be summed without any gcd with the denominator d, which may be huge.
        """
        if self._line is not None:
            if overshoot(numerator, denominator, self.lower, self.upper):
                return None
            rate, intercept = self._line
            if rate and numerator:
                return intercept, rate * numerator, ZERO
            return (intercept, ZERO, ZERO) if intercept else _NO_TERMS
        xs = self.xs
        if numerator == xs[0] * denominator if xs[0] else not numerator:
            return self.fs[0], ZERO, ZERO
        k = bisect_left(xs, numerator, hi=len(xs) - 1, key=lambda x: x * denominator)
        offset = numerator - xs[k] * denominator
        if not offset:
            return self.fs[k], ZERO, ZERO
        slope = self.slope(k + 1 if offset.p > 0 else k)
        if isinstance(slope, Infinity):
            return None
        return self.fs[k], self.vs[k] * offset, slope * offset * offset / 2 if slope else ZERO

    def expand_conjugate(self, numerator: fmpq | fmpz, denominator: fmpz) -> tuple[fmpq, fmpq, fmpq] | None:
        return self.conjugate().expand(numerator, denominator)

    def value(self, x: fmpq) -> Extended:
        terms = self.expand(x)
        return INF if terms is None else sum(terms, ZERO)

    def derivatives(self, x: fmpq) -> tuple[Extended, Extended]:
        """f'₋(x) and f'₊(x), the ends of ∂f(x). Both are -INF left of the domain and INF right of it."""
        first = bisect_left(self.xs, x)
        is_vertex = first < len(self.xs) and self.xs[first] == x
        past = bisect_right(self.xs, x, first) if is_vertex else first
        if first < past:
            return (
                NEG_INF if first == 0 and self.left is INF else self.vs[first],
                INF if past == len(self.xs) and self.right is INF else self.vs[past - 1],
            )
        k = min(first, len(self.xs) - 1)
        slope = self.slope(first)
        v = self.vs[k] + slope * (x - self.xs[k]) if slope else self.vs[k]
        return v, v

    def enclose(self, x: fmpq) -> Enclosure:
        return exactly(self.value(x))

    def slopes(self, x: fmpq) -> tuple[Enclosure, Enclosure]:
        left, right = self.derivatives(x)
        return exactly(left), exactly(right)

    @property
    def is_piecewise_linear(self) -> bool:
        if self._line is not None:
            return True
        xs, vs = self.xs, self.vs
        if (self.left is not INF and self.left) or (self.right is not INF and self.right):
            return False
        return vs[0] is vs[-1] or all(vs[k - 1] == vs[k] or xs[k - 1] == xs[k] for k in range(1, len(xs)))

    def affine(self) -> tuple[fmpq, fmpq] | None:
        """(slope, intercept) if f is affine on its domain, as the cost of an LP column is."""
        if self._line is not None or self._bends:
            return self._line
        line = self._as_line()
        self._bends = line is None
        return line

    def _as_line(self) -> tuple[fmpq, fmpq] | None:
        xs, vs = self.xs, self.vs
        if not self.is_piecewise_linear:
            return None
        first = bisect_right(xs, xs[0]) - 1 if self.left is INF else 0
        last = bisect_left(xs, xs[-1]) if self.right is INF else len(xs) - 1
        if last > first and vs[first] != vs[last]:
            return None
        return vs[first], self.fs[first] - vs[first] * xs[first]


def _reciprocal(slope: Extended) -> Extended:
    if isinstance(slope, Infinity):
        return ZERO
    return 1 / slope if slope else INF
