"""A cost of either family, from an expression or between bounds."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, rational
from exactmtp.functions import calculus, pieces
from exactmtp.functions.cost import Cost, Nowhere, Proper
from exactmtp.functions.curve import Curve
from exactmtp.functions.expression import as_pieces
from exactmtp.functions.pieces import NotPiecewise
from exactmtp.functions.smooth_expression import smooth_formula
from exactmtp.functions.syntax import Tree

ALLOWED = (
    "a cost is piecewise quadratic (numbers, x, + - * / **, abs, max, min), or else a linear part plus a "
    "multiple of one of t**p, abs(t)**p, sqrt(t), 1/t, exp(t), log(t), t*log(t), log(1 + exp(t)) and "
    "t*log(t) + (1-t)*log(1-t), with t = a*x + b and all numbers rational"
)


def from_tree(tree: Tree, lower: Extended = NEG_INF, upper: Extended = INF) -> Cost:
    """Only the whole expression needs to be convex, and only between the bounds."""
    if Interval(lower, upper).is_empty:
        return restricted(proper(from_tree(tree)), lower, upper)
    try:
        return pieces.to_curve(as_pieces(tree, lower, upper))
    except NotPiecewise:
        try:
            # On a single point, x itself would pass for a constant.
            ends = (lower, upper) if lower != upper else (lower, INF) if lower >= 0 else (NEG_INF, upper)
            return restricted(smooth_formula(tree, *ends), lower, upper)
        except NotPiecewise as error:
            raise InputError(f"{error.cause}: {ALLOWED}") from None


def restricted(cost: Proper, lower: Extended, upper: Extended) -> Cost:
    domain = cost.domain.intersection(Interval(lower, upper))
    if domain.is_empty:
        return Nowhere(domain.lower, domain.upper, cost)
    if isinstance(cost, Curve):
        return calculus.restricted(cost, lower, upper)
    if domain == cost.domain:
        return cost
    if cost.conjugated:
        raise InputError("the conjugate of a smooth cost with bounds cannot be given bounds of its own")
    if domain.lower == domain.upper and domain.lower not in cost.regular_domain:
        return Curve.linear(domain.lower, domain.upper).tilted(ZERO, rational(cost.value(domain.lower)))
    free = replace(cost, bounds=Interval()).domain
    # Bounds that the formula has anyway are left off, so that its conjugate has a formula too.
    ends = (
        domain.lower if domain.lower > free.lower else NEG_INF,
        domain.upper if domain.upper < free.upper else INF,
    )
    return replace(cost, bounds=Interval(*ends))


def proper(cost: Cost) -> Proper:
    if isinstance(cost, Nowhere):
        raise InputError(f"the domain is empty: the cost has no point from {cost.lower} to {cost.upper}")
    return cost


def add(f: Proper, g: Proper) -> Proper:
    if isinstance(f, Curve) and isinstance(g, Curve):
        return calculus.add(f, g)
    for first, second in (f, g), (g, f):
        if (line := second.affine()) is not None:
            return proper(restricted(first.tilted(*line), second.lower, second.upper))
    raise InputError(f"this sum is not allowed: {ALLOWED}")


def scaled(f: Proper, factor: fmpq) -> Proper:
    if isinstance(f, Curve):
        return calculus.scaled(f, factor)
    if not factor:
        raise InputError("a smooth cost may only be scaled by a positive factor")
    return f.scaled(factor)


def substituted(f: Proper, scale: fmpq, shift: fmpq) -> Proper:
    return calculus.substituted(f, scale, shift) if isinstance(f, Curve) else f.substituted(scale, shift)


def inf_convolution(f: Proper, g: Proper) -> Proper:
    """The conjugate of the sum of the conjugates."""
    p, q = f.conjugate(), g.conjugate()
    if p.domain.intersection(q.domain).is_empty:
        raise InputError("the infimal convolution is -inf everywhere: the functions have no slope in common")
    return add(p, q).conjugate()
