"""Reading and printing numbers, against the standard library."""

import math
from decimal import Decimal
from fractions import Fraction

import pytest
from flint import fmpq, fmpz

from exactmtp import InputError
from exactmtp.base import numbers
from exactmtp.base.numbers import INF, NEG_INF, approximate, extended, parse, to_fraction
from exactmtp.functions.bisection import between

LONG = "1234567890" * 5


@pytest.mark.parametrize("sign", ["", "-", "+"])
def test_decimals(sign):
    for digits in "7", "7.", ".25", "12.50", "." + LONG[:39], "." + LONG[:40], LONG, LONG + ".5":
        for exponent in "", "e0", "e1", "E+3", "e-1", "e-40", "e-39":
            text = sign + digits + exponent
            assert to_fraction(parse(text)) == Fraction(text)
    assert parse(sign + "1.5/2e1") == parse(sign + "75d-3")
    assert parse(sign + "INF") is parse(sign + "infinity") is (NEG_INF if sign == "-" else INF)
    assert parse(sign + "Inf") is parse(sign + "INFINITY") is parse(sign + "inf")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1/0", "divides by zero"),
        ("1/2/3", "not a number$"),
        ("1.2.3", "not a number$"),
        ("--1", "not a number$"),
        ("1-", "not a number$"),
        ("", "not a number$"),
        ("1XX.XX5", "not a number$"),
        ("XX-XX5", "not a number$"),
        ("chief", "not a number$"),
        ("٣", "not a number$"),
        ("1,5", "decimal point"),
        ("1e10001", "exponent"),
        ("1e-10001", "exponent"),
        ("1e" + "0" * 21, "exponent"),
        pytest.param("x" * 5_000_001, "digits", id="too long"),
    ],
)
def test_what_is_no_number(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)


def test_numbers_at_the_limits():
    assert (parse("1e10000"), parse("1e" + "0" * 20), parse("9" * 5000) + 1) == (
        fmpz(10) ** 10000,
        1,
        fmpz(10) ** 5000,
    )
    with pytest.raises(InputError, match="not a number"):
        parse("x" * 5_000_000)


class OtherFloat:
    """As NumPy's float32 is: no subclass of float."""

    def __init__(self, value):
        self.value, self.as_integer_ratio = value, value.as_integer_ratio

    def __eq__(self, other):
        return self.value == getattr(other, "value", other)


def test_numbers_of_every_type():
    for value in 0.75, " 3/4 ", Decimal("0.75"), Fraction(3, 4), fmpq(3, 4), OtherFloat(0.75):
        assert extended(value) == fmpq(3, 4) and type(extended(value)) is fmpq
    assert [extended(end) for end in (math.inf, -math.inf, Decimal("-inf"), INF)] == [
        INF,
        NEG_INF,
        NEG_INF,
        INF,
    ]
    assert extended(3) == extended(fmpz(3)) == 3
    for value in math.nan, None, math.inf:
        with pytest.raises(InputError, match=r"^the side must"):
            numbers.rational(value, "the side")
    with pytest.raises(InputError, match="exponent"):
        extended(Decimal("1e10001"))


def test_conversions():
    assert to_fraction(fmpq(3**300, 2)) == Fraction(3**300, 2) and to_fraction(INF) is INF
    values = [fmpq(1, 3), fmpq(10**400), fmpq(-(10**400)), NEG_INF]
    assert list(map(numbers.to_float, values)) == [1 / 3, math.inf, -math.inf, -math.inf]
    assert numbers.rounded(fmpq(100, 3), 3) == 32 and numbers.rounded(fmpq(100, 3), 6) == 33


def test_text_in_messages():
    assert (numbers.quote("x" * 60), numbers.quote("x" * 61)) == (repr("x" * 60), repr("x" * 57 + "..."))
    assert (numbers.printable("é"), numbers.printable("\x1b")) == ("é", "'\\x1b'")


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ("0", "0"),
        ("-inf", "-inf"),
        ("-2/3", "-0.667"),
        ("1/3", "0.333"),
        ("1.125", "1.12"),
        ("1.135", "1.14"),
        ("1.1251", "1.13"),
        ("100", "100"),
        ("999.5", "1e3"),
        ("1234e50", "1.23e53"),
        ("1.2e-5", "0.000012"),
        ("1.2e-6", "1.2e-6"),
        ("9.99e-50", "9.99e-50"),
    ],
)
def test_short_decimals(value, text):
    assert approximate(parse(value), 3) == text
    assert approximate(fmpq(1, 3)) == "0.333333333333"


@pytest.mark.parametrize(
    ("low", "high", "cut"),
    [
        ("-1/2", "1/2", "0"),
        ("0", "inf", "1"),
        ("1/8", "inf", "1"),
        ("1", "inf", "4"),
        ("8", "inf", "256"),
        ("-inf", "-8", "-256"),
        ("-3/2", "0", "-1"),
        ("0", "1", "1/4"),
        ("0", "1/8", "1/256"),
        ("2", "16", "9"),
        ("2", "32", "8"),
    ],
)
def test_where_an_interval_is_cut(low, high, cut):
    assert between(parse(low), parse(high)) == parse(cut)
    with pytest.raises(ValueError):
        between(INF, INF)
