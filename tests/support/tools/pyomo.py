"""Pyomo, solved by HiGHS."""

import exactmtp
from tests.support.tools._stops import HIGHS

LIBRARY = "pyomo"


def built(case):
    import pyomo.environ as pyo

    model = pyo.ConcreteModel()
    model.x = x = pyo.Var([column.name for column in case.columns])
    for name, lower, upper, _, integer in case.columns:
        x[name].domain = pyo.Integers if integer else pyo.Reals
        x[name].bounds = lower, upper
    model.rows = pyo.Constraint([row.name for row in case.rows])
    for name, terms, lower, upper in case.rows:
        model.rows[name] = lower, sum(a * x[column] for column, a in terms.items()), upper
    objective = sum(column.cost * x[column.name] for column in case.columns) + case.constant
    objective += sum(weight * x[first] * x[second] for (first, second), weight in case.products.items())
    model.cost = pyo.Objective(expr=objective, sense=pyo.minimize if case.sense == "min" else pyo.maximize)
    if "integers" not in case.needs:
        model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        model.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


def certify(case, **options):
    import pyomo.environ as pyo

    model = built(case)
    result = pyo.SolverFactory("highs").solve(
        model, load_solutions=case.status == "optimal", options=HIGHS[case.stop]
    )
    return exactmtp.certify(model, result, **options)
