"""PySCIPOpt, with the settings under which SCIP has duals."""

import exactmtp
from tests.support.tools._stops import SCIP

LIBRARY = "pyscipopt"
LACKS = {"quadratic"}  # SCIP's objective is linear


def solved(case, with_duals=True):
    import pyscipopt as scip

    model = scip.Model()
    model.hideOutput()
    x = {
        name: model.addVar(name, "I" if integer else "C", lower, upper)
        for name, lower, upper, _, integer in case.columns
    }
    for name, terms, lower, upper in case.rows:
        form = scip.quicksum(a * x[column] for column, a in terms.items())
        model.addCons(scip.ExprCons(form, lower, upper), name)
    objective = scip.quicksum(column.cost * x[column.name] for column in case.columns) + case.constant
    model.setObjective(objective, "minimize" if case.sense == "min" else "maximize")
    if with_duals:
        model.setPresolve(scip.SCIP_PARAMSETTING.OFF)
        model.setHeuristics(scip.SCIP_PARAMSETTING.OFF)
        model.disablePropagation()
    model.setParams(SCIP[case.stop])
    model.optimize()
    return model


def certify(case, **options):
    return exactmtp.certify(solved(case), **options)
