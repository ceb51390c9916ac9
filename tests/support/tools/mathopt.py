"""OR-Tools' MathOpt, solved by GLOP or HiGHS. None of its open solvers gives duals for a general QP."""

from datetime import timedelta

import exactmtp
from tests.support.tools._ends import ends

LIBRARY = "ortools"
LACKS = ("quadratic",)
SEPARATE_PROCESS = True


def certify(case, **options):
    from ortools.math_opt.python import mathopt

    model = mathopt.Model()
    x = {}
    for column in case.columns:
        lower, upper = ends(column)
        x[column.name] = model.add_variable(lb=lower, ub=upper, is_integer=column.integer, name=column.name)
    for row in case.rows:
        lower, upper = ends(row)
        form = sum(a * x[name] for name, a in row.terms.items())
        model.add_linear_constraint(lb=lower, ub=upper, expr=form, name=row.name)
    objective = sum(column.cost * x[column.name] for column in case.columns) + case.constant
    model.set_objective(objective, is_maximize=case.sense == "max")
    solver = mathopt.SolverType.HIGHS if "integers" in case.needs else mathopt.SolverType.GLOP
    stops = {
        "gap": {"relative_gap_tolerance": 0.5},
        "node": {"node_limit": 1},
        "time": {"time_limit": timedelta()},
    }
    parameters = mathopt.SolveParameters(**stops.get(case.stop, {}))
    return exactmtp.certify(model, mathopt.solve(model, solver, params=parameters), **options)
