"""Probing at the root: what follows from each value of a binary, as lemmas.

A *literal* says that a binary is 1 or 0. Its number is the place of the bound that it raises, as in
`propagation`: j for x_j = 1, and n + j for x_j = 0.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from exactmtp.base import limits
from exactmtp.model.problem import Problem
from exactmtp.model.tree import Entries, Lemma, Prices, Split, Step
from exactmtp.solvers.integer.lemmas import Lemmas
from exactmtp.solvers.integer.nodes import float_ends
from exactmtp.solvers.integer.propagation import Implied, Propagator, steps_for
from exactmtp.solvers.integer.rows import Rows
from exactmtp.solvers.integer.work import Work


class Prober:
    def __init__(self, problem: Problem, lemmas: Lemmas, rows: Rows, work: Work) -> None:
        self._lemmas, self._work, box = lemmas, work, lemmas.box
        self.width = n = box.width
        self.ends = [float_ends(box, ends[: lemmas.first_form]) for ends in (box.lower, box.upper)]
        self.propagator = Propagator(problem, rows.matrix[: problem.matrix.height], self.ends)
        self.is_binary = self.propagator.is_integer & (self.ends[0][:n] == 0) & (self.ends[1][:n] == 1)
        self._implied: dict[int, Implied] = {}

    def implied_by(self, literal: int) -> Implied:
        if literal not in self._implied:
            limits.tick()
            ends = [side.copy() for side in self.ends]
            is_zero, column = divmod(literal, self.width)
            ends[is_zero][column] = 1 - is_zero
            implied = self._implied[literal] = self.propagator.run(ends)
            self._work.count_propagation(self.propagator.matrix, len(implied.rounds))
        return self._implied[literal]

    def excluded_by(self, literal: int) -> Any:
        """For each other literal, whether this one makes it false."""
        lower, minus_upper = np.split(self.implied_by(literal).least, 2)
        excluded = np.concatenate([self.is_binary & (minus_upper >= 0), self.is_binary & (lower >= 1)])
        excluded[self.opposite(literal)] = False
        return excluded

    def opposite(self, literal: int) -> int:
        return (literal + self.width) % (2 * self.width)

    def assuming(self, literal: int) -> Split:
        """The split whose first side has the literal true."""
        return Split(literal % self.width, 0, is_up_first=literal < self.width)

    def fix_if_impossible(self, literal: int) -> bool:
        """Fix the binary if this literal leads to a conflict, and return whether it was fixed."""
        implied = self.implied_by(literal)
        is_zero, column = divmod(literal, self.width)
        if implied.conflict is None or not self.is_binary[column]:
            return False
        deductions, farkas = implied.proof_of_conflict()
        steps: list[Step] = [self.assuming(literal), *steps_for(deductions), farkas, None]
        self._lemmas.add(
            Lemma(column, 1 if is_zero else -1, is_zero, [*steps, Prices(Entries([], [])), None])
        )
        self.ends[0][column] = self.ends[1][column] = is_zero
        self.is_binary[column] = False
        return True

    def likely_literals(self, x: Any, tolerance: float) -> Iterator[int]:
        """Yield the literals of the binaries that are fractional at x, those nearest to true first."""
        columns = np.flatnonzero(self.is_binary & (x > tolerance) & (x < 1 - tolerance))
        literals = np.concatenate([columns, columns + self.width])
        yield from literals[np.argsort(np.concatenate([-x[columns], x[columns] - 1]), kind="stable")].tolist()
