"""The numbered constraints of a VIPR file: first the model's, and then those that are derived from them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.limits import tick
from exactmtp.base.numbers import ONE, ZERO

_SENSES = {1: "G", 0: "E", -1: "L"}


class Fact(NamedTuple):
    """Constraint `number`, which says sign · terms ≥ `least`. The caller keeps the sign and the terms."""

    number: int
    least: fmpq
    is_absurd: bool = False  # then it has no terms, and says 0 ≥ `least`


class Left(NamedTuple):
    """A constraint without its right-hand side. With sign -1 it is written as terms ≤ -least."""

    sign: int
    terms: str


NOTHING = Left(1, "0")


class Constraints:
    def __init__(self) -> None:
        self.stated: list[str] = []
        self._derived: list[str] = []
        self._last_use: dict[int, int] = {}

    def __len__(self) -> int:
        return len(self.stated) + len(self._derived)

    def state(self, name: str, sign: int, side: fmpq, terms: str) -> int:
        """Add a constraint of the model, with sign 0 for an equation, and return its number."""
        self.stated.append(f"{name}_{_SENSES[sign]} {_SENSES[sign]} {side} {terms}")
        return len(self.stated) - 1

    def assume(self, left: Left, least: fmpq) -> Fact:
        return self._derive(left, least, "asm", ())

    def combine(self, left: Left, least: fmpq, weights: Mapping[int, fmpq], rule: str = "lin") -> Fact:
        return self._derive(left, least, f"{rule} {vector(weights.items())}", weights)

    def restate(self, left: Left, least: fmpq, fact: Fact) -> Fact:
        """Derive the constraint `left` ≥ `least`, which `fact` must imply."""
        return self.combine(left, least, {fact.number: ONE})

    def round(self, left: Left, fact: Fact, step: fmpq = ONE) -> Fact:
        """Round up `fact` divided by `step`, which leaves the integer terms of `left`."""
        return self.combine(left, fmpq((fact.least / step).ceil()), {fact.number: 1 / step}, "rnd")

    def unsplit(self, left: Left, first: tuple[Fact, Fact], second: tuple[Fact, Fact]) -> Fact:
        """Join two branches into the weaker of their results. Each is given with its assumption."""
        numbers = [fact.number for fact in (*first, *second)]
        reason = "uns {} {} {} {}".format(*numbers)
        values = [result.least for result, _ in (first, second) if not result.is_absurd]
        if values:
            return self._derive(left, min(values), reason, numbers)
        return self._derive(NOTHING, ONE, reason, numbers)

    def _derive(self, left: Left, least: fmpq, reason: str, used: Iterable[int]) -> Fact:
        tick()
        number = len(self)
        self._last_use.update(dict.fromkeys(used, number))
        self._derived.append(
            f"d{number} {_SENSES[left.sign]} {left.sign * least} {left.terms} {{ {reason} }}"
        )
        return Fact(number, least, left == NOTHING and least > ZERO)

    def derivations(self) -> list[str]:
        """Each ends with the number of the last one that uses it, after which a checker may forget it."""
        numbered = enumerate(self._derived, len(self.stated))
        return [f"{line} {self._last_use.get(number, -1)}" for number, line in numbered]


def vector(entries: Iterable[tuple[int, fmpq]]) -> str:
    pairs = [f"{k} {value}" for k, value in entries if value]
    return " ".join([str(len(pairs)), *pairs])
