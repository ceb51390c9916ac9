"""What a report reads of a `Result` and of a `Verdict`. Those belong to later layers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, NamedTuple, Protocol

from flint import fmpq

from exactmtp.base.numbers import Infinity
from exactmtp.model.certificate import Certificate, Nearby
from exactmtp.model.problem import Problem


@dataclass(frozen=True)
class Violation:
    """A constraint or a variable bound that a point violates.

    Attributes:
        kind: "row" for a constraint, or "column" for a variable bound.
        name: The name of the constraint or variable.
        value: The constraint's activity, or the variable's value.
        bound: The right-hand side or the bound that is violated.
        absolute: The distance from `value` to `bound`.
        relative: The relative violation, which is compared with `feastol`.
        allowance: The largest absolute violation that is accepted here.
    """

    kind: Literal["column", "row"]
    name: str
    value: Fraction
    bound: Fraction
    absolute: Fraction
    relative: Fraction
    allowance: Fraction


def one_for_each(violations: Iterable[Violation]) -> list[Violation]:
    """A discrete constraint has several rows under its one name. Its first violation stands for all."""
    first: dict[tuple[str, str], Violation] = {}
    for violation in violations:
        first.setdefault((violation.kind, violation.name), violation)
    return list(first.values())


class Margin(NamedTuple):
    """A tolerance that decides a verdict, and the least value of it that its part of the claim passes."""

    tolerance: str
    given: fmpq
    needed: fmpq


class Proved(Protocol):
    @property
    def problem(self) -> Problem: ...
    @property
    def status(self) -> str: ...
    @property
    def certificate(self) -> Certificate | None: ...
    @property
    def reason(self) -> str | None: ...
    @property
    def subject(self) -> str | None: ...
    @property
    def lower(self) -> Fraction | Infinity: ...
    @property
    def upper(self) -> Fraction | Infinity: ...
    @property
    def attained(self) -> bool | None: ...
    @property
    def existence(self) -> Any: ...
    @property
    def is_by_rounding(self) -> bool: ...
    @property
    def near_miss(self) -> float | None: ...
    @property
    def nearby(self) -> ProvedNearby | None: ...


class ProvedNearby(Protocol):
    @property
    def certificate(self) -> Nearby: ...
    @property
    def result(self) -> Proved: ...


@dataclass(frozen=True)
class Judged:
    """All that the report of a verdict says. None of it has taken a solve that the verdict did not need."""

    word: str
    reason: str
    fault: str | None
    proved: Proved
    nearby: ProvedNearby | None
    value: Fraction | None
    value_size: Fraction | None  # what a gap is relative to
    gap: Fraction | Infinity | None
    largest_violation: tuple[Fraction, Fraction] | None  # absolute and relative
    violations: Sequence[Violation]  # those beyond their allowances
    differences: Sequence[tuple[str, Fraction, Fraction]]  # a column, as claimed and in the better point
    different_columns: int
    cycle: Sequence[tuple[str, int]] | None
    fraction: Fraction  # the farthest that an integer column is from an integer
    margins: Sequence[Margin]
    is_beyond_rounding: bool  # the model as written is infeasible, by more than `data_tol`
