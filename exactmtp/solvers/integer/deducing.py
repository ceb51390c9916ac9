"""Propagation at the nodes of a search: when it is worth its time, and what a node records of it."""

from __future__ import annotations

from typing import Any

from exactmtp.model.problem import Problem
from exactmtp.solvers.integer.nodes import Cursor, Node
from exactmtp.solvers.integer.propagation import Deduction, Implied, Propagator
from exactmtp.solvers.integer.work import Work

_PATIENCE = 10  # propagations allowed for each useful one; one more is allowed per this many nodes


class Deducer:
    def __init__(self, problem: Problem, matrix: Any, cursor: Cursor, work: Work) -> None:
        self._propagator = Propagator(problem, matrix[: problem.matrix.height], cursor.ends)
        self._cursor, self._work = cursor, work
        self._nodes = self._runs = self._useful_runs = 0

    def propagate(self) -> Implied | None:
        """Propagate bounds at this node. If that has rarely been useful, it is skipped at most nodes."""
        self._nodes += 1
        if self._runs > _PATIENCE * (1 + self._useful_runs) + self._nodes // _PATIENCE:
            return None
        self._runs += 1
        implied = self._propagator.run(self._cursor.ends)
        self._work.count_propagation(self._propagator.matrix, len(implied.rounds))
        return implied

    def record(self, node: Node, deductions: list[Deduction]) -> bool:
        """Add the deductions to the node at which the cursor stands. Returns whether any of them is new."""
        new = [deduction for deduction in deductions if self._cursor.would_narrow(deduction.split)]
        for split, farkas in new:
            self._cursor.enter(split, not split.is_up_first)
            self._work.count_pricing(len(self._cursor.box.rows[farkas.y.places[0]]), is_kept=True)
        node.deductions += new
        self._useful_runs += bool(new)
        return bool(new)
