"""cobrapy. We read the optlang model that it solves, with one column for the flux of each reaction.

In optlang, a flux is a forward variable minus a reverse one. We substitute flux + reverse for each forward
variable. The reverse variable then cancels, unless the user's own terms treat the two separately, as a sum of
absolute fluxes does.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

from flint import fmpq

from exactmtp.adapters.builder import Builder
from exactmtp.adapters.claims import is_finite, noted, solver_claim, values_alone
from exactmtp.adapters.judging import certify_answer
from exactmtp.adapters.stopping import of_solver
from exactmtp.base.errors import InputError
from exactmtp.base.extras import require
from exactmtp.base.limits import ticking
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, quote, rational
from exactmtp.base.refusals import (
    MODEL,
    OBJECTIVE,
    USE_A_PENALTY,
    USE_BINARIES,
    constraint_named,
    located,
    unsupported,
    variable_named,
)
from exactmtp.certification.verdict import Verdict
from exactmtp.linalg.user_input import bound
from exactmtp.model.claim import Claim, Status
from exactmtp.model.problem import Problem, type_name
from exactmtp.reports import notes

_Polynomial = dict[tuple[str, ...], fmpq]  # the sorted names in each product, and its coefficient

# The interfaces that we know, and the size from which their solvers take a bound as infinite.
_INFINITIES = {"glpk": None, "glpk_exact": None, "gurobi": 1e20, "hybrid": 1e20}
_STATUSES: dict[str, Status] = {
    "optimal": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "infeasible_or_unbounded": "infeasible_or_unbounded",
}


class _Answer(NamedTuple):
    """A solver's values and duals, keyed by the names of our columns and rows."""

    x: dict[str, float]
    y: dict[str, float]
    objective: float | None


def certify(model: Any, solution: Any = None, **options: Any) -> Verdict:
    """Certify a solution of a cobrapy model.

    Args:
        model: A `cobra.Model`.
        solution: What `optimize` returned, or the fluxes by reaction id. By default the last solve is judged.
        **options: The options of `exactmtp.certify`.

    Examples:
        >>> import cobra
        >>> model = cobra.Model()
        >>> model.add_reactions([cobra.Reaction("uptake", upper_bound=10)])
        >>> model.objective = "uptake"
        >>> certify(model, model.optimize()).value
        Fraction(10, 1)
    """
    return certify_answer(partial(read_answer, model, solution), options)


def read_answer(model: Any, solution: Any = None) -> tuple[Problem, Claim]:
    problem = problem_of(model)
    claim = _claim(model, problem, solution)
    return problem, of_solver(model.solver.problem).applied_to(claim, bool(problem.integers))


def problem_of(model: Any) -> Problem:
    solver = model.solver
    solver.update()
    _refuse_unknown_solver(model)
    reverse_of = {reaction.id: reaction.reverse_id for reaction in model.reactions}
    rows = [(row, _row_form(row, reverse_of)) for row in ticking(solver.constraints)]
    with located(OBJECTIVE):
        objective = _polynomial(solver.objective.expression, reverse_of)
    used = {name for form in [objective, *(form for _, form in rows)] for names in form for name in names}

    builder = Builder(solver.objective.direction, _INFINITIES[_interface(model)], model.id or "")
    split = [name for name, reverse in reverse_of.items() if reverse in used]
    _add_columns(builder, model, reverse_of, used)
    for row, form in rows:
        builder.add_row(row.name, _linear_terms(form), row.lb, row.ub, form.get((), ZERO))
    for name in split:
        terms = [(name, ONE), (reverse_of[name], ONE)]
        builder.add_row(_forward_row(name), terms, *_bounds(solver.variables[name]))
    # Some interfaces lose the constant from the expression once a coefficient is set, but still count it.
    constant = getattr(solver, "_objective_offset", objective.get((), ZERO))
    builder.add_objective(_linear_terms(objective), float(constant))
    for names, coefficient in objective.items():
        if len(names) == 2:
            builder.add_product(names[0], names[1], coefficient)
    return builder.problem()


def _interface(model: Any) -> str:
    return str(model.solver.interface.__name__).removeprefix("optlang.").removesuffix("_interface")


def _refuse_unknown_solver(model: Any) -> None:
    """Refuse an unknown solver, and constraints added directly to the solver's model, bypassing optlang."""
    interface = _interface(model)
    if interface not in _INFINITIES:
        instead = f"set model.solver to one of {', '.join(_INFINITIES)}"
        raise unsupported(f"the solver {interface}", instead, MODEL)
    inner = model.solver.problem
    if interface == "gurobi":
        inner.update()
        count = inner.NumConstrs + inner.NumQConstrs + inner.NumSOS + inner.NumGenConstrs
    elif interface == "hybrid":
        count = len(inner.constraints)
    else:
        count = require("swiglpk", "cobra").glp_get_num_rows(inner)
    if count != len(model.solver.constraints):
        raise unsupported("a change made directly in model.solver.problem", "use model.add_cons_vars", MODEL)


def _add_columns(builder: Builder, model: Any, reverse_of: dict[str, str], used: set[str]) -> None:
    """Add the fluxes, then the user's variables and the reverse variables that did not cancel."""
    others = {variable.name: variable for variable in model.solver.variables}
    integers = _integers(model)
    for name, reverse in reverse_of.items():
        if any(part not in others or part in integers for part in (name, reverse)):
            found = "a flux without its two continuous variables"
            raise unsupported(found, "tie the flux to a variable of your own", variable_named(name))
        lower, upper = _bounds(others.pop(name))
        if reverse in used:  # the row of the forward variable has its bounds
            builder.add_column(name, name, None, None)
        else:
            reverse_lower, reverse_upper = _bounds(others.pop(reverse))
            builder.add_column(name, name, lower - reverse_upper, upper - reverse_lower)
    for name, variable in others.items():
        builder.add_column(name, name, *_bounds(variable), integer=name in integers)


def _integers(model: Any) -> set[str]:
    """The names of the integer variables.

    The hybrid solver has its own set of them. A copied model keeps that set, but reports every variable as
    continuous.
    """
    if _interface(model) == "hybrid":
        return set(model.solver.problem.integer_vars)
    return {variable.name for variable in model.solver.variables if variable.type != "continuous"}


def _bounds(variable: Any) -> tuple[Extended, Extended]:
    with located(variable_named(variable.name)):
        lower = bound(variable.lb, NEG_INF, "the lower bound")
        upper = bound(variable.ub, INF, "the upper bound")
    return (max(lower, ZERO), min(upper, ONE)) if variable.type == "binary" else (lower, upper)


def _forward_row(reaction: str) -> str:
    return f"{reaction} forward"  # no name in optlang has a blank


def _row_form(row: Any, reverse_of: dict[str, str]) -> _Polynomial:
    with located(constraint_named(row.name)):
        if row.indicator_variable is not None:
            raise unsupported("an indicator", USE_BINARIES)
        form = _polynomial(row.expression, reverse_of)
        if any(len(names) > 1 for names in form):
            raise unsupported("a product of variables", USE_A_PENALTY)
    return form


def _linear_terms(form: _Polynomial) -> list[tuple[str, fmpq]]:
    return [(names[0], coefficient) for names, coefficient in form.items() if len(names) == 1]


def _polynomial(expression: Any, reverse_of: dict[str, str]) -> _Polynomial:
    """The expression multiplied out in rationals. SymPy's own expansion would round."""
    if expression.is_Number:
        return {(): rational(float(expression), "a coefficient")}
    if expression.is_Symbol:
        name = expression.name
        return {(name,): ONE, (reverse_of[name],): ONE} if name in reverse_of else {(name,): ONE}
    parts = [_polynomial(part, reverse_of) for part in expression.args]
    if expression.is_Add:
        return _collected([term for part in parts for term in part.items()])
    if expression.is_Mul:
        return _product(parts)
    if expression.is_Pow and parts[1] in ({(): ONE}, {(): fmpq(2)}):
        return _product([parts[0]] * int(parts[1][()]))
    raise unsupported(f"the term {quote(str(expression))}", "use linear and quadratic terms")


def _product(factors: list[_Polynomial]) -> _Polynomial:
    product: _Polynomial = {(): ONE}
    for factor in factors:
        pairs = [(left + right, a * b) for left, a in product.items() for right, b in factor.items()]
        product = _collected([(tuple(sorted(names)), coefficient) for names, coefficient in pairs])
        if any(len(names) > 2 for names in product):
            raise unsupported("a product of three variables", "use linear and quadratic terms")
    return product


def _collected(terms: list[tuple[tuple[str, ...], fmpq]]) -> _Polynomial:
    total: _Polynomial = {}
    for names, coefficient in terms:
        total[names] = total.get(names, ZERO) + coefficient
    return {names: coefficient for names, coefficient in total.items() if coefficient}


def _claim(model: Any, problem: Problem, solution: Any) -> Claim:
    is_solution = isinstance(solution, require("cobra", "cobra").Solution)
    if solution is not None and not is_solution:
        return values_alone(_complete(_fluxes(solution), problem), notes.COBRA_FLUXES_ALONE)
    word = solution.status if is_solution else model.solver.status
    if word is None:
        raise InputError("the model has not been solved; call model.optimize(), or pass a solution")
    status = _STATUSES.get(word, "unknown")
    if status == "unbounded" and _interface(model) == "gurobi":  # Gurobi does not say that there is a point
        status = "infeasible_or_unbounded"
    if status not in ("optimal", "unknown"):
        return noted(Claim(status), notes.COBRA_LAST_ANSWER, not is_solution)
    answer = _given_answer(model, problem, solution) if is_solution else _last_answer(model, problem)
    if answer is None:
        return Claim("unknown", notes=(notes.NO_POINT,))
    x = _complete(answer.x, problem)
    y = [answer.y.get(name) for name in problem.row_names]
    has_duals = status == "optimal" and not problem.integers and None not in y and is_finite(y)
    if _interface(model) == "hybrid" and problem.quadratic:  # it returns OSQP's duals, with other signs
        has_duals = False
    claim = solver_claim(status, x=x, y=y if has_duals else None, objective=answer.objective)
    if status == "optimal" and not problem.integers:
        claim = noted(claim, notes.NO_REDUCED_COSTS if has_duals else notes.NO_DUALS)
    return noted(claim, notes.COBRA_LAST_ANSWER, not is_solution)


def _fluxes(values: Any) -> dict[str, float]:
    if not isinstance(values, Mapping | require("pandas", "cobra").Series):
        raise InputError(f"the solution must be a cobra Solution, or fluxes by id, not a {type_name(values)}")
    return dict(values.items())


def _complete(x: dict[str, float], problem: Problem) -> dict[str, float]:
    """Require a value for every column. A missing one is unknown, and must not be judged as zero."""
    for name in problem.column_names:
        if name not in x:
            raise InputError(
                f"the solution has no value for {quote(name)}; give a value for each reaction and each "
                "variable of your own, or call certify(model) right after the solve"
            )
    return x


def _given_answer(model: Any, problem: Problem, solution: Any) -> _Answer:
    """The answer in a `Solution`, which covers only reactions and metabolites.

    The other values are taken from the solver, if it still holds the same solve.
    """
    prices = {} if solution.shadow_prices is None else dict(solution.shadow_prices.items())
    given = _Answer(_fluxes(solution.fluxes), prices, solution.objective_value)
    last = _last_answer(model, problem)
    if last is None or last.objective != given.objective or not given.x.items() <= last.x.items():
        return given
    return _Answer(last.x, last.y | given.y, given.objective)


def _last_answer(model: Any, problem: Problem) -> _Answer | None:
    solver = model.solver
    try:
        values = dict(solver.primal_values)
        objective = solver.objective.value
    except Exception:  # each solver has its own class of error for having no point
        return None
    for reaction in model.reactions:
        values[reaction.id] -= values[reaction.reverse_id]
    x = {name: values[name] for name in problem.column_names}
    if solver.status != "optimal" or solver.is_integer:
        return _Answer(x, {}, objective)
    forward_prices = {_forward_row(name): price for name, price in solver.reduced_costs.items()}
    return _Answer(x, dict(solver.shadow_prices) | forward_prices, objective)
