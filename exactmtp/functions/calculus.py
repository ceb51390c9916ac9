"""Operations on piecewise linear-quadratic functions whose results are of the same kind."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from flint import fmpq

from exactmtp.base.numbers import INF, ONE, ZERO, Extended, Infinity, to_fraction
from exactmtp.base.surds import Surd
from exactmtp.functions import pieces
from exactmtp.functions.curve import Curve
from exactmtp.functions.pieces import Quadratic, QuadraticPiece


def add(f: Curve, g: Curve) -> Curve:
    return pieces.to_curve(pieces.combine(pieces.from_curve(f), pieces.from_curve(g), Quadratic.plus))


def restricted(f: Curve, lower: Extended, upper: Extended) -> Curve:
    if lower <= f.lower and f.upper <= upper:
        return f
    line = f.affine()
    if line is not None and not line[1] and max(lower, f.lower) <= min(upper, f.upper):  # as most costs are
        return Curve.linear(max(lower, f.lower), min(upper, f.upper), line[0])
    return pieces.to_curve(
        pieces.combine(pieces.from_curve(f), [QuadraticPiece(lower, upper, Quadratic())], Quadratic.plus)
    )


def epsilon_slopes(f: Curve, x: fmpq, eps: fmpq) -> tuple[Fraction | Surd | Infinity, ...]:
    """λ⁻ and λ⁺ of (4.9) and (4.8), for x in the domain."""
    return -_largest_slope(f.substituted(-ONE), -x, eps), _largest_slope(f, x, eps)


def _largest_slope(f: Curve, x: fmpq, eps: fmpq) -> Fraction | Surd | Infinity:
    """Walk up Γ from x until the gap f(x) + g(v) - x·v of (4.6) would pass ε."""
    g = f.conjugate()
    _, v = f.derivatives(x)
    value = f.value(x)
    if isinstance(v, Infinity) or isinstance(value, Infinity):
        return INF
    # The walk stands at the point (reached, v) of Γ, and will end on this segment.
    reached = x
    gap = ZERO
    segment = len(f.xs)
    for k, (next_x, next_v) in enumerate(zip(f.xs, f.vs)):
        if next_x > x:
            next_gap = value + g.fs[k] - x * next_v
            if next_gap > eps:
                segment = k
                break
            reached, v, gap = next_x, next_v, next_gap
    # On the segment, a step s in v adds run·s + curvature·s²/2 to the gap. Solve for the room that is left.
    curvature = g.slope(segment)
    run = reached - x
    room = eps - gap
    if isinstance(curvature, Infinity):
        return to_fraction(v)
    if not curvature:
        return to_fraction(v + room / run)
    centre = v - run / curvature
    discriminant = run**2 + 2 * curvature * room
    return Surd.of(to_fraction(centre), to_fraction(1 / curvature), to_fraction(discriminant))


def along(terms: Sequence[tuple[Curve, fmpq, fmpq]]) -> Curve:
    """t ↦ Σ f(x + t·z), for the terms (f, x, z)."""
    if len(terms) == 1:
        ((f, x, z),) = terms
        return f.substituted(z, x)
    return add(along(terms[: len(terms) // 2]), along(terms[len(terms) // 2 :]))
