"""gurobipy, whose wheel solves small models without a licence file."""

import math

import exactmtp
from tests.support.tools._stops import GUROBI

LIBRARY = "gurobipy"


def solved(case):
    import gurobipy as gp

    model = gp.Model(env=gp.Env(params={"OutputFlag": 0} | GUROBI[case.stop]))
    x = {}
    for name, lower, upper, _, integer in case.columns:
        lower = -math.inf if lower is None else lower
        upper = math.inf if upper is None else upper
        x[name] = model.addVar(lower, upper, vtype="I" if integer else "C", name=name)
    for name, terms, lower, upper in case.rows:
        form = gp.quicksum(a * x[column] for column, a in terms.items())
        if lower is None:
            model.addConstr(form <= upper, name)
        elif upper is None:
            model.addConstr(form >= lower, name)
        else:
            model.addRange(form, lower, upper, name)
    objective = gp.quicksum(column.cost * x[column.name] for column in case.columns) + case.constant
    for (first, second), weight in case.products.items():
        objective += weight * x[first] * x[second]
    model.setObjective(objective, gp.GRB.MINIMIZE if case.sense == "min" else gp.GRB.MAXIMIZE)
    model.optimize()
    return model


def certify(case, **options):
    return exactmtp.certify(solved(case), **options)
