"""A claim in exact numbers, converted to a minimisation, with only the parts that are to be judged."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, get_args

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import ZERO, quote, rational
from exactmtp.certification.tolerances import DEFAULT
from exactmtp.formats.names import originals
from exactmtp.linalg.user_input import finite_vector
from exactmtp.linalg.vector import Vector
from exactmtp.model.claim import Claim, Place, Status, Values
from exactmtp.model.integers import nearest_integers
from exactmtp.model.problem import Problem
from exactmtp.reports.reasons import Reason
from exactmtp.solvers.proofs import Guess, Miss, basic_solution

# The parts of a claim that each status gives a meaning to.
_OPTIMUM = "w", "objective", "y", "reduced_costs"
_MEANINGFUL: dict[Status, set[str]] = {
    "optimal": set(_OPTIMUM),
    "infeasible": {"y"},
    "unbounded": {"w", "ray"},
    "infeasible_or_unbounded": {"w", "y", "ray"},
    "unknown": {"w"},
}


@dataclass(frozen=True)
class ExactClaim(Guess):
    """Every part that is not None is judged, but for `start_y` and `basis`, which are only hints."""

    y: Vector | None = None
    reduced_costs: Vector | None = None
    objective: fmpq | None = None
    notes: tuple[str, ...] = ()
    fraction: Miss | None = None  # the largest violation of integrality, before rounding
    rounding: Mapping[int, fmpq] = field(default_factory=dict)  # what rounding added to each integer column


def exact_claim(problem: Problem, claim: Claim, duals: bool = True, feastol: fmpq = DEFAULT) -> ExactClaim:
    """Convert a claim. A point with the status "unknown" is judged as if it were claimed to be optimal.

    Integer columns are rounded first, if all are within `feastol` of integers.
    """
    given = _with_exact_numbers(problem, claim)
    if problem.integers and given.w is not None:
        given = _rounded(given, given.w, feastol)
    notes = list(claim.notes)
    judged = _MEANINGFUL[given.status]
    if given.status == "optimal" and given.w is None and given.basis is not None and not problem.integers:
        given = _with_basic_solution(given, given.basis)
    elif given.basis is not None:
        notes.append(str(Reason.BASIS_AS_START()))
    if given.status == "unknown" and given.w is not None:
        given = replace(given, status="optimal")
        notes.insert(0, str(Reason.NOT_VOUCHED_FOR()))
    # The duals of an integer model belong to some last LP, which we do not know.
    if not duals or problem.integers:
        judged = judged & {"w", "objective"}
    if given.y is None:
        judged = judged - {"reduced_costs"}
    skipped = [part for part in (*_OPTIMUM, "ray") if part not in judged and getattr(given, part) is not None]
    if skipped:
        notes.append(str(Reason.NOT_JUDGED(parts=skipped)))
    changes: dict[str, Any] = dict.fromkeys(skipped)
    return replace(given, notes=tuple(notes), **changes)


def _with_exact_numbers(problem: Problem, claim: Claim) -> ExactClaim:
    if not isinstance(claim, Claim):
        raise InputError(f"the claim must be a Claim, such as Claim(x=...), not a {type(claim).__name__}")
    if claim.status not in get_args(Status):
        raise InputError(f"the status must be one of {', '.join(get_args(Status))}, not {claim.status!r}")
    columns, rows = problem.column_names, problem.row_names
    # A Farkas vector does not depend on the sense.
    sign = problem.sign if claim.status in ("optimal", "unknown") else 1
    y = _vector(claim.y, rows, "row", "y", sign)
    reduced_costs = _vector(claim.reduced_costs, columns, "column", "reduced_costs", sign)
    start_y = y if rows else Vector.of([])
    return ExactClaim(
        problem,
        claim.status,
        w=_point(problem, claim.x),
        y=y if reduced_costs is None else start_y,
        reduced_costs=reduced_costs,
        objective=None
        if claim.objective is None
        else problem.sign * rational(claim.objective, "the objective"),
        ray=_vector(claim.ray, columns, "column", "ray", 1),
        start_y=start_y,
        basis=_basis(problem, claim),
    )


def _rounded(claim: ExactClaim, w: Vector, feastol: fmpq) -> ExactClaim:
    problem = claim.problem
    nearest = nearest_integers(problem, w)
    worst = max((Miss(j, w.entry(j), value) for j, value in nearest.items()), key=lambda miss: miss.size)
    if not worst.size:
        return claim
    if worst.size > feastol:
        return replace(claim, fraction=worst)
    own = w.patched(nearest, Vector.of(list(nearest.values()))).take(range(len(problem.own_columns)))
    rounding = {j: value - w.entry(j) for j, value in nearest.items() if value != w.entry(j)}
    return replace(claim, w=_point(problem, own.entries()), fraction=worst, rounding=rounding)


def _basis(problem: Problem, claim: Claim) -> list[Place] | None:
    if claim.column_basis is None and claim.row_basis is None:
        return None
    places = _ordered(claim.column_basis or {}, problem.column_names, "column", "nonbasic")
    places += _ordered(claim.row_basis or {}, problem.row_names, "row", "basic")
    if unknown := set(places) - set(get_args(Place)):
        raise InputError(f"a place in a basis is one of {', '.join(get_args(Place))}, not {unknown.pop()!r}")
    return places


def _with_basic_solution(claim: ExactClaim, basis: Sequence[Place]) -> ExactClaim:
    """A basis without values claims its own basic solution."""
    solution = basic_solution(claim.problem, basis)
    if solution is None:
        return claim
    y = claim.y or solution.y
    return replace(claim, w=solution.w, y=y, start_y=y)


def _point(problem: Problem, values: Values | None) -> Vector | None:
    """The claimed point. Helper variables are computed from the user's own, even if the claim has them."""
    named = _by_name(values)
    if named is not None and problem.helpers is not None:
        values = _ordered(named, problem.column_names, "column", ZERO)[: len(problem.own_columns)]
    own = _vector(values, problem.own_columns, "column", "x", 1)
    if own is None or problem.helpers is None:
        return own
    return own.joined(Vector.of(problem.helpers.values(own.entries())))


def _ordered(values: Mapping[str, Any], names: Sequence[str], kind: str, missing: Any) -> list[Any]:
    if list(values) == list(names):  # as solvers write them
        return list(values.values())
    if others := values.keys() - set(names):
        values = _with_original_names(values, others, names, kind)
    return [values.get(name, missing) for name in names]


def _with_original_names(
    values: Mapping[str, Any], others: set[str], names: Sequence[str], kind: str
) -> dict[str, Any]:
    """Translate `others`, which the model lacks, from the names that our file writers substitute."""
    original = originals(names)
    if unknown := others - original.keys():
        raise InputError(f"the model has no {kind} {quote(min(map(str, unknown)))}")
    renamed: dict[str, Any] = {}
    for given, value in values.items():
        name = original.get(given, given)
        if name in renamed:
            raise InputError(f"the {kind} {quote(name)} is given twice, under two forms of its name")
        renamed[name] = value
    return renamed


def _by_name(values: Values | None) -> Mapping[str, Any] | None:
    """None for values that go by position."""
    labels = getattr(values, "index", None)  # a pandas Series goes by its labels, if they are names
    if (
        values is not None
        and isinstance(labels, Iterable)
        and all(isinstance(label, str) for label in labels)
    ):
        return dict(zip(labels, values))
    return values if isinstance(values, Mapping) else None


def _vector(values: Values | None, names: Sequence[str], kind: str, what: str, sign: int) -> Vector | None:
    if values is None:
        return None
    named = _by_name(values)
    entries = values if named is None else _ordered(named, names, kind, ZERO)
    vector = finite_vector(entries, what, len(names))
    return vector if sign > 0 else vector.negated()
