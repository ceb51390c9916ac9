"""Gurobi through gurobipy."""

from __future__ import annotations

from functools import partial
from typing import Any

from exactmtp.adapters.builder import Builder
from exactmtp.adapters.claims import noted, solver_claim
from exactmtp.adapters.gurobi_constructs import (
    INFINITY,
    add_piecewise_objective,
    constructs_of,
    ends,
    linear_terms,
)
from exactmtp.adapters.judging import certify_answer
from exactmtp.adapters.stopping import of_solver
from exactmtp.base.extras import require
from exactmtp.base.refusals import (
    MODEL,
    OBJECTIVE,
    USE_A_PENALTY,
    USE_ONE_OBJECTIVE,
    USE_PLAIN_ROWS,
    constraint_named,
    unsupported,
    variable_named,
)
from exactmtp.certification.verdict import Verdict
from exactmtp.model.claim import Claim, Status
from exactmtp.model.problem import Problem
from exactmtp.model.semicontinuous import zero_or_between
from exactmtp.reports import notes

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
    "NumNLConstrs": ("a nonlinear constraint", USE_A_PENALTY, MODEL),
    "IsMultiObj": ("more than one objective", USE_ONE_OBJECTIVE, MODEL),
    "NumScenarios": ("a set of scenarios", "solve and pass each singleScenarioModel()", MODEL),
}
# Gurobi counts each kind of part in an attribute Num... We refuse a model with a nonzero count of any
# kind but these, which are the parts that we read, MIP starts and results.
_KNOWN_COUNTS = frozenset(
    {"NumVars", "NumIntVars", "NumBinVars", "NumConstrs", "NumNZs", "NumQNZs", "NumObj"}
    | {"NumSOS", "NumGenConstrs", "NumPWLObjVars"}
    | {"NumStart", "NumTagged", "NumObjPasses"}
)
_USER_CUT = -1  # as a row's attribute Lazy; with its other values the row is still a constraint


def certify(model: Any, **options: Any) -> Verdict:
    """Certify Gurobi's answer to a model.

    Args:
        model: A `gurobipy.Model` after `optimize`. Changes that still wait for `update` are not part of it.
        **options: The options of `exactmtp.certify`.

    Examples:
        >>> import gurobipy
        >>> model = gurobipy.Model(env=gurobipy.Env(params={"OutputFlag": 0}))
        >>> x = model.addVar(lb=2, obj=3)
        >>> model.optimize()
        >>> certify(model).value
        Fraction(6, 1)
    """
    return certify_answer(partial(read_answer, model), options)


def read_answer(model: Any) -> tuple[Problem, Claim]:
    if model.Status == _LOADED:
        return problem_of(model), Claim("unknown")
    if model.Params.LazyConstraints:
        raise unsupported("a callback that adds lazy constraints", USE_PLAIN_ROWS, MODEL)
    return _read(model), of_solver(model).applied_to(_claim(model), bool(model.IsMIP))


def problem_of(model: Any) -> Problem:
    """The model with all its changes, for which this calls `update`."""
    model.update()
    return _read(model)


def _refuse_other_parts(model: Any) -> None:
    if model.NumQConstrs:
        place = constraint_named(model.getQConstrs()[0].QCName or "getQConstrs()[0]")
        raise unsupported("a quadratic term", USE_A_PENALTY, place)
    for attribute, words in _REFUSED.items():
        if getattr(model, attribute, 0):
            raise unsupported(*words)
    for attribute in dir(require("gurobipy", "gurobipy").GRB.Attr):
        if not attribute.startswith("Num") or attribute in _KNOWN_COUNTS:
            continue
        if getattr(model, attribute, 0):
            raise unsupported(f"what the attribute {attribute} counts", USE_PLAIN_ROWS, MODEL)


def _read(model: Any) -> Problem:
    _refuse_other_parts(model)
    objective = model.getObjective()
    if type(objective).__name__ not in ("LinExpr", "QuadExpr"):
        raise unsupported("a term that is more than quadratic", "use linear and quadratic terms", OBJECTIVE)
    builder = Builder("min" if model.ModelSense > 0 else "max", INFINITY, model.ModelName)
    for variable in model.getVars():
        _add_column(builder, variable)
    for row in model.getConstrs():
        if row.Lazy == _USER_CUT:
            found = "a user cut (Lazy = -1), which Gurobi may ignore,"
            raise unsupported(found, "set Lazy = 0 or leave it out", constraint_named(row.ConstrName))
        terms = linear_terms(model.getRow(row))
        lower = None if row.Sense == "<" else row.RHS
        upper = None if row.Sense == ">" else row.RHS
        builder.add_row(row.ConstrName, terms, lower, upper)
    builder.add_objective([(variable.index, variable.Obj) for variable in model.getVars()], model.ObjCon)
    if model.NumQNZs:
        for k in range(objective.size()):
            builder.add_product(objective.getVar1(k).index, objective.getVar2(k).index, objective.getCoeff(k))
    if model.NumPWLObjVars:
        for variable in model.getVars():
            add_piecewise_objective(model, builder, variable)
    builder.constructs += constructs_of(model, builder)
    return builder.problem()


def _add_column(builder: Builder, variable: Any) -> None:
    name = variable.VarName
    kind = variable.VType
    lower = variable.LB
    upper = variable.UB
    if kind not in ("C", "I", "B", "S", "N"):
        raise unsupported(f"the type {kind}", "use the type C, I, B, S or N", variable_named(name))
    if kind in ("S", "N"):
        lower, upper, gap = zero_or_between(name, variable.index, *ends(lower, upper))
        builder.constructs += gap
    if kind == "B":  # a variable that was made binary later keeps its wider bounds
        lower, upper = max(lower, 0), min(upper, 1)
    builder.add_column(variable.index, name, lower, upper, integer=kind not in ("C", "S"))


def _claim(model: Any) -> Claim:
    status = _STATUSES.get(model.Status, "unknown")
    variables = model.getVars()
    rows = model.getConstrs()
    if status not in ("optimal", "unknown"):
        claim = noted(Claim(status), notes.NO_FARKAS_VECTOR, _have(rows, "FarkasDual"))
        return noted(claim, notes.NO_RAY, _have(variables, "UnbdRay"))
    if status == "unknown" and not _have(variables, "X"):
        return Claim(status)
    y = reduced = None
    is_plain = not (model.IsMIP or model.NumPWLObjVars)
    if is_plain and _have(variables, "RC"):
        y = [row.Pi for row in rows]
        reduced = model.getAttr("RC", variables)
    x = model.getAttr("X", variables)
    claim = solver_claim(status, x=x, y=y, reduced_costs=reduced, objective=getattr(model, "ObjVal", None))
    claim = noted(claim, notes.NO_DUALS, y is None and _have(variables, "RC"))
    return noted(claim, notes.NO_BASIS, _have(variables, "VBasis"))


def _have(members: list[Any], attribute: str) -> bool:
    """Whether the last solve gave these variables or rows the attribute."""
    return bool(members) and hasattr(members[0], attribute)
