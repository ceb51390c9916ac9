"""Smooth terms of a cost, by the formulas of calculus in `Decimal`. Nothing here comes from exactmtp."""

from collections.abc import Callable
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, InvalidOperation, localcontext
from fractions import Fraction
from typing import NamedTuple

# Far finer than the checker's enclosures. What overflows becomes infinite.
ARITHMETIC = Context(prec=120, Emax=MAX_EMAX, Emin=MIN_EMIN, traps=[InvalidOperation])
SLACK = Decimal("1e-80")

# How a function behaves far out, once its final slope is taken away.
FADES = "falls towards a limit"
SINKS = "falls without limit"


class Shape(NamedTuple):
    text: str
    value: Callable[[Decimal], Decimal]
    curvature: Callable[[Decimal], Decimal]  # over any interval it is least at an end, or at 0
    domain: str  # "all", "t >= 0" or "t > 0"
    tails: dict  # by the sign of t: (final slope outwards, FADES or SINKS), where that slope is finite


def _softplus(t):
    return max(t, 0) + (1 + (-abs(t)).exp()).ln()


def _softplus_curvature(t):
    small = (-abs(t)).exp()
    return small / (1 + small) ** 2


SHAPES = {
    "exp": Shape("exp({t})", Decimal.exp, Decimal.exp, "all", {-1: (0, FADES)}),
    "quartic": Shape("({t})**4", lambda t: t**4, lambda t: 12 * t**2, "all", {}),
    "softplus": Shape(
        "log(1 + exp({t}))", _softplus, _softplus_curvature, "all", {-1: (0, FADES), 1: (1, FADES)}
    ),
    "entropy": Shape("({t})*log({t})", lambda t: t and t * t.ln(), lambda t: 1 / t, "t >= 0", {}),
    "root": Shape(
        "(-sqrt({t}))", lambda t: -t.sqrt(), lambda t: 1 / (4 * t * t.sqrt()), "t >= 0", {1: (0, SINKS)}
    ),
    "log": Shape("(-log({t}))", lambda t: -t.ln(), lambda t: 1 / t**2, "t > 0", {1: (0, SINKS)}),
    "inverse": Shape("1/({t})", lambda t: 1 / t, lambda t: 2 / t**3, "t > 0", {1: (0, FADES)}),
}


def as_decimal(number):
    fraction = Fraction(number)
    return ARITHMETIC.divide(fraction.numerator, fraction.denominator)


def is_clearly_below(left, right):
    """By more than the rounding of `Decimal` can explain, if either is one."""
    if not isinstance(left, Decimal) and not isinstance(right, Decimal):
        return left < right
    left, right = (side if isinstance(side, Decimal) else as_decimal(side) for side in (left, right))
    with localcontext(ARITHMETIC):
        return left + SLACK * max(1, abs(left)) < right


class Term(NamedTuple):
    """weight · shape(scale·x + shift), with a positive weight."""

    name: str
    weight: Fraction
    scale: Fraction
    shift: Fraction

    @property
    def shape(self):
        return SHAPES[self.name]

    def text(self):
        return f"({self.weight})*" + self.shape.text.format(t=f"({self.scale})*x + ({self.shift})")

    def allows(self, x):
        t = self.scale * x + self.shift
        return {"all": True, "t >= 0": t >= 0, "t > 0": t > 0}[self.shape.domain]

    def value(self, x):
        with localcontext(ARITHMETIC):
            return as_decimal(self.weight) * self.shape.value(as_decimal(self.scale * x + self.shift))

    def narrowed(self, lower, upper, margin):
        """The bounds within the domain, and `margin` inside an open end of it. None is no bound."""
        if self.shape.domain == "all":
            return lower, upper
        edge = ((margin if self.shape.domain == "t > 0" else 0) - self.shift) / self.scale
        if self.scale > 0:
            return (edge if lower is None else max(lower, edge)), upper
        return lower, (edge if upper is None else min(upper, edge))

    def least_curvature(self, lower, upper):
        """Between two bounds in the domain, rounded down."""
        ts = sorted(as_decimal(self.scale * end + self.shift) for end in (lower, upper))
        if ts[0] < 0 < ts[1]:
            ts.append(Decimal(0))
        with localcontext(ARITHMETIC):
            least = min(self.shape.curvature(t) for t in ts)
            modest = min(least * (1 - SLACK), 1 / SLACK)
        return self.weight * self.scale**2 * Fraction(modest) if modest > SLACK else 0

    def tail(self, step):
        """(final slope, FADES or SINKS) as x moves by ever more steps. None if it outgrows any line."""
        t_step = self.scale * step
        tail = self.shape.tails.get(1 if t_step > 0 else -1)
        return tail and (self.weight * abs(t_step) * tail[0], tail[1])
