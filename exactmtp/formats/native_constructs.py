"""The list "constraints" of the native JSON model: indicators, SOS, logic, extrema and graphs."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import INF, NEG_INF, Extended, quote, rational
from exactmtp.formats.json_input import fields
from exactmtp.linalg.matrix import Sparse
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

# For each kind, its required and its optional keys, besides "name" and "kind".
_KEYS = {
    "indicator": (("if", "coefficients"), ("lower", "upper")),
    "intervals": (("coefficients", "intervals"), ("if",)),
    **dict.fromkeys(("sos1", "sos2"), (("columns",), ())),
    **dict.fromkeys(("and", "or", "xor", "min", "max"), (("result", "operands"), ())),
    "graph": (("x", "y", "points"), ("extended",)),
}


def flag(entry: Mapping[str, Any], key: str) -> bool:
    value = entry.get(key, False)
    if not isinstance(value, bool):
        raise InputError(f'"{key}" must be true or false')
    return value


def _listed(entry: Mapping[str, Any], key: str) -> Sequence[Any]:
    value = entry.get(key, [])
    if not isinstance(value, list | tuple):
        raise InputError(f'"{key}" must be a list')
    return value


def _is_pair(value: Any) -> bool:
    return isinstance(value, list | tuple) and len(value) == 2


def _pairs(entry: Mapping[str, Any], key: str, parts: str) -> Sequence[Any]:
    pairs = _listed(entry, key)
    if not all(map(_is_pair, pairs)):
        raise InputError(f'"{key}" must be a list of [{parts}] pairs')
    return pairs


class ConstructReader:
    """`index` numbers the columns. `number` and `terms` are the model's readers of numbers and sums."""

    def __init__(
        self, index: Mapping[str, int], number: Callable[[Any, str], Extended], terms: Callable[[Any], Sparse]
    ) -> None:
        self._index = index
        self._number = number
        self._terms = terms

    def construct(self, name: str, entry: dict[str, Any]) -> Construct:
        kind: Any = entry.get("kind")
        if not isinstance(kind, str) or kind not in _KEYS:
            raise InputError(f'"kind" must be one of {", ".join(_KEYS)}')
        needed, optional = _KEYS[kind]
        fields(entry, "it", ("name", "kind", *needed, *optional))
        if missing := [key for key in needed if key not in entry]:
            raise InputError(f'it lacks the key "{missing[0]}"')
        match entry["kind"]:
            case "indicator":
                ends = self._interval(entry.get("lower"), entry.get("upper"))
                return Implication(
                    name, self._conditions(entry, "if"), self._terms(entry["coefficients"]), *ends
                )
            case "intervals":
                intervals = [self._interval(*ends) for ends in _pairs(entry, "intervals", "lower, upper")]
                return Union(
                    name, self._terms(entry["coefficients"]), intervals, self._conditions(entry, "if")
                )
            case "sos1" | "sos2":
                return Sos(name, int(kind[-1]), list(map(self._column, _listed(entry, "columns"))))
            case "and" | "or" | "xor":
                stated = entry["result"]
                result = stated if isinstance(stated, bool) else self._condition(stated)
                return Logic(name, entry["kind"], result, self._conditions(entry, "operands"))
            case "min" | "max":
                operands = list(map(self._affine, _listed(entry, "operands")))
                return Extremum(name, entry["kind"], self._affine(entry["result"]), operands)
        points = [
            (self._finite(x, "a point"), self._finite(y, "a point"))
            for x, y in _pairs(entry, "points", "x, y")
        ]
        return Graph(
            name, self._column(entry["x"]), self._column(entry["y"]), points, flag(entry, "extended")
        )

    def _finite(self, value: Any, what: str) -> fmpq:
        return rational(self._number(value, what), what)

    def _column(self, name: Any) -> int:
        if not isinstance(name, str) or name not in self._index:
            raise InputError(f"there is no column {quote(str(name))}")
        return self._index[name]

    def _interval(self, lower: Any, upper: Any) -> tuple[Extended, Extended]:
        low = NEG_INF if lower is None else self._number(lower, "a lower bound")
        high = INF if upper is None else self._number(upper, "an upper bound")
        if low is INF or high is NEG_INF:
            raise InputError("a lower bound cannot be inf, nor an upper bound -inf")
        return low, high

    def _condition(self, value: Any) -> Condition:
        if isinstance(value, str):
            return Condition(self._column(value))
        if not _is_pair(value) or value[1] not in (0, 1, "0", "1"):
            raise InputError("a condition must be a column's name, or the pair of a name and 0 or 1")
        return Condition(self._column(value[0]), int(value[1]))

    def _conditions(self, entry: dict[str, Any], key: str) -> list[Condition]:
        return list(map(self._condition, _listed(entry, key)))

    def _affine(self, value: Any) -> Affine:
        if isinstance(value, str):
            return Affine.of(self._column(value))
        form = fields(value, "a result or operand that is not a column's name", ("coefficients", "constant"))
        constant = self._finite(form.get("constant", 0), '"constant"')
        return Affine(self._terms(form.get("coefficients", {})), constant)


class ConstructWriter:
    def __init__(self, names: Sequence[str]) -> None:
        self._names = names

    def entry(self, construct: Construct) -> dict[str, Any]:
        return {"name": construct.name} | self._definition(construct)

    def _definition(self, construct: Construct) -> dict[str, Any]:
        match construct:
            case Implication(_, conditions, terms, lower, upper):
                sides = {
                    key: str(end)
                    for key, end, absent in [("lower", lower, NEG_INF), ("upper", upper, INF)]
                    if end is not absent
                }
                return {
                    "kind": "indicator",
                    "if": self._conditions(conditions),
                    **self._terms(terms),
                    **sides,
                }
            case Union(_, terms, intervals, conditions):
                when = {"if": self._conditions(conditions)} if conditions else {}
                return {"kind": "intervals", **when, **self._terms(terms), "intervals": _spelt(intervals)}
            case Sos(_, order, columns):
                return {"kind": f"sos{order}", "columns": [self._names[j] for j in columns]}
            case Logic(_, operator, stated, operands):
                result = self._condition(stated) if isinstance(stated, Condition) else stated
                return {"kind": operator, "result": result, "operands": self._conditions(operands)}
            case Extremum(_, extremum, form, forms):
                return {
                    "kind": extremum,
                    "result": self._affine(form),
                    "operands": list(map(self._affine, forms)),
                }
            case Graph(_, x, y, points, is_extended):
                axes = {"x": self._names[x], "y": self._names[y]}
                return {"kind": "graph", **axes, "points": _spelt(points), "extended": bool(is_extended)}

    def _terms(self, terms: Mapping[int, fmpq]) -> dict[str, Any]:
        return {"coefficients": {self._names[j]: str(a) for j, a in sorted(terms.items()) if a}}

    def _condition(self, condition: Condition) -> str | list[Any]:
        name = self._names[condition.column]
        return name if condition.value else [name, 0]

    def _conditions(self, conditions: Sequence[Condition]) -> list[Any]:
        return list(map(self._condition, conditions))

    def _affine(self, form: Affine) -> str | dict[str, Any]:
        if form.constant:
            return self._terms(form.terms) | {"constant": str(form.constant)}
        is_column = list(form.terms.values()) == [1]
        return self._names[min(form.terms)] if is_column else self._terms(form.terms)


def _spelt(pairs: Sequence[tuple[Extended, Extended]]) -> list[list[str]]:
    return [[str(first), str(second)] for first, second in pairs]
