"""Theorem 4: which of (P), (D) and (E) have solutions, decided by four uses of the separation theorem."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.intervals import Interval
from exactmtp.base.limits import ticking
from exactmtp.base.numbers import to_fraction
from exactmtp.functions.cost import Proper
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.solvers.conditions.ranges import domains
from exactmtp.solvers.feasibility.search import find_feasible, find_prices
from exactmtp.solvers.results.existence import Decision, Existence
from exactmtp.solvers.results.outcome import Farkas
from exactmtp.subspaces.separation import with_open_ends


class Meeting(NamedTuple):
    """A point of the subspace in a box if `holds`; else an elementary vector that separates the two."""

    holds: bool
    entries: list[fmpq]


class Feasibility:
    """The four feasibility tests, each run when first needed. Vectors have the columns, then the rows."""

    def __init__(self, matrix: Matrix, costs: Sequence[Proper], use_floats: bool = True) -> None:
        self._matrix = matrix
        self._costs = costs
        self._use_floats = use_floats

    @cached_property
    def primal_regular(self) -> Meeting:
        return self._meet([cost.regular_domain for cost in ticking(self._costs)], False)

    @cached_property
    def dual_regular(self) -> Meeting:
        return self._meet([cost.conjugate().regular_domain for cost in ticking(self._costs)], True)

    @cached_property
    def primal(self) -> Meeting:
        regular = self.primal_regular
        return regular if regular.holds else self._meet([cost.domain for cost in ticking(self._costs)], False)

    @cached_property
    def dual(self) -> Meeting:
        regular = self.dual_regular
        return (
            regular
            if regular.holds
            else self._meet([cost.conjugate().domain for cost in ticking(self._costs)], True)
        )

    def existence(self, order: Sequence[int]) -> Existence:
        """All four answers, with the entries of each witness in this order."""
        meetings = self.primal, self.primal_regular, self.dual, self.dual_regular
        return Existence(
            *(Decision(holds, tuple(to_fraction(entries[j]) for j in order)) for holds, entries in meetings)
        )

    def _meet(self, box: Sequence[Interval], dual: bool) -> Meeting:
        found: list[fmpq] = []

        def closed(curves: Sequence[Curve]) -> Sparse | None:
            find = find_prices if dual else find_feasible
            answer = find(self._matrix, domains(curves), use_floats=self._use_floats)
            if isinstance(answer, Farkas):
                found[:] = (
                    self._matrix.in_c(answer.y.negated()) if dual else self._matrix.in_d(answer.y)
                ).entries()
                return {j: entry for j, entry in enumerate(found) if entry}
            found[:] = (self._matrix.in_d(answer.negated()) if dual else self._matrix.in_c(answer)).entries()
            return None

        return Meeting(with_open_ends(closed, box) is None, found)
