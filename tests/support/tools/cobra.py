"""cobrapy with GLPK. A continuous column is a reaction, and an integer one a variable of the user's own."""

from math import inf

import exactmtp

LIBRARY = "cobra"
LACKS = {"quadratic", "stops"}


def solved(case, solver="glpk"):
    import cobra

    model = cobra.Model()
    model.solver = "glpk"  # the settings of Gurobi, if that is the default, do not carry over to all
    model.solver = solver
    x = {}
    for name, lower, upper, _, integer in case.columns:
        if integer:
            x[name] = model.problem.Variable(name, lb=lower, ub=upper, type="integer")
            model.add_cons_vars(x[name])
        else:
            model.add_reactions([reaction := cobra.Reaction(name)])
            reaction.bounds = -inf if lower is None else lower, inf if upper is None else upper
            x[name] = reaction.flux_expression
    for name, terms, lower, upper in case.rows:
        form = sum(a * x[column] for column, a in terms.items())
        model.add_cons_vars(model.problem.Constraint(form, lb=lower, ub=upper, name=name))
    objective = sum(column.cost * x[column.name] for column in case.columns) + case.constant
    objective += sum(weight * x[first] * x[second] for (first, second), weight in case.products.items())
    model.objective = model.problem.Objective(objective.expand(), direction=case.sense)
    model.slim_optimize()
    return model


def certify(case, **options):
    return exactmtp.certify(solved(case), **options)
