"""`solve_qp`, called as that of qpsolvers is and answering in fractions."""

from __future__ import annotations

from typing import Any

from exactmtp.base.numbers import ZERO, to_fraction
from exactmtp.checker.bounds import dual_point
from exactmtp.model.certificate import Optimal
from exactmtp.model.from_arrays import qp_problem
from exactmtp.solvers.linprog import Fields
from exactmtp.solvers.solve import solve


def solve_qp(
    P: Any,
    q: Any,
    G: Any = None,
    h: Any = None,
    A: Any = None,
    b: Any = None,
    lb: Any = None,
    ub: Any = None,
    solver: str | None = None,
    initvals: Any = None,
    verbose: bool = False,
    *,
    method: str = "auto",
    time_limit: float | None = None,
) -> Fields:
    """Minimise ½ x'Px + q'x subject to Gx ≤ h, Ax = b and lb ≤ x ≤ ub, exactly.

    `solver`, `initvals` and `verbose` change nothing. The answer has the fields of a qpsolvers `Solution`,
    with Px + q + A'y + G'z + z_box = 0, and also `status` and `result`, which tell the failures apart.
    """
    problem = qp_problem(P, q, G, h, A, b, lb, ub)
    result = solve(problem, method=method, time_limit=time_limit)
    answer = Fields(
        dict.fromkeys(("x", "y", "z", "z_box")), obj=result.objective, status=result.status, result=result
    )
    answer["found"] = result.status == "optimal"
    if isinstance(optimal := result.certificate, Optimal):
        n, w = len(problem.column_names), optimal.x.ordered(problem.column_names)
        split = n + sum(name.startswith("ub") for name in problem.row_names)
        v = dual_point(problem, optimal.y.ordered(problem.row_names), w).entries()
        duals = [to_fraction(entry - (cost.affine() or (ZERO,))[0]) for cost, entry in zip(problem.costs, v)]
        answer.update(
            x=list(map(to_fraction, w.entries())), z_box=duals[:n], z=duals[n:split], y=duals[split:]
        )
    return answer
