"""Columns, rows and forms as sums of columns, each with the constraints that give its current bounds."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, Infinity
from exactmtp.formats.vipr.constraints import NOTHING, Constraints, Fact, Left, vector
from exactmtp.linalg.matrix import Sparse
from exactmtp.model.problem import Problem


class Variables:
    """They are numbered as in the problem, with the forms last."""

    def __init__(self, problem: Problem, names: Sequence[str]) -> None:
        self.problem = problem
        self.constraints = Constraints()
        self.width = len(problem.column_names)
        self.terms: list[Mapping[int, fmpq]] = [{j: ONE} for j in range(self.width)]
        self.terms += problem.matrix.rows
        self.ends: dict[tuple[int, int], Fact] = {}  # at (k, sign): sign · variable k ≥ least
        self.absurdity: Fact | None = None  # set if two bounds contradict each other
        self.bound_count = 0
        for k, cost in enumerate(problem.costs):
            self._state(k, names[k], cost.lower, cost.upper)
        for (k, sign), end in list(self.ends.items()):
            if end.least.q != 1 and self.is_integer(self.terms[k]):
                left = self.left(k, sign)
                if problem.costs[k].lower == problem.costs[k].upper:  # an equation cannot be rounded
                    end = self.constraints.restate(left, end.least, end)
                self.ends[k, sign] = self.constraints.round(left, end)
        for k in range(len(self.terms)):
            self._compare_ends(k)

    def _state(self, k: int, name: str, lower: Extended, upper: Extended) -> None:
        """Add a constraint for each finite bound, or one equation if the two bounds are equal."""
        if lower is INF or upper is NEG_INF:
            raise InputError(f"VIPR cannot express {self.problem.label(k)}, which must be infinite")
        terms = vector(self.terms[k].items())
        for sense, side in [(0, lower)] if lower == upper else [(1, lower), (-1, upper)]:
            if isinstance(side, Infinity):
                continue
            number = self.constraints.state(name, sense, side, terms)
            self.bound_count += k < self.width
            for sign in [sense] if sense else [1, -1]:
                self.ends[k, sign] = Fact(number, sign * side)

    def is_integer(self, terms: Mapping[int, fmpq]) -> bool:
        integers = self.problem.integers
        return bool(integers) and all(j in integers and a.q == 1 for j, a in terms.items() if a)

    def left(self, k: int, sign: int) -> Left:
        return Left(sign, vector(self.terms[k].items()))

    def end(self, k: int, slope: fmpq) -> Fact:
        """The bound at which slope · variable k is least."""
        end = self.ends.get((k, 1 if slope > 0 else -1))
        if end is None:
            label = self.problem.label(k) if k < len(self.problem.costs) else "a form"
            raise invalid(f"it rests on a bound that {label} lacks")
        return end

    def narrow(self, k: int, sign: int, end: Fact) -> None:
        if (k, sign) not in self.ends or end.least > self.ends[k, sign].least:
            self.ends[k, sign] = end
            self._compare_ends(k)

    def _compare_ends(self, k: int) -> None:
        lower, upper = self.ends.get((k, 1)), self.ends.get((k, -1))
        if self.absurdity is None and lower and upper and lower.least + upper.least > 0:
            weights = {lower.number: ONE, upper.number: -ONE}
            self.absurdity = self.constraints.combine(NOTHING, lower.least + upper.least, weights)

    def in_columns(self, slopes: Mapping[int, fmpq]) -> Sparse:
        """Σ slopes[k] · variable k, as a sum of columns."""
        total: Sparse = defaultdict(lambda: ZERO)
        for k, slope in slopes.items():
            for j, a in self.terms[k].items():
                total[j] += slope * a
        return total


def invalid(cause: str) -> InputError:
    return InputError(f"the certificate is not valid: {cause}")
