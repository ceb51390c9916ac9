"""Functions to and from sympy."""

from __future__ import annotations

from typing import Any

import sympy

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import INF, NEG_INF, Extended, Infinity, quote, rational
from exactmtp.functions import expression, pieces
from exactmtp.functions.curve import Curve
from exactmtp.functions.syntax import Call, Tree

_NAMES = {sympy.Add: "+", sympy.Mul: "*", sympy.Pow: "**"}


def _number(value: Extended) -> Any:
    return (
        value.sign * sympy.oo if isinstance(value, Infinity) else sympy.Rational(int(value.p), int(value.q))
    )


def _end(value: Any) -> Extended:
    if value.is_infinite:
        return INF if value > 0 else NEG_INF
    if not (value.is_Rational or value.is_Float):
        raise InputError(f"{quote(str(value))} is not a rational number")
    return rational(sympy.Rational(value))


def to_sympy(curve: Curve, x: Any) -> Any:
    x = sympy.Symbol("x", real=True) if x is None else x
    cases = [(sympy.oo, x < _number(curve.lower))] if curve.lower is not NEG_INF else []
    for _, upper, (square, linear, constant) in pieces.from_curve(curve):
        formula = _number(square) * x**2 + _number(linear) * x + _number(constant)
        cases.append((formula, upper is INF or x <= _number(upper)))
    return sympy.Piecewise(*cases, (sympy.oo, True))


def from_sympy(formula: Any, lower: Extended, upper: Extended) -> Curve:
    """A Piecewise is +∞ where it says oo or says nothing. Its pieces are closed at their ends."""
    if len(formula.free_symbols) > 1:
        raise InputError(f"a cost has one variable, not {', '.join(sorted(map(str, formula.free_symbols)))}")
    formula = sympy.piecewise_fold(formula)
    if not isinstance(formula, sympy.Piecewise):
        return expression.evaluate(_tree(formula), lower, upper)
    cases, rest = [], sympy.Interval(_number(lower), _number(upper))
    for value, condition in formula.args:
        region = rest & (sympy.Reals if condition == sympy.true else condition.as_set())
        rest -= region
        if value != sympy.oo and not region.is_empty:
            parts = region.args if isinstance(region, sympy.Union) else [region]
            cases += [(_end(part.inf), _end(part.sup), _tree(value)) for part in parts]
    return expression.join(cases)


def _tree(formula: Any) -> Tree:
    if formula.is_Symbol:
        return Call("x")
    if formula.is_Atom:
        return rational(_end(formula))
    return Call(_NAMES.get(type(formula), type(formula).__name__.lower()), tuple(map(_tree, formula.args)))
