"""Polygonal costs, against their formulas."""

from itertools import product

import pytest
from flint import fmpq, fmpz

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import INF, NEG_INF
from exactmtp.functions.cost import Nowhere, linear_cost
from exactmtp.functions.curve import Curve

GRID = [fmpq(k, 2) for k in range(-9, 10)]
STEP = fmpq(1, 100)


def through(points, left, right, first):
    rays = (slope if slope is INF else fmpq(slope) for slope in (left, right))
    return Curve.through([(fmpq(x), fmpq(v)) for x, v in points], *rays, fmpq(first))


def within(lower, upper, formula):
    return lambda x: formula(x) if lower <= x <= upper else INF


def line(lower, upper, slope):
    return Curve.linear(lower, upper, fmpq(slope)), within(lower, upper, lambda x: slope * x), (slope, 0)


# Each is a curve, its formula, and its slope and intercept if it is affine.
CASES = [
    (through([(1, 3)], 2, 2, 5), lambda x: x * x + x + 3, None),
    (through([(0, 0)], 0, 2, 1), lambda x: max(x, 0) ** 2 + 1, None),
    (through([(0, 0)], 2, INF, 1), within(NEG_INF, 0, lambda x: x * x + 1), None),
    (through([(1, -2), (1, 3), (1, 3)], 0, 0, 4), lambda x: max(2 - 2 * x, 3 * x - 3) + 4, None),
    (through([(-1, -2), (2, 4)], INF, INF, 1), within(-1, 2, lambda x: x * x), None),
    (
        through([(-2, -4), (1, 2), (1, 4), (3, 8), (3, 9)], 2, INF, 4),
        within(NEG_INF, 3, lambda x: x * x + 2 * max(x - 1, 0)),
        None,
    ),
    (
        through([(-1, -1), (1, -1), (1, 2), (3, 2)], INF, INF, 2),
        within(-1, 3, lambda x: max(1 - x, 2 * x - 2)),
        None,
    ),
    (through([(2, 0), (2, 3), (4, 3), (4, 7)], INF, INF, 1), within(2, 4, lambda x: 3 * x - 5), (3, -5)),
    (through([(2, 0), (2, 3)], INF, 0, 1), within(2, INF, lambda x: 3 * x - 5), (3, -5)),
    (through([(2, 3), (2, 7)], 0, INF, 1), within(NEG_INF, 2, lambda x: 3 * x - 5), (3, -5)),
    (through([(2, 1), (2, 3)], INF, INF, 1), within(2, 2, lambda x: 1), (3, -5)),
    line(NEG_INF, INF, 3),
    line(NEG_INF, fmpq(2), 3),
    line(fmpq(-2), INF, 3),
    line(fmpq(-2), fmpq(3), -2),
    line(fmpq(0), fmpq(3), 0),
    line(fmpq(2), fmpq(2), 3),
]
each_case = pytest.mark.parametrize(("curve", "formula", "affine"), CASES)


def one_sided_slope(formula, x, step):
    """This difference is exact for a quadratic piece."""
    if formula(x + 2 * step) is INF:
        return INF * step
    return (4 * formula(x + step) - formula(x + 2 * step) - 3 * formula(x)) / (2 * step)


def assert_is(curve, formula):
    without_shortcut = Curve(curve.xs, curve.vs, curve.fs, curve.left, curve.right)
    for form, x in product([curve, without_shortcut], GRID):
        terms = form.expand(x * 6, fmpz(6))
        assert form.enclose(x) == (formula(x), formula(x))
        assert (terms is not None) == (x in form.domain) == (formula(x) is not INF)
        if terms is not None:
            assert terms[0] + terms[1] / 6 + terms[2] / 36 == formula(x)


@each_case
def test_values(curve, formula, affine):
    assert_is(curve, formula)
    assert curve.affine() == affine
    assert len(set(zip(curve.xs, curve.vs))) == len(curve.xs)


@each_case
def test_slopes(curve, formula, affine):
    is_curved = False
    for x in GRID:
        if formula(x) is INF:
            left = right = INF if x > curve.upper else NEG_INF
        else:
            left, right = one_sided_slope(formula, x, -STEP), one_sided_slope(formula, x, STEP)
            is_curved |= right is not INF and right != one_sided_slope(formula, x + STEP, STEP)
        assert curve.derivatives(x) == (left, right)
        assert curve.slopes(x) == ((left, left), (right, right))
    assert curve.is_piecewise_linear == (not is_curved)


@each_case
def test_the_conjugate_is_the_supremum(curve, formula, affine):
    curve = curve.tilted(fmpq(0), fmpq(7))
    values = {x: formula(x) + 7 for x in (fmpq(k, 2) for k in range(-14, 15)) if formula(x) is not INF}
    for v in map(fmpq, range(-4, 6)):
        largest = max(v * x - value for x, value in values.items())
        is_endless = any(v * far - formula(far) - 7 > largest for far in (fmpq(-99), fmpq(99)))
        terms = curve.expand_conjugate(v * 6, fmpz(6))
        assert curve.conjugate().value(v) == (INF if is_endless else largest)
        assert terms is None if is_endless else terms[0] + terms[1] / 6 + terms[2] / 36 == largest


@each_case
def test_transformations(curve, formula, affine):
    assert_is(curve.tilted(fmpq(3), fmpq(5)).tilted(fmpq(1)), lambda x: formula(x) + 4 * x + 5)
    assert_is(curve.scaled(fmpq(3)), lambda x: formula(x) * 3)
    assert_is(curve.substituted(fmpq(-3), fmpq(1)), lambda x: formula(1 - 3 * x))
    assert_is(curve.substituted(fmpq(1, 2)), lambda x: formula(x / 2))


@pytest.mark.parametrize(
    ("points", "left", "right"),
    [
        ([], 0, 0),
        ([(0, 0)], -1, 0),
        ([(0, 0)], 0, -1),
        ([(0, 0), (2, 2), (1, 3)], 0, 0),
        ([(0, 0), (2, 2), (3, 1)], 0, 0),
    ],
)
def test_a_curve_that_is_not_convex_is_refused(points, left, right):
    with pytest.raises(InputError):
        through(points, left, right, 0)


def test_a_linear_cost_is_nowhere_exactly_if_its_bounds_leave_no_point():
    for lower, upper in product([NEG_INF, fmpq(1), fmpq(2), INF], repeat=2):
        cost = linear_cost(lower, upper, fmpq(3))
        is_empty = not any(lower <= x <= upper for x in GRID)
        assert isinstance(cost, Nowhere) == cost.domain.is_empty == is_empty
        assert (cost.lower, cost.upper, cost.affine()) == (lower, upper, (3, 0))
        assert not is_empty or cost.unrestricted.domain == Curve.linear(NEG_INF, INF).domain
    assert linear_cost(NEG_INF, INF).affine() == Curve.linear(NEG_INF, INF).affine() == (0, 0)


def test_segments_and_vertices():
    curve = through([(4, 0), (4, 1), (4, 1), (6, 1), (7, 3)], 0, 0, 0)
    assert [curve.slope(k) for k in range(5)] == [0, INF, 0, 2, 0] and not curve.is_piecewise_linear
    assert through([(4, 1), (4, 2)], 0, 0, 0).expand(fmpz(2), fmpz(2)) == (0, -6, 0)
    assert (
        through([(0, 1), (0, 2)], INF, INF, 5).scaled(fmpq(0)).domain == Curve.linear(fmpq(0), fmpq(0)).domain
    )
    assert linear_cost(fmpq(1), fmpq(0)).unrestricted.value(fmpq(-9)) == 0


def test_a_linear_cost_on_one_point_repeats_no_vertex():
    curve = Curve.linear(fmpq(2), fmpq(2), fmpq(3))
    assert list(zip(curve.xs, curve.vs, curve.fs)) == [(2, 3, 6)]


def test_equal_bounds_do_not_cross():
    assert linear_cost(fmpq(2), fmpq(2), fmpq(3)).value(fmpq(2)) == 6


def test_the_conjugate_of_a_line_through_the_origin():
    line = linear_cost(fmpq(-1), fmpq(2), fmpq(3))
    assert [line.expand_conjugate(fmpz(v), fmpz(1)) for v in (1, 3, 7)] == [(0, 2, 0), (0, 0, 0), (0, 8, 0)]
