"""Arithmetic on expressions that are one smooth term plus a linear part, and their conversion to costs."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq

from exactmtp.base import enclosures
from exactmtp.base.errors import InputError
from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import NEG_INF, ONE, ZERO, Extended
from exactmtp.functions.expression import MAX_BITS
from exactmtp.functions.kernels import Kernel
from exactmtp.functions.pieces import NotPiecewise, Quadratic
from exactmtp.functions.smooth import Smooth

MAX_POWER = 10_000  # of an exponent's numerator and denominator

CONSTANT_ONE = Quadratic(constant=ONE)
_VANISHES = "a nonlinear term cancels or is multiplied by 0, but may still limit the domain; leave it out"


class Term(NamedTuple):
    """line + weight · kind(argument).

    The kinds are "abs" and "power", which are raised to p, and "exp", "log", "xlogx", "logistic" and
    "binary".
    """

    line: Quadratic
    weight: fmpq = ZERO
    kind: str = ""
    argument: Quadratic = Quadratic()
    p: fmpq = ONE
    one_sided: bool = False  # the argument is under a root, so it is not negative

    @property
    def shape(self) -> tuple[str, Quadratic, fmpq, bool]:
        """What two terms must share for their weights to be added."""
        return self.kind, self.argument, self.p, self.one_sided

    def number(self) -> fmpq | None:
        """This as a constant, if it is one."""
        return None if self.weight or self.line.linear else self.line.constant

    def power_of(self) -> Term | None:
        """This as a bare power with a positive exponent, if it is one."""
        if not self.weight:
            return Term(Quadratic(), ONE, "power", self.line) if self.line.linear else None
        return self if self.kind in ("abs", "power") and self.p > 0 and not any(self.line) else None

    def times(self, factor: fmpq) -> Term:
        if self.weight and not factor:
            raise NotPiecewise(_VANISHES)
        return self._replace(line=Quadratic().plus(self.line, factor), weight=self.weight * factor)


def _are_binary(a: Term, b: Term) -> bool:
    """Whether these are the two halves of t·log(t) + (1 - t)·log(1 - t)."""
    return (
        a.kind == b.kind == "xlogx" and a.weight == b.weight and a.argument.plus(b.argument) == CONSTANT_ONE
    )


def are_one_term(a: Term, b: Term) -> bool:
    return a.shape == b.shape or _are_binary(a, b)


def add_terms(a: Term, b: Term) -> Term:
    if _are_binary(a, b):
        return a._replace(line=a.line.plus(b.line), kind="binary")
    if a.weight and b.weight and a.shape != b.shape:
        raise NotPiecewise("a sum of nonlinear terms is not allowed inside another term")
    if a.weight and a.weight == -b.weight:
        raise NotPiecewise(_VANISHES)
    nonlinear = a if a.weight else b
    return nonlinear._replace(line=a.line.plus(b.line), weight=a.weight + b.weight)


def multiply_terms(a: Term, b: Term) -> Term:
    for first, second in (a, b), (b, a):
        factor = first.number()
        if factor is not None:
            return second.times(factor)
    # A line times the logarithm of a multiple of it is t·log(t).
    for first, second in (a, b), (b, a):
        if not first.weight and second.weight and second.kind == "log" and not second.line.linear:
            ratio = first.line.linear / second.argument.linear
            if first.line == Quadratic().plus(second.argument, ratio):
                return Term(first.line.times(second.line), second.weight * ratio, "xlogx", second.argument)
    # An integer power times another power of a multiple of its argument is one power.
    for whole, other in (a.power_of(), b.power_of()), (b.power_of(), a.power_of()):
        if whole is not None and other is not None and whole.kind == "power" and not whole.one_sided:
            ratio = whole.argument.linear / other.argument.linear
            keeps_sign = other.kind == "power" or whole.p.p % 2 == 0
            if (
                keeps_sign
                and whole.argument == Quadratic().plus(other.argument, ratio)
                and whole.p <= MAX_POWER
            ):
                if abs(ratio) != 1 and whole.p * ratio.height_bits() > MAX_BITS:
                    raise InputError(f"a power in the expression has more than {MAX_BITS:,} bits")
                return other._replace(
                    weight=other.weight * whole.weight * ratio ** int(whole.p), p=other.p + whole.p
                )
    raise NotPiecewise("this product is not allowed")


def raise_term(base: Term, p: fmpq) -> Term:
    if not base.weight and base.line.linear:
        return Term(Quadratic(), ONE, "power", base.line, p, p.q > 1)
    factor = base.weight or base.line.constant
    if factor > 0 and max(abs(p.p), p.q) <= MAX_POWER:
        root, above = enclosures.power(factor, p)
        if isinstance(root, fmpq) and root == above:  # the factor's power is rational
            if not base.weight:
                return Term(Quadratic(constant=root))
            if not any(base.line) and base.kind in ("abs", "power"):
                # A root of an even power is a power of |t|; a root of an odd one needs t ≥ 0.
                kind = "abs" if p.q > 1 and not base.one_sided and base.p.p % 2 == 0 else base.kind
                one_sided = kind == "power" and (base.one_sided or p.q > 1)
                return base._replace(weight=root, kind=kind, p=base.p * p, one_sided=one_sided)
    raise NotPiecewise("this power or quotient is not allowed")


def as_smooth(term: Term, lower: Extended, upper: Extended) -> Smooth:
    """The term as a cost. The bounds only decide on which side of zero a power is meant."""
    line, weight, kind, argument, p, one_sided = term
    _, scale, shift = argument
    if not weight or (kind in ("abs", "power") and p in (0, 1)):
        raise NotPiecewise(_VANISHES)
    if max(abs(p.p), p.q, abs(p.p - p.q)) > MAX_POWER:
        raise InputError(
            f"an exponent and its conjugate may have a numerator and denominator up to {MAX_POWER:,}"
        )
    bounds = Interval()
    slope = line.linear
    constant = line.constant
    takes_a_side = kind == "power" and p < 0  # so that 1/t means t > 0 where nothing else is said
    if kind == "power" and not one_sided and p.p % 2 == 0:
        kind = "abs"
    if (kind == "power" and not one_sided) or (kind == "abs" and p < 1):
        least, most = sorted(end * scale + shift for end in (lower, upper))
        if most <= 0 and least < 0:
            # The argument is never positive, so mirror it. An odd power then changes its sign.
            scale, shift = -scale, -shift
            if kind == "power":
                weight = -weight
        elif least < 0 and not (least is NEG_INF and takes_a_side):
            raise InputError(
                f"not convex: this power bends both ways, or has a pole, at x = {-shift / scale}"
            )
        kind = "power"
    if kind == "power" and p > 1:
        end = -shift / scale
        kind = "abs"
        bounds = Interval(lower=end) if scale > 0 else Interval(upper=end)
    if kind == "xlogx":  # t·log(t) is the entropy kernel plus t
        slope += weight * scale
        constant += weight * shift
    kernel, factor = _kernel_of(kind, p)
    weight *= factor
    if weight < 0:
        raise InputError("not convex: it is concave on all of its domain")
    return Smooth(kernel, weight, scale, shift, slope, constant, bounds)


def _kernel_of(kind: str, p: fmpq) -> tuple[Kernel, fmpq]:
    """The kernel for a kind of term, and the factor that turns the kernel into the term."""
    match kind:
        case "xlogx":
            return Kernel("entropy"), ONE
        case "logistic":
            return Kernel("logistic"), ONE
        case "binary":
            return Kernel("binary"), ONE
        case "exp":
            return Kernel("exp"), ONE
        case "log":
            return Kernel("log"), -ONE
        case "abs":
            return Kernel("abs", p), p
    return Kernel("power", p), -p
