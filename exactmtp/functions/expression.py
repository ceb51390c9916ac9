"""From the tree of an expression to the convex function that it denotes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.limits import tick
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, quote
from exactmtp.functions import pieces
from exactmtp.functions.curve import Curve
from exactmtp.functions.pieces import NotPiecewise, Pieces, Quadratic, QuadraticPiece
from exactmtp.functions.syntax import Call, Tree

MAX_BITS = 100_000  # of any number that an expression works out


def join(cases: Sequence[tuple[Extended, Extended, Tree]]) -> Curve:
    """The function that is each expression between its two bounds, and +∞ elsewhere."""
    found = sorted(
        (piece for lower, upper, tree in cases for piece in as_pieces(tree, lower, upper)),
        key=lambda piece: piece[:2],
    )
    if not found:
        raise InputError("the domain is empty: there is no piece")
    # A piece that is one point has no slope, so it only has to agree with its neighbours.
    curve = pieces.to_curve([piece for piece in found if piece.lower != piece.upper] or found[:1])
    for piece in found:
        if piece.lower != piece.upper:
            continue
        x = piece.inner_point()
        if curve.value(x) != piece.formula.value(x):
            raise InputError(f"not convex and closed: the value at x = {x} stands apart")
    return curve


def as_pieces(tree: Tree, lower: Extended, upper: Extended) -> Pieces:
    if lower > upper or lower is INF or upper is NEG_INF:
        raise InputError(f"the domain is empty: x must be at least {lower} and at most {upper}")
    if not isinstance(tree, Call):
        return [QuadraticPiece(lower, upper, Quadratic(constant=tree))]
    tick()
    arguments = [as_pieces(argument, lower, upper) for argument in tree.arguments]
    return _within_limits(_apply(tree.name, arguments, lower, upper))


def refuse_long(numbers: Iterable[fmpq]) -> None:
    """Raise `InputError` if a number is too long, so that a short text cannot cause endless arithmetic.

    >>> refuse_long([fmpq(2) ** 1000])
    """
    if any(number.height_bits() > MAX_BITS for number in numbers):
        raise InputError(f"a number in the expression has more than {MAX_BITS:,} bits")


def _within_limits(f: Pieces) -> Pieces:
    refuse_long(number for piece in f for number in piece.formula)
    return f


def _apply(name: str, arguments: Sequence[Pieces], lower: Extended, upper: Extended) -> Pieces:
    match name, arguments:
        case "x", []:
            return [QuadraticPiece(lower, upper, Quadratic(linear=ONE))]
        case "neg", [f]:
            return pieces.scaled(f, -ONE)
        case "+", _:
            return _fold(arguments, lambda f, g: pieces.combine(f, g, Quadratic.plus))
        case "*", _:
            return _fold(arguments, lambda f, g: pieces.combine(f, g, Quadratic.times))
        case "**", [base, exponent]:
            return _power(base, constant(exponent))
        case "abs", [f]:
            return pieces.maximum(f, pieces.scaled(f, -ONE))
        case "max", _:
            return _fold(arguments, pieces.maximum)
        case "min", _:
            return pieces.scaled(_fold([pieces.scaled(f, -ONE) for f in arguments], pieces.maximum), -ONE)
    raise NotPiecewise(f"{quote(name)} of {len(arguments)} argument(s) is not allowed")


def _fold(functions: Sequence[Pieces], join: Callable[[Pieces, Pieces], Pieces]) -> Pieces:
    """Join the functions by halves, so that a maximum of many lines takes n log n steps."""
    if len(functions) == 1:
        return functions[0]
    half = len(functions) // 2
    return _within_limits(join(_fold(functions[:half], join), _fold(functions[half:], join)))


def constant(f: Pieces) -> fmpq | None:
    square, linear, value = f[0].formula
    return value if len(f) == 1 and not square and not linear else None


def _power(base: Pieces, exponent: fmpq | None) -> Pieces:
    number = constant(base)
    if exponent is not None and number is not None and exponent.q == 1:
        if not number and exponent < 0:
            raise InputError("the expression divides by zero")
        if abs(exponent) * number.height_bits() > MAX_BITS:
            raise InputError(f"a power in the expression has more than {MAX_BITS:,} bits")
        return [base[0]._replace(formula=Quadratic(ZERO, ZERO, number ** int(exponent)))]
    if exponent == 1:
        return base
    if exponent == 2:
        return pieces.combine(base, base, Quadratic.times)
    raise NotPiecewise("this power or quotient is not allowed")
