"""Smooth costs and their sums, against mpmath. An enclosure must hold the true value, and be narrow."""

from dataclasses import replace

import pytest
from flint import fmpq, fmpz
from mpmath import MPContext

from exactmtp.base import enclosures
from exactmtp.base.intervals import Interval, added
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Infinity
from exactmtp.functions.curve import Curve
from exactmtp.functions.kernels import Kernel
from exactmtp.functions.smooth import Smooth
from exactmtp.functions.sums import Sum

mp = MPContext()
mp.prec = 400
HAIR, NARROW = mp.mpf(2) ** -350, mp.mpf(2) ** -80
LINE, POSITIVE, NONNEGATIVE = Interval(), Interval(ZERO, INF, True), Interval(ZERO, INF)


def t_log_t(t):
    return t * mp.log(t) if t else t


# Each is a kernel, its formula, its domain, and the limits of its second derivative at the two ends.
KERNELS = [
    (Kernel("abs", fmpq(3)), lambda t: abs(t) ** 3 / 3, LINE, (INF, INF)),
    (Kernel("abs", fmpq(2)), lambda t: t**2 / 2, LINE, (1, 1)),
    (Kernel("abs", fmpq(5, 2)), lambda t: abs(t) ** 2.5 / 2.5, LINE, (INF, INF)),
    (Kernel("abs", fmpq(3, 2)), lambda t: abs(t) ** 1.5 / 1.5, LINE, (0, 0)),
    (Kernel("power", fmpq(1, 2)), lambda t: -2 * mp.sqrt(t), NONNEGATIVE, (INF, 0)),
    (Kernel("power", fmpq(-2)), lambda t: t**-2 / 2, POSITIVE, (INF, 0)),
    (Kernel("exp"), mp.exp, LINE, (0, INF)),
    (Kernel("entropy"), lambda t: t_log_t(t) - t, NONNEGATIVE, (INF, 0)),
    (Kernel("log"), lambda t: -mp.log(t), POSITIVE, (INF, 0)),
    (Kernel("logistic"), lambda t: mp.log(1 + mp.exp(t)), LINE, (0, 0)),
    (Kernel("binary"), lambda t: t_log_t(t) + t_log_t(1 - t), Interval(ZERO, ONE), (INF, INF)),
]
each_kernel = pytest.mark.parametrize(("kernel", "formula", "domain", "limits"), KERNELS)
each_sign = pytest.mark.parametrize("sign", [1, -1])


def real(number):
    return mp.mpf(float(number)) if isinstance(number, Infinity) else mp.mpf(int(number.p)) / int(number.q)


def assert_encloses(enclosure, value):
    lower, upper = map(real, enclosure)
    assert value - NARROW <= lower <= value + HAIR and value - HAIR <= upper <= value + NARROW


def nearest(value):
    return fmpq(int(value * 2**360), 2**360)


@each_kernel
def test_kernels(kernel, formula, domain, limits):
    assert kernel.domain == domain
    assert (kernel.curvature(domain.lower), kernel.curvature(domain.upper)) == limits
    for t in fmpq(-3), fmpq(-1, 3), ZERO, fmpq(1, 3), fmpq(1, 2), ONE, fmpq(4):
        if t in domain:
            assert_encloses(kernel.value(t), formula(real(t)))
        else:
            assert kernel.value(t) == (INF, INF)
        if not domain.lower < t < domain.upper:
            assert kernel.derivative(t) == (NEG_INF if t <= domain.lower else INF,) * 2
        elif t or kernel.kind != "abs":
            assert_encloses(kernel.derivative(t), mp.diff(formula, real(t)))
            assert -HAIR <= real(kernel.curvature(t)) - mp.diff(formula, real(t), 2) <= NARROW


def stretched(kernel, formula, sign):
    """A cost in which no number is 0 or 1, its formula, and the x at which the kernel gets a given t."""
    cost = Smooth(kernel, fmpq(3), fmpq(2 * sign), fmpq(5), fmpq(7), fmpq(11))
    return cost, lambda x: 3 * formula(2 * sign * x + 5) + 7 * x + 11, lambda t: (t - 5) / (2 * sign)


def assert_conjugate_at(cost, formula, x):
    """f(x) + g(v) = x·v at v = f'(x), where g has the slope x."""
    v = nearest(mp.diff(formula, real(x)))
    value = real(x) * real(v) - formula(real(x))
    assert_encloses(cost.conjugate().enclose(v), value)
    left, right = map(real, cost.conjugate().derivatives(v))
    assert real(x) - NARROW <= left <= real(x) + HAIR and real(x) - HAIR <= right <= real(x) + NARROW
    return v, value


@each_sign
@each_kernel
def test_a_cost_and_its_conjugate(kernel, formula, domain, limits, sign):
    cost, f, place = stretched(kernel, formula, sign)
    for t in fmpq(-1), ZERO, fmpq(1, 3), ONE, fmpq(2):
        assert (place(t) in cost.domain) == (t in domain) == (cost.expand(place(t)) is not None)
        assert (place(t) in cost.regular_domain) == (domain.lower < t < domain.upper)
        if t not in kernel.regular_domain:
            assert cost.derivatives(place(t)) == (INF * (sign if t > 0 else -sign),) * 2
    x = place(fmpq(1, 3))
    assert_encloses(cost.enclose(x), f(real(x)))
    assert_encloses(cost.derivatives(x), mp.diff(f, real(x)))
    assert cost.expand(x * 6, fmpz(6)) == (cost.enclose(x).upper, 0, 0) == cost.expand(x)
    v, _ = assert_conjugate_at(cost, f, x)
    assert cost.expand_conjugate(v * 6, fmpz(6)) == (cost.conjugate().enclose(v).upper, 0, 0)


@each_sign
@each_kernel
def test_a_cost_between_bounds(kernel, formula, domain, limits, sign):
    cost, f, place = stretched(kernel, formula, sign)
    lower, upper = sorted([place(fmpq(1, 5)), place(fmpq(2, 3))])
    cost = replace(cost, bounds=Interval(lower, upper))
    conjugate = cost.conjugate()
    assert (cost.domain, conjugate.domain, conjugate.conjugate()) == (cost.bounds, LINE, cost)
    assert cost.derivatives(lower)[0] is NEG_INF and cost.derivatives(upper)[1] is INF
    assert_conjugate_at(cost, f, place(fmpq(1, 3)))
    for bound, outward in (lower, -1), (upper, 1):
        v, _ = assert_conjugate_at(cost, f, bound)  # too near the slope at the bound to tell the side
        v += fmpq(outward, 2)
        assert_encloses(conjugate.enclose(v), real(v * bound) - f(real(bound)))
        assert conjugate.derivatives(v) == (bound, bound)
    seconds = [mp.diff(f, real(x), 2) for x in (lower, place(fmpq(1, 2)), upper)]
    least, greatest = map(real, cost.curvatures())
    assert -HAIR <= least - min(seconds) <= NARROW and -HAIR <= greatest - max(seconds) <= NARROW
    assert conjugate.curvatures()[0] == 0


def test_a_conjugate_ends_only_where_its_function_has_no_bound():
    logistic = Smooth(Kernel("logistic"))
    assert replace(logistic, bounds=Interval(ONE, INF)).conjugate().domain == Interval(NEG_INF, ONE)
    below_one = replace(logistic, bounds=Interval(NEG_INF, ONE)).conjugate()
    assert (below_one.domain, below_one.regular_domain) == (NONNEGATIVE, POSITIVE)


def test_a_conjugate_is_straight_beyond_a_bound():
    square = Smooth(Kernel("abs", fmpq(2)), conjugated=True)
    assert square.curvatures() == (1, 1)
    exp, entropy = Smooth(Kernel("exp")), Smooth(Kernel("entropy"))
    assert (exp.conjugate(), replace(exp, conjugated=True).conjugate()) == (entropy, exp)
    assert replace(square, bounds=NONNEGATIVE).curvatures() == (0, 1)


def a_sum(lower, upper):
    bounds = Interval(lower, upper)
    curve = Curve.linear(lower, upper, fmpq(2)).tilted(ZERO, fmpq(3))
    return Sum(
        curve,
        (Smooth(Kernel("logistic"), bounds=bounds), Smooth(Kernel("logistic"), shift=ONE, bounds=bounds)),
    )


def sum_formula(x):
    return 2 * x + 3 + mp.log(1 + mp.exp(x)) + mp.log(1 + mp.exp(x + 1))


BOUNDED = Smooth(Kernel("exp"), fmpq(3), fmpq(2), fmpq(-1), fmpq(7), fmpq(11), Interval(fmpq(-2), fmpq(3)))


@pytest.mark.parametrize(
    "cost", [BOUNDED, BOUNDED.conjugate(), a_sum(fmpq(-2), fmpq(3)), a_sum(fmpq(-2), fmpq(3)).conjugate()]
)
@pytest.mark.parametrize(
    ("change", "formula"),
    [
        (lambda cost: cost.tilted(fmpq(3), fmpq(5)).tilted(ONE), lambda f, x: f(x) + 4 * x + 5),
        (lambda cost: cost.scaled(fmpq(3)), lambda f, x: f(x) * 3),
        (lambda cost: cost.substituted(fmpq(-2), fmpq(4)), lambda f, x: f(4 - 2 * x)),
    ],
)
def test_transformations(cost, change, formula):
    for x in fmpq(-9), fmpq(3, 4), fmpq(9):
        value, expected = change(cost).value(x), formula(cost.value, x)
        assert value is expected or abs(real(value - expected)) < NARROW


@pytest.mark.parametrize(
    ("lower", "upper", "slopes", "inner"),
    [
        (NEG_INF, INF, Interval(fmpq(2), fmpq(4)), 0),
        (fmpq(-3), INF, Interval(NEG_INF, fmpq(4)), -2),
        (NEG_INF, fmpq(3), Interval(fmpq(2), INF), 2),
        (fmpq(-2), fmpq(5), LINE, fmpq(3, 2)),
    ],
)
def test_a_sum_and_its_conjugate(lower, upper, slopes, inner):
    cost, x = a_sum(lower, upper), fmpq(1, 3)
    conjugate = cost.conjugate()
    assert (cost.domain, conjugate.domain, cost.inner_point) == (Interval(lower, upper), slopes, inner)
    assert conjugate.regular_domain == Interval(slopes.lower, slopes.upper, True, True)
    assert_encloses(cost.enclose(x), sum_formula(real(x)))
    assert_encloses(cost.derivatives(x), mp.diff(sum_formula, real(x)))
    assert cost.expand(x * 6, fmpz(6)) == cost.expand(x) == (cost.enclose(x).upper, 0, 0)
    assert conjugate.expand_conjugate(x * 6, fmpz(6)) == cost.expand(x)
    v, value = assert_conjugate_at(cost, sum_formula, x)
    assert abs(sum(map(real, cost.expand_conjugate(v * 6, fmpz(6), x))) - value) < NARROW
    for near in None, fmpq(-2), fmpq(99):  # a poor split is loose, but never too low
        assert value - HAIR <= real(cost.conjugate_bound(v, near)) < value + 9
    assert conjugate.expand(v) == cost.expand_conjugate(v, fmpz(1))
    for far, side in (fmpq(-9), NEG_INF), (fmpq(9), INF):
        if far not in cost.domain:
            assert (cost.expand(far), cost.value(far), cost.derivatives(far)) == (None, INF, (side, side))
        if far not in slopes:
            assert cost.expand_conjugate(far, fmpz(1)) is None
            assert (conjugate.value(far), conjugate.derivatives(far)) == (INF, (side, side))


def test_a_sum_at_the_ends_of_its_domains():
    conjugate = a_sum(NEG_INF, INF).conjugate()
    assert (conjugate.enclose(fmpq(2)), conjugate.enclose(fmpq(4))) == ((-3, -3), (-4, -4))
    assert conjugate.derivatives(fmpq(2)) == (NEG_INF, NEG_INF)
    entropy = Sum(
        Curve.linear(ZERO, INF), (Smooth(Kernel("entropy")), Smooth(Kernel("exp"), bounds=NONNEGATIVE))
    )
    assert (entropy.domain, entropy.regular_domain) == (NONNEGATIVE, POSITIVE)
    assert entropy.derivatives(ZERO) == (NEG_INF, NEG_INF)
    assert abs(real(entropy.conjugate_bound(fmpq(-200), ZERO)) + 1) < NARROW
    rising = Sum(Curve.linear(ZERO, INF), (Smooth(Kernel("log")), Smooth(Kernel("power", fmpq(-1)))))
    assert rising.slope_domain == Interval(NEG_INF, ZERO, True, True)
    assert rising.substituted(-ONE, ZERO).slope_domain == POSITIVE


def test_rational_values_are_exact():
    assert enclosures.power(fmpq(8, 27), fmpq(-2, 3)) == (fmpq(9, 4),) * 2
    assert added([]) == enclosures.log(ONE) == (0, 0)
    assert enclosures.exp(ZERO) == (1, 1)
    assert_encloses(enclosures.log(fmpq(2)), mp.log(2))
    assert enclosures.Enclosure(NEG_INF, INF).affine(ZERO, fmpq(3)) == (3, 3)
    assert enclosures.Enclosure(ONE, fmpq(2)).affine(fmpq(1, 2)) == (fmpq(1, 2), 1)


def test_values_too_long_to_write_are_still_enclosed():
    huge = enclosures.exp(fmpq(10**7))
    assert (huge.lower, huge.upper) == (fmpq(2) ** 2**20, INF)
    assert enclosures.exp(fmpq(-(10**7))) == (0, fmpq(2) ** -enclosures.current_bits())
    assert enclosures.exp(fmpq(2) ** 10**5).upper is INF
    assert enclosures.power(fmpq(1, 2), fmpq(10**12)).upper > 0
    assert enclosures.power(fmpq(2), fmpq(-(10**12))).upper > 0
    assert enclosures.log(ZERO) == (NEG_INF, INF)
    assert enclosures.power(fmpq(2), fmpq(10**12)).upper is INF


def test_far_tails_keep_their_digits():
    t = fmpq(200)
    for tail in enclosures.log_one_plus_exp(t).affine(ONE, -t), enclosures.sigmoid(t).affine(-ONE, ONE):
        assert all(abs(real(end) * mp.exp(200) - 1) < NARROW for end in tail)


def test_precision_only_rises_and_is_restored():
    usual = enclosures.current_bits()
    with enclosures.precision(1000), enclosures.precision(10):
        lower, upper = enclosures.exp(ONE)
        assert 0 < upper - lower < fmpq(2) ** -990
    with enclosures.precision(10**9):
        assert enclosures.current_bits() == 2**17
    assert enclosures.current_bits() == usual


@pytest.mark.parametrize(
    ("gap", "sizes", "bits"),
    [(fmpq(1, 32), [fmpq(8), fmpq(2), INF], 8), (fmpq(8), [], 0), (fmpq(1, 32), [fmpq(1, 8)], 5)],
)
def test_the_bits_that_resolve_a_gap(gap, sizes, bits):
    assert enclosures.resolving_bits(gap, *sizes) == bits
    assert enclosures.working_bits(gap, *sizes) == 192 + 2 * bits


@each_sign
def test_a_slope_too_near_that_at_a_bound_is_not_taken_for_it(sign):
    ends = sorted([fmpq(sign), NEG_INF * sign])
    cost = Smooth(Kernel("exp"), scale=fmpq(sign), bounds=Interval(*ends))
    v = sign * (nearest(mp.e) - fmpq(2) ** -300)  # its maximiser lies just inside the bound
    assert cost.conjugate().enclose(v).upper == cost.free_conjugate.enclose(v).upper
    assert cost.conjugate().enclose(v).lower == v * sign - cost.value(fmpq(sign))
    left, right = cost.conjugate().derivatives(v)
    assert left < right


def test_curvatures_at_their_edges():
    assert Kernel("logistic").curvature(fmpq(2) ** -1000) == fmpq(1, 4)
    square = Smooth(Kernel("abs", fmpq(2)), bounds=Interval(NEG_INF, ONE), conjugated=True)
    assert square.curvatures() == (0, 1)


def test_slopes_outside_the_bounds_are_infinite():
    assert [BOUNDED.derivatives(fmpq(x)) for x in (-3, 4)] == [(NEG_INF, NEG_INF), (INF, INF)]
    entropy = Smooth(Kernel("entropy"), bounds=Interval(ZERO, ONE))
    assert entropy.derivatives(ZERO) == (NEG_INF, NEG_INF)


@pytest.mark.parametrize("x", [ZERO, fmpq(1, 3), fmpq(-5), fmpq(3)])
@pytest.mark.parametrize("offset", [-1, 1])
def test_the_search_for_a_maximiser_never_loses_it(x, offset):
    cost = a_sum(NEG_INF, INF)
    true_x = real(x) + offset * mp.mpf(2) ** -300  # too near x for the slopes there to tell the side
    v = nearest(mp.diff(sum_formula, true_x))
    (left, right), same = cost.conjugate().slopes(v)
    assert true_x - NARROW < real(left) < true_x < real(right) < true_x + NARROW and same == (left, right)
    assert cost.conjugate().value(v) == cost.conjugate().enclose(v).upper


def test_a_maximiser_at_a_kink_is_exact():
    kink = Curve.through([(fmpq(1, 3), fmpq(-5)), (fmpq(1, 3), fmpq(5))], ZERO, ZERO, ZERO)
    conjugate = Sum(kink, (Smooth(Kernel("exp"), fmpq(1, 3), fmpq(3), -ONE),)).conjugate()
    for v in fmpq(-4), ZERO, fmpq(6):
        assert conjugate.derivatives(v) == (fmpq(1, 3), fmpq(1, 3))


@each_sign
def test_a_slope_that_no_one_term_can_take_is_shared(sign):
    cost = a_sum(NEG_INF, INF)  # its slopes run from 2 to 4
    v = 3 + fmpq(9 * sign, 10)
    assert cost.conjugate().enclose(v).lower <= cost.conjugate_bound(v, fmpq(-9 * sign)) < 0


@pytest.mark.parametrize("p", [1 + fmpq(1, 10**30), fmpq(1, 10**30), fmpq(10**30)])
def test_an_exponent_may_have_any_number_of_digits(p):
    assert [enclosures.power(t, p) for t in (ZERO, ONE)] == [(0, 0), (1, 1)]
    if p < 2:
        assert_encloses(enclosures.power(fmpq(3), p), 3 ** real(p))


def test_a_bound_is_written_out_up_to_a_million_bits():
    limit, half = fmpq(2**20), ONE / 2
    lower, upper = enclosures.power(fmpq(2), limit - half)
    assert upper < lower * (1 + fmpq(2) ** -100)
    assert enclosures.power(fmpq(2), limit + half).upper is INF
    assert enclosures.power(fmpq(3), limit / 2) == (fmpz(3) ** 2**19,) * 2
    assert enclosures.power(fmpq(2**100), fmpq(2**15)).upper is INF


def test_the_slope_of_a_conjugate_is_its_bound_even_where_the_formula_underflows():
    bound = fmpq(2) ** -300
    cost = Smooth(Kernel("entropy"), bounds=Interval(bound, INF))
    assert cost.conjugate().derivatives(fmpq(-(10**7))) == (bound, bound)


def test_conjugate_powers_are_a_plain_pair():
    assert Smooth(Kernel("abs", fmpq(3))).conjugate() == Smooth(Kernel("abs", fmpq(3, 2)))  # 1/3 + 2/3 = 1
