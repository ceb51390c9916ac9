"""Expressions that are smooth terms plus a linear part, or plus pieces."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq

from exactmtp.base import enclosures
from exactmtp.base.errors import InputError
from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended
from exactmtp.functions.expression import MAX_BITS, as_pieces, refuse_long
from exactmtp.functions.expression import constant as constant_of
from exactmtp.functions.kernels import Kernel
from exactmtp.functions.pieces import NotPiecewise, Quadratic
from exactmtp.functions.smooth import Smooth
from exactmtp.functions.syntax import Call, Tree

MAX_POWER = 10_000  # of an exponent's numerator and denominator
MAX_TERMS = 50  # smooth ones in one cost; checking it takes time quadratic in their number

_ONE = Quadratic(constant=ONE)
_VANISHES = "a nonlinear term vanishes, though its domain may not; leave it out"


class _Sum(NamedTuple):
    """line + weight · kind(argument), where the kinds are abs and power (to p), exp, log, xlogx, and
    the kernels logistic and binary."""

    line: Quadratic
    weight: fmpq = ZERO
    kind: str = ""
    argument: Quadratic = Quadratic()
    p: fmpq = ONE
    one_sided: bool = False  # the argument is under a root, so it is not negative

    def number(self) -> fmpq | None:
        return None if self.weight or self.line.linear else self.line.constant

    def power_of(self) -> _Sum | None:
        """This as a bare power with a positive exponent, if it is one."""
        if not self.weight:
            return _Sum(Quadratic(), ONE, "power", self.line) if self.line.linear else None
        return self if self.kind in ("abs", "power") and self.p > 0 and not any(self.line) else None

    def times(self, factor: fmpq) -> _Sum:
        if self.weight and not factor:
            raise NotPiecewise(_VANISHES)
        return self._replace(line=Quadratic().plus(self.line, factor), weight=self.weight * factor)


def smooth_formula(tree: Tree, lower: Extended, upper: Extended) -> Smooth:
    """Without the bounds, which only settle the side of zero on which an integer power is meant."""
    return _smooth(_Reader(lower, upper).read(tree), lower, upper)


def smooth_terms(tree: Tree, lower: Extended, upper: Extended) -> tuple[list[Smooth], Tree]:
    """The smooth terms of a sum, with like ones joined, and the piecewise quadratic rest."""
    reader = _Reader(lower, upper)
    terms: list[_Sum] = []
    rest: list[Tree] = [ZERO]
    for summand in _summands(tree, ONE):
        if _is_piecewise(summand, lower, upper):
            rest.append(summand)
            continue
        term = reader.read(summand)
        like = next((k for k, other in enumerate(terms) if _are_one_term(other, term)), None)
        if like is None:
            terms.append(term)
        else:
            terms[like] = _add(terms[like], term)
            refuse_long([*terms[like].line, terms[like].weight])
        if len(terms) > MAX_TERMS:
            raise InputError(f"a cost may have up to {MAX_TERMS} smooth terms; put the others on rows")
    return [_smooth(term, lower, upper) for term in terms], Call("+", tuple(rest))


def _is_piecewise(tree: Tree, lower: Extended, upper: Extended) -> bool:
    try:
        as_pieces(tree, lower, upper)
    except NotPiecewise:
        return False
    return True


def _number(tree: Tree) -> fmpq | None:
    try:
        return constant_of(as_pieces(tree, NEG_INF, INF))
    except InputError:
        return None


def _summands(tree: Tree, factor: fmpq) -> Iterator[Tree]:
    """The terms of factor·tree, with signs and constant factors taken into the brackets."""
    if isinstance(tree, Call) and tree.name in ("+", "neg"):
        for argument in tree.arguments:
            yield from _summands(argument, factor if tree.name == "+" else -factor)
        return
    if isinstance(tree, Call) and tree.name == "*":
        numbers = [_number(argument) for argument in tree.arguments]
        if numbers.count(None) == 1:
            for number in numbers:
                factor *= ONE if number is None else number
                refuse_long([factor])
            yield from _summands(tree.arguments[numbers.index(None)], factor)
            return
    yield Call("*", (factor, tree))


def _smooth(term: _Sum, lower: Extended, upper: Extended) -> Smooth:
    line, weight, kind, (_, scale, shift), p, one_sided = term
    if not weight or (kind in ("abs", "power") and p in (0, 1)):
        raise NotPiecewise(_VANISHES)
    if max(abs(p.p), p.q, abs(p.p - p.q)) > MAX_POWER:
        raise InputError(
            f"an exponent and its conjugate may have a numerator and denominator up to {MAX_POWER:,}"
        )
    bounds, slope, constant = Interval(), line.linear, line.constant
    takes_a_side = kind == "power" and p < 0  # so that 1/t means t > 0 where nothing else is said
    if kind == "power" and not one_sided and p.p % 2 == 0:
        kind = "abs"
    if (kind == "power" and not one_sided) or (kind == "abs" and p < 1):
        least, most = sorted(end * scale + shift for end in (lower, upper))
        if most <= 0 and least < 0:
            scale, shift, weight = -scale, -shift, weight if kind == "abs" else -weight
        elif least < 0 and not (least is NEG_INF and takes_a_side):
            raise InputError(
                f"not convex: this power bends both ways, or has a pole, at x = {-shift / scale}"
            )
        kind = "power"
    if kind == "power" and p > 1:
        end = -shift / scale
        kind, bounds = "abs", Interval(lower=end) if scale > 0 else Interval(upper=end)
    if kind == "xlogx":
        kernel, slope, constant = Kernel("entropy"), slope + weight * scale, constant + weight * shift
    elif kind in ("logistic", "binary"):
        kernel = Kernel("logistic") if kind == "logistic" else Kernel("binary")
    elif kind in ("exp", "log"):
        kernel, weight = (Kernel("exp"), weight) if kind == "exp" else (Kernel("log"), -weight)
    else:
        kernel, weight = (
            (Kernel("abs", p), weight * p) if kind == "abs" else (Kernel("power", p), -weight * p)
        )
    if weight < 0:
        raise InputError("not convex: it is concave on all of its domain")
    return Smooth(kernel, weight, scale, shift, slope, constant, bounds)


class _Reader:
    def __init__(self, lower: Extended, upper: Extended) -> None:
        self._ends = lower, upper

    def read(self, tree: Tree) -> _Sum:
        try:
            if len(pieces := as_pieces(tree, *self._ends)) == 1 and not pieces[0].formula.square:
                return _Sum(pieces[0].formula)
        except NotPiecewise:
            pass
        if not isinstance(tree, Call):
            raise NotPiecewise("this is not an expression")
        match tree.name, [self.read(argument) for argument in tree.arguments]:
            case "neg", [term]:
                return term.times(-ONE)
            case "+" | "*", [total, *others]:
                for other in others:
                    total = _add(total, other) if tree.name == "+" else _multiply(total, other)
                    refuse_long([*total.line, total.weight, total.p])
                return total
            case "**", [base, exponent] if (p := exponent.number()) is not None:
                return _raise(base, p)
            case "sqrt", [base]:
                return _raise(base, ONE / 2)
            case "abs" | "exp" | "log", [inner] if not inner.weight and inner.line.linear:
                return _Sum(Quadratic(), ONE, tree.name, inner.line)
            case "log", [inner] if (inner.kind, inner.weight, inner.line) == ("exp", ONE, _ONE):
                return _Sum(Quadratic(), ONE, "logistic", inner.argument)
        raise NotPiecewise(f"this use of {tree.name} is not allowed")


def _are_binary(a: _Sum, b: _Sum) -> bool:
    return a.kind == b.kind == "xlogx" and a.weight == b.weight and a.argument.plus(b.argument) == _ONE


def _are_one_term(a: _Sum, b: _Sum) -> bool:
    return a[2:] == b[2:] or _are_binary(a, b)


def _add(a: _Sum, b: _Sum) -> _Sum:
    if _are_binary(a, b):
        return a._replace(line=a.line.plus(b.line), kind="binary")
    if a.weight and b.weight and a[2:] != b[2:]:
        raise NotPiecewise("a sum of nonlinear terms is not allowed inside another term")
    if a.weight and a.weight == -b.weight:
        raise NotPiecewise(_VANISHES)
    return (a if a.weight else b)._replace(line=a.line.plus(b.line), weight=a.weight + b.weight)


def _multiply(a: _Sum, b: _Sum) -> _Sum:
    for first, second in (a, b), (b, a):
        if (factor := first.number()) is not None:
            return second.times(factor)
    for first, second in (a, b), (b, a):
        if not first.weight and second.weight and second.kind == "log" and not second.line.linear:
            ratio = first.line.linear / second.argument.linear
            if first.line == Quadratic().plus(second.argument, ratio):
                return _Sum(first.line.times(second.line), second.weight * ratio, "xlogx", second.argument)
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


def _raise(base: _Sum, p: fmpq) -> _Sum:
    if not base.weight and base.line.linear:
        return _Sum(Quadratic(), ONE, "power", base.line, p, p.q > 1)
    factor = base.weight or base.line.constant
    if (
        factor > 0
        and max(abs(p.p), p.q) <= MAX_POWER
        and isinstance(root := enclosures.power(factor, p).lower, fmpq)
    ):
        exact = root == enclosures.power(factor, p).upper
        if exact and not base.weight:
            return _Sum(Quadratic(constant=root))
        if exact and not any(base.line) and base.kind in ("abs", "power"):
            # A root of an even power is a power of |t|; a root of an odd one needs t ≥ 0.
            kind = "abs" if p.q > 1 and not base.one_sided and base.p.p % 2 == 0 else base.kind
            one_sided = kind == "power" and (base.one_sided or p.q > 1)
            return base._replace(weight=root, kind=kind, p=base.p * p, one_sided=one_sided)
    raise NotPiecewise("this power or quotient is not allowed")
