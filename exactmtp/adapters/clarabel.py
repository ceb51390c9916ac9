"""Clarabel, on LPs and QPs."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse

from exactmtp.adapters.arrays import Arrays, upper_triangle, with_infinity
from exactmtp.adapters.claims import leaves_an_iterate, noted, solver_claim
from exactmtp.adapters.judging import certify_answer
from exactmtp.base.extras import require
from exactmtp.base.numbers import NEG_INF
from exactmtp.base.refusals import unsupported
from exactmtp.certification.verdict import Verdict
from exactmtp.linalg.user_input import numbers, sparse_rows
from exactmtp.model.claim import Claim, Status
from exactmtp.model.from_arrays import qp_problem
from exactmtp.model.problem import Problem
from exactmtp.reports import notes

_STATUSES: dict[str, Status] = {
    "Solved": "optimal",
    "PrimalInfeasible": "infeasible",
    "DualInfeasible": "infeasible_or_unbounded",
}


def certify(
    solution: Any, P: Any, q: Any, A: Any, b: Any, cones: Any, settings: Any = None, **options: Any
) -> Verdict:
    """Certify Clarabel's answer to an LP or QP.

    Pass the solution, and then the arguments of `DefaultSolver`. The model is to minimise ½ x'Px + q'x
    subject to Ax + s = b, with s in the cones.

    Args:
        solution: What `solve` returned.
        P: The matrix of the quadratic term. Only its upper triangle is read.
        q: The objective coefficients.
        A: The constraint matrix.
        b: The right-hand sides.
        cones: The cones, each of which must be a `ZeroConeT` or a `NonnegativeConeT`.
        settings: The solver's settings. Unless they turn presolve off, a right-hand side of 1e20 or more is
            infinite.
        **options: The options of `exactmtp.certify`.

    Examples:
        >>> import clarabel, numpy, scipy.sparse
        >>> P = A = scipy.sparse.csc_matrix([[1.0]])
        >>> settings = clarabel.DefaultSettings()
        >>> settings.verbose = False
        >>> call = P, numpy.array([-2.0]), A, numpy.array([1.0]), [clarabel.NonnegativeConeT(1)], settings
        >>> bool(certify(clarabel.DefaultSolver(*call).solve(), *call))
        True
    """
    return certify_answer(partial(read_answer, solution, P, q, A, b, cones, settings), options)


def read_answer(
    solution: Any, P: Any, q: Any, A: Any, b: Any, cones: Any, settings: Any = None
) -> tuple[Problem, Claim]:
    for k, cone in enumerate(cones):
        kind = type(cone).__name__
        if kind not in ("ZeroConeT", "NonnegativeConeT"):
            raise unsupported(f"a {kind}", "use only ZeroConeT and NonnegativeConeT", f"cones[{k}]")
    equal = [type(cone).__name__ == "ZeroConeT" for cone in cones for _ in range(cone.dim)]
    rows = sparse_rows(A, "A", len(q))[0]
    upper = numbers(b, "b", len(equal))
    lower = [side if is_equal else NEG_INF for side, is_equal in zip(upper, equal)]
    problem = qp_problem(upper_triangle(P), q, ranges=("r", rows, lower, upper))
    if getattr(settings, "presolve_enable", True):  # only presolve treats 1e20 as infinite
        problem = with_infinity(problem, require("clarabel", "solvers").get_infinity())
    return problem, _claim(solution)


def _claim(solution: Any) -> Claim:
    word = str(solution.status)
    status = _STATUSES.get(word, "unknown")
    y = -np.array(solution.z)
    if status == "infeasible":
        return Claim(status, y=y)
    x = solution.x if leaves_an_iterate(word) else None
    claim = solver_claim(status, x=x, y=y, objective=solution.obj_val)
    claim = noted(claim, notes.NO_FARKAS_VECTOR, word == "AlmostPrimalInfeasible")
    return noted(claim, notes.NO_RAY, word.endswith("DualInfeasible"))


def run(problem: Problem, **settings: Any) -> Claim:
    """Solve `problem` with Clarabel, and return its `Claim`. `settings` are those of `DefaultSettings`.

    Examples:
        >>> import exactmtp
        >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "upper": 5, "cost": "3*x"}}})
        >>> claim = exactmtp.adapters.clarabel.run(problem)
        >>> claim.status, round(float(claim.x[0]), 3)
        ('optimal', 2.0)
    """
    clarabel = require("clarabel", "solvers")
    arrays = Arrays.of(problem)
    G, h, A, b, selection = arrays.one_sided(with_bounds=True)
    chosen = clarabel.DefaultSettings()
    for name, value in ({"verbose": False} | settings).items():
        setattr(chosen, name, value)
    P = scipy.sparse.triu(arrays.P, format="csc")
    rows = scipy.sparse.vstack([G, A], format="csc")
    cones = [clarabel.NonnegativeConeT(len(h)), clarabel.ZeroConeT(len(b))]
    claim = _claim(clarabel.DefaultSolver(P, arrays.c, rows, np.r_[h, b], cones, chosen).solve())
    if claim.status == "infeasible" and np.any(arrays.lower > arrays.upper):
        claim = replace(claim, y=None)  # a Farkas vector of rows cannot show that bounds cross
    return arrays.claim(claim, selection)
