import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq

from exactmtp import INF, InputError
from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import approximate, extended, parse, to_float, to_fraction


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.1", fmpq(1, 10)),
        ("1e-1", fmpq(1, 10)),
        ("-.100000e+01", fmpq(-1)),
        ("1.5D1", fmpq(15)),
        ("3.", fmpq(3)),
        ("1.5/2", fmpq(3, 4)),
        ("-Inf", -INF),
        ("9" * 5000, fmpq(10) ** 5000 - 1),
    ],
    ids=range(8),
)
def test_text_is_the_rational_it_spells(text, value):
    assert parse(text) == value


@pytest.mark.parametrize(
    "text", ["", ".", "e5", "2abc", "1/0", "nan", "1,5", "1e999999999", "1_0", "١", "1/2/3"]
)
def test_bad_numbers_are_refused(text):
    with pytest.raises(InputError):
        parse(text)


def test_python_numbers_convert_exactly():
    assert to_fraction(extended(0.1)) == Fraction(0.1)
    assert extended(np.float32(0.5)) == extended(Decimal("0.5")) == extended(Fraction(1, 2)) == fmpq(1, 2)
    assert extended(np.int64(3)) == 3
    assert extended(-np.inf) is -INF
    for bad in float("nan"), None, 1j:
        with pytest.raises(InputError):
            extended(bad)


def test_infinity_orders_and_adds_as_the_paper_says():
    assert -INF < fmpq(-(10**400)) < INF
    assert -INF < Fraction(1) < INF
    assert INF + -INF is INF
    assert -INF + INF is INF
    assert fmpq(-2) * INF is -INF
    assert pickle.loads(pickle.dumps(-INF)) is -INF
    with pytest.raises(ArithmeticError):
        INF * 0


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("1/3", "0.333333333333"),
        ("-100", "-100"),
        ("1e-400", "1e-400"),
        ("0.99999999999999", "1"),
        ("25e14", "2.5e15"),
    ],
)
def test_short_decimals(text, shown):
    assert approximate(parse(text)) == shown


def test_floats_round_to_nearest_and_overflow_to_infinity():
    assert to_float(parse("0.1")) == 0.1
    assert to_float(parse("-1e400")) == float("-inf")


def test_open_ends():
    half_open = Interval(0, 1, lower_open=True)
    assert [x in half_open for x in (0, Fraction(1, 2), 1)] == [False, True, True]
    assert Interval(1, 1, upper_open=True).is_empty
    assert not Interval(1, 1).is_empty
    assert repr(Interval(upper=2)) == "(-inf, 2]"


@pytest.mark.parametrize("text", [".-5", "--1", "-", "-.", "1_0", "1.2.3", "١", "²", "1 .5"])
def test_what_int_would_take_is_still_no_number(text):
    with pytest.raises(InputError, match="is not a number"):
        parse(text)


def test_long_numbers_become_ordinary_fractions():
    fraction = to_fraction(fmpq(-(3**500), 2**700))
    assert (type(fraction), type(fraction.numerator), type(fraction.denominator)) == (Fraction, int, int)
    assert {fraction} == {Fraction(-(3**500), 2**700)}


def test_short_decimals_round_ties_to_even_at_any_size():
    assert [approximate(parse(text), 2) for text in ("0.125", "0.135", "-99.5")] == ["0.12", "0.14", "-1e2"]
    huge = fmpq(10) ** 1_000_000
    assert approximate(huge / 3 + 1 / huge, 3) == "3.33e999999"
