"""sympy confirms each conjugate pair: f(x) + g(f'(x)) = x·f'(x), which is (3.9) on the curve."""

from fractions import Fraction

import pytest
import sympy

from exactmtp import Function, Interval

x = sympy.Symbol("x", positive=True)
FORMULAS = [
    x**3,
    x ** sympy.Rational(3, 2),
    -sympy.sqrt(x),
    -(x ** sympy.Rational(1, 3)),
    1 / x,
    x**-2,
    sympy.exp(x),
    x * sympy.log(x),
    -sympy.log(x),
]


def branch(f, symbol, point):
    """The formula that `to_sympy` has around the point."""
    whole = f.to_sympy(symbol)
    return (
        next(value for value, where in whole.args if where.subs(symbol, point))
        if whole.is_Piecewise
        else whole
    )


@pytest.mark.parametrize("kernel", FORMULAS, ids=str)
@pytest.mark.parametrize("moved", [False, True])
def test_the_pair_meets_on_the_curve(kernel, moved):
    z, v = sympy.Symbol("z", real=True), sympy.Symbol("v", real=True)
    formula = 3 * kernel.subs(x, 2 * z + 1) - 5 * z + 7 if moved else kernel.subs(x, z)
    inside = (x - 1) / 2 if moved else x  # the points at which the kernel's argument is positive
    slope = sympy.simplify(formula.diff(z).subs(z, inside))
    g = branch(Function(formula, inside.subs(x, 0)).conjugate(), v, slope.subs(x, 2))
    assert (
        sympy.simplify(
            sympy.expand_log(formula.subs(z, inside) + g.subs(v, slope) - inside * slope, force=True)
        )
        == 0
    )


@pytest.mark.parametrize("kernel", FORMULAS, ids=str)
def test_conjugates_with_bounds_enclose_the_supremum(kernel):
    """The supremum (3.2) over [1, 2] is at an end, or where the derivative is v."""
    g = Function(kernel, 1, 2).conjugate()
    for point in sympy.Rational(1, 2), sympy.Rational(4, 3), sympy.Integer(3):
        v = Fraction(str(sympy.N(kernel.diff(x).subs(x, point), 20)))
        term, slope = sympy.Rational(v) * x - kernel, sympy.Rational(v) - kernel.diff(x)
        best = sympy.nsolve(slope, x, point, prec=70) if 1 < point < 2 else 1 if point < 1 else 2
        supremum, value = Fraction(str(sympy.N(term.subs(x, best), 70))), g.enclose(v)
        assert supremum in Interval(value.lower - Fraction(1, 10**60), value.upper + Fraction(1, 10**60))
        assert value.upper - value.lower < Fraction(1, 10**45)
