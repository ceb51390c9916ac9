"""Builds a problem from a modelling tool's objects, one variable, constraint and term at a time."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial
from typing import Any

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.limits import tick, ticking
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, Infinity, rational
from exactmtp.base.refusals import OBJECTIVE, unsupported
from exactmtp.formats.names import unused
from exactmtp.functions.building import from_tree
from exactmtp.functions.cost import Cost, linear_cost
from exactmtp.functions.syntax import Call, Tree
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.linalg.user_input import bound
from exactmtp.model.constructs import Condition, Construct, Implication
from exactmtp.model.lowering import with_constructs
from exactmtp.model.problem import Helpers, Problem

Terms = Iterable[tuple[Hashable, Any]]  # the key of a column, and its coefficient
_Rule = Callable[[Sequence[fmpq]], fmpq]  # the value of a helper column, given the model's own
_Form = tuple[tuple[int, fmpq], ...]


class Builder:
    """Collects the columns, rows and objective terms of a model, and then makes the `Problem`.

    A column is identified by any key that the tool offers. Numbers are taken exactly, and repeated terms add
    up. A bound is infinite if it is None, or at least as large as the tool's own `infinity`.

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
        self._functions: dict[_Form, list[Tree]] = {}
        self.constructs: list[Construct] = []  # discrete constraints, in the columns that `place` gives
        self._turns: dict[_Form, set[fmpq]] = {}
        self._helper_rules: list[_Rule] = []

    def add_column(self, key: Hashable, name: str, lower: Any, upper: Any, integer: bool = False) -> None:
        tick()
        self._places[key] = place = len(self._bounds)
        self._column_names[_fresh(name or f"x{place}", self._column_names)] = None
        self._bounds.append(self._ends(lower, upper))
        if integer:
            self._integers.add(place)

    def add_helper(self, owner: str, rule: _Rule) -> int:
        """Add a free helper column for the constraint `owner`, and return its index.

        `rule` computes its value from those of the user's columns, all of which must be added first.
        """
        self._helper_rules.append(rule)
        key = object()
        self.add_column(key, f"{owner}#value", None, None)
        return self.place(key)

    def add_row(self, name: str, terms: Terms, lower: Any, upper: Any, constant: Any = 0) -> None:
        """lower ≤ terms + constant ≤ upper."""
        self._row_names[_fresh(name or f"r{len(self._rows)}", self._row_names)] = None
        self._rows.append(self.form(terms))
        low, high = self._ends(lower, upper)
        offset = rational(constant, "the constant of a row")
        self._row_costs.append(linear_cost(low - offset, high - offset))

    def add_indicator(
        self, name: str, binary: Hashable, value: int, terms: Terms, lower: Any, upper: Any
    ) -> None:
        """Add lower ≤ terms ≤ upper, to hold when the column `binary` has this value."""
        when = [Condition(self.place(binary), value)]
        self.constructs.append(Implication(name, when, self.form(terms), *self._ends(lower, upper)))

    def add_objective(self, terms: Terms, constant: Any = 0) -> None:
        for j, slope in self.form(terms).items():
            self._slopes[j] = self._slopes.get(j, ZERO) + slope
        self._constant += rational(constant, "the constant of the objective")

    def add_product(self, first: Hashable, second: Hashable, coefficient: Any) -> None:
        """Adds coefficient · first · second to the objective, with no factor of a half."""
        tick()
        weight = self._sign * rational(coefficient, "a quadratic coefficient")
        i, j = self.place(first), self.place(second)
        for row, column in (i, j), (j, i):
            line = self._quadratic.setdefault(column, {})
            line[row] = line.get(row, ZERO) + weight

    def add_function(self, terms: Terms, tree: Tree, weight: fmpq, turns: Iterable[fmpq] = ()) -> None:
        """Add weight · tree(terms) to the objective. Unless `terms` is a single column, that adds a row.

        `turns` are the points where the function has a pole or changes between convex and concave. The
        variable bounds must keep `terms` from crossing any of them.
        """
        form = tuple(sorted(self.form(terms).items()))
        self._functions.setdefault(form, []).append(Call("*", (self._sign * weight, tree)))
        self._turns.setdefault(form, set()).update(turns)

    def problem(self) -> Problem:
        n = len(self._bounds)
        sign = self._sign
        bounds = enumerate(ticking(self._bounds))
        costs = [linear_cost(*ends, sign * self._slopes.get(j, ZERO)) for j, ends in bounds]
        row_names = dict(self._row_names)
        rows = list(self._rows)
        row_costs = list(self._row_costs)
        for form, trees in self._functions.items():
            tick()
            j, coefficient = form[0]
            interval = self._interval(form)
            if len(form) == 1 and coefficient == 1:
                linear = Call("*", (sign * self._slopes.get(j, ZERO), Call("x")))
                costs[j] = self._cost(j, [*trees, linear], *self._bounds[j])
            else:
                row_names[_fresh(f"objective term {len(rows) - len(self._rows) + 1}", row_names)] = None
                rows.append(dict(form))
                row_costs.append(self._cost(j, trees, *interval))
        quadratic = [_nonzeros(self._quadratic.get(j, {})) for j in range(n)]
        helper_rows = len(rows) - len(self._rows)
        helpers = Helpers(len(self._helper_rules), helper_rows, partial(_helper_values, self._helper_rules))
        base = Problem(
            list(self._column_names),
            list(row_names),
            Matrix(n, rows).transposed(),
            costs + row_costs,
            sign * self._constant,
            Matrix(n, quadratic) if any(quadratic) else None,
            "min" if sign > 0 else "max",
            self._name,
            integers=frozenset(self._integers),
            helpers=helpers if helpers.columns or helpers.rows else None,
        )
        return with_constructs(base, self.constructs)

    def _interval(self, form: _Form) -> tuple[Extended, Extended]:
        """The interval between two neighbouring turns in which the variable bounds keep the linear form.

        Without this check, 1/x would be read as implying x > 0, which the tool's model does not say.
        """
        least: Extended = ZERO
        most: Extended = ZERO
        for j, coefficient in form:
            low, high = self._bounds[j] if coefficient > 0 else reversed(self._bounds[j])
            # A column with crossed bounds can have a lower bound of +inf, or an upper one of -inf.
            least = NEG_INF if isinstance(low, Infinity) else least + coefficient * low
            most = INF if isinstance(high, Infinity) else most + coefficient * high
        turns = self._turns[form]
        if any(least < turn < most for turn in turns):
            name = list(self._column_names)[form[0][0]]
            found = f"the term in {name}, which is not convex across the zero of its base or divisor,"
            raise unsupported(found, "bound its variables so that this keeps one sign", OBJECTIVE)
        below: list[Extended] = [turn for turn in turns if turn <= least]
        above: list[Extended] = [turn for turn in turns if turn > least]
        return max(below, default=NEG_INF), min(above, default=INF)

    def place(self, key: Hashable) -> int:
        try:
            return self._places[key]
        except KeyError:
            raise InputError("a term has a variable that was removed, or belongs to another model") from None

    def _cost(self, column: int, trees: list[Tree], lower: Extended, upper: Extended) -> Cost:
        try:
            return from_tree(Call("+", tuple(trees)), lower, upper)
        except InputError as error:
            found = f"the term in {list(self._column_names)[column]}"
            instead = f"use terms that are convex if minimised and concave if maximised ({error})"
            raise unsupported(found, instead, OBJECTIVE) from None

    def form(self, terms: Terms) -> Sparse:
        tick()
        form: Sparse = {}
        for key, coefficient in terms:
            j = self.place(key)
            number = rational(coefficient, "a coefficient")
            form[j] = form[j] + number if j in form else number
        return _nonzeros(form)

    def _ends(self, lower: Any, upper: Any) -> tuple[Extended, Extended]:
        low, high = bound(lower, NEG_INF, "a lower bound"), bound(upper, INF, "an upper bound")
        if not isinstance(self._infinity, Infinity):
            low = NEG_INF if low <= -self._infinity else low
            high = INF if high >= self._infinity else high
        return low, high


def indexed_name(name: str, index: Iterable[Any]) -> str:
    """One entry of an indexed variable or constraint. An index can itself be a tuple.

    >>> indexed_name("flow", [(3, 7), "May"])
    'flow[3, 7, May]'
    """
    parts = [part for entry in index for part in (entry if isinstance(entry, tuple) else [entry])]
    return f"{name}[{', '.join(map(str, parts))}]" if parts else str(name)


def _helper_values(rules: Sequence[_Rule], own: Sequence[fmpq]) -> list[fmpq]:
    return [rule(own) for rule in rules]


def _nonzeros(form: dict[int, fmpq]) -> Sparse:
    return {j: number for j, number in form.items() if number}


def _fresh(name: str, taken: dict[str, None]) -> str:
    """A unique name. Tools allow a name twice, so a repeated one gets its position as a suffix."""
    return unused(f"{name}#{len(taken)}", taken) if name in taken else name
