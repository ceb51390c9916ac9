"""Gurobi through gurobipy."""

from __future__ import annotations

from typing import Any

from exactmtp.adapters.builder import Builder
from exactmtp.adapters.claims import NO_BASIS, NO_FARKAS_VECTOR, NO_RAY, noted, stated
from exactmtp.base.errors import InputError
from exactmtp.certification.certify import certify as judge
from exactmtp.certification.verdict import Verdict
from exactmtp.model.claim import Claim, Status
from exactmtp.model.problem import Problem

_INFINITY = 1e20  # Gurobi takes a bound or a side of this size for none
_LOADED = 1  # the status before a solve
_STATUSES: dict[int, Status] = {
    2: "optimal",
    3: "infeasible",
    4: "infeasible_or_unbounded",
    5: "infeasible_or_unbounded",  # by Gurobi's manual, UNBOUNDED means a ray but not a feasible point
    18: "optimal",  # LOCALLY_OPTIMAL, which is the same for a convex model
}
# Attributes that are 0 unless the model has something that we cannot judge. Old versions lack some.
_REFUSED = {
    "NumSOS": "SOS constraints",
    "NumQConstrs": "quadratic constraints",
    "NumGenConstrs": "general constraints, such as indicators,",
    "NumNLConstrs": "nonlinear constraints",
    "NumPWLObjVars": "objectives set by setPWLObj",
    "IsMultiObj": "several objectives",
    "NumScenarios": "several scenarios",
}


def certify(model: Any, **options: Any) -> Verdict:
    """Judge `model`, a `gurobipy.Model`, as it was optimised.

    Changes that still wait for `update` are not part of it. `options` are those of `exactmtp.certify`.

    >>> import gurobipy
    >>> model = gurobipy.Model(env=gurobipy.Env(params={"OutputFlag": 0}))
    >>> x = model.addVar(lb=2, obj=3)
    >>> model.optimize()
    >>> certify(model).value
    Fraction(6, 1)
    """
    if model.Status == _LOADED:
        return judge(problem_of(model), Claim("unknown"), **options)
    if model.Params.LazyConstraints:
        raise InputError("constraints that a callback adds are not in the model, so it cannot be judged")
    return judge(_read(model), _claim(model), **options)


def problem_of(model: Any) -> Problem:
    """The model with all its changes, for which this calls `update`."""
    model.update()
    return _read(model)


def _read(model: Any) -> Problem:
    for attribute, what in _REFUSED.items():
        if getattr(model, attribute, 0):
            raise InputError(f"{what} are not supported")
    objective = model.getObjective()
    if type(objective).__name__ not in ("LinExpr", "QuadExpr"):
        raise InputError("objectives that are more than quadratic are not supported")
    builder = Builder("min" if model.ModelSense > 0 else "max", _INFINITY, model.ModelName)
    for variable in model.getVars():
        _add_column(builder, variable)
    for row in model.getConstrs():
        form = model.getRow(row)
        terms = [(form.getVar(k).index, form.getCoeff(k)) for k in range(form.size())]
        lower = None if row.Sense == "<" else row.RHS
        upper = None if row.Sense == ">" else row.RHS
        builder.add_row(row.ConstrName, terms, lower, upper)
    builder.add_objective([(variable.index, variable.Obj) for variable in model.getVars()], model.ObjCon)
    if model.NumQNZs:
        for k in range(objective.size()):
            builder.add_product(objective.getVar1(k).index, objective.getVar2(k).index, objective.getCoeff(k))
    return builder.problem()


def _add_column(builder: Builder, variable: Any) -> None:
    name = variable.VarName
    kind = variable.VType
    lower = variable.LB
    upper = variable.UB
    if kind in ("S", "N"):
        raise InputError(f"semi-continuous and semi-integer variables are not supported: {name!r} is one")
    if kind == "B":  # a variable that was made binary later keeps its wider bounds
        lower, upper = max(lower, 0), min(upper, 1)
    builder.add_column(variable.index, name, lower, upper, integer=kind != "C")


def _claim(model: Any) -> Claim:
    status = _STATUSES.get(model.Status, "unknown")
    variables = model.getVars()
    rows = model.getConstrs()
    if status not in ("optimal", "unknown"):
        claim = noted(Claim(status), NO_FARKAS_VECTOR, _have(rows, "FarkasDual"))
        return noted(claim, NO_RAY, _have(variables, "UnbdRay"))
    if status == "unknown" and not _have(variables, "X"):
        return Claim(status)
    y = reduced = None
    if not model.IsMIP and _have(variables, "RC"):
        y = [row.Pi for row in rows]
        reduced = model.getAttr("RC", variables)
    x = model.getAttr("X", variables)
    claim = stated(status, x=x, y=y, reduced_costs=reduced, objective=getattr(model, "ObjVal", None))
    return noted(claim, NO_BASIS, _have(variables, "VBasis"))


def _have(members: list[Any], attribute: str) -> bool:
    """Whether the last solve gave these variables or rows the attribute."""
    return bool(members) and hasattr(members[0], attribute)
