"""CVXPY, solved by HiGHS."""

import warnings

import exactmtp
from tests.support.tools._stops import HIGHS

LIBRARY = "cvxpy"


def certify(case, **options):
    import cvxpy as cp
    import numpy as np

    x = {column.name: cp.Variable(name=column.name, integer=column.integer) for column in case.columns}
    bounded = [(x[column.name], column.lower, column.upper) for column in case.columns]
    for row in case.rows:
        bounded.append((sum(a * x[name] for name, a in row.terms.items()), row.lower, row.upper))
    constraints = []
    for form, lower, upper in bounded:
        if lower is not None and lower == upper:
            constraints.append(form == lower)
            continue
        if lower is not None:
            constraints.append(form >= lower)
        if upper is not None:
            constraints.append(form <= upper)
    objective = sum(column.cost * x[column.name] for column in case.columns) + case.constant
    if case.products:
        weights = np.array([[case.products.get((first, second), 0) for second in x] for first in x])
        objective += cp.quad_form(cp.hstack(list(x.values())), (weights + weights.T) / 2)
    model = cp.Problem((cp.Minimize if case.sense == "min" else cp.Maximize)(objective), constraints)
    with warnings.catch_warnings(action="ignore" if case.stop else "default"):  # of an inaccurate answer
        model.solve(solver="HIGHS", **HIGHS[case.stop])
    return exactmtp.certify(model, **options)
