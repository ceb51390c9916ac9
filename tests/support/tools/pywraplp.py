"""OR-Tools' pywraplp, solved by GLOP or SCIP."""

import exactmtp
from tests.support.tools._ends import ends
from tests.support.tools._stops import SCIP

LIBRARY = "ortools"
LACKS = ("quadratic",)
SEPARATE_PROCESS = True


def certify(case, **options):
    from ortools.linear_solver import pywraplp

    solver = pywraplp.Solver.CreateSolver("SCIP" if "integers" in case.needs else "GLOP")
    x = {column.name: solver.Var(*ends(column), column.integer, column.name) for column in case.columns}
    for row in case.rows:
        constraint = solver.Constraint(*ends(row), row.name)
        for name, a in row.terms.items():
            constraint.SetCoefficient(x[name], a)
    aim = solver.Minimize if case.sense == "min" else solver.Maximize
    aim(sum(column.cost * x[column.name] for column in case.columns) + case.constant)
    parameters = pywraplp.MPSolverParameters()
    parameters.SetIntegerParam(parameters.PRESOLVE, parameters.PRESOLVE_OFF)  # or unbounded is INFEASIBLE
    if case.stop:
        lines = [f"{name} = {value}" for name, value in SCIP[case.stop].items()]
        solver.SetSolverSpecificParametersAsString("\n".join(lines))
    solver.Solve(parameters)
    return exactmtp.certify(solver, **options)
