"""linopy, solved by HiGHS."""

import math

import exactmtp
from tests.support.tools._stops import HIGHS

LIBRARY = "linopy"


def solved(case):
    import linopy

    model = linopy.Model()
    x = {}
    for name, lower, upper, _, integer in case.columns:
        lower = -math.inf if lower is None else lower
        upper = math.inf if upper is None else upper
        x[name] = model.add_variables(lower, upper, name=name, integer=integer)
    for name, terms, lower, upper in case.rows:
        form = model.linexpr(*((a, x[column]) for column, a in terms.items()))
        if lower == upper:
            model.add_constraints(form == lower, name=name)
            continue
        if lower is not None:
            model.add_constraints(form >= lower, name=f"{name}_lower")
        if upper is not None:
            model.add_constraints(form <= upper, name=f"{name}_upper")
    objective = model.linexpr(*((column.cost, x[column.name]) for column in case.columns))
    if case.constant:  # linopy's objective cannot hold one
        objective += case.constant * model.add_variables(1, 1, name="one")
    for (first, second), weight in case.products.items():
        objective = weight * x[first] * x[second] + objective
    model.add_objective(objective, sense=case.sense)
    model.solve("highs", output_flag=False, **HIGHS[case.stop])
    return model


def certify(case, **options):
    return exactmtp.certify(solved(case), **options)
