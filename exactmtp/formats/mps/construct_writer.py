"""Discrete constraints as MPS states them: SC bounds, and the sections SOS, INDICATORS and GENCONS."""

from __future__ import annotations

from collections.abc import Callable

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, quote
from exactmtp.formats.names import UnfitName, unused
from exactmtp.functions.cost import linear_cost
from exactmtp.linalg.matrix import Matrix
from exactmtp.model.constructs import (
    Affine,
    Condition,
    Construct,
    Extremum,
    Graph,
    Implication,
    Logic,
    Sos,
    Union,
)
from exactmtp.model.lowering import as_stated
from exactmtp.model.problem import Problem


class Discrete:
    """`problem` has the plain rows, then a row for each indicator. `sections` has the further lines."""

    def __init__(self, problem: Problem, spelling: Callable[[Extended], str]) -> None:
        base, constructs = as_stated(problem)
        self.semi_continuous: set[int] = set()
        self.sections: dict[str, list[str]] = {"SOS": [], "INDICATORS": [], "GENCONS": []}
        self.problem = base
        if not constructs:
            return
        self._spelling = spelling
        self._columns = base.column_names
        self._row_names = dict.fromkeys(base.row_names)
        self._rows = list(base.matrix.rows)
        self._costs = list(base.costs)
        names = [*base.column_names, *base.row_names, base.objective_name or "obj"]
        for name in names + [construct.name for construct in constructs]:
            if name.split() != [name] or not name.isprintable():
                raise UnfitName(f"MPS cannot express the name {quote(name)} beside discrete constraints")
        for construct in constructs:
            self._add(construct)
        matrix = Matrix(len(self._columns), self._rows).transposed()
        self.problem = self.problem.changed(row_names=list(self._row_names), matrix=matrix, costs=self._costs)

    def _add(self, construct: Construct) -> None:
        match construct:
            case Implication():
                self._add_indicator(construct)
            case Union():
                self._add_semi_continuous(construct)
            case Sos(name, order, columns):
                members = [f"    {self._columns[j]:8}  {weight}" for weight, j in enumerate(columns, 1)]
                self.sections["SOS"] += [f" S{order} {name}", *members]
            case Logic():
                self._add_logic(construct)
            case Extremum():
                self._add_extremum(construct)
            case Graph():
                self._add_graph(construct)

    def _add_indicator(self, implication: Implication) -> None:
        name, conditions, terms, lower, upper = implication
        if len(conditions) > 1:
            raise _inexpressible(implication, "has several conditions")
        # Solvers allow no range on an indicator's row, so a ranged one becomes two rows.
        for sides in [(lower, upper)] if lower == upper else [(lower, INF), (NEG_INF, upper)]:
            if sides == (NEG_INF, INF):
                continue
            name = unused(name, self._row_names)
            self._row_names[name] = None
            self._rows.append({j: entry for j, entry in terms.items() if entry})
            self._costs.append(linear_cost(*sides))
            for j, value in conditions:
                self.sections["INDICATORS"].append(f" IF {name:8}  {self._columns[j]:8}  {value:d}")

    def _add_semi_continuous(self, union: Union) -> None:
        j = _column_of(Affine(union.terms))
        others = [interval for interval in union.intervals if tuple(interval) != (ZERO, ZERO)]
        has_zero = len(others) < len(union.intervals)
        if j is None or union.conditions or not has_zero or len(others) > 1 or j in self.semi_continuous:
            raise _inexpressible(union, "is a choice of intervals other than a semi-continuous column")
        cost = self._costs[j]
        line = cost.affine()
        if line is None or not cost.lower <= ZERO <= cost.upper:
            raise _inexpressible(union, "is on a column whose cost is not linear, or whose bounds exclude 0")
        lower, upper = others[0] if others else (ZERO, ZERO)
        lower, upper = max(lower, cost.lower), min(upper, cost.upper)
        slope, intercept = line
        if lower > upper:
            lower = upper = ZERO
        self._costs[j] = linear_cost(lower, upper, slope)
        self.problem = self.problem.changed(constant=self.problem.constant + intercept)
        if not lower <= ZERO <= upper:  # otherwise plain bounds are enough
            self.semi_continuous.add(j)

    def _add_logic(self, logic: Logic) -> None:
        if logic.operator == "xor" or not isinstance(logic.result, Condition) or not logic.operands:
            raise _inexpressible(logic, "is not a column that equals the `and` or the `or` of others")
        conditions = [logic.result, *logic.operands]
        if not all(condition.value for condition in conditions):
            raise _inexpressible(logic, "has a negation")
        self._add_general(logic.operator.upper(), logic.name, [self._columns[j] for j, _ in conditions])

    def _add_extremum(self, extremum: Extremum) -> None:
        name, operator, result, operands = extremum
        forms = [form for form in operands if form.terms]
        constants = [form.constant for form in operands if not form.terms]
        kind = operator.upper()
        if kind == "MAX" and len(operands) == len(forms) == 2 and forms[0].plus(forms[1]) == Affine({}):
            kind = "ABS"
            forms = [forms[1] if _column_of(forms[0]) is None else forms[0]]
        columns = [j for j in map(_column_of, [result, *forms]) if j is not None]
        if len(columns) <= len(forms):
            raise _inexpressible(extremum, "has an expression where only a column may stand")
        members = [self._columns[j] for j in columns]
        if constants:
            constant = self._spelling(max(constants) if kind == "MAX" else min(constants))
            if constant in self._columns:
                raise _inexpressible(extremum, f"has the constant {constant}, which is a column's name too")
            members.append(constant)
        self._add_general(kind, name, members)

    def _add_graph(self, graph: Graph) -> None:
        cost = self._costs[graph.x]
        if not graph.is_extended and (cost.lower < graph.points[0][0] or cost.upper > graph.points[-1][0]):
            raise _inexpressible(graph, "ends before the bounds of its x do")
        points = [f"{self._spelling(x)}  {self._spelling(y)}" for x, y in graph.points]
        self._add_general("PWL", graph.name, [f"{self._columns[graph.x]}  {self._columns[graph.y]}", *points])

    def _add_general(self, kind: str, name: str, members: list[str]) -> None:
        self.sections["GENCONS"] += [f" {kind} {name}", *(f"    {member}" for member in members)]


def _column_of(form: Affine) -> int | None:
    """The column's number if the form is just that column, and otherwise None."""
    return next(iter(form.terms)) if list(form.terms.values()) == [ONE] and not form.constant else None


def _inexpressible(construct: Construct, reason: str) -> InputError:
    return InputError(
        f"MPS cannot express the constraint {quote(construct.name)}, which {reason}; write a .json file"
    )
