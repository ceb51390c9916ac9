"""A result in the paper's terms: full vectors x and v."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

from exactmtp.base.numbers import to_fraction
from exactmtp.checker.bounds import dual_point, primal_point
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Bounds, Optimal
from exactmtp.solvers.results.result import Result
from exactmtp.subspaces.tableau import Point


@dataclass(frozen=True, repr=False)
class ProgramResult(Result):
    """A `Result` that also has the paper's vectors x and v, in the order of `Program.names`."""

    _places: Sequence[int] = ()

    @property
    def full_x(self) -> Point | None:
        """The primal solution x in the subspace C, or None if the result has no feasible point."""
        w = self.ordered("x")
        return None if w is None else self._in_order(primal_point(self.problem, w))

    @property
    def full_v(self) -> Point | None:
        """The dual solution v in the complement D, or None if the result has no feasible one."""
        y = self.ordered("y")
        if y is None or not isinstance(self.certificate, Optimal | Bounds):
            return None
        return self._in_order(dual_point(self.problem, y if self.problem.sense == "min" else y.negated()))

    def _in_order(self, vector: Vector) -> Point:
        return tuple(to_fraction(vector.entry(j)) for j in self._places)


def with_variables(result: Result, places: Sequence[int]) -> ProgramResult:
    """`places` says where each of the paper's variables stands among the columns and rows."""
    parts = {part.name: getattr(result, part.name) for part in fields(Result)}
    return ProgramResult(**parts, _places=places)
