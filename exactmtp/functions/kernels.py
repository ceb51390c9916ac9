"""The strictly convex functions of t from which the smooth costs are made. They come in conjugate pairs."""

from __future__ import annotations

from typing import Literal, NamedTuple

from flint import fmpq

from exactmtp.base.enclosures import exp, log, log_one_plus_exp, power, sigmoid
from exactmtp.base.intervals import Enclosure, Interval, exactly
from exactmtp.base.numbers import INF, ONE, ZERO, Extended, Infinity, rational

Kind = Literal["abs", "power", "exp", "entropy", "log", "logistic", "binary"]

_PARTNERS: dict[Kind, Kind] = {"exp": "entropy", "entropy": "exp", "logistic": "binary", "binary": "logistic"}


class Kernel(NamedTuple):
    """One of the basic smooth functions of t, chosen by `kind`.

    abs:       |t|^p / p, with p > 1
    power:     -t^p / p, with p < 1 and not 0
    exp:       eᵗ
    entropy:   t log t - t
    log:       -log t
    logistic:  log(1 + eᵗ)
    binary:    t log t + (1 - t) log(1 - t)
    """

    kind: Kind
    p: fmpq = ZERO

    @property
    def domain(self) -> Interval:
        if self.kind in ("abs", "exp", "logistic"):
            return Interval()
        if self.kind == "binary":
            return Interval(ZERO, ONE)
        return Interval(ZERO, INF, self.kind == "log" or self.p < 0)

    @property
    def regular_domain(self) -> Interval:
        """The interior of the domain, since the slope is infinite at any end."""
        domain = self.domain
        return Interval(domain.lower, domain.upper, True, True)

    @property
    def middle(self) -> fmpq:
        """The second derivative is monotone on each side of this t."""
        return ONE / 2 if self.kind == "binary" else ZERO

    def conjugate(self) -> tuple[Kernel, fmpq, fmpq]:
        """(ψ, sign, constant), for which the conjugate at s is ψ(sign·s) + constant."""
        if self.kind in ("abs", "power"):
            return Kernel(self.kind, self.p / (self.p - 1)), ONE if self.kind == "abs" else -ONE, ZERO
        if self.kind == "log":
            return self, -ONE, -ONE
        return Kernel(_PARTNERS[self.kind]), ONE, ZERO

    def value(self, t: fmpq) -> Enclosure:
        if t not in self.domain:
            return exactly(INF)
        if self.kind in ("abs", "power"):
            return power(abs(t), self.p).affine(1 / self.p if self.kind == "abs" else -1 / self.p)
        if self.kind == "entropy":
            return _t_log_t(t).affine(ONE, -t)
        if self.kind == "logistic":
            return log_one_plus_exp(t)
        if self.kind == "binary":
            first, second = _t_log_t(t), _t_log_t(1 - t)
            return Enclosure(first.lower + second.lower, first.upper + second.upper)
        return exp(t) if self.kind == "exp" else log(t).affine(-ONE)

    def derivative(self, t: fmpq) -> Enclosure:
        if t not in self.regular_domain:
            return exactly(INF if t > 0 else -INF)
        if self.kind in ("abs", "power"):
            return power(abs(t), self.p - 1).affine(ONE if self.kind == "abs" and t > 0 else -ONE)
        if self.kind == "log":
            return exactly(-1 / t)
        if self.kind == "logistic":
            return sigmoid(t)
        if self.kind == "binary":
            return log(t / (1 - t))
        return exp(t) if self.kind == "exp" else log(t)

    def curvature(self, t: Extended) -> Extended:
        """An upper bound on the second derivative at t, or on its limit at an end of the domain.

        >>> Kernel("log").curvature(fmpq(2))
        1/4
        """
        if self.kind == "exp":
            if isinstance(t, Infinity):
                return INF if t > 0 else ZERO
            return exp(t).upper
        if self.kind == "logistic":
            if isinstance(t, Infinity):
                return ZERO
            tail = rational(sigmoid(-abs(t)).upper)
            return tail * (1 - tail) if tail < ONE / 2 else ONE / 4
        if self.kind == "binary":
            return 1 / (rational(t) * (1 - rational(t))) if t in self.regular_domain else INF
        # For the others it is |p - 1|·|t|^(p - 2), where log counts as p = 0. For entropy it is 1/t.
        factor, exponent = (ONE, -ONE) if self.kind == "entropy" else (abs(self.p - 1), self.p - 2)
        if not exponent:
            return factor
        if isinstance(t, Infinity):
            return INF if exponent > 0 else ZERO
        if not t:
            return ZERO if exponent > 0 else INF
        return power(abs(t), exponent).affine(factor).upper


def _t_log_t(t: fmpq) -> Enclosure:
    return log(t).affine(t) if t else exactly(ZERO)
