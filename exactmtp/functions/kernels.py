"""The strictly convex functions of t from which the smooth costs are made. They come in conjugate pairs."""

from __future__ import annotations

from typing import Literal, NamedTuple

from flint import fmpq

from exactmtp.base.enclosures import Enclosure, exactly, exp, log, power
from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import INF, ONE, ZERO, Extended, Infinity


class Kernel(NamedTuple):
    """abs: |t|^p / p, with p > 1. power: -t^p / p, with p < 1 and not 0. exp: eᵗ. entropy: t log t - t.
    log: -log t."""

    kind: Literal["abs", "power", "exp", "entropy", "log"]
    p: fmpq = ZERO

    @property
    def domain(self) -> Interval:
        if self.kind in ("abs", "exp"):
            return Interval()
        return Interval(ZERO, INF, self.kind == "log" or self.p < 0)

    @property
    def regular_domain(self) -> Interval:
        """At t = 0, where the domain ends, the slope is infinite."""
        return Interval(self.domain.lower, INF, True)

    def conjugate(self) -> tuple[Kernel, fmpq, fmpq]:
        """(ψ, sign, constant), for which the conjugate at s is ψ(sign·s) + constant."""
        if self.kind in ("abs", "power"):
            return Kernel(self.kind, self.p / (self.p - 1)), ONE if self.kind == "abs" else -ONE, ZERO
        if self.kind == "log":
            return self, -ONE, -ONE
        return Kernel("entropy" if self.kind == "exp" else "exp"), ONE, ZERO

    def value(self, t: fmpq) -> Enclosure:
        if t not in self.domain:
            return exactly(INF)
        if self.kind in ("abs", "power"):
            return power(abs(t), self.p).affine(1 / self.p if self.kind == "abs" else -1 / self.p)
        if self.kind == "entropy":
            return log(t).affine(t, -t) if t else exactly(ZERO)
        return exp(t) if self.kind == "exp" else log(t).affine(-ONE)

    def derivative(self, t: fmpq) -> Enclosure:
        if t not in self.regular_domain:
            return exactly(-INF)
        if self.kind in ("abs", "power"):
            return power(abs(t), self.p - 1).affine(ONE if self.kind == "abs" and t > 0 else -ONE)
        if self.kind == "log":
            return exactly(-1 / t)
        return exp(t) if self.kind == "exp" else log(t)

    def curvature(self, t: Extended) -> Extended:
        """An upper bound on the second derivative at t, or on its limit at an end of the domain.

        The second derivative is monotone on each side of t = 0.

        >>> Kernel("log").curvature(fmpq(2))
        1/4
        """
        if self.kind == "exp":
            if isinstance(t, Infinity):
                return INF if t > 0 else ZERO
            return exp(t).upper
        # For the others it is |p - 1|·|t|^(p - 2), where log counts as p = 0. For entropy it is 1/t.
        factor, exponent = (ONE, -ONE) if self.kind == "entropy" else (abs(self.p - 1), self.p - 2)
        if not exponent:
            return factor
        if isinstance(t, Infinity):
            return INF if exponent > 0 else ZERO
        if not t:
            return ZERO if exponent > 0 else INF
        return power(abs(t), exponent).affine(factor).upper
