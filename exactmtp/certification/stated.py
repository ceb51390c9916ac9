"""A claim in exact numbers and in the terms of the function minimised."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, get_args

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import ZERO, quote, rational
from exactmtp.linalg.user_input import finite_numbers
from exactmtp.linalg.vector import Vector
from exactmtp.model.claim import Claim, Place, Status, Values
from exactmtp.model.problem import Problem


class Stated(NamedTuple):
    status: Status
    w: Vector | None
    y: Vector | None
    reduced_costs: Vector | None
    objective: fmpq | None
    ray: Vector | None
    places: list[Place] | None
    is_basic_solution: bool = False  # whether w and y were worked out from `places`


def state(problem: Problem, claim: Claim) -> Stated:
    if claim.status not in get_args(Status):
        raise InputError(f"the status must be one of {', '.join(get_args(Status))}, not {claim.status!r}")
    columns, rows = problem.column_names, problem.row_names
    sign = problem.sign if claim.status == "optimal" else 1  # a Farkas vector does not depend on the sense
    places = None
    if claim.column_basis is not None or claim.row_basis is not None:
        places = _ordered(claim.column_basis or {}, columns, "column", "nonbasic")
        places += _ordered(claim.row_basis or {}, rows, "row", "basic")
        if unknown := set(places) - set(get_args(Place)):
            raise InputError(
                f"a place in a basis is one of {', '.join(get_args(Place))}, not {unknown.pop()!r}"
            )
    return Stated(
        claim.status,
        _point(problem, claim.x),
        _vector(claim.y, rows, "row", "y", sign),
        _vector(claim.reduced_costs, columns, "column", "reduced_costs", sign),
        None if claim.objective is None else problem.sign * rational(claim.objective, "the objective"),
        _vector(claim.ray, columns, "column", "ray", 1),
        places,
    )


def _point(problem: Problem, values: Values | None) -> Vector | None:
    """A claim gives only the user's own columns. Our helpers follow from those."""
    own = _vector(values, problem.own_columns, "column", "x", 1)
    if own is None or problem.helpers is None:
        return own
    return own.joined(Vector.of(problem.helpers.values(own.entries())))


def _ordered(values: Mapping[str, Any], names: Sequence[str], kind: str, missing: Any) -> list[Any]:
    if list(values) == list(names):  # as solvers write them
        return list(values.values())
    if unknown := values.keys() - set(names):
        raise InputError(f"the model has no {kind} {quote(min(map(str, unknown)))}")
    return [values.get(name, missing) for name in names]


def _vector(values: Values | None, names: Sequence[str], kind: str, what: str, sign: int) -> Vector | None:
    if values is None:
        return None
    labels = getattr(values, "index", None)  # a pandas Series goes by its labels, if they are names
    if isinstance(labels, Iterable) and all(isinstance(label, str) for label in labels):
        values = dict(zip(labels, values))
    entries = _ordered(values, names, kind, ZERO) if isinstance(values, Mapping) else values
    vector = Vector.of(finite_numbers(entries, what, len(names)))
    return vector if sign > 0 else vector.negated()
