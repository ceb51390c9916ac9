"""What a Pyomo solver claims. Its three interfaces have a result each: legacy, APPSI and contrib.solver."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from exactmtp.base.errors import InputError
from exactmtp.base.extras import require
from exactmtp.model.claim import Claim, Status

errors = require("pyomo.common.errors", "pyomo")

# The names of the termination conditions of all three. In a convex model, what holds locally holds globally.
_STATUSES: dict[str, Status] = {
    "optimal": "optimal",
    "globallyOptimal": "optimal",
    "locallyOptimal": "optimal",
    "convergenceCriteriaSatisfied": "optimal",
    "infeasible": "infeasible",
    "provenInfeasible": "infeasible",
    "locallyInfeasible": "infeasible",
    "unbounded": "unbounded",
    "infeasibleOrUnbounded": "infeasible_or_unbounded",
}


class _Answer(NamedTuple):
    """Numbers by the id of their variable or constraint."""

    x: Mapping[int, Any]
    y: Mapping[int, Any]
    reduced_costs: Mapping[int, Any]


def claim_of(model: Any, result: Any, variables: Sequence[Any], rows: Sequence[Any] | None) -> Claim:
    """With no `result`, the claim is that the model's values are optimal. With no `rows`, it has no duals."""
    status = "optimal" if result is None else _status(result)
    if status != "optimal":
        return Claim(status)
    answer = _answer(model, result, variables)
    x: list[Any] = [column.value if column.fixed else answer.x.get(id(column)) for column in variables]
    for variable, value in zip(variables, x):
        if value is None:
            raise InputError(
                f"the variable {variable.name} has no value; solve the model as it is, and pass the result"
            )
    if rows is None or not answer.y:
        return Claim(x=x)
    # Solvers may leave zeros out, and never see a fixed variable or a row that has only such.
    y = [answer.y.get(id(row), 0) for row in rows]
    if not answer.reduced_costs:
        return Claim(x=x, y=y)
    reduced_costs = [0 if column.fixed else answer.reduced_costs.get(id(column), 0) for column in variables]
    return Claim(x=x, y=y, reduced_costs=reduced_costs)


def _status(result: Any) -> Status:
    holder = getattr(result, "solver", result)  # the legacy result keeps it one level down
    condition = getattr(holder, "termination_condition", None)
    if condition is None:
        raise InputError(f"the result must be what Pyomo's `solve` returned, not a {type(result).__name__}")
    return _STATUSES.get(getattr(condition, "name", condition), "unknown")


def _answer(model: Any, result: Any, variables: Sequence[Any]) -> _Answer:
    values = {id(variable): variable.value for variable in variables}
    if hasattr(result, "solver"):
        symbols = vars(result).get("_smap")  # loading a legacy result takes its symbols away
        if symbols is not None and len(result.solution):
            return _unloaded(result.solution(0), symbols)
    elif result is not None:
        loader = result.solution_loader
        # A solve marks all values as stale, and loading its answer makes them fresh.
        if all(variable.stale for variable in variables if not variable.fixed):
            values = _asked(loader, "get_vars") or _asked(loader, "get_primals") or values
        return _Answer(values, _asked(loader, "get_duals"), _asked(loader, "get_reduced_costs"))
    return _Answer(values, _suffix(model, "dual"), _suffix(model, "rc"))


def _unloaded(solution: Any, symbols: Any) -> _Answer:
    components = {**symbols.aliases, **symbols.bySymbol}

    def numbers(entries: Any, key: str) -> dict[int, Any]:
        known = [symbol for symbol in entries if symbol in components and key in entries[symbol]]
        return {id(components[symbol]): entries[symbol][key] for symbol in known}

    columns = solution.variable
    return _Answer(numbers(columns, "Value"), numbers(solution.constraint, "Dual"), numbers(columns, "Rc"))


def _asked(loader: Any, method: str) -> dict[int, Any]:
    """Empty if the solver has no such numbers, or has been run again since."""
    if not hasattr(loader, method):
        return {}
    try:
        return {id(component): number for component, number in getattr(loader, method)().items()}
    except (RuntimeError, errors.PyomoException):
        return {}


def _suffix(model: Any, name: str) -> dict[int, Any]:
    suffix = model.component(name)
    if not hasattr(suffix, "import_enabled") or not suffix.import_enabled() or not suffix.active:
        return {}
    return {id(component): number for component, number in suffix.items()}
