"""Any solver behind qpsolvers."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from exactmtp.adapters.arrays import Arrays
from exactmtp.adapters.claims import leaves_an_iterate, noted, solver_claim
from exactmtp.adapters.judging import certify_answer
from exactmtp.adapters.models import as_claim
from exactmtp.base.errors import InputError
from exactmtp.base.extras import require
from exactmtp.certification.verdict import Verdict
from exactmtp.model.claim import Claim, Status
from exactmtp.model.from_arrays import qp_problem
from exactmtp.model.problem import Problem
from exactmtp.reports import notes


def certify(solution: Any, result: Any = None, **options: Any) -> Verdict:
    """Certify the answer of any solver behind qpsolvers.

    Args:
        solution: What `qpsolvers.solve_problem` returned, or a `qpsolvers.Problem`.
        result: The answer to a `qpsolvers.Problem`: a `Solution`, a `Claim` or the values of x. Leave it out
            if the first argument is a `Solution`.
        **options: The options of `exactmtp.certify`.

    Examples:
        >>> import numpy, qpsolvers, scipy.sparse
        >>> P = scipy.sparse.eye(1, format="csc")
        >>> problem = qpsolvers.Problem(P, numpy.array([-2.0]), ub=numpy.array([1.0]))
        >>> bool(certify(qpsolvers.solve_problem(problem, "clarabel")))
        True
    """
    return certify_answer(partial(read_answer, solution, result), options)


def read_answer(model: Any, result: Any = None) -> tuple[Problem, Claim]:
    if _is_solution(model):
        if result is not None:
            raise InputError(
                "a qpsolvers Solution holds its own answer; for another, use certify(solution.problem, x)"
            )
        result = model
    if result is None:
        raise InputError("a qpsolvers Problem holds no answer; pass its Solution or the values of x too")
    return problem_of(model), _claim(result) if _is_solution(result) else as_claim(result)


def problem_of(model: Any) -> Problem:
    """Read a `Problem`, or that of a `Solution`. Neither names a solver, so only inf is infinite."""
    stated = model.problem if _is_solution(model) else model
    return qp_problem(*stated.unpack())


def _is_solution(value: Any) -> bool:
    return hasattr(value, "found")


def _claim(solution: Any) -> Claim:
    status: Status = "optimal" if solution.found else "unknown"
    if not solution.found and not _stopped_at_a_point(solution):
        return noted(Claim(status), notes.QPSOLVERS_NO_POINT, solution.x is not None)
    problem = solution.problem
    duals = [dual for dual, rows in ((solution.z, problem.G), (solution.y, problem.A)) if rows is not None]
    has_box = solution.z_box is not None and len(solution.z_box) == len(solution.x)
    given = [dual for dual in duals if dual is not None]
    is_complete = len(given) == len(duals)
    claim = solver_claim(
        status,
        x=solution.x,
        y=-np.concatenate([[], *duals]) if is_complete else None,
        reduced_costs=-solution.z_box if has_box else None,
        objective=solution.obj,
    )
    return noted(claim, notes.NO_DUALS, bool(given) and not is_complete)


def _stopped_at_a_point(solution: Any) -> bool:
    """Whether x is a point. qpsolvers returns whatever the solver left, so ask the solver's own status."""
    extras = solution.extras or {}
    word = extras.get("status", getattr(extras.get("info"), "status", None))
    if solution.x is None or word is None or isinstance(word, int):  # a bare code tells us nothing
        return False
    return leaves_an_iterate(str(word))


def run(problem: Problem, solver: str | None = None, **settings: Any) -> Claim:
    """Solve `problem` with the `solver` that qpsolvers knows by that name, and return its `Claim`.

    The default is PIQP, or Clarabel where PIQP is not installed. `settings` go to that solver.

    Examples:
        >>> import exactmtp
        >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "upper": 5, "cost": "3*x"}}})
        >>> claim = exactmtp.adapters.qpsolvers.run(problem)
        >>> claim.status, round(float(claim.x[0]), 3)
        ('optimal', 2.0)
    """
    qpsolvers = require("qpsolvers", "solvers")
    if solver is None:
        solver = "piqp" if "piqp" in qpsolvers.available_solvers else "clarabel"
    arrays = Arrays.of(problem)
    G, h, A, b, selection = arrays.one_sided()
    inequalities = (G, h) if len(h) else (None, None)
    equations = (A, b) if len(b) else (None, None)
    given = qpsolvers.Problem(arrays.P, arrays.c, *inequalities, *equations, arrays.lower, arrays.upper)
    return arrays.claim(_claim(qpsolvers.solve_problem(given, solver, **settings)), selection)
