"""Reading and writing the numbers in model and solution files."""

from __future__ import annotations

from typing import Literal, TypeAlias

from flint import fmpq, fmpz

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import Extended, Infinity, extended, parse, quote, to_float

Reading: TypeAlias = Literal["exact", "double"]

INFINITE_BOUND = fmpq(10**20)
USUAL_INFINITY = fmpq(10**30)  # from here up a bound is plainly meant as infinite, so there is no warning
REMEMBERED = 8192  # tokens; float data seldom repeats, and a larger table would fall out of the cache


def require_reading(numbers: str) -> None:
    if numbers not in ("exact", "double"):
        raise InputError(f"numbers must be 'exact' or 'double', not {numbers!r}")


class Numerals(dict[str, fmpq]):
    """The finite number that each token stands for. A recently seen token is not parsed again."""

    def __init__(self, reading: Reading) -> None:
        require_reading(reading)
        self.reading = reading

    def __missing__(self, token: str) -> fmpq:
        number = parse(token)
        if self.reading == "double":
            number = self.rounded(number)
        if isinstance(number, Infinity):
            beyond = " as a double" if self.reading == "double" else ""
            raise InputError(f"{quote(token)} is infinite{beyond}, which only a bound may be")
        if len(self) >= REMEMBERED:
            self.clear()
        self[token] = number
        return number

    def rounded(self, number: Extended) -> Extended:
        return extended(to_float(number)) if self.reading == "double" else number


def is_decimal(number: fmpq) -> bool:
    """Whether the number can be written exactly as a decimal."""
    return number.q == 1 or fmpz(10) ** number.q.bit_length() % number.q == 0


def spell(number: Extended) -> str:
    """A decimal if one is exact, or else p/q. There is no exponent, which SoPlex would read inexactly."""
    if isinstance(number, Infinity) or number.q == 1:
        return str(number)
    places = number.q.bit_length()  # at least its count of twos, and of fives
    scale, remainder = divmod(fmpz(10) ** places, number.q)
    if remainder:
        return str(number)
    digits = str(abs(number.p) * scale).zfill(places + 1)
    return f"{'-' if number.p < 0 else ''}{digits[:-places]}.{digits[-places:].rstrip('0')}"
