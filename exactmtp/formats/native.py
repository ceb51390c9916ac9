"""The native JSON model, which holds any problem. It is described in docs/native.md."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.limits import tick
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, Infinity, extended, quote, rational
from exactmtp.formats import json_input
from exactmtp.formats.json_input import fields
from exactmtp.formats.numerals import Numerals, Reading
from exactmtp.formats.plain import refuse_integers
from exactmtp.functions import pieces, printing
from exactmtp.functions.building import checkable, from_tree, proper, restricted
from exactmtp.functions.cost import Cost, Nowhere, linear_cost
from exactmtp.functions.curve import Curve
from exactmtp.functions.expression import MAX_BITS
from exactmtp.functions.smooth import Smooth
from exactmtp.functions.sum_conjugate import NOT_A_COST, SumConjugate
from exactmtp.functions.sums import Sum
from exactmtp.functions.syntax import Call, parse_expression
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.model.problem import Problem

FORMAT = "exactmtp-problem/1"

_KEYS = ("format", "name", "sense", "objective_name", "constant", "columns", "rows", "quadratic")
_COST_KEYS = ("cost", "curve", "conjugate")
_VARIABLE_KEYS = ("lower", "upper", *_COST_KEYS)


def looks_like_native(text: str) -> bool:
    return text.lstrip().startswith("{")


def read_native(text: str, numbers: Reading, *_: object) -> Problem:
    try:
        return _Reader(numbers).problem(json_input.load(text, FORMAT))
    except _Fault as fault:
        raise InputError(fault.cause, line=json_input.line_of(text, fault.keys)) from None


def from_dict(document: Mapping[str, Any]) -> Problem:
    """A problem from a dict laid out as the native JSON model. Numbers may be Python's own."""
    return _Reader("exact").problem(dict(document))


class _Fault(InputError):
    """An error at a known place in the document."""

    keys: tuple[str, ...] = ()


class _Reader:
    def __init__(self, numbers: Reading) -> None:
        self._known, self._sign = Numerals(numbers), 1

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
        costs, lines = [], []
        for section, entries in ("columns", columns), ("rows", rows):
            for name, entry in entries.items():
                tick()
                try:
                    fields(
                        entry,
                        "it",
                        (*_VARIABLE_KEYS, "coefficients") if section == "rows" else _VARIABLE_KEYS,
                    )
                    costs.append(self._cost(entry))
                    lines.append(self._line(entry.get("coefficients", {}), index, '"coefficients"'))
                except InputError as error:
                    fault = _Fault(f"{section[:-1]} {quote(name)}: {error.cause}")
                    fault.keys = section, name
                    raise fault from None
        return Problem(
            list(columns),
            list(rows),
            Matrix(len(columns), lines[len(columns) :]).transposed(),
            costs,
            self._sign * self._finite(document.get("constant", 0), '"constant"'),
            self._quadratic(fields(document.get("quadratic", {}), '"quadratic"'), index),
            sense,
            *titles,
        )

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
        return {index[name]: a for name, value in entries.items() if (a := self._finite(value, quote(name)))}

    def _quadratic(self, entries: dict[str, Any], index: Mapping[str, int]) -> Matrix | None:
        self._line(dict.fromkeys(entries, 0), index, '"quadratic"')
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
        lower, upper = (
            missing if entry.get(key) is None else self._number(entry[key], f'"{key}"')
            for key, missing in (("lower", NEG_INF), ("upper", INF))
        )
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
            negated = "a maximised cost must be concave, but its negative is " * (self._sign < 0)
            raise InputError(negated * error.cause.startswith("not convex") + error.cause) from None

    def _curve(self, value: Any) -> Curve:
        curve, sign = fields(value, '"curve"', ("points", "left", "right", "value")), self._sign
        pairs = curve.get("points")
        if not isinstance(pairs, list | tuple) or not all(
            isinstance(p, list | tuple) and len(p) == 2 for p in pairs
        ):
            raise InputError('"points" must be a list of [x, slope] pairs')
        points = [(self._finite(x, "a point"), sign * self._finite(v, "a point")) for x, v in pairs]
        left, right = (self._number(curve.get(key, INF), f'"{key}"') for key in ("left", "right"))
        left, right = (INF if isinstance(ray, Infinity) else ray * sign for ray in (left, right))
        return Curve.through(points, left, right, sign * self._finite(curve.get("value", ZERO), '"value"'))


def native_text(problem: Problem) -> str:
    refuse_integers(problem, "the native format")
    names, n, sign = problem.column_names, len(problem.column_names), problem.sign

    def by_name(line: Sparse, factor: int = 1) -> dict[str, str]:
        return {names[j]: str(factor * entry) for j, entry in sorted(line.items())}

    head = {
        "format": FORMAT,
        "name": problem.name,
        "sense": problem.sense,
        "objective_name": problem.objective_name,
    }
    head["constant"] = str(sign * problem.constant) if problem.constant else ""
    rows = zip(problem.row_names, problem.matrix.rows, problem.costs[n:])
    sections: dict[str, dict[str, Any]] = {
        "columns": {name: _variable(cost, sign) for name, cost in zip(names, problem.costs)},
        "rows": {name: {"coefficients": by_name(line)} | _variable(cost, sign) for name, line, cost in rows},
    }
    if problem.quadratic is not None:
        halves = (
            {k: a for k, a in line.items() if k >= j} for j, line in enumerate(problem.quadratic.columns)
        )
        sections["quadratic"] = {name: by_name(half, sign) for name, half in zip(names, halves) if half}
    parts = [json.dumps({key: value for key, value in head.items() if value})[1:-1]]
    for key, entries in sections.items():
        lines = ",".join(f"\n  {json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
        parts.append(f'"{key}": {{{lines}}}')
    return "{" + ",\n ".join(parts) + "}\n"


def _variable(cost: Cost, sign: int) -> dict[str, Any]:
    entry: dict[str, Any] = {
        key: str(end)
        for key, end, missing in (("lower", cost.lower, NEG_INF), ("upper", cost.upper, INF))
        if end is not missing
    }
    curve = cost.unrestricted if isinstance(cost, Nowhere) else cost
    if isinstance(curve, SumConjugate):
        raise InputError(NOT_A_COST)
    if isinstance(curve, Sum):
        return entry | {"cost": printing.sum_formula(curve, sign)}
    if isinstance(curve, Smooth):
        if curve.conjugated:
            return entry | {"conjugate": _variable(curve.conjugate(), 1)}
        return entry | {"cost": printing.smooth_formula(curve, sign)}
    line = curve.affine()
    formulas = (
        [piece.formula for piece in pieces.from_curve(curve)]
        if line is None
        else [pieces.Quadratic(ZERO, *line)]
    )
    # An expression is read only if its numbers are short enough. A curve holds any.
    if len(formulas) == 1 and all(number.height_bits() <= MAX_BITS for number in formulas[0]):
        text = printing.polynomial(pieces.Quadratic().plus(formulas[0], fmpq(sign)))
        return entry if text == "0" else entry | {"cost": text}
    left, right = (str(ray if ray is INF else ray * sign) for ray in (curve.left, curve.right))
    points = [[str(x), str(sign * v)] for x, v in zip(curve.xs, curve.vs)]
    return entry | {
        "curve": {"points": points, "left": left, "right": right, "value": str(sign * curve.fs[0])}
    }
