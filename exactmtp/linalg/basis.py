"""A nonsingular rational matrix whose columns are exchanged one at a time."""

from __future__ import annotations

from collections.abc import Sequence

from exactmtp.base.numbers import ZERO
from exactmtp.linalg.elimination import LU, subtract
from exactmtp.linalg.matrix import Sparse

_UPDATES_PER_FACTOR = 3  # refactorise once the updates have this many times the entries of the factors
_STEP_ENTRIES = 3  # what a step of the factors costs beyond its own entries


class Basis:
    """An LU factorisation with product-form updates, which is recomputed when the updates grow large."""

    def __init__(self, columns: Sequence[Sparse]) -> None:
        self._columns = list(columns)
        self._factorise()

    def _factorise(self) -> None:
        self._lu = LU(len(self._columns), self._columns)
        if len(self._lu.steps) < len(self._columns):
            raise ZeroDivisionError("the basis is singular")
        self._updates: list[tuple[int, Sparse]] = []
        entries = sum(_STEP_ENTRIES + len(step.upper) + len(step.lower) for step in self._lu.steps)
        self._allowance = _UPDATES_PER_FACTOR * entries
        self._latest: tuple[Sparse | None, Sparse] = None, {}

    def solve(self, right: Sparse) -> Sparse:
        """The weights, by position, that combine the columns to `right`."""
        x = self._lu.solve(right)
        for position, image in self._updates:
            value = x.get(position)
            if value:
                value /= image[position]
                subtract(x, value, image)
                x[position] = value
        self._latest = right, {k: value for k, value in x.items() if value}
        return self._latest[1]

    def solve_transposed(self, right: Sparse) -> Sparse:
        rest = dict(right)
        for position, image in reversed(self._updates):
            own = rest.pop(position, ZERO)
            value = own - sum((image[k] * rest[k] for k in rest.keys() & image.keys()), ZERO)
            if value:
                rest[position] = value / image[position]
        return self._lu.solve_transposed(rest)

    def replace(self, position: int, column: Sparse) -> None:
        image = self._latest[1] if self._latest[0] is column else self.solve(column)
        if position not in image:
            raise ZeroDivisionError("the pivot is zero")
        self._columns[position] = column
        self._updates.append((position, image))
        self._latest = None, {}
        self._allowance -= len(image) + 1
        if self._allowance < 0:
            self._factorise()
