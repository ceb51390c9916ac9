"""Adding helper columns, rows and indicators to a problem, each for one of the user's constraints."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, Infinity
from exactmtp.functions.cost import Cost, linear_cost
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.model.constructs import Affine, Condition
from exactmtp.model.problem import Helpers, Indicator, Problem

Rule = Callable[[Sequence[fmpq]], Sequence[fmpq]]  # the values of some helpers, given all columns before them


class Extension:
    """The k-th helper column of the constraint NAME is called NAME#ck, and its k-th row NAME#rk.

    A name that the model has already gets a further # at its end. Certificates hold these names.
    """

    def __init__(self, base: Problem) -> None:
        self.base = base
        self.owner = ""  # the constraint that is being lowered
        self.column_costs: list[Cost] = list(base.costs[: base.matrix.width])
        self._integers = set(base.integers)
        self._rows: list[Sparse] = []
        self._row_costs: list[Cost] = []
        self._indicators: dict[int, Indicator] = {}  # by place among the new rows
        self._column_owners: list[str] = []
        self._row_owners: list[str] = []
        self._rules: list[Rule] = []
        self._premises: dict[int, list[tuple[int, bool]]] = {}  # by place among the new rows

    def add_columns(self, costs: Sequence[Cost], rule: Rule, are_integers: bool = True) -> range:
        """Add helper columns. `rule` computes their values at a point, feasible ones if there are any."""
        columns = range(len(self.column_costs), len(self.column_costs) + len(costs))
        self.column_costs += costs
        self._column_owners += [self.owner] * len(costs)
        self._rules.append(rule)
        if are_integers:
            self._integers.update(columns)
        return columns

    def add_binaries(self, count: int, rule: Rule) -> list[Condition]:
        return list(map(Condition, self.add_columns([linear_cost(ZERO, ONE)] * count, rule)))

    def add_row(self, form: Affine, lower: Extended, upper: Extended, when: Condition | None = None) -> None:
        """lower ≤ form ≤ upper, always or only where the condition holds."""
        lower, upper = lower - form.constant, upper - form.constant
        if when is not None:
            self.require_binary(when.column)
            self._indicators[len(self._rows)] = Indicator(*when, lower, upper)
            lower, upper = NEG_INF, INF
        self._rows.append({j: a for j, a in form.terms.items() if a})
        self._row_costs.append(linear_cost(lower, upper))
        self._row_owners.append(self.owner)

    def add_implied_bound(self, form: Affine, operands: Sequence[Affine], is_upper: bool) -> None:
        """Keep the form below the most that any operand can reach, or above the least, if that is finite.

        The columns' bounds that give this number are noted, because a conflict with the row rests on them.
        """
        leasts, mosts = zip(*map(self._range_of, operands))
        lower, upper = (NEG_INF, max(mosts)) if is_upper else (min(leasts), INF)
        if isinstance(lower, fmpq) or isinstance(upper, fmpq):
            terms = [term for operand in operands for term in operand.terms.items()]
            self._premises[len(self._rows)] = [(j, (a > 0) == is_upper) for j, a in terms if a]
            self.add_row(form, lower, upper)

    def _range_of(self, form: Affine) -> tuple[Extended, Extended]:
        """The least and the greatest value of `form` within the variable bounds."""
        least: Extended = form.constant
        most: Extended = form.constant
        for j, a in form.terms.items():
            low, high = self.column_costs[j].lower, self.column_costs[j].upper
            low, high = (low, high) if a > 0 else (high, low)
            least = NEG_INF if isinstance(low, Infinity) else least + a * low
            most = INF if isinstance(high, Infinity) else most + a * high
        return least, most

    def is_binary(self, j: int) -> bool:
        return j in self._integers and self.column_costs[j].lower > -1 and self.column_costs[j].upper < 2

    def require_binary(self, j: int) -> None:
        if not self.is_binary(j):
            raise InputError(f"the constraint {self.owner!r} needs {self.base.label(j)} to be binary")

    def problem(self, source: Any, quadratic: Matrix | None) -> Problem:
        """The extended problem. `quadratic` is its Q, on the columns of the base problem."""
        base, before = self.base, self.base.helpers or Helpers(0, 0, _no_values)
        n, added = len(self.column_costs), len(self._column_owners)
        first_row = n + base.matrix.height
        owners = dict(enumerate(self._column_owners, n - added)) | dict(
            enumerate(self._row_owners, first_row)
        )
        values = partial(_values, before.values, self._rules)
        premises = {first_row + i: bounds for i, bounds in self._premises.items()}
        return base.changed(
            column_names=_with_helper_names(base.column_names, self._column_owners, "c"),
            row_names=_with_helper_names(base.row_names, self._row_owners, "r"),
            matrix=Matrix(n, [*base.matrix.rows, *self._rows]).transposed(),
            costs=[*self.column_costs, *base.costs[base.matrix.width :], *self._row_costs],
            quadratic=quadratic and Matrix(n, [*quadratic.columns, *({} for _ in range(added))]),
            integers=frozenset(self._integers),
            helpers=Helpers(
                before.columns + added, before.rows + len(self._rows), values, owners, source, premises
            ),
            _indicators={first_row + i: indicator for i, indicator in self._indicators.items()},
        )


def _no_values(_: Sequence[fmpq]) -> list[fmpq]:
    return []


def _values(earlier: Rule, rules: Sequence[Rule], own: Sequence[fmpq]) -> list[fmpq]:
    x = [*own, *earlier(own)]
    for rule in rules:
        x += rule(x)
    return x[len(own) :]


def _with_helper_names(names: Sequence[str], owners: Sequence[str], letter: str) -> list[str]:
    taken, counts = dict.fromkeys(names), Counter[str]()
    for owner in owners:
        counts[owner] += 1
        name = f"{owner}#{letter}{counts[owner]}"
        while name in taken:
            name += "#"
        taken[name] = None
    return list(taken)
