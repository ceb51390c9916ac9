"""Bound propagation on the integer columns, in floats, with the splits that prove what it finds.

An implied bound is recorded as a split, one child of which is infeasible by that row alone. So the checker
needs no rule for propagation.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from exactmtp.model.problem import Problem
from exactmtp.model.tree import Entries, Prices, Split, Step

_ROUNDS = 12
_ENDLESS = 1e30  # stands for an infinite bound
_MARGIN = 1e-9  # relative to a row's terms; far above float errors, so each deduction holds exactly


class Deduction(NamedTuple):
    """An implied bound: the first child of `split` is infeasible, as `farkas` proves."""

    split: Split
    farkas: Prices


def steps_for(deductions: Iterable[Deduction]) -> list[Step]:
    """The steps that prove the deductions. Any later steps apply within the deduced bounds."""
    return [step for split, farkas in deductions for step in (split, farkas, None)]


class Propagator:
    """Writes each bound of a row as an inequality Σ c_k · least_k ≤ limit, with all c_k positive.

    Here least_j is the lower bound of column j, and least_(n+j) is minus its upper bound.
    """

    def __init__(self, problem: Problem, matrix: Any, ends: list[Any]) -> None:
        """`ends` are the lower and the upper bounds of the columns and the rows."""
        self.width = n = matrix.shape[1]
        self.is_integer = np.isin(np.arange(n), list(problem.integers))
        is_switched = np.isin(np.arange(n, n + matrix.shape[0]), list(problem._indicators))
        has_integer = abs(matrix) @ self.is_integer > 0
        lower, upper = (np.flatnonzero(has_integer & (np.isfinite(side[n:]) | is_switched)) for side in ends)
        self._lower_rows, self._upper_rows = n + lower, n + upper
        signed = scipy.sparse.vstack([-matrix[lower], matrix[upper]], format="csr")
        places = signed.indices + n * (signed.data < 0)
        self.matrix = scipy.sparse.csr_matrix(
            (np.abs(signed.data), places, signed.indptr), (signed.shape[0], 2 * n)
        )
        whole = self.is_integer[signed.indices] & (signed.data != 0)
        self._rows = np.repeat(np.arange(signed.shape[0]), np.diff(signed.indptr))[whole]
        self._sizes, self._places, self._columns = (
            self.matrix.data[whole],
            places[whole],
            signed.indices[whole],
        )

    def row_of(self, inequality: int) -> tuple[int, int]:
        """The variable of the row, and the sign of the y that uses this bound of it."""
        if inequality < len(self._lower_rows):
            return int(self._lower_rows[inequality]), 1
        return int(self._upper_rows[inequality - len(self._lower_rows)]), -1

    def run(self, ends: list[Any]) -> Implied:
        n, (lower, upper) = self.width, ends
        least = np.maximum(np.concatenate([lower[:n], -upper[:n]]), -_ENDLESS)
        limits = np.concatenate([-lower[self._lower_rows], upper[self._upper_rows]])
        implied = Implied(self, least)
        for _ in range(_ROUNDS):
            implied.slack = slack = limits - self.matrix @ least + _MARGIN * (1 + self.matrix @ np.abs(least))
            if slack.min(initial=0) < 0:
                implied.conflict = int(slack.argmin())
                break
            room = slack[self._rows]
            tight = np.flatnonzero(self._sizes * (-least[n:] - least[:n])[self._columns] > room)
            if not len(tight):
                break
            places = self._places[tight]
            bounds = -(least[places] + np.floor(room[tight] / self._sizes[tight]))
            usable = np.flatnonzero(np.abs(bounds) < 1 / _MARGIN)
            if not len(usable):
                break
            order = usable[np.argsort(bounds[usable], kind="stable")]  # so that the tightest comes last
            raised = (places[order] + n) % (2 * n)
            least[raised] = bounds[order]
            implied.rounds.append((raised, bounds[order], self._rows[tight[order]]))
        return implied


class Implied:
    """The bounds that propagation has reached, and the inequality that they violate, if there is one."""

    def __init__(self, propagator: Propagator, least: Any) -> None:
        self._propagator = propagator
        self.least = least
        self.slack: Any = None  # of each inequality
        self.conflict: int | None = None
        self.rounds: list[tuple[Any, Any, Any]] = []  # the places raised, their bounds and their inequalities

    def violated_by(self, x: Any, tolerance: float) -> list[int]:
        """The places of the deduced bounds that this point violates."""
        if not self.rounds:
            return []
        violated: list[int] = np.flatnonzero(np.concatenate([x, -x]) < self.least - tolerance).tolist()
        return [place for place in violated if place in self._history]

    def proof_of_conflict(self) -> tuple[list[Deduction], Prices]:
        inequality = self.conflict or 0
        return self.proof_of(self.places_in(inequality)), self._farkas(inequality)

    def proof_of(self, places: Iterable[int]) -> list[Deduction]:
        """Only those deductions that these bounds depend on, each after those that it needs."""
        needed: dict[tuple[int, int], tuple[int, int]] = {}
        waiting, explained = [(place, len(self.rounds)) for place in places], set()
        while waiting:
            place, before = waiting.pop()
            number = max((number for number in self._history.get(place, ()) if number < before), default=None)
            if number is None:
                continue
            _, inequality = needed[number, place] = self._history[place][number]
            if number and (number, inequality) not in explained:  # the first round rests on no deduction
                explained.add((number, inequality))
                waiting += [(other, number) for other in self._history.keys() & self.places_in(inequality)]
        return [self._deduction(place, *found) for (_, place), found in sorted(needed.items())]

    def places_in(self, inequality: int) -> list[int]:
        matrix = self._propagator.matrix
        places: list[int] = matrix.indices[matrix.indptr[inequality] : matrix.indptr[inequality + 1]].tolist()
        return places

    @cached_property
    def _history(self) -> dict[int, dict[int, tuple[int, int]]]:
        """By place and round: the bound, and the inequality that gave it."""
        history: dict[int, dict[int, tuple[int, int]]] = defaultdict(dict)
        for number, found in enumerate(self.rounds):
            for place, bound, inequality in zip(*(part.tolist() for part in found)):
                history[place][number] = int(bound), inequality
        return dict(history)

    def _deduction(self, place: int, bound: int, inequality: int) -> Deduction:
        n = self._propagator.width
        split = Split(place, bound - 1) if place < n else Split(place - n, -bound, is_up_first=True)
        return Deduction(split, self._farkas(inequality))

    def _farkas(self, inequality: int) -> Prices:
        row, sign = self._propagator.row_of(inequality)
        return Prices(Entries([row], [sign]), is_farkas=True)
