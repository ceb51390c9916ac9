"""Piecewise quadratic functions straight from the definitions, in `Fraction`. Nothing here is exactmtp's."""

from fractions import Fraction
from itertools import pairwise
from math import inf

TINY = Fraction(1, 10**40)  # closer than any two breakpoints of the instances


def least(a, b, c, lower, upper):
    """The infimum of a·t² + b·t + c, with a ≥ 0, from lower to upper."""
    t = -b / (2 * a) if a else -inf if b > 0 else inf if b < 0 else 0
    t = min(max(t, lower), upper)
    return -inf if t in (inf, -inf) else (a * t + b) * t + c


class Reference:
    """A convex function, as pieces (lower, upper, a, b, c) for a·x² + b·x + c."""

    def __init__(self, pieces):
        self.pieces = pieces
        self.domain = pieces[0][0], pieces[-1][1], False, False

    def __call__(self, x):
        return next(((a * x + b) * x + c for low, high, a, b, c in self.pieces if low <= x <= high), inf)

    def conjugate(self, v):
        """The supremum (3.2), piece by piece."""
        return -min(least(a, b - v, c, low, high) for low, high, a, b, c in self.pieces)

    @property
    def dual_domain(self):
        (low, _, a, b, _), (_, high, d, e, _) = self.pieces[0], self.pieces[-1]
        return b if low == -inf and not a else -inf, e if high == inf and not d else inf, False, False

    def __repr__(self):
        return f"Reference({self.pieces})"


def F(functions, x):
    return sum(f(a) for f, a in zip(functions, x, strict=True))


def G(functions, v):
    return sum(f.conjugate(a) for f, a in zip(functions, v, strict=True))


def moved(x, t, z):
    return [a + t * b for a, b in zip(x, z, strict=True)]


def derivative(functions, x, z):
    """The limit (2.2). On one quadratic piece the difference quotient is affine in t."""
    near, far = ((F(functions, moved(x, t, z)) - F(functions, x)) for t in (TINY, 2 * TINY))
    return inf if near == inf else 2 * near / TINY - far / (2 * TINY)


def least_along(functions, x, z):
    """The infimum of F(x + t·z) over t ≥ 0, from a parabola through three points of each stretch."""
    cuts = {
        (end - a) / b
        for f, a, b in zip(functions, x, z)
        if b
        for p in f.pieces
        for end in p[:2]
        if abs(end) != inf
    }
    best = F(functions, x)
    for low, high in pairwise([Fraction(0), *sorted(t for t in cuts if t > 0), inf]):
        step = 1 if high == inf else (high - low) / 2
        p, q, r = (F(functions, moved(x, low + k * step, z)) for k in range(3))
        if r != inf:
            a = Fraction(p - 2 * q + r, 2)
            best = min(best, least(a, q - p - a, p, 0, inf if high == inf else 2))
    return best
