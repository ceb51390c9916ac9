"""Rational enclosures of the ε-subdifferential (4.7), for piecewise quadratic and smooth costs."""

from __future__ import annotations

from fractions import Fraction

from flint import fmpq

from exactmtp.base.enclosures import precision, resolving_bits, working_bits
from exactmtp.base.errors import LimitReached
from exactmtp.base.intervals import Interval
from exactmtp.base.limits import tick
from exactmtp.base.numbers import ONE, Extended, Infinity, extended, magnitude
from exactmtp.base.surds import Surd
from exactmtp.functions import calculus
from exactmtp.functions.cost import Proper
from exactmtp.functions.curve import Curve

# Bisection takes a step for each bit, at twice as many bits, which is some seconds at this length.
_LONGEST = 1 << 13
_TOO_LONG = f"a cost is too large here: its ε-subdifferential would take more than {_LONGEST:,} bits"


def epsilon_interval(cost: Proper, x: fmpq, eps: fmpq, bits: int, inward: bool = False) -> Interval:
    """∂_ε f(x), with irrational ends rounded outward, or inward, by about 2^-bits."""
    if not isinstance(cost, Curve):
        gap = min(eps, ONE / 2**bits)
        value = cost.value(x)
        sizes = value, x, *cost.derivatives(x)
        if isinstance(value, Infinity) or resolving_bits(gap, *sizes) > _LONGEST:
            raise LimitReached(_TOO_LONG)
        with precision(working_bits(gap, *sizes)):
            search = _Search(cost, x, eps)
            inner_lower, outer_lower = search.end(-1, bits)
            inner_upper, outer_upper = search.end(1, bits)
        return Interval(inner_lower, inner_upper) if inward else Interval(outer_lower, outer_upper)
    exact_lower, exact_upper = calculus.epsilon_slopes(cost, x, eps)
    lower = _rounded(exact_lower, bits, upward=inward)
    upper = _rounded(exact_upper, bits, upward=not inward)
    # Rounding inward must not lose the subgradients themselves.
    low, high = cost.derivatives(x)
    return Interval(min(lower, low), max(upper, high))


def _rounded(end: Fraction | Surd | Infinity, bits: int, upward: bool) -> Extended:
    if not isinstance(end, Surd):
        return extended(end)
    below, above = end.enclose(bits)
    return extended(above if upward else below)


def _farther(step: fmpq) -> fmpq:
    """A step of the same sign and about twice as many bits."""
    tick()
    if magnitude(step) > _LONGEST:
        raise LimitReached(_TOO_LONG)
    return 2 * step * abs(step)


class _Search:
    """Bisection on the gap f(x) + g(v) - x·v of (4.6), which is convex in v."""

    def __init__(self, cost: Proper, x: fmpq, eps: fmpq) -> None:
        self._cost = cost
        self._x = x
        self._eps = eps
        self._value = cost.enclose(x)
        self._conjugate = cost.conjugate()
        finite = [end for side in cost.slopes(x) for end in side if not isinstance(end, Infinity)]
        self._start = max(finite, key=lambda v: v in self._conjugate.domain) if finite else self._far_slope()

    def _far_slope(self) -> fmpq:
        """At an end with no subgradient, the gap falls to zero as v goes to infinity."""
        v = -ONE if self._x == self._cost.lower else ONE
        while self._belongs(v) is not True:
            v = _farther(v)
        return v

    def _belongs(self, v: fmpq) -> bool | None:
        """Whether v is in the ε-subdifferential, or None if the enclosures are too wide to tell."""
        low, high = self._conjugate.enclose(v)
        room = self._eps + self._x * v
        if self._value.upper + high <= room:
            return True
        if self._value.lower + low > room:
            return False
        return None

    def end(self, outward: int, bits: int) -> tuple[Extended, Extended]:
        """Bracket one end of the ε-subdifferential: a slope inside it, and one beyond which none is."""
        cost = self._cost
        domain = self._conjugate.domain
        limit = domain.upper if outward > 0 else domain.lower
        end_of_cost = cost.upper if outward > 0 else cost.lower
        if self._x == end_of_cost:
            return limit, limit
        if not isinstance(limit, Infinity) and self._belongs(limit):
            return limit, limit
        step = fmpq(outward)
        while self._belongs(self._start + step) is not False:
            step = _farther(step)
        inner = self._start
        outer = domain.clamp(self._start + step)
        while abs(outer - inner) * (1 << bits) > 1:
            middle = (inner + outer) / 2
            is_inside = self._belongs(middle)
            if is_inside is None:
                break
            tick()
            if is_inside:
                inner = middle
            else:
                outer = middle
        return inner, outer
