"""What a Pyomo solver claims. Its three interfaces have a result each: legacy, APPSI and contrib.solver."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from exactmtp.adapters.claims import noted, solver_claim, values_alone
from exactmtp.adapters.pyomo.components import active, core, is_kernel
from exactmtp.adapters.stopping import Stopping, of_options
from exactmtp.base.errors import InputError
from exactmtp.base.extras import require
from exactmtp.model.claim import Claim, Status
from exactmtp.reports import notes

errors = require("pyomo.common.errors", "pyomo")
flags = require("pyomo.core.staleflag", "pyomo").StaleFlagManager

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
_RELAXATION_ONLY = "intermediateNonInteger"  # CBC stopped with no integer point, and gave its LP's
_PRINTED = 1e-6  # how well an objective value from a solver's text file agrees with its point
_NOT_LOADED = (
    "the result holds no point, and the model's values are stale, so they may be those of another solve; "
    "load the answer (`solver.load_vars()`), or leave the result out to judge the values as they are"
)


class _Answer(NamedTuple):
    """Numbers by the id of their variable or constraint."""

    x: Mapping[int, Any]
    y: Mapping[int, Any]
    reduced_costs: Mapping[int, Any]


def claim_of(model: Any, result: Any, variables: Sequence[Any], rows: Sequence[Any]) -> Claim:
    """With no `result`, the claim is that the model's values are optimal."""
    condition = "optimal" if result is None else _condition(result)
    status = _STATUSES.get(condition, "unknown")
    if status not in ("optimal", "unknown") or condition == _RELAXATION_ONLY:
        return Claim(status)
    own = _own_answer(result)
    if own is None:
        return _loaded_claim(model, result, status, variables, rows)
    # A solve marks all values as stale, and loading its answer makes them fresh.
    free = [variable for variable in variables if not variable.fixed]
    may_be_loaded = not hasattr(result, "solver") and not all(variable.stale for variable in free)
    if may_be_loaded and not _holds(free, own.x):
        return values_alone(_point(variables), notes.CHANGED)
    claim = _claim(status, own, _stated_objective(model, result), variables, rows)
    # The result of a kernel model looks the same whether or not it was loaded.
    has_values = all(variable.value is not None for variable in free)
    return noted(claim, notes.PYOMO_OTHER_VALUES, is_kernel(model) and has_values and not _holds(free, own.x))


def stopping_of(result: Any) -> Stopping:
    """Only a result of contrib.solver keeps the options. The solver's own override the common `rel_gap`."""
    config = getattr(result, "solver_config", None) if not hasattr(result, "solver") else None
    if config is None:
        return Stopping()
    return of_options({"rel_gap": getattr(config, "rel_gap", None)} | config.solver_options.value())


def _loaded_claim(
    model: Any, result: Any, status: Status, variables: Sequence[Any], rows: Sequence[Any]
) -> Claim:
    """The claim if only the model has the values. Whether they are still the solver's must be inferred."""
    free = [variable for variable in variables if not variable.fixed]
    stale = [variable.stale for variable in free]
    objective = _stated_objective(model, result)
    was_not_saved = _was_not_saved(result)
    record = {} if was_not_saved else _last_loaded(model)  # it would be that of an earlier solve
    is_on_record = bool(record) and _holds(free, record)
    if status == "unknown":
        was_loaded = bool(record) and not all(stale)
        if (objective is None and not was_loaded) or any(variable.value is None for variable in free):
            return Claim(status)
    x = _point(variables)
    answer = _Answer(dict(zip(map(id, variables), x)), _suffix(model, "dual"), _suffix(model, "rc"))
    has_duals = bool(answer.y or answer.reduced_costs)
    was_solved = objective is not None or record or has_duals or was_not_saved
    if was_solved and not is_on_record and _were_set_by_hand(free):
        return values_alone(x, notes.CHANGED)
    if was_not_saved:
        if any(stale):
            return _without_a_point(status)
        answer = _Answer(answer.x, {}, {})  # `load_vars` leaves the duals of an earlier solve in place
    fits = objective is not None and _has_value(model, objective)
    if result is not None and stale and all(stale) and not fits and not is_on_record:
        return _without_a_point(status)  # nothing ties the values to this result
    if objective is None or fits:
        claim = _claim(status, answer, objective, variables, rows)
        return noted(claim, notes.NO_DUALS, was_not_saved and has_duals)
    if is_on_record:  # some legacy readers keep a bound there, or lose the sign
        return noted(_claim(status, answer, None, variables, rows), notes.objective_not_judged(objective))
    return values_alone(x, notes.other_objective(objective))


def _was_not_saved(result: Any) -> bool:
    """Whether a direct or persistent solver had `save_results=False`, and so may have loaded nothing."""
    return hasattr(result, "solver") and not vars(result).keys() & {"_smap", "_smap_id"}


def _without_a_point(status: Status) -> Claim:
    if status == "optimal":
        raise InputError(_NOT_LOADED)
    return Claim(status)


def _claim(
    status: Status, answer: _Answer, objective: float | None, variables: Sequence[Any], rows: Sequence[Any]
) -> Claim:
    # Solvers may leave zeros out, and never see a fixed variable or a row that has only such.
    y = [answer.y.get(id(row), 0) for row in rows] if answer.y else None
    reduced = None
    if answer.reduced_costs:
        reduced = [0 if column.fixed else answer.reduced_costs.get(id(column), 0) for column in variables]
    return solver_claim(
        status, x=_point(variables, answer.x), y=y, reduced_costs=reduced, objective=objective
    )


def _point(variables: Sequence[Any], values: Mapping[int, Any] | None = None) -> list[Any]:
    """From `values`, or else from the model."""
    x = [column.value if column.fixed or values is None else values.get(id(column)) for column in variables]
    for variable, value in zip(variables, x):
        if value is None:
            raise InputError(
                f"the variable {variable.name} has no value; solve the model as it is, and pass the result"
            )
    return x


def _condition(result: Any) -> str:
    holder = getattr(result, "solver", result)  # the legacy result keeps it one level down
    condition = getattr(holder, "termination_condition", None)
    if condition is None:
        raise InputError(f"the result must be what Pyomo's `solve` returned, not a {type(result).__name__}")
    return str(getattr(condition, "name", condition))


def _stated_objective(model: Any, result: Any) -> float | None:
    objective = _active_objective(model)
    if result is None or objective is None:
        return None
    if hasattr(result, "solver"):
        value = getattr(result.problem, "upper_bound" if objective.is_minimizing() else "lower_bound", None)
    elif hasattr(result, "incumbent_objective"):
        value = result.incumbent_objective
    else:
        value = result.best_feasible_objective
    return float(value) if isinstance(value, int | float) and math.isfinite(value) else None


def _active_objective(model: Any) -> Any:
    return next(iter(active(model, core.Objective)), None)


def _has_value(model: Any, objective: float) -> bool:
    value = core.value(_active_objective(model), exception=False)
    return value is None or math.isclose(value, objective, rel_tol=_PRINTED, abs_tol=_PRINTED)


def _holds(variables: Sequence[Any], values: Mapping[int, Any]) -> bool:
    return all(variable.value == values.get(id(variable), variable.value) for variable in variables)


def _were_set_by_hand(variables: Sequence[Any]) -> bool:
    """Whether the user has set a value since an answer was loaded.

    After a load, Pyomo waits for the first change of a value. It then marks all the other values as stale.
    """
    has_stopped_waiting = flags.get_flag == getattr(flags, "_get_flag", None)
    return has_stopped_waiting and not all(variable.stale for variable in variables)


def _last_loaded(model: Any) -> dict[int, Any]:
    """The copy of the values that Pyomo keeps, but only for the solvers that write files."""
    solutions = getattr(model, "solutions", None)
    if not solutions or solutions.index is None:
        return {}
    entries = solutions[solutions.index]._entry["variable"]
    return {key: entry.get("Value") for key, (_, entry) in entries.items()}


def _own_answer(result: Any) -> _Answer | None:
    """The numbers that the result itself holds, if any."""
    if result is None:
        return None
    if hasattr(result, "solver"):
        answer = _legacy_answer(result)
    else:
        loader = result.solution_loader
        x = _asked(loader, "get_vars") or _asked(loader, "get_primals")
        answer = _Answer(x, _asked(loader, "get_duals"), _asked(loader, "get_reduced_costs"))
    return answer if answer is not None and answer.x else None


def _legacy_answer(result: Any) -> _Answer | None:
    if not result.solution:
        return None
    solution = result.solution(0)
    # Loading takes the symbols away, except for a kernel model, whose solution has them.
    symbols = vars(result).get("_smap") or getattr(solution, "symbol_map", None)
    if symbols is None:
        return None
    components = {**symbols.aliases, **symbols.bySymbol}

    def numbers(entries: Any, key: str) -> dict[int, Any]:
        known = [symbol for symbol in entries if symbol in components and key in entries[symbol]]
        return {id(components[symbol]): entries[symbol][key] for symbol in known}

    columns = solution.variable
    x = numbers(columns, "Value")
    default = getattr(solution, "default_variable_value", None)  # for those that the solver leaves out
    if x and default is not None:
        x = dict.fromkeys(map(id, components.values()), default) | x
    return _Answer(x, numbers(solution.constraint, "Dual"), numbers(columns, "Rc"))


def _asked(loader: Any, method: str) -> dict[int, Any]:
    """What a method of the loader returns. Empty if the solver has no such numbers, or has run again."""
    if not hasattr(loader, method):
        return {}
    try:
        return {id(component): number for component, number in getattr(loader, method)().items()}
    except (RuntimeError, errors.PyomoException):
        return {}


def _suffix(model: Any, name: str) -> dict[int, Any]:
    suffix: Any = getattr(model, name, None)
    if (
        not hasattr(suffix, "import_enabled")
        or not suffix.direction & core.Suffix.IMPORT
        or not suffix.active
    ):
        return {}
    return {id(component): number for component, number in suffix.items()}
