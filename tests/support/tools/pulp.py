"""PuLP 3 or 4, solved by HiGHS or CBC."""

import exactmtp
from tests.support.tools._stops import HIGHS

LIBRARY = "pulp"
LACKS = ("quadratic",)


def certify(case, **options):
    import pulp

    model = pulp.LpProblem("case", pulp.LpMinimize if case.sense == "min" else pulp.LpMaximize)
    x = {
        name: model.add_variable(name, lower, upper, "Integer" if integer else "Continuous")
        for name, lower, upper, _, integer in case.columns
    }
    model += pulp.lpSum(column.cost * x[column.name] for column in case.columns) + case.constant
    for row in case.rows:
        form = pulp.lpSum(a * x[name] for name, a in row.terms.items())
        if row.lower == row.upper:
            model += form == row.lower
            continue
        if row.lower is not None:
            model += form >= row.lower
        if row.upper is not None:
            model += form <= row.upper
    solver = pulp.HiGHS(msg=False, **HIGHS[case.stop])
    if case.stop == "node":  # PuLP does not know the status with which HiGHS stops there
        solver = (getattr(pulp, "PULP_CBC_CMD", None) or pulp.COIN_CMD)(msg=False, maxNodes=1)
    return exactmtp.adapters.pulp.certify(model, model.solve(solver), **options)
