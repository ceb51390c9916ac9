"""PuLP 3 or 4, solved by HiGHS."""

import exactmtp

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
    return exactmtp.adapters.pulp.certify(model, model.solve(pulp.HiGHS(msg=False)), **options)
