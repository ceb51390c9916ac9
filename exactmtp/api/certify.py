"""`certify`, for a `Problem` or the model of any tool."""

from __future__ import annotations

import os
from typing import Any

from exactmtp.adapters.models import adapter_call, as_claim
from exactmtp.base.garbage import collecting_seldom
from exactmtp.base.numbers import Number
from exactmtp.certification.certify import certify as certify_claim
from exactmtp.certification.verdict import Verdict
from exactmtp.model.certificate import Certificate
from exactmtp.model.problem import Problem


def certify(
    problem: Any,
    claim: Any = None,
    *,
    eps: Number | None = None,
    feastol: Number | None = None,
    dual_tol: Number | None = None,
    abs_eps: Number | None = None,
    abs_feastol: Number | None = None,
    data_tol: Number | None = None,
    mip_gap: Number | None = None,
    duals: bool = True,
    solve: bool = True,
    proof: Certificate | str | os.PathLike[str] | None = None,
    time_limit: float | None = None,
    sense: str | None = None,
) -> Verdict:
    """Prove a solver's answer right or wrong, within the tolerances.

    Args:
        problem: A solved model of a supported tool, such as CVXPY or gurobipy, or a `Problem`.
        claim: For a `Problem`, a `Claim` or the values of the variables, in order or by name. For a tool's
            model, the solver's result if the tool keeps that apart from the model.
        eps: The relative tolerance on the objective value's distance from the optimum. The default is 1e-6.
        feastol: The relative tolerance on violations of constraints and variable bounds, and the absolute
            tolerance on integrality. The default is 1e-6.
        dual_tol: The relative tolerance on dual values and reduced costs. The default is 1e-3, or `feastol`
            if you give that.
        abs_eps: An absolute tolerance on the objective value, which replaces `eps`.
        abs_feastol: An absolute tolerance on constraints and variable bounds, which replaces `feastol` there.
        data_tol: The relative rounding allowed in the model's data. An answer is also accepted if it is
            right for a model whose numbers differ by at most this. The default is 1e-12, but the bounds and
            right-hand sides of an infeasible model may then move by `feastol`. Pass 0 for exact data.
        mip_gap: The relative MIP gap, by which the optimum of an integer model may beat the answer. The
            default is 1e-4, or the gap that the solver was asked for if that is wider. If you give `eps` or
            `abs_eps`, the default is 0.
        duals: If false, only the point and the objective value are judged.
        solve: If false, nothing is solved, and the proof may use only the solver's own vectors.
        proof: A certificate, or the path of one. The answer is judged by it alone, and nothing is solved.
        time_limit: The seconds after which the verdict is `undecided`. Reading the model counts too.
        sense: "min" or "max", to override the sense of the model.

    Returns:
        A `Verdict`, which is true if the answer is accepted.

    Examples:
        >>> import exactmtp
        >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "cost": "3*x"}}})
        >>> certify(problem, {"a": 2.5})
        <Verdict refuted: the point's value 7.5 is worse than the optimum 6 by 1.5>
    """
    options: dict[str, Any] = {"eps": eps, "feastol": feastol, "abs_eps": abs_eps, "abs_feastol": abs_feastol}
    options |= {"data_tol": data_tol, "mip_gap": mip_gap, "duals": duals, "solve": solve, "proof": proof}
    options |= {"time_limit": time_limit, "sense": sense, "dual_tol": dual_tol}
    with collecting_seldom():
        if isinstance(problem, Problem):
            return certify_claim(problem, as_claim(claim), **options)
        adapter, arguments = adapter_call(problem, claim)
        verdict: Verdict = adapter.certify(*arguments, **options)
        return verdict
