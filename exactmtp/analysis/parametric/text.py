"""Numbers, intervals and formulas as a printed parametric curve shows them."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from flint import fmpq

from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import Number, approximate, printable, rational

_DIGITS = 8  # of a number in the printed table
_MOST_NAMED = 4  # columns in one line of it


def short(value: Number) -> str:
    return approximate(rational(value), _DIGITS)


def short_interval(span: Interval) -> str:
    lower, upper = approximate(span.lower, _DIGITS), approximate(span.upper, _DIGITS)
    return f"{'(' if span.lower_open else '['}{lower}, {upper}{')' if span.upper_open else ']'}"


def formula(polynomial: Sequence[fmpq]) -> str:
    terms = [f"{short(factor)}{power}" for factor, power in zip(polynomial, ("", "*t", "*t**2")) if factor]
    return " + ".join(terms).replace("+ -", "- ") or "0"


def nonzeros(x: dict[str, Fraction]) -> str:
    names = [name for name, value in x.items() if value]
    shown = ", ".join(f"{printable(name)} = {short(x[name])}" for name in names[:_MOST_NAMED])
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return shown + more or "all columns 0"
