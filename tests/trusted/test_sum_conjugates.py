"""The conjugate of a sum at kinks, at bounds and far out, where the true answer is known by hand."""

import pytest
from flint import fmpq
from mpmath import MPContext

from exactmtp import from_dict
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO

mp = MPContext()
mp.prec = 400
each_sign = pytest.mark.parametrize("sign", [1, -1])


def cost_of(text, sign=1, **bounds):
    """With a sign of -1 it is mirrored, which mirrors its conjugate too."""
    cost = from_dict({"columns": {"a": {"cost": text, **bounds}}}).costs[0]
    return cost.substituted(fmpq(sign), ZERO)


def nearest(value):
    return fmpq(int(value * 2**360), 2**360)


@each_sign
@pytest.mark.parametrize("v", ["-9", "0", "5/2", "3"])
def test_every_slope_at_a_bound_is_split_without_loss(v, sign):
    cost = cost_of("exp(x) + exp(2*x)", sign, lower=0)  # at 0 it is 2, and has all the slopes up to 3
    assert cost.conjugate_bound(sign * fmpq(v), ZERO) == -2
    assert cost.conjugate().derivatives(sign * fmpq(v)) == (0, 0)


def test_a_sum_on_one_point_has_a_linear_conjugate():
    assert cost_of("exp(x) + exp(2*x)", lower=0, upper=0).conjugate_bound(fmpq(9), ZERO) == -2


def test_a_split_at_a_rational_slope_is_exact():
    assert cost_of("exp(x) + exp(2*x)", lower=-5).conjugate_bound(fmpq(3), ZERO) == -2


def test_a_slope_that_is_too_large_to_write_is_given_to_no_term():
    cost = cost_of("exp(x) + exp(x + 10000000)", lower=0)
    assert cost.conjugate_bound(ZERO, ZERO) < -(2**1000)  # it is minus the value at 0


def test_a_point_outside_the_domain_is_no_guide_to_a_split():
    cost = cost_of("exp(x) + exp(2*x)", lower=-1)
    assert cost.conjugate_bound(fmpq(3), fmpq(-9)) == cost.conjugate_bound(fmpq(3), None) == -2


@each_sign
def test_a_split_at_an_end_with_infinite_slopes_is_close(sign):
    # With t = x + 5 this is 1001 t log t + 1000 t log 2, and its slope at t = e^-100 is v.
    cost = cost_of("(x + 5)*log(x + 5) + 500*(2*x + 10)*log(2*x + 10) + x**2 - 25", sign)
    v = nearest(-1001 * 99 + 1000 * mp.log(2) - 10)
    excess = cost.conjugate_bound(sign * v, fmpq(-5 * sign)) + 5 * v
    assert 1 - fmpq(1, 10**9) < excess / nearest(1001 * mp.exp(-100)) < 2


def test_a_split_with_no_room_left():
    cost = cost_of("log(1 + exp(x)) + log(1 + exp(x + 1))")  # far to the left both slopes round to 0
    assert cost.conjugate_bound(-ONE, fmpq(-(10**7))) is INF


@each_sign
def test_an_infinite_slope_outweighs_one_that_is_too_large_to_write(sign):
    cost = cost_of("x*log(x) + exp(x + 10000000)", sign)
    assert cost.derivatives(ZERO) == (NEG_INF * sign,) * 2


def test_a_conjugate_is_vertical_at_both_ends_of_its_domain():
    conjugate = cost_of("log(1 + exp(x)) + log(1 + exp(x + 1))").conjugate()
    assert conjugate.slopes(ZERO) == ((NEG_INF, NEG_INF),) * 2
    assert conjugate.slopes(fmpq(2)) == ((INF, INF),) * 2


def test_a_value_has_nearly_all_the_bits_of_the_working_precision():
    lower, upper = cost_of("exp(x) + exp(2*x)").conjugate().enclose(fmpq(10))  # the maximiser is log 2
    assert lower <= nearest(10 * mp.log(2) - 6) <= upper < lower + fmpq(2) ** -170


def test_a_maximiser_between_many_kinks():
    cost = cost_of("exp(x) + abs(x + 5) + abs(x) + abs(x - 5)")
    left, right = cost.conjugate().derivatives(fmpq(3))
    assert left <= nearest(mp.log(2)) <= right < left + fmpq(2) ** -90


@each_sign
@pytest.mark.parametrize("side", [1, -1])
def test_a_maximiser_just_beside_a_kink_is_not_taken_for_it(side, sign):
    kink = fmpq(2) ** -20
    cost = cost_of(f"exp(x) + abs(x - {kink})", sign)
    maximiser = kink + side * fmpq(2) ** -300
    v = nearest(mp.exp(mp.mpf(2) ** -20 + side * mp.mpf(2) ** -300)) + side
    left, right = cost.conjugate().derivatives(sign * v)
    assert left < sign * maximiser < right < left + kink * fmpq(2) ** -90


@pytest.mark.parametrize("side", [1, -1])
def test_a_maximiser_is_not_lost_where_the_slope_hardly_changes(side):
    cost = cost_of("exp(x + 1) + exp(2*x + 1)").substituted(fmpq(2) ** -500, ZERO)
    t = side * mp.mpf(2) ** -300
    slope = nearest(mp.exp(t + 1) + 2 * mp.exp(2 * t + 1))  # at x = ±2^200, but as good as that at 0
    left, right = cost.conjugate().derivatives(slope / 2**500)
    assert left < side * 2**200 < right
    lower, upper = cost.conjugate().enclose(slope / 2**500)
    assert lower <= nearest(-2 * mp.e) <= upper < lower + fmpq(2) ** -170


@pytest.mark.parametrize("side", [1, -1])
def test_the_search_stops_short_of_a_maximiser_that_is_too_long_to_write(side):
    conjugate = cost_of("x*log(x) + (2*x)*log(2*x) - log(x + 1)").conjugate()
    left, right = conjugate.derivatives(fmpq(side * 10**30))  # about exp(±10^30 / 3)
    assert (left > 2**1000 and right is INF) if side > 0 else (left == 0 and 0 < right < fmpq(2) ** -1000)
