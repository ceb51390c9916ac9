"""linopy. Its arrays number variables and constraints by labels, with -1 where one is masked."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from exactmtp.adapters.builder import Builder, indexed_name
from exactmtp.adapters.claims import is_finite, noted, solver_claim, values_alone
from exactmtp.adapters.judging import certify_answer
from exactmtp.adapters.stopping import of_options
from exactmtp.base.errors import InputError
from exactmtp.base.extras import require
from exactmtp.base.numbers import INF, NEG_INF
from exactmtp.base.refusals import (
    MODEL,
    OBJECTIVE,
    constraint_named,
    unsupported,
    variable_named,
)
from exactmtp.certification.verdict import Verdict
from exactmtp.linalg.user_input import bound
from exactmtp.model.claim import Claim, Status
from exactmtp.model.constructs import Condition, Implication, Sos
from exactmtp.model.problem import Problem
from exactmtp.model.semicontinuous import zero_or_between
from exactmtp.reports import notes

linopy = require("linopy", "linopy")

_MASKED = -1
# What a `Model` holds. Piecewise formulations and reformulated SOS are there as plain variables and rows.
_KNOWN_SLOTS = {
    *("_variables", "_constraints", "_objective", "_expressions", "_parameters", "_blocks"),
    *("_relaxed_registry", "_piecewise_formulations", "_sos_reformulation_state"),
    *("_solution", "_dual", "_status", "_termination_condition", "_solver", "_solver_dir"),
    *("_xCounter", "_cCounter", "_varnameCounter", "_exprnameCounter", "_connameCounter", "_pwlCounter"),
    *("_dtypes", "_chunk", "_force_dim_names", "_auto_mask", "_freeze_constraints", "_sparse"),
    *("_set_names_in_solver_io", "__weakref__"),
}
# Scaling is undone after a solve, and `fix` stashes the bounds that it replaces.
_VARIABLE_ARRAYS = {"labels", "lower", "upper", "solution", "scaling", "_stashed_lower", "_stashed_upper"}
_CONSTRAINT_ARRAYS = {"labels", "vars", "coeffs", "sign", "rhs", "dual", "scaling"}
_INDICATOR_ARRAYS = {*_CONSTRAINT_ARRAYS, "binary_var", "binary_val"}
_OBJECTIVE_ARRAYS = {"vars", "coeffs", "const"}
# The keys of `attrs` by which linopy marks a special kind. Other keys are the user's, or are read below.
_MARKS = {key for name, key in vars(linopy.constants).items() if name.endswith("_ATTR")}
_KNOWN_MARKS = {"sos_type", "sos_dim", "big_m_upper"}
_LEAVE_IT_OUT = "build the model without it"
_STATUSES: dict[str, Status] = {
    "optimal": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "infeasible_or_unbounded": "infeasible_or_unbounded",
}


def certify(model: Any, **options: Any) -> Verdict:
    """Certify the answer to a linopy model.

    Args:
        model: A `linopy.Model` after `solve`.
        **options: The options of `exactmtp.certify`.

    Examples:
        >>> import linopy
        >>> model = linopy.Model()
        >>> x = model.add_variables(lower=2, name="x")
        >>> objective = model.add_objective(3 * x)
        >>> status = model.solve("highs", io_api="direct", output_flag=False)
        >>> certify(model).value
        Fraction(6, 1)
    """
    return certify_answer(partial(read_answer, model), options)


def read_answer(model: Any) -> tuple[Problem, Claim]:
    problem = problem_of(model)
    options = getattr(getattr(model, "solver", None), "options", None)  # a model read from a file has none
    return problem, of_options(options).applied_to(_claim(model, problem), bool(problem.integers))


def problem_of(model: Any) -> Problem:
    for slot in linopy.Model.__slots__:
        if slot not in _KNOWN_SLOTS and getattr(model, slot, None):
            raise unsupported(f"linopy's attribute {slot}", _LEAVE_IT_OUT, MODEL)
    builder = Builder(model.objective.sense)
    width = 0
    for name, variable in model.variables.items():
        width += _add_columns(builder, name, variable, width)
    for name, constraint in model.constraints.items():
        if getattr(constraint, "is_indicator", False):
            _add_indicators(builder, name, constraint.data)
        else:
            _add_rows(builder, name, constraint)
    _add_objective(builder, model.objective.expression.data)
    return builder.problem()


def _refuse_unknown_parts(data: Any, known_arrays: set[str], place: str) -> None:
    for array in data.data_vars:
        if array not in known_arrays:
            raise unsupported(f"the array {array}", _LEAVE_IT_OUT, place)
    for key, value in data.attrs.items():
        if key in _MARKS - _KNOWN_MARKS and value is not None:
            raise unsupported(f"linopy's attribute {key}", _LEAVE_IT_OUT, place)


def _add_columns(builder: Builder, name: str, variable: Any, first: int) -> int:
    """Add a column for each unmasked entry, and return how many. The first has the index `first`."""
    attributes = variable.attrs
    data = variable.data
    _refuse_unknown_parts(data, _VARIABLE_ARRAYS, variable_named(name))
    is_integer = bool(attributes.get("binary") or attributes.get("integer"))
    labels = data.labels
    entries = zip(
        _flat(labels, labels), _names(name, labels), _flat(data.lower, labels), _flat(data.upper, labels)
    )
    stated = [entry for entry in entries if entry[0] != _MASKED]
    for place, (label, own_name, lower, upper) in enumerate(stated, first):
        if attributes.get("binary") and (lower < 0 or upper > 1):  # some solvers would keep it to 0 and 1
            raise unsupported("a binary with wider bounds", "make it an integer", variable_named(own_name))
        if attributes.get("semi_continuous"):
            ends = bound(lower, NEG_INF, "a lower bound"), bound(upper, INF, "an upper bound")
            lower, upper, gap = zero_or_between(own_name, place, *ends)
            builder.constructs += gap
        builder.add_column(label, own_name, lower, upper, is_integer)
    if attributes.get("sos_type"):
        _add_ordered_sets(builder, name, labels, int(attributes["sos_type"]), attributes["sos_dim"])
    return len(stated)


def _add_ordered_sets(builder: Builder, name: str, labels: Any, order: int, dimension: str) -> None:
    """A set for each index of the other dimensions. Its members are in the order of their declaration."""
    if not labels.size:
        return
    sets = labels.transpose(..., dimension).values.reshape(-1, labels.sizes[dimension]).tolist()
    for own_name, members in zip(_names(name, labels.isel({dimension: 0})), sets, strict=True):
        columns = [builder.place(label) for label in members if label != _MASKED]
        builder.constructs.append(Sos(own_name, order, columns))


def _add_indicators(builder: Builder, name: str, data: Any) -> None:
    _refuse_unknown_parts(data, _INDICATOR_ARRAYS, constraint_named(name))
    labels = data.labels
    binaries = zip(_flat(data.binary_var, labels), _flat(data.binary_val, labels))
    for label, (binary, value), row in zip(_flat(labels, labels), binaries, _rows(name, data), strict=True):
        if label != _MASKED:
            own_name, terms, sign, rhs = row
            lower, upper = _row_bounds(own_name, sign, rhs)
            ends = bound(lower, NEG_INF, "a right-hand side"), bound(upper, INF, "a right-hand side")
            condition = Condition(builder.place(binary), int(value))
            builder.constructs.append(Implication(own_name, [condition], builder.form(terms), *ends))


def _add_rows(builder: Builder, name: str, constraint: Any) -> None:
    data = constraint.data
    _refuse_unknown_parts(data, _CONSTRAINT_ARRAYS, constraint_named(name))
    for is_stated, (own_name, terms, sign, rhs) in zip(_is_stated(constraint, data), _rows(name, data)):
        if is_stated:
            builder.add_row(own_name, terms, *_row_bounds(own_name, sign, rhs))


def _rows(name: str, data: Any) -> Iterator[tuple[str, list[tuple[int, float]], str, float]]:
    """For each label, masked or not: the name, the terms, the sign and the right-hand side."""
    labels = data.labels
    lists = zip(_lists_of_terms(data["vars"], labels), _lists_of_terms(data.coeffs, labels))
    terms = ([term for term in zip(*pair) if term[0] != _MASKED] for pair in lists)
    return zip(_names(name, labels), terms, _flat(data.sign, labels), _flat(data.rhs, labels))


def _row_bounds(name: str, sign: str, rhs: float) -> tuple[float | None, float | None]:
    if sign not in ("<=", "=", ">="):
        raise unsupported(f"the sign {sign!r}", "use <=, == or >=", constraint_named(name))
    return None if sign == "<=" else rhs, None if sign == ">=" else rhs


def _add_objective(builder: Builder, data: Any) -> None:
    """A term of a quadratic objective has two factors, of which either can be missing."""
    _refuse_unknown_parts(data, _OBJECTIVE_ARRAYS, OBJECTIVE)
    factors = data["vars"] if "_factor" in data.dims else data["vars"].expand_dims("_factor")
    for labels, coefficient in zip(factors.transpose("_term", "_factor").values.tolist(), data.coeffs.values):
        columns = [label for label in labels if label != _MASKED]
        if len(columns) == 1:
            builder.add_objective([(columns[0], coefficient)])
        elif columns:
            builder.add_product(columns[0], columns[1], coefficient)


def _is_stated(constraint: Any, data: Any) -> list[Any]:
    """For each row, whether it is part of the model. linopy drops a row whose variables are all masked.

    A frozen constraint has already marked such rows in its labels. If one of its other rows has no terms, the
    coefficients were zero, and the row still counts.
    """
    is_stated = data.labels != _MASKED
    if not isinstance(constraint, linopy.constraints.CSRConstraint):
        is_stated = is_stated & (data["vars"] != _MASKED).any("_term")
    return _flat(is_stated, data.labels)


def _names(name: str, labels: Any) -> Iterator[str]:
    axes = [labels.get_index(dimension) for dimension in labels.dims]
    return (indexed_name(name, index) for index in product(*axes))


def _flat(array: Any, labels: Any) -> list[Any]:
    """One entry for each label, in their order."""
    return list(array.broadcast_like(labels).transpose(*labels.dims).values.ravel().tolist())


def _lists_of_terms(array: Any, labels: Any) -> list[Any]:
    ordered = array.broadcast_like(labels).transpose(*labels.dims, "_term")
    return list(ordered.values.reshape(labels.size, array.sizes["_term"]).tolist())


def _claim(model: Any, problem: Problem) -> Claim:
    status = _STATUSES.get(model.termination_condition, "unknown")
    missing = [name for name, variable in model.variables.items() if "solution" not in variable.data]
    is_solved = model.status != "initialized"
    if len(missing) == len(list(model.variables)) and status != "optimal":
        return Claim(status)
    if missing:
        raise InputError(
            f"the variable {missing[0]!r} has no value; set one, or solve the model as it is now"
        )
    x: list[float] = []
    for _, variable in model.variables.items():
        data = variable.data
        entries = zip(_flat(data.solution, data.labels), _flat(data.labels, data.labels))
        x += [value for value, label in entries if label != _MASKED]
    if not is_solved:
        return values_alone(x, notes.NEVER_SOLVED)
    if model.status != "ok" or _has_changed(model):  # a solve clears all values, and a failed one sets none
        return values_alone(x, notes.CHANGED)
    if status == "unknown" and not is_finite(model.objective.value):  # the values are only placeholders
        return Claim(status)
    # For an integer model, linopy keeps whatever the solver left in the place of duals.
    is_discrete = bool(problem.integers or problem.helpers)
    y = None if is_discrete else _duals(model)
    claim = solver_claim(status, x=x, y=y, objective=model.objective.value)
    has_some_duals = any("dual" in constraint.data for _, constraint in model.constraints.items())
    return noted(claim, notes.NO_DUALS, y is None and has_some_duals and not is_discrete)


def _has_changed(model: Any) -> bool:
    """Whether the values differ from the solver's copy. Old versions and saved models have no copy."""
    solution = getattr(getattr(model, "solver", None), "solution", None)
    primal = getattr(solution, "primal", None)  # by label
    if not isinstance(primal, np.ndarray):
        return False
    for _, variable in model.variables.items():
        labels = variable.data.labels
        places = np.array(_flat(labels, labels), dtype=int)
        is_used = places != _MASKED
        if (places >= len(primal)).any():  # it was added after the solve
            return True
        scaling = np.ravel(getattr(variable, "solver_scaling", np.ones(labels.shape)))
        held = np.array(_flat(variable.data.solution, labels))
        if not np.array_equal(held[is_used], primal[places[is_used]] / scaling[is_used], equal_nan=True):
            return True
    return False


def _duals(model: Any) -> list[float] | None:
    y: list[float] = []
    for _, constraint in model.constraints.items():
        data = constraint.data
        if "dual" not in data:
            return None
        duals = zip(_flat(data.dual, data.labels), _is_stated(constraint, data))
        y += [dual for dual, is_stated in duals if is_stated]
    return None if np.isnan(y).any() else y
