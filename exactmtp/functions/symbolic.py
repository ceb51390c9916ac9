"""Functions to and from sympy."""

from __future__ import annotations

from typing import Any

import sympy
from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import INF, NEG_INF, Extended, Infinity, quote, rational
from exactmtp.functions import expression, pieces
from exactmtp.functions.building import from_tree, proper
from exactmtp.functions.cost import Proper
from exactmtp.functions.curve import Curve
from exactmtp.functions.smooth import Smooth
from exactmtp.functions.sums import Sum, SumConjugate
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


def to_sympy(cost: Proper, x: Any) -> Any:
    x = sympy.Symbol("x", real=True) if x is None else x
    if isinstance(cost, Curve):
        return _piecewise(cost, x)
    if isinstance(cost, SumConjugate):
        raise InputError("the conjugate of a sum has no formula; `enclose` gives its values")
    domain = cost.domain
    cases = []
    if domain.lower is not NEG_INF:
        cases.append(
            (sympy.oo, x <= _number(domain.lower) if domain.lower_open else x < _number(domain.lower))
        )
    if domain.upper is not INF:
        cases.append(
            (sympy.oo, x >= _number(domain.upper) if domain.upper_open else x > _number(domain.upper))
        )
    if isinstance(cost, Sum):
        return sympy.Piecewise(*cases, *_sum_cases(cost, x))
    plain = cost.free_conjugate if cost.conjugated else cost
    for bound, beyond in (cost.bounds.lower, sympy.Le), (cost.bounds.upper, sympy.Ge):
        if cost.conjugated and not isinstance(bound, Infinity):
            z = sympy.Dummy(real=True)
            inner = _formula(cost, z)
            end = _number(bound)
            slope = (
                _number(cost.formula_slope(bound).upper)
                if len(set(cost.formula_slope(bound))) == 1
                else inner.diff(z).subs(z, end)
            )
            cases.append((x * end - inner.subs(z, end), beyond(x, slope)))
    if plain.kernel.kind in ("entropy", "binary"):  # sympy does not know that 0·log 0 is 0
        ts = plain.kernel.domain
        for end in ((t - plain.shift) / plain.scale for t in (ts.lower, ts.upper)):
            if end in domain:
                cases.append((_number(plain.formula(end).upper), sympy.Eq(x, _number(end))))
    return sympy.Piecewise(*cases, (_formula(plain, x), True))


def _sum_cases(cost: Sum, x: Any) -> list[Any]:
    """The cases of a sum within its domain.

    sympy does not know that 0·log 0 is 0, so such ends of the domain get cases of their own.
    """
    cases = []
    for end in cost.lower, cost.upper:
        if isinstance(end, fmpq) and end in cost.domain and end not in cost.regular_domain:
            at = _number(end)
            value = _number(cost.curve.value(end)) + sum(to_sympy(f, x).subs(x, at) for f in cost.smooth)
            cases.append((value, sympy.Eq(x, at)))
    total = sum(_formula(term, x) for term in cost.smooth)
    parts = pieces.from_curve(cost.curve)
    square, linear, constant = map(_number, parts[0].formula)
    total += square * x**2 + linear * x + constant
    for corner, change in pieces.changes(parts):
        hinge = sympy.Max(x - _number(corner), 0)
        total += _number(change.slope(corner)) * hinge + _number(change.square) * hinge**2
    return [*cases, (total, True)]


def _formula(f: Smooth, x: Any) -> Any:
    t = _number(f.scale) * x + _number(f.shift)
    p = _number(f.kernel.p)
    kernels = {
        "abs": lambda: sympy.Abs(t) ** p / p,
        "power": lambda: -(t**p) / p,
        "exp": lambda: sympy.exp(t),
        "entropy": lambda: t * sympy.log(t) - t,
        "log": lambda: -sympy.log(t),
        "logistic": lambda: sympy.log(1 + sympy.exp(t)),
        "binary": lambda: t * sympy.log(t) + (1 - t) * sympy.log(1 - t),
    }
    return _number(f.weight) * kernels[f.kernel.kind]() + _number(f.slope) * x + _number(f.constant)


def _piecewise(curve: Curve, x: Any) -> Any:
    cases = [(sympy.oo, x < _number(curve.lower))] if curve.lower is not NEG_INF else []
    for _, upper, (square, linear, constant) in pieces.from_curve(curve):
        formula = _number(square) * x**2 + _number(linear) * x + _number(constant)
        cases.append((formula, upper is INF or x <= _number(upper)))
    return sympy.Piecewise(*cases, (sympy.oo, True))


def from_sympy(formula: Any, lower: Extended, upper: Extended) -> Proper:
    """The cost of a sympy expression. A Piecewise has closed pieces, and is +∞ where no case applies."""
    if len(formula.free_symbols) > 1:
        raise InputError(f"a cost has one variable, not {', '.join(sorted(map(str, formula.free_symbols)))}")
    formula = sympy.piecewise_fold(formula)
    if not isinstance(formula, sympy.Piecewise):
        return proper(from_tree(_tree(formula), lower, upper))
    cases = []
    rest = sympy.Interval(_number(lower), _number(upper))
    for value, condition in formula.args:
        region = rest & (sympy.Reals if condition == sympy.true else condition.as_set())
        rest -= region
        if value != sympy.oo and not region.is_empty:
            parts = region.args if isinstance(region, sympy.Union) else [region]
            cases += [(_end(part.inf), _end(part.sup), _tree(value)) for part in parts]
    stretches = [(low, high, tree) for low, high, tree in cases if low != high]
    if len(stretches) == 1:
        low, high, tree = stretches[0]
        cost = proper(from_tree(tree, low, high))
        if not isinstance(cost, Curve) and all(
            isinstance(a, fmpq) and cost.value(a) == value for a, b, value in cases if a == b
        ):
            return cost
    return expression.join(cases)


def _tree(formula: Any) -> Tree:
    if formula.is_Symbol:
        return Call("x")
    if formula.is_Atom:
        return rational(_end(formula))
    roots = [
        f for f in formula.args if formula.is_Mul and f.is_number and not f.is_Rational and not f.is_Float
    ]
    powers = [f for f in formula.args if roots and f.is_Pow and not f.is_number and f.exp.is_Rational]
    if len(powers) == 1:
        # sympy writes sqrt(2*x) as sqrt(2)*sqrt(x); the irrational factor goes back inside.
        root = sympy.Mul(*roots)
        base, p = powers[0].args
        inside = root ** (p.q * pow(p.p, -1, p.q))
        outside = sympy.Mul(
            *(f for f in formula.args if f not in (*roots, *powers)), sympy.simplify(root / inside**p)
        )
        if inside.is_Rational and outside.is_Rational:
            scaled_base = Call("*", (_tree(inside), _tree(base)))
            power = Call("**", (scaled_base, _tree(p)))
            return Call("*", (_tree(outside), power))
    return Call(_NAMES.get(type(formula), type(formula).__name__.lower()), tuple(map(_tree, formula.args)))
