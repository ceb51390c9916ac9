"""Pyomo models with linear and SOS constraints, and quadratic or convex terms in the objective."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from operator import itemgetter
from typing import Any, NamedTuple

from flint import fmpq

from exactmtp.adapters.builder import Builder
from exactmtp.adapters.claims import noted
from exactmtp.adapters.judging import certify_answer
from exactmtp.adapters.pyomo.components import active, core, is_kernel, kernel, name_of, refuse_unknown_parts
from exactmtp.adapters.pyomo.expressions import (
    Curved,
    Expander,
    Sum,
    Term,
    linear_terms,
    variable_in_range_bound,
)
from exactmtp.adapters.pyomo.results import claim_of, stopping_of
from exactmtp.base.limits import ticking
from exactmtp.base.numbers import ZERO, Extended
from exactmtp.base.refusals import (
    OBJECTIVE,
    constraint_named,
    located,
    unsupported,
    variable_named,
)
from exactmtp.certification.verdict import Verdict
from exactmtp.model.claim import Claim
from exactmtp.model.constructs import Sos
from exactmtp.model.problem import Problem
from exactmtp.reports import notes


class _Row(NamedTuple):
    constraint: Any
    terms: list[tuple[int, fmpq]]
    constant: fmpq
    lower: Extended | None
    upper: Extended | None


def certify(model: Any, result: Any = None, **options: Any) -> Verdict:
    """Certify the answer to a Pyomo model.

    Args:
        model: A concrete model, or a `pyomo.kernel` block.
        result: What `solve` returned, whether or not it was loaded. Without it, the model's values are taken
            as claimed optimal.
        **options: The options of `exactmtp.certify`.

    Examples:
        >>> import pyomo.environ as pyo
        >>> model = pyo.ConcreteModel()
        >>> model.x = pyo.Var(bounds=(2, None))
        >>> model.cost = pyo.Objective(expr=3 * model.x)
        >>> certify(model, pyo.SolverFactory("highs").solve(model)).value
        Fraction(6, 1)
    """
    return certify_answer(partial(read_answer, model, result), options)


def read_answer(model: Any, result: Any = None) -> tuple[Problem, Claim]:
    problem, variables, constraints = translated(model, Expander())
    claim = claim_of(model, result, variables, constraints)
    claim = stopping_of(result).applied_to(claim, bool(problem.integers))
    if problem.integers:  # in the place of duals, solvers leave zeros or those of their last LP
        claim = replace(claim, y=None, reduced_costs=None)
    if claim.y is not None and len(constraints) < len(problem.row_names):  # our own rows have no duals
        claim = noted(replace(claim, y=None, reduced_costs=None), notes.NO_DUALS)
    return problem, noted(claim, notes.PYOMO_NO_RESULT, result is None)


def problem_of(model: Any) -> Problem:
    """The active part of the model. As for a solver, a variable that it does not use is no part of it."""
    return translated(model, Expander())[0]


def translated(
    model: Any, expander: Expander, kept: Iterable[int] = ()
) -> tuple[Problem, list[Any], list[Any]]:
    """The problem, and Pyomo's variables and constraints in the problem's order.

    `kept` has the ids of variables to include even if the model does not use them.
    """
    refuse_unknown_parts(model)
    sense, objective = _objective(model, expander)
    constraints = active(model, core.Constraint)
    rows = [_row(constraint, expander) for constraint in ticking(constraints)]
    sets = [(sos, _members(sos, expander)) for sos in active(model, core.SOSConstraint)]
    in_sets = [key for _, members in sets for key in members]
    variables = _used_variables(model, expander, [*objective, (*kept, *in_sets)], rows)

    builder = Builder(sense, name=model.name or "")
    for variable in variables:
        with located(variable_named(name_of(variable))):
            _add_column(builder, variable, expander)
    for row in rows:
        builder.add_row(name_of(row.constraint), row.terms, row.lower, row.upper, row.constant)
    for sos, members in sets:
        builder.constructs.append(Sos(name_of(sos), sos.level, list(map(builder.place, members))))
    for term, weight in objective.items():
        if isinstance(term, Curved):
            builder.add_function(term.form, term.tree, weight, term.roots if term.needs_one_sign else ())
        elif len(term) == 2:
            builder.add_product(term[0], term[1], weight)
        elif term:
            builder.add_objective([(term[0], weight)])
        else:
            builder.add_objective([], constant=weight)
    return builder.problem(), variables, constraints


def _objective(model: Any, expander: Expander) -> tuple[str, Sum]:
    objectives = active(model, core.Objective)
    if not objectives:
        return "min", {}
    if len(objectives) > 1:
        first, second = objectives[0].name, objectives[1].name
        raise unsupported(
            "more than one active objective", "deactivate all but one", f"the objectives {first} and {second}"
        )
    (objective,) = objectives
    with located(OBJECTIVE):
        return "min" if objective.is_minimizing() else "max", expander.expand(objective.expr)


def bounded(constraint: Any) -> Any:
    """The constraint's lower bound, its body and its upper bound."""
    try:
        return constraint.to_bounded_expression()
    except ValueError:
        raise variable_in_range_bound() from None


def _row(constraint: Any, expander: Expander) -> _Row:
    with located(constraint_named(name_of(constraint))):
        lower, body, upper = bounded(constraint)
        expanded = expander.expand(body)
        terms = linear_terms(expanded)
        return _Row(constraint, terms, expanded.get((), ZERO), expander.bound(lower), expander.bound(upper))


def _members(sos: Any, expander: Expander) -> list[int]:
    """The ids of the variables of a special ordered set, in the order of their weights."""
    members = list(sos.items() if is_kernel(sos) else sos.get_items())
    with located(constraint_named(name_of(sos))):
        weights = [expander.expand(weight).get((), ZERO) for _, weight in members]
        if sos.level == 2 and len(set(weights)) < len(weights):
            raise unsupported("an SOS2 with equal weights, which has no order,", "make the weights differ")
    keys = [id(variable) for variable, _ in members]
    expander.variables.update({id(variable): variable for variable, _ in members})
    return [key for _, key in sorted(zip(weights, keys), key=itemgetter(0))]


def _used_variables(model: Any, expander: Expander, objective: list[Term], rows: list[_Row]) -> list[Any]:
    """In the order of their declaration, and then those from outside the block."""
    used = {key for key, variable in expander.variables.items() if variable.fixed}
    used.update(key for row in rows for key, _ in row.terms)
    for term in objective:
        used.update(dict(term.form) if isinstance(term, Curved) else term)
    declared = {id(variable): variable for variable in ticking(model.component_data_objects(core.Var))}
    return [variable for key, variable in (declared | expander.variables).items() if key in used]


def _add_column(builder: Builder, variable: Any, expander: Expander) -> None:
    if variable.fixed:
        builder.add_column(id(variable), name_of(variable), variable.value, variable.value)
        return
    lower, upper = expander.bound(variable.lower), expander.bound(variable.upper)
    builder.add_column(id(variable), name_of(variable), lower, upper, _is_integer(variable))


def _is_integer(variable: Any) -> bool:
    if is_kernel(variable):
        return variable.domain_type is kernel.IntegerSet
    start, _, step = variable.domain.get_interval()
    is_integer = step == 1 and (start is None or start == int(start))
    if step != 0 and not is_integer:
        raise unsupported("a domain with gaps", "use Reals, Integers or Binary, with bounds and constraints")
    return bool(is_integer)
