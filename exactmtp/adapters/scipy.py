"""SciPy's `linprog` and `milp`."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog

from exactmtp.adapters.arrays import Arrays, with_infinity
from exactmtp.adapters.claims import noted, solver_claim
from exactmtp.adapters.judging import certify_answer
from exactmtp.adapters.stopping import of_options
from exactmtp.base.errors import InputError
from exactmtp.base.refusals import unsupported
from exactmtp.certification.verdict import Verdict
from exactmtp.linalg.user_input import finite_numbers, numbers, sparse_rows
from exactmtp.model.claim import Claim, Status
from exactmtp.model.from_arrays import assemble, column_kinds, linprog_problem, with_integrality
from exactmtp.model.problem import Problem, type_name
from exactmtp.reports import notes

_STATUSES: dict[int, Status] = {0: "optimal", 2: "infeasible", 3: "unbounded"}
_HIGHS_INFINITY = 10**20  # its option infinite_bound, which linprog leaves at the default


def certify(
    result: Any,
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = None,
    method: str = "highs",
    callback: Any = None,
    options: Any = None,
    x0: Any = None,
    integrality: Any = None,
    *,
    constraints: Any = None,
    **ours: Any,
) -> Verdict:
    """Certify the answer of SciPy's `linprog` or `milp`.

    Pass the result, and then all the arguments of your call to SciPy. Those of `milp` must be passed by name.

    Args:
        result: What `linprog` or `milp` returned.
        c: The objective coefficients.
        A_ub: The matrix of `linprog`'s inequalities.
        b_ub: Their right-hand sides.
        A_eq: The matrix of `linprog`'s equations.
        b_eq: Their right-hand sides.
        bounds: The variable bounds.
        method: The method of `linprog`. With a HiGHS method, a bound of 1e20 or more is infinite.
        callback: Ignored.
        options: The solver's options, from which `mip_rel_gap` is read.
        x0: Ignored.
        integrality: The kind of each variable, as SciPy numbers them.
        constraints: The constraints of `milp`.
        **ours: The options of `exactmtp.certify`.

    Examples:
        >>> from scipy.optimize import linprog
        >>> call = {"c": [-1], "A_ub": [[2]], "b_ub": [3], "method": "highs-ipm"}
        >>> certify(linprog(**call), **call).verdict
        'exact'
        >>> from scipy.optimize import milp
        >>> call = {"c": [-1], "constraints": LinearConstraint([[2]], ub=3), "integrality": 1}
        >>> certify(milp(**call), **call).value
        Fraction(-1, 1)
    """
    arguments = c, A_ub, b_ub, A_eq, b_eq, bounds, method, integrality, constraints, options
    return certify_answer(partial(read_answer, result, *arguments), ours)


def read_answer(
    result: Any,
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = None,
    method: str = "highs",
    integrality: Any = None,
    constraints: Any = None,
    options: Any = None,
) -> tuple[Problem, Claim]:
    if not _is_from_milp(result, bounds, constraints):
        problem = linprog_problem(c, A_ub, b_ub, A_eq, b_eq, bounds)
    elif all(part is None for part in (A_ub, b_ub, A_eq, b_eq)):
        problem = _milp_problem(c, bounds, constraints)
    else:
        raise InputError("milp takes no A_ub, b_ub, A_eq or b_eq; pass its own arguments, by their names")
    if method.lower().startswith("highs"):
        problem = with_infinity(problem, _HIGHS_INFINITY)
    is_discrete = any(column_kinds(integrality, len(problem.column_names)))
    if is_discrete and method.lower() != "highs":
        return problem, noted(_claim(result), notes.SCIPY_RELAXED)
    claim = _claim(result, with_duals=not is_discrete)
    return with_integrality(problem, integrality), of_options(options).applied_to(claim, is_discrete)


def _is_from_milp(result: Any, bounds: Any, constraints: Any) -> bool:
    """Whether the result is from `milp`.

    The arguments alone may not tell: bounds of [[0, 1], [2, 3]] are (lb, ub) to milp, but two ranges to
    linprog.
    """
    has_its_fields = "mip_node_count" in result and "slack" not in result
    return has_its_fields or constraints is not None or isinstance(bounds, Bounds)


def _milp_problem(c: Any, bounds: Any, constraints: Any) -> Problem:
    """The rows of all the constraints are numbered together: r0, r1, ..."""
    slopes = finite_numbers(c, "c")
    lower, upper = _milp_bounds(bounds, len(slopes))
    rows = []
    row_lower = []
    row_upper = []
    for k, constraint in enumerate(_linear_constraints(constraints)):
        block, _ = sparse_rows(constraint.A, f"constraints[{k}].A", len(slopes))
        rows += block
        row_lower += numbers(constraint.lb, f"constraints[{k}].lb", len(block))
        row_upper += numbers(constraint.ub, f"constraints[{k}].ub", len(block))
    lows = numbers(lower, "bounds.lb")
    highs = numbers(upper, "bounds.ub")
    return assemble(slopes, lows, highs, [("r", rows, row_lower, row_upper)])


def _milp_bounds(bounds: Any, width: int) -> tuple[Any, Any]:
    if bounds is None:
        bounds = Bounds(0, np.inf)
    try:
        ends = bounds if isinstance(bounds, Bounds) else Bounds(*bounds)
        return np.broadcast_to(ends.lb, width), np.broadcast_to(ends.ub, width)
    except (TypeError, ValueError):
        raise InputError(f"milp's bounds must be a Bounds or (lb, ub), of length 1 or {width}") from None


def _linear_constraints(constraints: Any) -> list[Any]:
    """milp takes one constraint or several, each a `LinearConstraint` or the arguments of one."""
    if constraints is None:
        return []
    if not isinstance(constraints, list | tuple):
        return [_linear_constraint(constraints, "constraints")]
    if len(constraints) == 3:  # as milp does, try (A, lb, ub) first
        with suppress(InputError):
            return [_linear_constraint(constraints, "constraints")]
    return [_linear_constraint(part, f"constraints[{k}]") for k, part in enumerate(constraints)]


def _linear_constraint(given: Any, place: str) -> Any:
    if isinstance(given, LinearConstraint):
        return given
    if not isinstance(given, list | tuple):
        raise unsupported(f"a {type_name(given)}", "use a LinearConstraint or (A, lb, ub)", place)
    try:
        return LinearConstraint(*given)
    except (TypeError, ValueError) as error:
        raise InputError(f"{place} is not (A, lb, ub): {error}") from None


def _claim(result: Any, with_duals: bool = True) -> Claim:
    status = _STATUSES.get(result.status, "unknown")
    if "unbounded or infeasible" in result.message:
        status = "infeasible_or_unbounded"
    has_duals = "ineqlin" in result and result.ineqlin.marginals is not None  # the legacy methods give none
    if not with_duals or not has_duals:
        return solver_claim(status, x=result.x, objective=result.fun)
    y = np.r_[result.ineqlin.marginals, result.eqlin.marginals]
    reduced = result.lower.marginals + result.upper.marginals
    return solver_claim(status, x=result.x, y=y, reduced_costs=reduced, objective=result.fun)


def run(problem: Problem, **settings: Any) -> Claim:
    """Solve `problem` with `scipy.optimize.linprog`, and return its `Claim`. `settings` go to `linprog`.

    Examples:
        >>> import exactmtp
        >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "upper": 5, "cost": "3*x"}}})
        >>> claim = exactmtp.adapters.scipy.run(problem)
        >>> claim.status, round(float(claim.x[0]), 3)
        ('optimal', 2.0)
    """
    arrays = Arrays.of(problem, linear=True, integers=True)
    G, h, A, b, selection = arrays.one_sided()
    if problem.integers:
        settings["integrality"] = arrays.integrality
    result = linprog(arrays.c, G, h, A, b, np.c_[arrays.lower, arrays.upper], **settings)
    claim = _claim(result, with_duals=not problem.integers)
    stopping = of_options(settings.get("options"))
    return arrays.claim(stopping.applied_to(claim, bool(problem.integers)), selection)
