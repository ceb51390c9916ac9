"""PuLP 3 and 4."""

from __future__ import annotations

from functools import partial
from typing import Any

from exactmtp.adapters.arrays import Arrays
from exactmtp.adapters.builder import Builder
from exactmtp.adapters.claims import noted, solver_claim, values_alone
from exactmtp.adapters.judging import certify_answer
from exactmtp.adapters.ordered_sets import weighted_sos
from exactmtp.adapters.stopping import Stopping, of_options, options_in, with_rescaled_gap
from exactmtp.base.errors import InputError
from exactmtp.base.extras import require
from exactmtp.base.limits import ticking
from exactmtp.base.numbers import INF
from exactmtp.base.refusals import (
    MODEL,
    OBJECTIVE,
    USE_BINARIES,
    constraint_named,
    unsupported,
    variable_named,
)
from exactmtp.certification.verdict import Verdict
from exactmtp.model.claim import Claim, Status
from exactmtp.model.problem import Problem
from exactmtp.reports import notes

# PuLP 3 also says "Infeasible" where some solvers say "infeasible or unbounded".
_STATUSES: dict[int, Status] = {1: "optimal", -1: "infeasible", -2: "unbounded"}
_GAP_LIMIT = -7  # PuLP 4's status once the MIP gap is met, but also at a cutoff or a target
_PROVED_OPTIMAL = 1  # of PuLP 3's `sol_status`; a run that stopped early has the status "Optimal" too
_UNPROVED_POINT = 2  # of `sol_status` too
_DUMMY = "__dummy"  # a variable, fixed at 0, that PuLP adds to an empty objective
# The solvers that write duals. After any other, those of an earlier solve may still be in the model.
_WRITE_DUALS = (
    *("PULP_CBC_CMD", "COIN_CMD", "COINMP_DLL", "YAPOSIB", "HiGHS", "PYGLPK", "GUROBI", "MOSEK", "CUOPT"),
    *("CPLEX_CMD", "CPLEX_PY", "XPRESS", "XPRESS_PY", "COPT", "COPT_DLL", "SAS94", "SASCAS"),
)
# The solvers whose slacks we know to be those of their point, with 8 digits or more.
_WRITE_SLACKS = ("PULP_CBC_CMD", "COIN_CMD", "HiGHS", "GUROBI")
_SLACK_ACCURACY = 1e-6
# The size from which a bound is infinite, by the start of the solver's name.
_INFINITIES = {("HiGHS", "GUROBI", "CPLEX", "XPRESS", "SCIP"): 10**20, ("PULP_CBC", "COIN"): 10**30}
# What PuLP 3 itself keeps in an `LpProblem`: the model, its bookkeeping, and the traces of a solve.
_KNOWN_ATTRIBUTES = {
    *("name", "sense", "objective", "constraints", "_constraints", "_variables", "sos1", "sos2"),
    *("_variable_ids", "noOverlap", "lastUnused", "dummyVar", "modifiedVariables", "modifiedConstraints"),
    *("status", "sol_status", "solver", "solverModel", "resolveOK", "solutionTime", "solutionCpuTime"),
}


def certify(model: Any, result: Any = None, **options: Any) -> Verdict:
    """Certify the answer to a PuLP model.

    Args:
        model: An `LpProblem` after `solve`.
        result: What `solve` returned. Only PuLP 4 needs it.
        **options: The options of `exactmtp.certify`.

    Examples:
        >>> import pulp
        >>> model = pulp.LpProblem()
        >>> model += 3 * model.add_variable("x", 2)
        >>> certify(model, model.solve(pulp.HiGHS(msg=False))).verdict
        'exact'
    """
    return certify_answer(partial(read_answer, model, result), options)


def read_answer(model: Any, result: Any = None) -> tuple[Problem, Claim]:
    problem = problem_of(model)
    is_relaxed = bool(problem.integers) and not getattr(model.solver, "mip", True)
    if is_relaxed:
        problem = problem.relaxed()
    has_duals = not (problem.integers or problem.helpers)
    claim = _own_claim(model, result) or _claim(model, result, _variables(model), has_duals)
    claim = _stopping(model).applied_to(claim, bool(problem.integers))
    if claim.mip_gap is not None and model.objective is not None:  # no solver is given the constant
        value = sum(a * _value(variable) for variable, a in model.objective.items())
        claim = with_rescaled_gap(claim, value, value + model.objective.constant)
    return problem, noted(claim, notes.PULP_RELAXED, is_relaxed)


def problem_of(model: Any) -> Problem:
    """The problem that an `LpProblem` states."""
    _refuse_unknown_parts(model)
    solver = _solver_name(model)
    infinity = next((size for names, size in _INFINITIES.items() if solver.startswith(names)), None)
    builder = Builder("min" if model.sense > 0 else "max", infinity, model.name)
    for variable in _variables(model):
        ends = variable.lowBound, variable.upBound
        builder.add_column(_key(model, variable), variable.name, *ends, _is_integer(model, variable))
    for name, row in _constraints(model):
        if row.sense not in (-1, 0, 1):
            raise unsupported(f"the sense {row.sense!r}", "use <=, == or >=", constraint_named(name))
        rhs = -row.constant
        lower = rhs if row.sense >= 0 else None
        upper = rhs if row.sense <= 0 else None
        builder.add_row(name, _terms(model, row), lower, upper)
    if model.objective is not None:
        builder.add_objective(_terms(model, model.objective), model.objective.constant)
    if not _is_version_4(model):
        _add_ordered_sets(builder, model)
    return builder.problem()


def _add_ordered_sets(builder: Builder, model: Any) -> None:
    """PuLP 3 keeps each set as a dict of weights, under a key that is often just a number."""
    known = {_key(model, variable) for variable in _variables(model)}
    for order, sets in (1, model.sos1), (2, model.sos2):
        for key, weights in sets.items():
            name = key if isinstance(key, str) else f"sos{order}[{key}]"
            if not isinstance(weights, dict) or not known.issuperset(_key(model, v) for v in weights):
                instead = "give it as a dict from variables of the constraints or the objective to weights"
                raise unsupported("an SOS with a member outside the model", instead, constraint_named(name))
            members = [(builder.place(_key(model, variable)), weight) for variable, weight in weights.items()]
            builder.constructs.append(weighted_sos(name, order, members))


def _refuse_unknown_parts(model: Any) -> None:
    if _is_version_4(model) and model.has_sos():
        raise unsupported("an SOS constraint of PuLP 4", USE_BINARIES, MODEL)
    if model.sense not in (1, -1):
        raise unsupported(f"the sense {model.sense!r}", "use LpMinimize or LpMaximize", MODEL)
    if model.objective is not None and not hasattr(model.objective, "items"):
        raise unsupported(f"a bare {type(model.objective).__name__}", "use setObjective", OBJECTIVE)
    if _is_version_4(model):  # it keeps the model in compiled code
        return
    # A new model has all of PuLP's attributes, and none of the user's.
    for name, default in vars(require("pulp", "solvers").LpProblem()).items():
        if name not in _KNOWN_ATTRIBUTES and getattr(model, name, default) != default:
            raise unsupported(f"PuLP's attribute {name}", "build the model without it", MODEL)


def _is_integer(model: Any, variable: Any) -> bool:
    """PuLP 3 keeps any word as the category, and its solvers disagree on all but two."""
    known = ("Continuous", "Integer", "Binary") if _is_version_4(model) else ("Continuous", "Integer")
    if variable.cat not in known:
        instead = 'create it with cat="Continuous", "Integer" or "Binary"'
        raise unsupported(f"the category {variable.cat!r}", instead, variable_named(variable.name))
    return bool(variable.cat != "Continuous")


def _is_dummy(variable: Any) -> bool:
    return bool(variable.name == _DUMMY and variable.lowBound == variable.upBound == 0)


def _is_version_4(model: Any) -> bool:
    return not hasattr(model, "sol_status")


def _solver_name(model: Any) -> str:
    return str(getattr(model.solver, "name", ""))


def _stopping(model: Any) -> Stopping:
    """The MIP gap and the cutoff. PuLP's solvers keep their options in several different places."""
    solver = model.solver
    options = {"gapRel": getattr(solver, "gapRel", None)} | getattr(solver, "optionsDict", {})
    options |= getattr(solver, "solver_params", {})
    options |= options_in(getattr(solver, "options", None) or ())
    return of_options(options, is_cbc=_solver_name(model).startswith(("PULP_CBC", "COIN")))


def _key(model: Any, variable: Any) -> int:
    """A key that identifies a variable. Names may repeat, and PuLP 4 makes a new object at each access."""
    return int(variable.id) if _is_version_4(model) else id(variable)


def _variables(model: Any) -> list[Any]:
    return [variable for variable in model.variables() if not _is_dummy(variable)]


def _constraints(model: Any) -> list[tuple[str, Any]]:
    if _is_version_4(model):
        return [(row.name, row) for row in model.constraints()]
    if hasattr(model, "_constraints"):  # PuLP 3.3 warns at each use of the public dict
        return list(model._constraints.items())
    return list(model.constraints.items())


def _terms(model: Any, form: Any) -> list[tuple[int, Any]]:
    return [(_key(model, variable), a) for variable, a in form.items() if not _is_dummy(variable)]


def _status(model: Any, result: Any) -> Status:
    if _is_version_4(model):
        if not hasattr(result, "status"):
            raise InputError("PuLP 4 keeps the status in what `solve` returns: certify(model, model.solve())")
        if result.status == _GAP_LIMIT:
            stopping = _stopping(model)
            return "optimal" if stopping.gap and not stopping.has_cutoff else "unknown"
        return _STATUSES.get(result.status, "unknown")
    if result is not None and not isinstance(result, int):
        raise InputError("a PuLP model holds its own values; for others, use certify(from_model(model), x)")
    status = _STATUSES.get(model.status, "unknown")
    return "unknown" if status == "optimal" and model.sol_status != _PROVED_OPTIMAL else status


def _value(variable: Any) -> Any:
    """A variable that no row uses may never reach the solver. It is put as near to 0 as its bounds allow."""
    if variable.varValue is not None:
        return variable.varValue
    if variable.lowBound is not None and variable.lowBound > 0:
        return variable.lowBound
    return 0 if variable.upBound is None else min(0, variable.upBound)


def _own_claim(model: Any, result: Any) -> Claim | None:
    """A claim of the values alone if the user has set or changed them, and otherwise None."""
    variables = _variables(model)
    unset = [variable.name for variable in variables if variable.varValue is None]
    if len(unset) == len(variables):
        return None
    if model.solver is None and result is None and not getattr(model, "status", 0):
        if unset:
            raise InputError(f"the variable {unset[0]} has no value; set one, or solve the model")
        return values_alone([variable.varValue for variable in variables], notes.NEVER_SOLVED)
    if _has_point(model, result) and not _fits_slacks(model):
        return values_alone([_value(variable) for variable in variables], notes.PULP_OTHER_SLACKS)
    return None


def _has_point(model: Any, result: Any) -> bool:
    """Whether the last solve wrote a point. If not, the values are placeholders or from an older solve."""
    status = _status(model, result)
    if status != "unknown":
        return status == "optimal"
    if _is_version_4(model):
        return bool(result.has_solution)
    if _solver_name(model) == "HiGHS":
        return bool(model.solverModel.getSolution().value_valid)
    if _solver_name(model) == "GUROBI":
        return bool(model.solverModel.SolCount)
    return bool(model.sol_status == _UNPROVED_POINT)


def _fits_slacks(model: Any) -> bool:
    """Whether the values agree with the slacks, which are PuLP's only record of the solver's point.

    Solvers differ in the sign of a slack, so only absolute values are compared.
    """
    if _solver_name(model) not in _WRITE_SLACKS:
        return True
    for _, row in ticking(_constraints(model)):
        terms = [row.constant, *(a * _value(variable) for variable, a in row.items())]
        size = max(1, sum(map(abs, terms)))
        if row.slack is not None and abs(abs(sum(terms)) - abs(row.slack)) > _SLACK_ACCURACY * size:
            return False
    return True


def _claim(model: Any, result: Any, variables: list[Any], with_duals: bool = True) -> Claim:
    status = _status(model, result)
    if not _has_point(model, result):
        has_values = any(variable.varValue is not None for variable in variables)
        # A MIP solver's values are then only placeholders, which need no note.
        return noted(Claim(status), notes.NO_VALUES, has_values and with_duals)
    solver = _solver_name(model)
    x = [_value(variable) for variable in variables]
    rows = [row for _, row in _constraints(model)]
    y = [row.pi for row in rows]
    reduced = [variable.dj for variable in variables]
    if not with_duals:  # in their place, solvers leave zeros or the duals of their last LP
        return solver_claim(status, x=x)
    has_repeats = len(set(map(id, rows))) < len(rows)  # a constraint added twice keeps one of its two duals
    if solver not in _WRITE_DUALS or has_repeats or None in y or None in reduced:
        return noted(solver_claim(status, x=x), notes.NO_DUALS, any(dual is not None for dual in y + reduced))
    if model.sense < 0 and solver == "HiGHS" and not _is_version_4(model):  # it gets the negated objective
        y = [-dual for dual in y]
        reduced = [-dual for dual in reduced]
    return solver_claim(status, x=x, y=y, reduced_costs=reduced)


def run(problem: Problem, solver: str | None = None, **settings: Any) -> Claim:
    """Solve `problem` through PuLP, and return its `Claim`.

    `solver` is one of PuLP's names for them, by default CBC, and `settings` go to it.

    Examples:
        >>> import exactmtp
        >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "upper": 5, "cost": "3*x"}}})
        >>> claim = exactmtp.adapters.pulp.run(problem, solver="HiGHS")
        >>> claim.status, round(float(claim.x[0]), 3)
        ('optimal', 2.0)
    """
    pulp = require("pulp", "solvers")
    arrays = Arrays.of(problem, linear=True, integers=True)
    G, h, A, b, selection = arrays.one_sided()
    model = pulp.LpProblem()
    new_variable = getattr(model, "add_variable", pulp.LpVariable)  # the method came with PuLP 3.3
    ends = [
        [None if abs(end) == INF else float(end) for end in pair] for pair in zip(arrays.lower, arrays.upper)
    ]
    kinds = ["Integer" if is_integer else "Continuous" for is_integer in arrays.integrality]
    x = [new_variable(f"x{j}", *pair, kinds[j]) for j, pair in enumerate(ends)]
    new_form = pulp.LpAffineExpression.from_list if _is_version_4(model) else pulp.LpAffineExpression
    model += new_form(list(zip(x, arrays.c.tolist())))
    for matrix, sides, is_equation in (G, h, False), (A, b, True):
        for row, side in zip(matrix.tocsr(), sides.tolist()):
            form = new_form([(x[j], a) for j, a in zip(row.indices, row.data.tolist())])
            model += form == side if is_equation else form <= side
    cbc = "COIN_CMD" if _is_version_4(model) else "PULP_CBC_CMD"
    try:
        result = model.solve(pulp.getSolver(solver or cbc, msg=False, **settings))
    except pulp.PulpSolverError:
        return Claim("unknown")
    claim = _claim(model, result, x, not problem.integers)
    return arrays.claim(_stopping(model).applied_to(claim, bool(problem.integers)), selection)
