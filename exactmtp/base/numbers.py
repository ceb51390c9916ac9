"""Exact numbers: FLINT's rationals inside the package, `Fraction` in the public API, and ±infinity."""

from __future__ import annotations

import math
import numbers
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias, cast, overload

from flint import fmpq, fmpz

from exactmtp.base.errors import InputError

MAX_DIGITS = 5_000_000
MAX_EXPONENT = 10_000

ZERO = fmpq(0)
ONE = fmpq(1)


class Infinity:
    """The type of `INF` and `-INF`, which stand for infinite bounds and objective values.

    They compare with any number, and equal the float infinities. There is one object of each sign, so
    `value is INF` is a valid test.
    """

    __slots__ = ("sign",)

    def __init__(self, sign: int) -> None:
        self.sign = sign

    def __repr__(self) -> str:
        return "inf" if self.sign > 0 else "-inf"

    def __reduce__(self) -> str:
        return "INF" if self.sign > 0 else "NEG_INF"

    def __float__(self) -> float:
        return self.sign * math.inf

    def __eq__(self, other: object) -> bool:
        return other is self or (isinstance(other, float) and other == float(self))

    def __hash__(self) -> int:
        return hash(float(self))

    def __lt__(self, other: object) -> bool:
        return self.sign < 0 and self != other

    def __le__(self, other: object) -> bool:
        return self.sign < 0 or self == other

    def __gt__(self, other: object) -> bool:
        return self.sign > 0 and self != other

    def __ge__(self, other: object) -> bool:
        return self.sign > 0 or self == other

    def __neg__(self) -> Infinity:
        return NEG_INF if self.sign > 0 else INF

    def __abs__(self) -> Infinity:
        return INF

    def __add__(self, other: object) -> Infinity:
        """(+inf) + (-inf) is +inf, the convention of the paper's Proposition 1."""
        return INF if other is INF else self

    __radd__ = __add__

    def __sub__(self, other: Any) -> Infinity:
        return self.__add__(-other)

    def __rsub__(self, other: object) -> Infinity:
        return -self + other

    def __mul__(self, other: Any) -> Infinity:
        if not other:
            raise ArithmeticError("zero times infinity is undefined")
        return self if other > 0 else -self

    __rmul__ = __truediv__ = __mul__


INF = Infinity(1)
NEG_INF = Infinity(-1)

Extended: TypeAlias = fmpq | Infinity
Number: TypeAlias = int | float | str | Fraction | Decimal | fmpq | Infinity

_NUMBER = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eEdD]([+-]?[0-9]+))?")
_INFINITIES = {
    sign + word: NEG_INF if sign == "-" else INF for sign in ("", "+", "-") for word in ("inf", "infinity")
}

_SHORT_TEXT = 40  # characters, which hold any double that is printed without an exponent
_TENTHS = [fmpq(1, 10**places) for places in range(_SHORT_TEXT)]
_SHORT_BITS = 256  # up to which a second gcd costs less than avoiding it


def parse(text: str) -> Extended:
    """The number written in `text`: an integer, a decimal, a quotient of two of those, or ±inf."""
    whole, _, fraction = text.partition(".")
    if (whole.removeprefix("-") + fraction).isdigit() and text.isascii() and len(text) <= _SHORT_TEXT:
        return _TENTHS[len(fraction)] * int(whole + fraction)  # nearly every number in a file
    if "/" in text:
        top, _, bottom = text.partition("/")
        divisor = _parse_decimal(bottom, text)
        if not divisor:
            raise InputError(f"{quote(text)} divides by zero")
        return _parse_decimal(top, text) / divisor
    if text[-1:] in "fFyY" and text.lower() in _INFINITIES:
        return _INFINITIES[text.lower()]
    return _parse_decimal(text, text)


def _parse_decimal(text: str, whole_text: str) -> fmpq:
    if len(text) > MAX_DIGITS:
        raise InputError(f"{quote(whole_text)} has more than {MAX_DIGITS:,} digits")
    match = _NUMBER.fullmatch(text)
    if match is None:
        comma = re.fullmatch(r"[+-]?[0-9.]*,[0-9.,]+(?:[eEdD][+-]?[0-9]+)?", text)
        cure = "; write a decimal point and no thousands separators" if comma else ""
        raise InputError(f"{quote(whole_text)} is not a number{cure}")
    sign, whole, fraction, exponent = match.groups("")
    if exponent and (len(exponent) > 20 or abs(int(exponent)) > MAX_EXPONENT):
        raise InputError(f"the exponent of {quote(whole_text)} is beyond ±{MAX_EXPONENT:,}")
    power = int(exponent or 0) - len(fraction)
    if len(text) <= _SHORT_TEXT and 0 <= -power < len(_TENTHS):
        return _TENTHS[-power] * int(sign + whole + fraction)
    digits = fmpz(whole + fraction)  # unlike int(), fmpz has no limit of 4,300 digits
    if sign == "-":
        digits = -digits
    if not power:
        return fmpq(digits)
    return fmpq(digits * fmpz(10) ** power) if power > 0 else fmpq(digits, fmpz(10) ** -power)


def quote(text: str) -> str:
    """A user's token as it may stand in a message: escaped, and cut short."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def printable(text: str) -> str:
    """A user's text without the control characters that a terminal or XML would act on."""
    return text if text.isprintable() else ascii(text)


def extended(value: object, what: str = "a number") -> Extended:
    """A user's number, exactly. A float is its binary value; a string is parsed as written."""
    if isinstance(value, (fmpq, Infinity)):
        return value
    if isinstance(value, float) and math.isfinite(value):
        return fmpq(*value.as_integer_ratio())
    if isinstance(value, int | fmpz):
        return fmpq(value)
    if isinstance(value, str):
        return parse(value.strip())
    if isinstance(value, Decimal):
        return parse(str(value))
    if isinstance(value, numbers.Rational):
        return fmpq(int(value.numerator), int(value.denominator))
    if hasattr(value, "as_integer_ratio") and value == value:
        if value in (math.inf, -math.inf):
            return INF if value == math.inf else NEG_INF
        return fmpq(*value.as_integer_ratio())
    raise InputError(f"{what} must be a real number, not {quote(str(value))} ({type(value).__name__})")


def rational(value: object, what: str = "a number") -> fmpq:
    """As `extended`, for a number that must be finite."""
    number = extended(value, what)
    if isinstance(number, Infinity):
        raise InputError(f"{what} must be finite, not {number}")
    return number


@numbers.Rational.register
class _LowestTerms:
    """Lets `Fraction` copy terms that are already reduced. Given two integers, it takes a slow gcd."""

    def __init__(self, value: fmpq) -> None:
        self.numerator = int(value.p)
        self.denominator = int(value.q)


@overload
def to_fraction(value: fmpq) -> Fraction: ...
@overload
def to_fraction(value: Extended) -> Fraction | Infinity: ...
def to_fraction(value: Extended) -> Fraction | Infinity:
    if isinstance(value, Infinity):
        return value
    if value.height_bits() <= _SHORT_BITS:
        return Fraction(int(value.p), int(value.q))
    return Fraction(cast(numbers.Rational, _LowestTerms(value)))


def to_float(value: Extended) -> float:
    """The nearest binary64, or ±inf beyond its range."""
    if isinstance(value, Infinity):
        return float(value)
    try:
        return int(value.p) / int(value.q)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def magnitude(value: fmpq) -> int:
    """log₂|value|, to within 1."""
    return value.p.bit_length() - value.q.bit_length()


def rounded(value: fmpq, bits: int) -> fmpq:
    """The value rounded down to about this many significant bits."""
    grid = fmpq(2) ** (magnitude(value) - bits)
    return (value / grid).floor() * grid


def _nearest_integer(numerator: fmpz, denominator: fmpz) -> fmpz:
    """Ties go to the even one, as with `round`, which takes quadratic time on an fmpq."""
    below, remainder = divmod(numerator, denominator)
    is_tie = 2 * remainder == denominator
    if 2 * remainder > denominator or (is_tie and below % 2):
        return below + 1
    return below


def approximate(value: Extended, digits: int = 12) -> str:
    """A short decimal for people, of any magnitude."""
    if isinstance(value, Infinity) or not value:
        return str(value)
    size = abs(value)
    power = math.floor(magnitude(size) * math.log10(2)) - 2  # of ten, and surely not too high
    shift = digits - 1 - power
    numerator = size.p * fmpz(10) ** max(shift, 0)
    denominator = size.q * fmpz(10) ** max(-shift, 0)
    leading = str(_nearest_integer(numerator, denominator))
    while len(leading) > digits:
        power += 1
        denominator *= 10
        leading = str(_nearest_integer(numerator, denominator))
    if -5 <= power < digits:
        padded = "0" * -power + leading
        point = max(power, 0) + 1
        text = f"{padded[:point]}.{padded[point:]}".rstrip("0").rstrip(".")
    else:
        text = f"{leading[0]}.{leading[1:]}".rstrip("0").rstrip(".") + f"e{power}"
    return "-" + text if value < 0 else text
