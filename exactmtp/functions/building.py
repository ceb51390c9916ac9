"""Building a piecewise quadratic or smooth cost from an expression, from bounds, or from other costs."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, rational
from exactmtp.functions import calculus, pieces
from exactmtp.functions.cost import Cost, Nowhere, Proper
from exactmtp.functions.curve import Curve
from exactmtp.functions.expression import as_pieces
from exactmtp.functions.pieces import NotPiecewise
from exactmtp.functions.smooth import Smooth
from exactmtp.functions.smooth_expression import smooth_formula, smooth_terms
from exactmtp.functions.sums import NOT_A_COST, Sum, SumConjugate
from exactmtp.functions.syntax import Tree

ALLOWED = (
    "a cost is piecewise quadratic (numbers, x, + - * / **, abs, max, min), plus any convex "
    "multiples of t**p, abs(t)**p, sqrt(t), 1/t, exp(t), log(t), t*log(t), log(1 + exp(t)) and "
    "t*log(t) + (1-t)*log(1-t), with t = a*x + b and all numbers rational"
)


def from_tree(tree: Tree, lower: Extended = NEG_INF, upper: Extended = INF) -> Cost:
    """The cost of an expression. Only the whole must be convex, and only between the bounds."""
    if Interval(lower, upper).is_empty:
        return restricted(proper(from_tree(tree)), lower, upper)
    try:
        return pieces.to_curve(as_pieces(tree, lower, upper))
    except NotPiecewise:
        try:
            return restricted(_with_smooth_terms(tree, *_wider_than_a_point(lower, upper)), lower, upper)
        except NotPiecewise as error:
            raise InputError(f"{error.cause}: {ALLOWED}") from None


def _wider_than_a_point(lower: Extended, upper: Extended) -> tuple[Extended, Extended]:
    """Widen a single point to a ray away from zero, since on one point x would look like a constant."""
    if lower != upper:
        return lower, upper
    return (lower, INF) if lower >= 0 else (NEG_INF, upper)


def _with_smooth_terms(tree: Tree, lower: Extended, upper: Extended) -> Proper:
    with suppress(NotPiecewise):
        return smooth_formula(tree, lower, upper)
    terms, rest = smooth_terms(tree, lower, upper)
    domain = reduce(Interval.intersection, [term.domain for term in terms], Interval(lower, upper))
    if domain.is_empty:  # if only the bounds make it empty, the caller turns it into a `Nowhere`
        domain = reduce(Interval.intersection, [term.domain for term in terms])
    try:
        curve = pieces.to_curve(as_pieces(rest, domain.lower, domain.upper))
    except InputError as error:
        if not error.cause.startswith("not convex"):
            raise
        raise InputError(
            f"{error.cause}, without its smooth terms; each part of a sum must be convex"
        ) from None
    return _sum([curve, *terms])


def _sum(terms: Sequence[Curve | Smooth]) -> Proper:
    """The sum in a canonical form: like terms are joined and sorted, and the curve holds the linear parts."""
    domain = reduce(Interval.intersection, [term.domain for term in terms])
    if domain.is_empty:
        raise InputError("the domain is empty: the terms of the sum have no point in common")
    curve = Curve.linear(domain.lower, domain.upper)
    weights: dict[Smooth, fmpq] = {}
    for given in terms:
        term = restricted(given, domain.lower, domain.upper)
        if isinstance(term, Curve) and term.lower == term.upper:
            # It keeps its slope, which counts in the reduced cost of a fixed column.
            slope = term.vs[0]
            curve = curve.tilted(slope, term.fs[0] - slope * term.xs[0])
        elif isinstance(term, Curve):
            curve = calculus.add(curve, term)
        elif isinstance(term, Smooth):
            unit = Smooth(term.kernel, ONE, term.scale, term.shift, bounds=term.bounds)
            weights[unit] = weights.get(unit, ZERO) + term.weight
            curve = curve.tilted(term.slope, term.constant)
    smooth = tuple(unit.scaled(weights[unit]) for unit in sorted(weights, key=repr))
    line = curve.affine()
    if not smooth:
        return curve
    if len(smooth) == 1 and line is not None:
        return smooth[0].tilted(*line)
    return Sum(curve, smooth)


def _terms(cost: Proper) -> Sequence[Curve | Smooth]:
    if isinstance(cost, Sum):
        return cost.terms
    if isinstance(cost, SumConjugate) or (isinstance(cost, Smooth) and cost.conjugated):
        raise InputError(
            "this sum is not allowed: only a linear part can be added to a conjugate with no formula"
        )
    return [cost]


def checkable(cost: Proper) -> Proper:
    """The same cost. Raises `InputError` if the checker could not verify proofs about it."""
    if isinstance(cost, SumConjugate):
        raise InputError(NOT_A_COST)
    return cost


def restricted(cost: Proper, lower: Extended, upper: Extended) -> Cost:
    domain = cost.domain.intersection(Interval(lower, upper))
    if domain.is_empty:
        return Nowhere(domain.lower, domain.upper, cost)
    if isinstance(cost, Curve):
        return calculus.restricted(cost, lower, upper)
    if domain == cost.domain:
        return cost
    if isinstance(cost, Sum):
        return _sum([*cost.terms, Curve.linear(domain.lower, domain.upper)])
    if isinstance(cost, SumConjugate) or cost.conjugated:
        raise InputError(
            "the conjugate of a sum, or of a smooth cost with bounds, cannot be given bounds of its own"
        )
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
        line = second.affine()
        if line is not None:
            return proper(restricted(first.tilted(*line), second.lower, second.upper))
    return _sum([*_terms(f), *_terms(g)])


def scaled(f: Proper, factor: fmpq) -> Proper:
    if not factor and not isinstance(f, Curve):
        raise InputError("a smooth cost may only be scaled by a positive factor")
    return f.scaled(factor)


def substituted(f: Proper, scale: fmpq, shift: fmpq) -> Proper:
    return f.substituted(scale, shift)


def inf_convolution(f: Proper, g: Proper) -> Proper:
    """The conjugate of the sum of the conjugates."""
    p, q = f.conjugate(), g.conjugate()
    if p.domain.intersection(q.domain).is_empty:
        raise InputError("the infimal convolution is -inf everywhere: the functions have no slope in common")
    return add(p, q).conjugate()
