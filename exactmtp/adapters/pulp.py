"""PuLP."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from exactmtp.adapters.arrays import Arrays, stated
from exactmtp.base.errors import InputError
from exactmtp.base.extras import require
from exactmtp.base.numbers import INF, NEG_INF, rational
from exactmtp.certification.certify import certify as judge
from exactmtp.certification.verdict import Verdict
from exactmtp.linalg.arrays import bound
from exactmtp.model.arrays import assemble
from exactmtp.model.claim import Claim, Status
from exactmtp.model.problem import Problem

# PuLP also says "Infeasible" where some solvers say "infeasible or unbounded".
_STATUSES: dict[int, Status] = {1: "optimal", -1: "infeasible", -2: "unbounded"}
_PROVED_OPTIMAL = 1  # of `sol_status`; a run that stopped early has the status "Optimal" too


def certify(model: Any, **options: Any) -> Verdict:
    """`model` is an `LpProblem` that has been solved."""
    variables, constraints = _parts(model)
    if any(variable.cat != "Continuous" for variable in variables):
        raise InputError("integer variables are not supported")
    index, sign = {variable.name: j for j, variable in enumerate(variables)}, model.sense
    objective = model.objective or {}
    sides = [(rational(-constraint.constant), constraint.sense) for constraint in constraints.values()]
    rows = (
        "r",
        [
            {index[variable.name]: rational(a) for variable, a in row.items() if a}
            for row in constraints.values()
        ],
        [side if sense >= 0 else NEG_INF for side, sense in sides],
        [side if sense <= 0 else INF for side, sense in sides],
    )
    problem = assemble(
        [sign * rational(objective.get(variable, 0)) for variable in variables],
        [bound(variable.lowBound, NEG_INF, "a lower bound") for variable in variables],
        [bound(variable.upBound, INF, "an upper bound") for variable in variables],
        [rows],
    )
    problem = replace(
        problem,
        column_names=list(index),
        row_names=list(constraints),
        constant=sign * rational(getattr(model.objective, "constant", 0)),
        sense="min" if sign > 0 else "max",
    )
    return judge(problem, _claim(model, variables, list(constraints.values())), **options)


def _parts(model: Any) -> tuple[list[Any], dict[str, Any]]:
    return model.variables(), dict(model.constraints.items())


def _claim(model: Any, variables: list[Any], constraints: list[Any]) -> Claim:
    status = _STATUSES.get(model.status, "unknown")
    if status == "optimal" and model.sol_status != _PROVED_OPTIMAL:
        status = "unknown"
    y, reduced = [row.pi for row in constraints], [variable.dj for variable in variables]
    if None in y or None in reduced:
        return stated(status, x=[variable.varValue or 0 for variable in variables])
    if model.sense < 0 and type(model.solver).__name__ == "HiGHS":  # PuLP hands it the negated objective
        y, reduced = [-price for price in y], [-price for price in reduced]
    return stated(status, x=[variable.varValue or 0 for variable in variables], y=y, reduced_costs=reduced)


def run(problem: Problem, solver: str = "PULP_CBC_CMD", **settings: Any) -> Claim:
    pulp, arrays = require("pulp", "solvers"), Arrays.of(problem, linear=True)
    G, h, A, b, selection = arrays.one_sided()
    model = pulp.LpProblem()
    ends = [
        [None if abs(end) == INF else float(end) for end in pair] for pair in zip(arrays.lower, arrays.upper)
    ]
    x = [pulp.LpVariable(f"x{j}", *pair) for j, pair in enumerate(ends)]
    model += pulp.LpAffineExpression(list(zip(x, arrays.c.tolist())))
    for matrix, sides, sense in (G, h, pulp.LpConstraintLE), (A, b, pulp.LpConstraintEQ):
        for row, side in zip(matrix.tocsr(), sides.tolist()):
            form = pulp.LpAffineExpression([(x[j], a) for j, a in zip(row.indices, row.data.tolist())])
            model += pulp.LpConstraint(form, sense, rhs=side)
    try:
        model.solve(pulp.getSolver(solver, msg=False, **settings))
    except pulp.PulpSolverError:
        return Claim("unknown")
    return arrays.claim(_claim(model, x, list(_parts(model)[1].values())), selection)
