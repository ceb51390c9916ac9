"""`case.py`: a failure as NumPy arrays, for a maintainer who does not have exactmtp."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from exactmtp.adapters.arrays import Arrays
from exactmtp.base.numbers import extended, to_float
from exactmtp.model.claim import Values
from exactmtp.model.problem import Problem
from exactmtp.solvers.solve import solve
from exactmtp.testing.float_model import float_model
from exactmtp.testing.trials import Trial

_HEAD = '''"""A case on which a solver fails. Each number reads back as the double that the solver was given.

Minimise x'Px / 2 + c'x subject to row_lower <= Ax <= row_upper and lower <= x <= upper, with x[j] an
integer where integrality[j] is 1. A maximisation is negated, and a constant is left out.
"""

import numpy as np
'''

_TAIL = """
if __name__ == "__main__":
    print(outcome, reason, sep=": ")
    for who, status, x in ("right", right_status, right_x), ("solver", solver_status, solver_x):
        print(who, status, sep=": ")
        if x is not None:
            excess = np.r_[row_lower - A @ x, A @ x - row_upper, lower - x, x - upper]
            print("  objective:", x @ P @ x / 2 + c @ x)
            print("  largest violation:", excess.max(initial=0))
"""


def case_script(trial: Trial, earlier: Sequence[Problem], versions: Mapping[str, str]) -> str:
    """The script's text. Names and messages are written as string literals, so none can become code."""
    arrays = _arrays(trial.problem)
    columns, rows = arrays.problem.column_names, arrays.problem.row_names
    right = solve(arrays.plain())
    claim = trial.claim
    lines = [_HEAD, f"outcome = {trial.outcome!a}", f"reason = {trial.reason!a}"]
    lines += [f"versions = {dict(versions)!a}", ""]
    lines += [f"column_names = {list(columns)!a}", f"row_names = {list(rows)!a}"]
    lines += [f"{name} = {value}" for name, value in _fields(arrays).items()]
    lines += [
        "\n# The right answer, found in rational arithmetic and then rounded.",
        f"right_status = {right.status!a}",
        f"right_objective = {_number(right.objective) if right.status == 'optimal' else None}",
        f"right_x = {_values(right.x, columns)}",
        "\n# The solver's answer. Its duals are those of the model before any negation.",
        f"solver_status = {claim and claim.status!a}",
        f"solver_x = {_values(claim.x if claim else None, columns)}",
        f"solver_y = {_values(claim.y if claim else None, rows)}",
    ]
    if earlier:
        lines += ["\n# The fault shows only if the same process has first solved these, in this order."]
        lines += ["earlier = [", *(_as_dict(_arrays(model)) for model in earlier), "]"]
    return "\n".join([*lines, _TAIL])


def _arrays(problem: Problem) -> Arrays:
    return Arrays.of(float_model(problem), integers=True)


def _fields(arrays: Arrays) -> dict[str, str]:
    fields = {"P": _matrix(arrays.P), "A": _matrix(arrays.A)}
    for name in "c", "row_lower", "row_upper", "lower", "upper":
        fields[name] = f"np.array({_list(getattr(arrays, name))})"
    return fields | {"integrality": f"np.array({arrays.integrality.tolist()})"}


def _as_dict(arrays: Arrays) -> str:
    lines = [f"{name}={value},".replace("\n", "\n        ") for name, value in _fields(arrays).items()]
    return "\n        ".join(["    dict(", *lines]) + "\n    ),"


def _matrix(matrix: Any) -> str:
    if not matrix.nnz:
        return f"np.zeros({matrix.shape})"
    return "np.array([\n" + "".join(f"    {_list(row)},\n" for row in matrix.toarray()) + "])"


def _values(values: Values | None, names: Sequence[str]) -> str:
    if isinstance(values, Mapping):
        values = [values.get(name, 0) for name in names]
    return "None" if values is None else f"np.array({_list(values)})"


def _list(values: Iterable[Any]) -> str:
    return f"[{', '.join(map(_number, values))}]"


def _number(value: Any) -> str:
    double = float(value) if isinstance(value, float) else to_float(extended(value))
    if math.isfinite(double):
        return repr(double)
    return repr(double).replace("inf", "np.inf").replace("nan", "np.nan")
