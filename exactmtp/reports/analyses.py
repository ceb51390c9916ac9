"""What the reports of `sensitivity` and `parametric` both say."""

from __future__ import annotations

from typing import Literal, TypeAlias

from exactmtp.base.numbers import INF, NEG_INF
from exactmtp.functions.cost import Cost
from exactmtp.reports.layout import decimal
from exactmtp.reports.subjects import ProvedNearby

Effect: TypeAlias = Literal["loosens", "tightens", "moves"]

_DIGITS = 8  # in a table, whose line then fits a terminal


def figure(value: object) -> str:
    return decimal(value, _DIGITS)


def effect_of_shift(row: Cost, is_upward: bool = True) -> Effect:
    """A tool may store `>=` negated, so only this tells which way a side goes. Two sides just move.

    >>> from exactmtp.functions.cost import linear_cost
    >>> from exactmtp.base.numbers import ONE
    >>> effect_of_shift(linear_cost(ONE, ONE)), effect_of_shift(linear_cost(NEG_INF, ONE))
    ('moves', 'loosens')
    """
    has_lower, has_upper = row.lower is not NEG_INF, row.upper is not INF
    if has_lower == has_upper:
        return "moves"
    return "loosens" if has_upper == is_upward else "tightens"


def subject_of(subject: str | None, nearby: ProvedNearby | None) -> str | None:
    """What an answer is about, if that is not the user's model as written."""
    if nearby is None:
        return subject
    return "a nearby model" if subject is None else f"a model near to {subject}"


def rounding_line(nearby: ProvedNearby) -> str:
    proof = nearby.certificate
    is_bent = any(change.diagonal for change in proof.columns.values())
    fault = "is not convex" if is_bent else "has no optimum"
    return (
        f"the model as written {fault}, but only by rounding in its data; "
        f"the nearby one is changed by at most {decimal(proof.change, 2)} (relative)"
    )
