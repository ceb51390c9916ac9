"""Closed forms derived by sympy, then compared with exactmtp at rational values."""

from fractions import Fraction
from itertools import product

import pytest
import sympy

from exactmtp import Function

x, v, d, low = sympy.symbols("x v d c", real=True)
a, eps, t, width, gap = sympy.symbols("a epsilon t w s", positive=True)


def test_the_conjugate_of_a_bounded_linear_cost():
    """(3.16): a linear function of x is largest at an end, and which end depends on the sign of v - d."""
    high = low + width
    supremum = sympy.Max(
        *(sympy.expand((v * x - d * x).subs(x, end) - low * (v - d)) for end in (low, high))
    ) + low * (v - d)
    for slope, end in (d + gap, high), (d - gap, low):
        assert (
            sympy.expand(
                supremum.subs(v, slope).replace(sympy.Max, lambda *e: sympy.Max(*map(sympy.expand, e)))
                - end * (slope - d)
            )
            == 0
        )
    for c, w, slope, point in product([-2, 1], [1, 3], [-1, 2], [-3, 0, Fraction(5, 2)]):
        expected = supremum.subs({low: c, width: w, d: slope, v: point})
        assert Function(f"{slope}*x", c, c + w).conjugate()(point) == Fraction(str(expected))


def test_the_conjugate_of_a_parabola():
    f = a * x**2 / 2 + d * x
    (maximiser,) = sympy.solve(sympy.diff(v * x - f, x), x)
    g = (v * x - f).subs(x, maximiser)
    assert sympy.simplify(g - (v - d) ** 2 / (2 * a)) == 0
    assert Function(f.subs({a: 3, d: -1})).conjugate() == Function(g.subs({a: 3, d: -1}))


@pytest.mark.parametrize(("point", "slack"), [(0, 1), (2, Fraction(1, 3)), (-1, 6)])
def test_the_epsilon_slope_of_a_parabola(point, slack):
    """(4.8), minimised by calculus."""
    f = a * x**2 / 2
    quotient = sympy.expand((f.subs(x, x + t) - f + eps) / t)
    (best,) = sympy.solve(sympy.diff(quotient, t), t)
    slope = quotient.subs(t, best)
    assert sympy.simplify(slope - (a * x + sympy.sqrt(2 * a * eps))) == 0
    ours = Function("3*x**2/2").epsilon_subdifferential(point, slack).upper
    assert sympy.simplify(sympy.sympify(ours) - slope.subs({a: 3, x: point, eps: slack})) == 0


def test_integrating_a_curve_gives_the_function():
    """(3.7), for the Huber function, which is also the infimal convolution of |x| and x²/2."""
    slope = sympy.Piecewise((-1, x < -1), (x, x < 1), (1, True))
    primitive = sympy.integrate(slope, x)
    huber = Function(primitive - primitive.subs(x, 0))
    assert huber == Function.from_curve([(-1, -1), (1, 1)], 0, 0, "1/2")
    assert huber == Function("abs(x)").inf_convolution(Function("x**2/2"))
