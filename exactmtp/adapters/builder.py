"""A problem put together from a modelling tool's objects, one column, row and term at a time."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

from flint import fmpq

from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, Infinity, rational
from exactmtp.formats.names import unused
from exactmtp.functions.cost import Cost, linear_cost
from exactmtp.linalg.arrays import bound
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.model.problem import Problem

Terms = Iterable[tuple[Hashable, Any]]  # the key of a column, and its coefficient


class Builder:
    """A column is known by any key that the tool offers. Numbers are taken exactly, and repeated terms add up.

    None is no bound, and so is any bound whose size is at least the tool's own `infinity`.

    >>> builder = Builder("max", infinity=1e20)
    >>> builder.add_column(7, "x", 0, 1e20)
    >>> builder.add_row("limit", [(7, 2)], None, 3)
    >>> builder.add_objective([(7, 1)], constant=5)
    >>> builder.problem()
    <Problem '': max, 1 columns, 1 rows>
    """

    def __init__(self, sense: str, infinity: float | None = None, name: str = "") -> None:
        self._sign = 1 if sense == "min" else -1
        self._infinity: Extended = INF if infinity is None or infinity == INF else rational(infinity)
        self._name = name
        self._places: dict[Hashable, int] = {}
        self._column_names: dict[str, None] = {}
        self._row_names: dict[str, None] = {}
        self._bounds: list[tuple[Extended, Extended]] = []
        self._integers: set[int] = set()
        self._rows: list[Sparse] = []
        self._row_costs: list[Cost] = []
        self._slopes: Sparse = {}
        self._constant = ZERO
        self._quadratic: dict[int, Sparse] = {}

    def add_column(self, key: Hashable, name: str, lower: Any, upper: Any, integer: bool = False) -> None:
        self._places[key] = place = len(self._bounds)
        self._column_names[_fresh(name or f"x{place}", self._column_names)] = None
        self._bounds.append(self._ends(lower, upper))
        if integer:
            self._integers.add(place)

    def add_row(self, name: str, terms: Terms, lower: Any, upper: Any, constant: Any = 0) -> None:
        """lower ≤ terms + constant ≤ upper."""
        self._row_names[_fresh(name or f"r{len(self._rows)}", self._row_names)] = None
        self._rows.append(self._form(terms))
        low, high = self._ends(lower, upper)
        offset = rational(constant, "the constant of a row")
        self._row_costs.append(linear_cost(low - offset, high - offset))

    def add_objective(self, terms: Terms, constant: Any = 0) -> None:
        for j, slope in self._form(terms).items():
            self._slopes[j] = self._slopes.get(j, ZERO) + slope
        self._constant += rational(constant, "the constant of the objective")

    def add_product(self, first: Hashable, second: Hashable, coefficient: Any) -> None:
        """Adds coefficient · first · second to the objective, with no factor of a half."""
        weight = self._sign * rational(coefficient, "a quadratic coefficient")
        i, j = self._places[first], self._places[second]
        for row, column in (i, j), (j, i):
            line = self._quadratic.setdefault(column, {})
            line[row] = line.get(row, ZERO) + weight

    def problem(self) -> Problem:
        n, sign = len(self._bounds), self._sign
        costs = [linear_cost(*ends, sign * self._slopes.get(j, ZERO)) for j, ends in enumerate(self._bounds)]
        quadratic = [_nonzeros(self._quadratic.get(j, {})) for j in range(n)]
        return Problem(
            list(self._column_names),
            list(self._row_names),
            Matrix(n, self._rows).transposed(),
            costs + self._row_costs,
            sign * self._constant,
            Matrix(n, quadratic) if any(quadratic) else None,
            "min" if sign > 0 else "max",
            self._name,
            integers=frozenset(self._integers),
        )

    def _form(self, terms: Terms) -> Sparse:
        form: Sparse = {}
        for key, coefficient in terms:
            j, number = self._places[key], rational(coefficient, "a coefficient")
            form[j] = form[j] + number if j in form else number
        return _nonzeros(form)

    def _ends(self, lower: Any, upper: Any) -> tuple[Extended, Extended]:
        low, high = bound(lower, NEG_INF, "a lower bound"), bound(upper, INF, "an upper bound")
        if not isinstance(self._infinity, Infinity):
            low = NEG_INF if low <= -self._infinity else low
            high = INF if high >= self._infinity else high
        return low, high


def _nonzeros(form: dict[int, fmpq]) -> Sparse:
    return {j: number for j, number in form.items() if number}


def _fresh(name: str, taken: dict[str, None]) -> str:
    """Tools allow a name twice. The second gets its position."""
    return unused(f"{name}#{len(taken)}", taken) if name in taken else name
