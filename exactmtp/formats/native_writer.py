"""Writing the native JSON model, with one line for each column, row and constraint."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import INF, NEG_INF, ZERO
from exactmtp.formats.native import FORMATS
from exactmtp.formats.native_constructs import ConstructWriter
from exactmtp.functions import pieces, printing
from exactmtp.functions.building import from_tree
from exactmtp.functions.cost import Cost, Nowhere
from exactmtp.functions.curve import Curve
from exactmtp.functions.expression import MAX_BITS
from exactmtp.functions.smooth import Smooth
from exactmtp.functions.sums import NOT_A_COST, Sum, SumConjugate
from exactmtp.functions.syntax import parse_expression
from exactmtp.linalg.matrix import Sparse
from exactmtp.model.lowering import as_stated
from exactmtp.model.problem import Problem


def native_text(problem: Problem) -> str:
    problem, constructs = as_stated(problem)
    names = problem.column_names
    n = len(problem.column_names)
    sign = problem.sign

    def by_name(line: Sparse, factor: int = 1) -> dict[str, str]:
        return {names[j]: str(factor * entry) for j, entry in sorted(line.items())}

    head = {
        "format": FORMATS[1] if problem.integers or constructs else FORMATS[0],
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
    for j in problem.integers:
        sections["columns"][names[j]]["integer"] = True
    if problem.quadratic is not None:
        halves = (
            {k: a for k, a in line.items() if k >= j} for j, line in enumerate(problem.quadratic.columns)
        )
        sections["quadratic"] = {name: by_name(half, sign) for name, half in zip(names, halves) if half}
    parts = [json.dumps({key: value for key, value in head.items() if value})[1:-1]]
    for key, entries in sections.items():
        lines = ",".join(f"\n  {json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
        parts.append(f'"{key}": {{{lines}}}')
    if constructs:
        lines = ",".join(
            f"\n  {json.dumps(entry)}" for entry in map(ConstructWriter(names).entry, constructs)
        )
        parts.append(f'"constraints": [{lines}]')
    return "{" + ",\n ".join(parts) + "}\n"


def _variable(cost: Cost, sign: int) -> dict[str, Any]:
    """The entry of a column or row: its bounds and its cost."""
    entry: dict[str, Any] = {}
    if cost.lower is not NEG_INF:
        entry["lower"] = str(cost.lower)
    if cost.upper is not INF:
        entry["upper"] = str(cost.upper)
    curve = cost.unrestricted if isinstance(cost, Nowhere) else cost
    if isinstance(curve, SumConjugate):
        raise InputError(NOT_A_COST)
    if isinstance(curve, Sum):
        return entry | {"cost": _readable(printing.sum_formula, curve, sign)}
    if isinstance(curve, Smooth):
        if curve.conjugated:
            return entry | {"conjugate": _variable(curve.conjugate(), 1)}
        return entry | {"cost": _readable(printing.smooth_formula, curve, sign)}
    return entry | _piecewise_cost(curve, sign)


def _readable(formula: Callable[[Any, int], str], cost: Smooth | Sum, sign: int) -> str:
    """The formula of a smooth cost. One that was built in Python may be beyond the reader's limits."""
    try:
        from_tree(parse_expression(formula(cost, 1)), cost.lower, cost.upper)
    except InputError as error:
        raise InputError(f"a cost could not be read back from the file: {error.cause}") from None
    return formula(cost, sign)


def _piecewise_cost(curve: Curve, sign: int) -> dict[str, Any]:
    line = curve.affine()
    if line is None:
        formulas = [piece.formula for piece in pieces.from_curve(curve)]
    else:
        formulas = [pieces.Quadratic(ZERO, *line)]
    # The numbers in an expression are limited in length, so a cost with longer ones is written as a curve.
    if len(formulas) == 1 and all(number.height_bits() <= MAX_BITS for number in formulas[0]):
        text = printing.polynomial(pieces.Quadratic().plus(formulas[0], fmpq(sign)))
        return {} if text == "0" else {"cost": text}
    left, right = (str(ray if ray is INF else ray * sign) for ray in (curve.left, curve.right))
    points = [[str(x), str(sign * v)] for x, v in zip(curve.xs, curve.vs)]
    return {"curve": {"points": points, "left": left, "right": right, "value": str(sign * curve.fs[0])}}
