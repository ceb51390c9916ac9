"""Reading the native JSON model. docs/formats.md describes it, and says what it cannot hold."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.limits import tick
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, Infinity, extended, quote, rational
from exactmtp.formats import json_input
from exactmtp.formats.draft import not_continuous
from exactmtp.formats.json_input import fields
from exactmtp.formats.native_constructs import ConstructReader, flag
from exactmtp.formats.numerals import Numerals, Reading
from exactmtp.functions.building import checkable, from_tree, proper, restricted
from exactmtp.functions.cost import Cost, linear_cost
from exactmtp.functions.curve import Curve
from exactmtp.functions.syntax import Call, parse_expression
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.model.constructs import Construct
from exactmtp.model.lowering import with_constructs
from exactmtp.model.problem import Problem

FORMATS = ("exactmtp-problem/1", "exactmtp-problem/2")  # the second adds "integer" and "constraints"

_KEYS = (
    "format",
    "name",
    "sense",
    "objective_name",
    "constant",
    "columns",
    "rows",
    "quadratic",
    "constraints",
)
_COST_KEYS = ("cost", "curve", "conjugate")
_VARIABLE_KEYS = ("lower", "upper", *_COST_KEYS)
_SECTION_KEYS = {"columns": (*_VARIABLE_KEYS, "integer"), "rows": (*_VARIABLE_KEYS, "coefficients")}


def looks_like_native(text: str) -> bool:
    return text.lstrip().startswith("{")


def read_native(text: str, numbers: Reading, allows_integers: bool = True, *_: object) -> Problem:
    try:
        problem = _Reader(numbers).problem(json_input.load(text, *FORMATS))
    except _Fault as fault:
        raise InputError(fault.cause, line=json_input.line_of(text, fault.keys, fault.name)) from None
    if problem.integers and not allows_integers:
        raise not_continuous("integer variables or discrete constraints")
    return problem


def from_dict(document: Mapping[str, Any]) -> Problem:
    """Build a `Problem` from a dict in the layout of the native JSON format.

    In `document`, "columns" has the variables and "rows" has the linear constraints, both by name. Each of
    them may have these keys:

    - "lower" and "upper": its bounds, or a constraint's right-hand sides. A missing bound is infinite.
    - "cost": its term of the objective, as an expression in which `x` is its value, such as `"3*x"`.
    - "coefficients", for a constraint: the coefficient of each variable, by name.
    - "integer", for a variable: True if it must be an integer.

    "sense" is "min", the default, or "max". Numbers may be Python numbers or strings such as "1/3". The
    manual's page on model files has the other keys, such as "quadratic" for Q, and "constraints" for
    indicators, SOS and logic. Quadratic constraints and nonconvex costs cannot be expressed.

    Examples:
        >>> from_dict({
        ...     "name": "farm",
        ...     "columns": {"wheat": {"lower": 0, "cost": "3*x"}, "rye": {"lower": 0, "cost": "x**2"}},
        ...     "rows": {"demand": {"coefficients": {"wheat": 1, "rye": "1/2"}, "lower": 4}},
        ... })
        <Problem 'farm': min, 2 columns, 1 rows>
    """
    return _Reader("exact").problem(dict(document))


class _Fault(InputError):
    """An error at a known place in the document."""

    keys: tuple[str, ...] = ()
    name: str | None = None  # of an entry in the list that the keys lead to


class _Reader:
    def __init__(self, numbers: Reading) -> None:
        self._known = Numerals(numbers)
        self._sign = 1  # -1 in a model that is maximised, since a `Problem` holds costs to minimise

    def problem(self, document: dict[str, Any]) -> Problem:
        fields(document, "the model", _KEYS)
        sense = document.get("sense", "min")
        if sense not in ("min", "max"):
            raise InputError('"sense" must be "min" or "max"')
        self._sign = 1 if sense == "min" else -1
        columns, rows = (fields(document.get(key, {}), f'"{key}"') for key in ("columns", "rows"))
        titles = [document.get(key, "") for key in ("name", "objective_name")]
        if not all(isinstance(name, str) for name in [*columns, *rows, *titles]):
            raise InputError("names must be strings")
        index = {name: j for j, name in enumerate(columns)}
        costs = []
        lines = []
        integers = set()
        for section, entries in ("columns", columns), ("rows", rows):
            for name, entry in entries.items():
                tick()
                try:
                    fields(entry, "it", _SECTION_KEYS[section])
                    if flag(entry, "integer"):
                        integers.add(index[name])
                    costs.append(self._cost(entry))
                    lines.append(self._line(entry.get("coefficients", {}), index, '"coefficients"'))
                except InputError as error:
                    fault = _Fault(f"{section[:-1]} {quote(name)}: {error.cause}")
                    fault.keys = section, name
                    raise fault from None
        base = Problem(
            list(columns),
            list(rows),
            Matrix(len(columns), lines[len(columns) :]).transposed(),
            costs,
            self._sign * self._finite(document.get("constant", 0), '"constant"'),
            self._quadratic(fields(document.get("quadratic", {}), '"quadratic"'), index),
            sense,
            titles[0],
            titles[1],
            frozenset(integers),
        )
        if document.get("format") == FORMATS[0] and (integers or "constraints" in document):
            raise InputError(f'a model with "integer" or "constraints" has the format "{FORMATS[1]}"')
        return with_constructs(base, self._constructs(json_input.objects(document, "constraints"), index))

    def _constructs(self, entries: list[dict[str, Any]], index: Mapping[str, int]) -> list[Construct]:
        reader = ConstructReader(index, self._number, partial(self._line, index=index, what='"coefficients"'))
        constructs = []
        for place, entry in enumerate(entries, 1):
            tick()
            name = entry.get("name")
            if not isinstance(name, str):
                raise InputError(f'entry {place} of "constraints" needs a "name", which is a string')
            try:
                constructs.append(reader.construct(name, entry))
            except InputError as error:
                fault = _Fault(f"constraint {quote(name)}: {error.cause}")
                fault.keys = ("constraints",)
                fault.name = name
                raise fault from None
        return constructs

    def _number(self, value: Any, what: str) -> Extended:
        if isinstance(value, str) and value in self._known:
            return self._known[value]
        if isinstance(value, bool):
            raise InputError(f"{what} must be a number")
        number = extended(value, what)
        number = self._known.rounded(number)
        if isinstance(value, str) and isinstance(number, fmpq):
            self._known[value] = number
        return number

    def _finite(self, value: Any, what: str) -> fmpq:
        return rational(self._number(value, what), what)

    def _line(self, entries: Any, index: Mapping[str, int], what: str) -> Sparse:
        if unknown := [name for name in fields(entries, what) if name not in index]:
            raise InputError(f"{what} names {quote(str(unknown[0]))}, which is not a column")
        nonzeros: Sparse = {}
        for name, value in entries.items():
            entry = self._finite(value, quote(name))
            if entry:
                nonzeros[index[name]] = entry
        return nonzeros

    def _quadratic(self, entries: dict[str, Any], index: Mapping[str, int]) -> Matrix | None:
        self._line(dict.fromkeys(entries, 0), index, '"quadratic"')  # only to refuse unknown names
        columns: list[Sparse] = [{} for _ in index]
        for name, line in entries.items():
            nonzeros = self._line(line, index, '"quadratic"')
            for other in line:
                j, k = index[name], index[other]
                entry = self._sign * nonzeros.get(k, ZERO)
                if columns[k].get(j, entry) != entry:
                    raise InputError(f'"quadratic" is not symmetric in the row of {quote(name)}')
                columns[k][j] = columns[j][k] = entry
        columns = [{i: entry for i, entry in column.items() if entry} for column in columns]
        return Matrix(len(index), columns) if any(columns) else None

    def _cost(self, entry: dict[str, Any]) -> Cost:
        lower = NEG_INF if entry.get("lower") is None else self._number(entry["lower"], '"lower"')
        upper = INF if entry.get("upper") is None else self._number(entry["upper"], '"upper"')
        given = [key for key in _COST_KEYS if key in entry]
        if len(given) > 1:
            raise InputError(f'give "{given[0]}" or "{given[1]}", not both')
        if not given:
            return linear_cost(lower, upper)
        if "curve" in entry:
            return restricted(self._curve(entry["curve"]), lower, upper)
        if "conjugate" in entry:
            inner = fields(entry["conjugate"], '"conjugate"', ("lower", "upper", "cost"))
            conjugate = proper(_Reader(self._known.reading)._cost(inner)).conjugate()
            return restricted(checkable(conjugate), lower, upper)
        if not isinstance(entry["cost"], str):
            raise InputError('"cost" must be an expression in x, such as "2*x"')
        tree = parse_expression(entry["cost"], self._known.__getitem__)
        try:
            return from_tree(tree if self._sign > 0 else Call("neg", (tree,)), lower, upper)
        except InputError as error:
            cause = error.cause
            if self._sign < 0 and cause.startswith("not convex"):
                cause = f"a maximised cost must be concave, but its negative is {cause}"
            raise InputError(cause) from None

    def _curve(self, value: Any) -> Curve:
        curve = fields(value, '"curve"', ("points", "left", "right", "value"))
        sign = self._sign
        pairs = curve.get("points")
        if not isinstance(pairs, list | tuple) or not all(
            isinstance(p, list | tuple) and len(p) == 2 for p in pairs
        ):
            raise InputError('"points" must be a list of [x, slope] pairs')
        points = [(self._finite(x, "a point"), sign * self._finite(v, "a point")) for x, v in pairs]
        left, right = (self._number(curve.get(key, INF), f'"{key}"') for key in ("left", "right"))
        left, right = (INF if isinstance(ray, Infinity) else ray * sign for ray in (left, right))
        return Curve.through(points, left, right, sign * self._finite(curve.get("value", ZERO), '"value"'))
