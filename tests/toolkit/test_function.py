import random
from fractions import Fraction

import pytest
import sympy

from exactmtp import INF, Function, InputError, Interval, Surd

GRID = [Fraction(k, 3) for k in range(-15, 16)]
EXPRESSIONS = [
    "abs(x - 1) + x**2/2",
    "max(-x, 2*x - 3)",
    "max(0, abs(x) - 1)**2",
    "-min(x, 1, 3 - x)",
    "2*abs(x) - abs(x)",
    "max(x**2, 2*x - 1, 4)",
    "max(2*x, x**2 + 1)",
    "(x - 1)*(x + 2)/3 - -x",
    "abs(x)*abs(x) + 2**-1",
]


@pytest.mark.parametrize("text", EXPRESSIONS)
def test_expressions_mean_what_python_means(text):
    f = Function(text)
    assert [f(x) for x in GRID] == [
        eval(text.replace("2**-1", "F(1, 2)"), {"x": x, "F": Fraction}) for x in GRID
    ]
    assert type(f(0)) is Fraction


@pytest.mark.parametrize("text", EXPRESSIONS)
@pytest.mark.parametrize("ends", [(None, None), (-1, 2), (0, None), (1, 1)])
def test_sympy_round_trip(text, ends):
    f, x = Function(text, *ends), sympy.Symbol("x", real=True)
    assert Function(f.to_sympy()) == f
    assert all(f.to_sympy().subs(x, k) == (sympy.oo if f(k) is INF else f(k)) for k in (-2, 1, 2))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("min(x, 1)", "at x = 1 the slope falls from 1 to 0"),
        ("-x**2", "concave for x from -inf to inf"),
        ("abs(x**2 - 1)", "concave for x from -1 to 1"),
        ("max(x**2, 2)", "irrational"),
        ("sin(x)", "not allowed: a cost is piecewise quadratic"),
        ("y + 1", "the variable of a cost is always x"),
        ("__import__('os')", "expected a number"),
        ("2 x", "expected an operator"),
        ("1/(2 - 2)", "divides by zero"),
        ("9**9**9**9", "bits"),
        ("1e999999999", "exponent"),
        ("(" * 500 + "x" + ")" * 500, "nested"),
        ("", "the end"),
    ],
    ids=range(13),
)
def test_refusals_say_why(text, cause):
    with pytest.raises(InputError, match=cause):
        Function(text)


def test_convexity_is_needed_only_between_the_bounds():
    assert Function("abs(x**2 - 1)", 1) == Function("x**2 - 1", 1)


@pytest.mark.parametrize(
    ("cases", "cause"),
    [
        ([(None, 0, "0"), (0, None, "1")], "jumps from 0 to 1"),
        ([(None, 0, "0"), (1, None, "0")], "ends at x = 0"),
        ([(0, 2, "0"), (1, 3, "x - 2")], "ends at x = 2"),
        ([(0, 1, "0"), (1, 1, "5")], "stands apart"),
    ],
)
def test_pieces_must_fit_together(cases, cause):
    with pytest.raises(InputError, match=cause):
        Function.from_pieces(cases)


def test_operations_agree_with_their_definitions():
    rng = random.Random(0)
    for _ in range(40):
        f, g = (
            Function(rng.choice(EXPRESSIONS), -rng.randint(0, 2), rng.choice([None, 1, 3])) for _ in range(2)
        )
        scale, shift = rng.choice([-2, Fraction(1, 2), 3]), rng.randint(-2, 2)
        total, moved, joint = 3 * f + g / 2 - 1, f.substituted(scale, shift), f.inf_convolution(g)
        for x in GRID:
            assert total(x) == 3 * f(x) + g(x) / 2 - 1
            assert moved(x) == f(scale * x + shift)
            if x in joint.domain:
                shares = f + g.substituted(-1, x)
                assert joint(x) == -shares.conjugate()(0) <= min(f(a) + g(x - a) for a in GRID)


def test_an_improper_convolution_is_refused():
    with pytest.raises(InputError, match="-inf everywhere"):
        Function("x").inf_convolution(Function("2*x"))


def test_surds_compare_exactly():
    interval = Function("x**2/2").epsilon_subdifferential(0, 1)
    assert repr(interval) == "[-sqrt(2), sqrt(2)]"
    assert "1.41421356237309504880168" in interval
    assert Fraction("1.41421356237309504880169") not in interval
    assert interval.lower < interval.upper == Surd.of(Fraction(0), Fraction(1, 11), Fraction(242)) < INF
    assert Function("x**2/2").epsilon_subdifferential(0, 2) == Interval(-2, 2)


def test_printing():
    f = Function("abs(x - 1) + x**2/2", 0)
    assert repr(f) == "1/2*x**2 - x + 1 on [0, 1]; 1/2*x**2 + x - 1 on [1, inf)"
    assert r"\frac{1}{2} x^2 - x + 1 & 0 \le x \le 1" in f._repr_latex_()
