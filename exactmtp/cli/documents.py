"""The JSON objects that the commands print. Exact numbers are strings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from flint import fmpq

from exactmtp.base.numbers import extended
from exactmtp.model.certificate import (
    Bounds,
    Certificate,
    Change,
    Named,
    Nearby,
    Nonconvex,
    Optimal,
    Tree,
    Unbounded,
    point_of,
    prices_of,
)
from exactmtp.model.problem import Problem

if TYPE_CHECKING:
    from exactmtp.certification.verdict import Verdict
    from exactmtp.solvers.results.result import NearbyModel, Result

_WORST = 20  # violations that are listed, so that the object stays short for any model


def _exact(value: object) -> str | None:
    return None if value is None else str(extended(value))


def _nonzeros(vector: Named | Mapping[str, object]) -> dict[str, str | None]:
    if isinstance(vector, Named):
        return {name: str(fmpq(n) / vector.denominator) for name, n in vector.numerators.items()}
    return {name: _exact(value) for name, value in vector.items() if value}


def _vectors(certificate: Certificate | None) -> dict[str, Named | None]:
    return {
        "x": point_of(certificate),
        "y": prices_of(certificate),
        "ray": certificate.ray if isinstance(certificate, Unbounded) else None,
        "direction": certificate.direction if isinstance(certificate, Nonconvex) else None,
        "escape": certificate.escape if isinstance(certificate, Bounds) else None,
    }


def result_document(result: Result) -> dict[str, Any]:
    document: dict[str, Any] = {} if result.subject is None else {"subject": result.subject}
    document["status"] = result.status
    certificate = result.certificate
    if result.reason is not None:
        document["reason"] = result.reason
    if result.status == "optimal":
        document["objective"] = _exact(result.objective)
    elif isinstance(certificate, Bounds | Tree) and result.status != "infeasible":
        document |= {"lower": str(certificate.lower), "upper": str(certificate.upper)}
    if result.status == "epsilon_optimal":
        document["attained"] = result.attained
    for key, vector in _vectors(certificate).items():
        if vector is not None:
            own = result.problem.own_rows if key == "y" else result.problem.own_columns
            document[key] = _nonzeros(vector.only(own))
    if result.existence is not None:
        document["existence"] = result.existence.summary()
    conflict = result.conflict
    if conflict is not None:
        document = document | {
            "y": document.get("y", {}),
            "conflict": {"rows": conflict.rows, "columns": conflict.columns},
        }
        if not set(conflict.rows) <= set(result.problem.own_rows):
            document["y"] = None  # without the weights of a discrete constraint's rows it would prove nothing
        document["conflict_miss"] = _exact(conflict.miss)
        document["conflict_changes"] = {
            kind: {name: _nonzeros(sides) for name, sides in changes.items()}
            for kind, changes in conflict.changes.items()
        }
    if result.is_by_rounding:
        document["is_by_rounding"] = True
    if result.nearby is not None:
        document["nearby"] = _nearby_model(result.nearby)
    return document


def nearby_document(problem: Problem, nearby: Nearby) -> dict[str, Any]:
    """Everything about a nearby model goes in this object, apart from the keys of the model itself."""
    from exactmtp.reports.results import changed_constraints  # slow to import, and seldom needed

    proof = nearby.certificate
    document: dict[str, Any] = {
        "change": str(nearby.change),
        "rows": _changes(nearby.rows, problem.own_rows),
        "columns": _changes(nearby.columns, problem.own_columns),
    }
    if discrete := changed_constraints(problem, nearby):
        document["constraints"] = _nonzeros(discrete)
    if isinstance(proof, Optimal):
        return document | {"objective": str(proof.objective)}
    return document | {"lower": str(proof.lower), "upper": str(proof.upper)}


def _changes(changes: Mapping[str, Change], names: Sequence[str]) -> dict[str, dict[str, str]]:
    from exactmtp.formats.certificates import changes_document  # slow to import, and seldom needed

    return changes_document({name: changes[name] for name in names if name in changes})


def _nearby_model(nearby: NearbyModel) -> dict[str, Any]:
    return nearby_document(nearby.result.problem, nearby.certificate) | {
        "objective": _exact(nearby.objective)
    }


def verdict_document(verdict: Verdict) -> dict[str, Any]:
    document: dict[str, Any] = {"verdict": verdict.verdict, "reason": verdict.reason, "fault": verdict.fault}
    for key in "violation", "relative_violation", "gap", "relative_gap", "value", "moved", "repaired_gap":
        document[key] = _exact(getattr(verdict, key))
    document["worst"] = [
        {key: value if isinstance(value, str) else _exact(value) for key, value in asdict(violation).items()}
        for violation in verdict.violations[:_WORST]
    ]
    document["better"] = verdict.better and _nonzeros(verdict.better)
    if verdict.backward_error is not None:
        document["backward_error"] = _exact(verdict.backward_error)
    if verdict.feasible is not None or verdict.bound is not None:
        document |= {"feasible": verdict.feasible, "bound": _exact(verdict.bound)}
    if verdict.nearby is not None:
        document["nearby"] = _nearby_model(verdict.nearby)
    if verdict.direction is not None:
        document["direction"] = _nonzeros(verdict.direction)
    if verdict.repaired is not None:
        document["repaired"] = _nonzeros(verdict.repaired)
    if verdict.cycle is not None:
        document["cycle"] = verdict.cycle
    document["decided_by"] = [
        {"tolerance": name, "given": _exact(given), "needed": _exact(needed)}
        for name, given, needed in verdict._margins
    ]
    if verdict.proved.problem.integers:
        document["proved"] = result_document(verdict.proved)
    return document | {"result": result_document(verdict.result)}
