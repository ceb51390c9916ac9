"""What a CVXPY model claims: its last solve's answer, or values that have been set since."""

from __future__ import annotations

import warnings
from typing import Any

import cvxpy
import numpy as np

from exactmtp.adapters.claims import is_finite, noted, solver_claim, values_alone
from exactmtp.adapters.cvxpy.algebra import dense
from exactmtp.adapters.cvxpy.problem import TRENDS, is_finite_set
from exactmtp.adapters.cvxpy.variables import Columns, value_of
from exactmtp.adapters.stopping import of_solver, with_rescaled_gap
from exactmtp.model.claim import Claim, Status
from exactmtp.reports import notes

_STATUSES: dict[str, Status] = {
    "optimal": "optimal",
    "infeasible": "infeasible",
    "unbounded": "infeasible_or_unbounded",  # its word for a conic solver's "dual infeasible"
    "infeasible_or_unbounded": "infeasible_or_unbounded",
}


def claim_of(model: Any, columns: Columns) -> Claim:
    """The model's claim. Its y covers only the user's constraints, and not the helper rows."""
    solver, solvers_value = _last_solver(model)
    claim = of_solver(solver).applied_to(_plain_claim(model, columns), _is_discrete(model))
    return with_rescaled_gap(claim, solvers_value, claim.objective)


def _is_discrete(model: Any) -> bool:
    return model.is_mixed_integer() or any(map(is_finite_set, model.constraints))


def _last_solver(model: Any) -> tuple[Any, float | None]:
    """The solver's own model, where CVXPY keeps it, and its value, which may lack the constant."""
    name = getattr(model.solver_stats, "solver_name", None)
    extras: Any = getattr(model.solver_stats, "extra_stats", None)
    if name == "GUROBI":
        return extras, getattr(extras, "ObjVal", None)
    if name == "SCIP" and isinstance(extras, dict):
        return extras.get("model"), extras.get("value")
    if name == "HIGHS" and name in getattr(model, "_solver_cache", {}):
        highs = model._solver_cache[name][0]
        return highs, highs.getObjectiveValue()
    return None, None


def _plain_claim(model: Any, columns: Columns) -> Claim:
    variables = [variable for variable in model.variables() if variable.size]
    are_set = [value_of(variable) is not None for variable in variables]
    if model.status is None:
        return values_alone(columns.values(), notes.NEVER_SOLVED) if any(are_set) else Claim("unknown")
    status = _STATUSES.get(model.status, "unknown")
    is_continuous = not _is_discrete(model)  # else any duals are placeholders, or those of some relaxation
    if model.status not in cvxpy.settings.SOLUTION_PRESENT:
        if variables and all(are_set):  # such a solve clears all values
            return values_alone(columns.values(), notes.CHANGED)
        has_duals = is_continuous and any(dual is not None for dual in model.solution.dual_vars.values())
        return noted(
            Claim(status), notes.NO_FARKAS_VECTOR, has_duals and model.status.startswith("infeasible")
        )
    if status == "unknown" and not all(are_set):
        return Claim(status)
    x = columns.values()
    if not all(
        _are_same(value_of(variable), model.solution.primal_vars[variable.id]) for variable in variables
    ):
        return values_alone(x, notes.CHANGED)
    if not _has_same_value(model):  # editing an array in place changes the solve's copy too
        return values_alone(x, notes.CVXPY_CHANGED_OBJECTIVE)
    if status == "unknown" and not is_finite(model.solution.opt_val):  # the values are only placeholders
        return Claim(status)
    prices = _shadow_prices(model) if is_continuous else None
    claim = solver_claim(
        status, x=x, y=prices, objective=float(model.value) if is_finite(model.value) else None
    )
    duals = model.solution.dual_vars if is_continuous else {}
    if prices is None:
        return noted(claim, notes.NO_DUALS, any(duals.get(row.id) is not None for row in model.constraints))
    are_own = all(_are_same(row.dual_value, duals[row.id]) for row in _with_rows(model))
    return noted(claim, notes.CVXPY_CHANGED_DUALS, not are_own)


def _with_rows(model: Any) -> list[Any]:
    return [constraint for constraint in model.constraints if constraint.size]


def _are_same(first: Any, second: Any) -> bool:
    return bool(np.array_equal(dense(first).ravel(order="F"), dense(second).ravel(order="F"), equal_nan=True))


def _has_same_value(model: Any) -> bool:
    """Whether the objective at the current values is `model.value`, which CVXPY computed in the same way."""
    with warnings.catch_warnings(action="ignore"):  # the solve has already given these warnings
        return _are_same(model.objective.value, model.value)


def _shadow_prices(model: Any) -> list[float] | None:
    """The duals as shadow prices, if the last solve gave them all. CVXPY leaves older ones in place."""
    sense = 1 if isinstance(model.objective, cvxpy.Minimize) else -1
    constraints = _with_rows(model)
    # The copies of a constraint that is listed twice split its dual value, and CVXPY keeps only one part.
    if len({constraint.id for constraint in constraints}) < len(constraints):
        return None
    prices = []
    for constraint in constraints:
        if constraint.id not in model.solution.dual_vars or constraint.dual_value is None:
            return None
        sign = sense if TRENDS[type(constraint).__name__] < 0 else -sense
        prices += (sign * np.ravel(constraint.dual_value, order="F")).tolist()
    return prices if np.isfinite(prices).all() else None
