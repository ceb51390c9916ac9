"""SCIP through PySCIPOpt. What is read is the original problem, not the presolved one."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from exactmtp.adapters.arrays import Arrays
from exactmtp.adapters.builder import Builder
from exactmtp.adapters.claims import noted, solver_claim
from exactmtp.adapters.judging import certify_answer
from exactmtp.adapters.scip_constructs import KINDS, constructs_of
from exactmtp.adapters.stopping import of_solver
from exactmtp.base.extras import require
from exactmtp.base.refusals import (
    MODEL,
    USE_BINARIES,
    USE_PLAIN_ROWS,
    constraint_named,
    unsupported,
    variable_named,
)
from exactmtp.certification.verdict import Verdict
from exactmtp.model.claim import Claim, Status
from exactmtp.model.problem import Problem
from exactmtp.reports import notes

_STATUSES: dict[str, Status] = {
    "optimal": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inforunbd": "infeasible_or_unbounded",
}
_REDUCTIONS = ("presolving/maxrounds", "propagating/maxrounds", "propagating/maxroundsroot")
# What we know of SCIP. Any other kind of constraint, variable or plug-in is refused.
_LINEAR_KINDS = ("linear", "knapsack", "setppc", "logicor", "varbound")
# An implied integer is a continuous variable, which the constraints are promised to make an integer.
_IS_INTEGER = {"BINARY": True, "INTEGER": True, "CONTINUOUS": False, "IMPLINT": False}
# By SCIP's rules these plug-ins keep the optimum. Each kind is named by the prefix of its parameters.
_PLUGINS_THAT_KEEP_THE_MODEL = frozenset(
    {"branching", "nodeselection", "heuristics", "relaxing", "separating", "cutselection"}
    | {"presolving", "propagating", "iis", "reading", "display", "table"}
)
_BENDERS_SWITCHES = ("constraints/benders/active", "constraints/benderslp/active")


def certify(model: Any, **options: Any) -> Verdict:
    """Certify SCIP's answer to a model.

    Args:
        model: A `pyscipopt.Model` after `optimize`.
        **options: The options of `exactmtp.certify`.

    Examples:
        >>> import pyscipopt
        >>> model = pyscipopt.Model()
        >>> model.hideOutput()
        >>> x = model.addVar(lb=2, obj=3)
        >>> model.optimize()
        >>> certify(model).value
        Fraction(6, 1)
    """
    return certify_answer(partial(read_answer, model), options)


def read_answer(model: Any) -> tuple[Problem, Claim]:
    problem = problem_of(model)
    return problem, of_solver(model).applied_to(_claim(model, problem), bool(problem.integers))


def problem_of(model: Any) -> Problem:
    _refuse_plugins(model)
    sense = "min" if model.getObjectiveSense() == "minimize" else "max"
    builder = Builder(sense, model.infinity(), model.getProbName())
    variables = model.getVars()
    for variable in variables:
        bounds = variable.getLbOriginal(), variable.getUbOriginal()
        kind = variable.vtype()
        if kind not in _IS_INTEGER:
            raise unsupported(f"the type {kind}", "use the type C, I or B", variable_named(variable.name))
        builder.add_column(variable.ptr(), variable.name, *bounds, integer=_IS_INTEGER[kind])
    known = {variable.ptr() for variable in variables}
    constraints = model.getConss(transformed=False)
    for row in constraints:
        _require_known_kind(row)
    discrete = [row for row in constraints if row.getConshdlrName() in KINDS]
    builder.constructs += constructs_of(model, builder, discrete)
    # SCIP names the linear row of an indicator after it. We give that row the user's name.
    own_names = {f"indlin_{row.name}": row.name for row in discrete if row.getConshdlrName() == "indicator"}
    for row in constraints:
        if row.getConshdlrName() in KINDS:
            continue
        # getValsLinear would lose terms: it goes by name, and both names and variables can repeat.
        columns = [variable.ptr() for variable in model.getConsVars(row)]
        if not known.issuperset(columns):
            raise unsupported("a negated variable", "write 1 - x in its place", constraint_named(row.name))
        terms = zip(columns, model.getConsVals(row), strict=True)
        builder.add_row(own_names.get(row.name, row.name), terms, model.getLhs(row), model.getRhs(row))
    builder.add_objective(
        [(variable.ptr(), variable.getObj()) for variable in variables], model.getObjoffset()
    )
    return builder.problem()


def _require_known_kind(row: Any) -> None:
    place = constraint_named(row.name)
    kind = row.getConshdlrName()
    if kind not in (*_LINEAR_KINDS, *KINDS):
        instead = "make the constraint linear" if kind == "nonlinear" else USE_BINARIES
        raise unsupported(f"the kind {kind}", instead, place)
    if not row.isChecked():
        raise unsupported("check=False, which lets SCIP ignore it,", "set check=True or leave it out", place)


def _refuse_plugins(model: Any) -> None:
    """Refuse user plug-ins that may add rows or columns unseen. We detect them by their parameters."""
    standard = require("pyscipopt", "pyscipopt").Model().getParams()
    parameters = model.getParams()
    for parameter in sorted(parameters.keys() - standard.keys()):
        kind, _, rest = parameter.partition("/")
        if kind not in _PLUGINS_THAT_KEEP_THE_MODEL:
            name = rest.split("/")[0] if "/" in rest else kind
            raise unsupported(f"the plug-in {name!r}, which may add hidden parts,", USE_PLAIN_ROWS, MODEL)
    if any(parameters.get(switch) for switch in _BENDERS_SWITCHES):  # the default one is in every model
        raise unsupported("a Benders decomposition, whose subproblems are not in it,", USE_PLAIN_ROWS, MODEL)


def _status(model: Any) -> Status:
    """Where other solvers say "optimal" within their relative gap, SCIP says "gaplimit"."""
    word = model.getStatus()
    has_integers = any(_IS_INTEGER[variable.vtype()] for variable in model.getVars())
    has_cases = any(row.getConshdlrName() in KINDS for row in model.getConss(transformed=False))
    if word == "gaplimit" and (has_integers or has_cases) and not model.getParam("limits/absgap"):
        return "optimal"
    return _STATUSES.get(word, "unknown")


def _claim(model: Any, problem: Problem) -> Claim:
    status = _status(model)
    if status not in ("optimal", "unknown"):
        if model.getNCountedSols():  # `count` rejects each solution that it finds
            return Claim("unknown")
        return noted(Claim(status), notes.NO_RAY, status == "unbounded" and model.hasPrimalRay())
    # Before a solve, the stored solutions are starts, or answers to an earlier form of the model.
    if model.getStatus() == "unknown" or not model.getNSols():
        return Claim("unknown")
    best = model.getBestSol()
    x = [model.getSolVal(best, variable) for variable in model.getVars()]
    claim = solver_claim(status, x=x, objective=model.getSolObjVal(best))
    if problem.integers or problem.helpers:  # a small SOS needs no binary, but has no dual either
        return claim
    if status != "optimal" or not _has_duals(model):
        return noted(claim, notes.SCIP_OTHER_LP, bool(problem.row_names))
    y = [model.getDualSolVal(row) for row in model.getConss(transformed=False)]
    return noted(replace(claim, y=y), notes.NO_REDUCED_COSTS)


def _has_duals(model: Any) -> bool:
    """SCIP's duals are those of its last LP, so they count only if that was the user's LP, solved in full."""
    parameters = model.getParams()
    if any(parameters[name] for name in _REDUCTIONS) or not model.getNLPs():
        return False
    for name, value in parameters.items():
        if name.startswith("heuristics/") and name.endswith("/freq") and value >= 0:
            return False
    # A row with one variable becomes a bound, and has no dual value in the LP.
    return all(model.getConsNVars(row) > 1 for row in model.getConss(transformed=False))


def run(problem: Problem, **settings: Any) -> Claim:
    """Solve `problem` with SCIP, and return its `Claim`, which has no duals. `settings` are its parameters.

    Examples:
        >>> import exactmtp
        >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "upper": 5, "cost": "3*x"}}})
        >>> claim = exactmtp.adapters.pyscipopt.run(problem)
        >>> claim.status, claim.x
        ('optimal', [2.0])
    """
    scip = require("pyscipopt", "pyscipopt")
    arrays = Arrays.of(problem, linear=True, integers=True)
    model = scip.Model()
    model.hideOutput()
    model.setParams(settings)
    x = [
        model.addVar(vtype="I" if is_integer else "C", lb=lower, ub=upper, obj=slope)
        for is_integer, lower, upper, slope in zip(arrays.integrality, arrays.lower, arrays.upper, arrays.c)
    ]
    for row, lower, upper in zip(arrays.A.tocsr(), arrays.row_lower, arrays.row_upper):
        form = scip.quicksum(a * x[j] for j, a in zip(row.indices, row.data.tolist()))
        model.addCons(scip.ExprCons(form, max(lower, -model.infinity()), min(upper, model.infinity())))
    try:
        model.optimize()
    except Exception:  # PySCIPOpt has no narrower class for SCIP's giving up on numerical trouble
        return Claim("unknown")
    status = _status(model)
    if status != "optimal":
        return Claim(status)
    claim = Claim(x=[model.getVal(column) for column in x], objective=model.getObjVal())
    return arrays.claim(of_solver(model).applied_to(claim, bool(problem.integers)))
