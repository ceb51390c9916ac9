"""One call for any modelling tool. A tool is recognised by its classes, without importing it."""

from __future__ import annotations

import importlib
import os
from collections.abc import Iterable
from typing import Any

from exactmtp.adapters.parameters import Dependence
from exactmtp.base.errors import InputError, LimitReached
from exactmtp.base.garbage import collecting_seldom
from exactmtp.base.numbers import Number
from exactmtp.certification.certify import certify as certify_claim
from exactmtp.certification.exact_claim import ExactClaim
from exactmtp.certification.verdict import Verdict
from exactmtp.model.certificate import Certificate
from exactmtp.model.claim import Claim
from exactmtp.model.problem import Problem
from exactmtp.model.sense import with_sense

# The package and the name of a class that a model is an instance of; its adapter; and how we call it.
_TOOLS = {
    ("cvxpy", "Problem"): ("cvxpy", "a CVXPY Problem"),
    ("pyomo", "BlockData"): ("pyomo", "a Pyomo model, with its result"),
    ("pyomo", "IBlock"): ("pyomo", "a Pyomo kernel block, with its result"),
    ("pulp", "LpProblem"): ("pulp", "a PuLP LpProblem"),
    ("linopy", "Model"): ("linopy", "a linopy Model"),
    ("gurobipy", "Model"): ("gurobipy", "a gurobipy Model"),
    ("pyscipopt", "Model"): ("pyscipopt", "a PySCIPOpt Model"),
    ("ortools", "Solver"): ("pywraplp", "an OR-Tools pywraplp Solver"),
    ("ortools", "Model"): ("mathopt", "a MathOpt Model, with its result"),
    ("highspy", "Highs"): ("highspy", "a highspy Highs"),
    ("cobra", "Model"): ("cobra", "a cobrapy Model"),
    ("networkx", "DiGraph"): ("networkx", "a networkx DiGraph, with its flow"),
    ("qpsolvers", "Solution"): ("qpsolvers", "a qpsolvers Solution"),
}
_KEEP_RESULT_APART = ("pyomo", "pulp", "mathopt", "networkx", "cobra")
_HAVE_PARAMETERS = ("cvxpy", "pyomo")


def certify(
    problem: Any,
    claim: Any = None,
    *,
    eps: Number | None = None,
    feastol: Number | None = None,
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
    """Judge a solver's answer. The verdict is true if the answer is accepted.

    `problem` is a solved model of a supported tool, with its result as `claim` where the tool keeps that
    apart. Or it is a `Problem`, and `claim` is a `Claim` or the values of x, in order or by name.

    `feastol` bounds the relative violation of each row and column, and `eps` the relative distance of the
    value from the optimum; both are 1e-6. `abs_feastol` and `abs_eps` take their places, in your own units.
    An answer is also accepted if it holds for a model whose numbers differ by at most `data_tol`,
    relatively: 1e-12 unless `feastol` is smaller. With `duals=False` only the point and the value are judged.

    With integer columns, other integer values may beat the claim's by `mip_gap`, which is relative as `eps`
    is. It is 1e-4, unless `eps` or `abs_eps` is given.

    With `solve=False` only the claim's own vectors are used, and with `proof`, a certificate or its file,
    only that. After `time_limit` seconds the verdict is `undecided`. `sense` overrides the model's.

    >>> import exactmtp
    >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "cost": "3*x"}}})
    >>> certify(problem, {"a": 2.5})
    <Verdict refuted: the point's value 7.5 is worse than the optimum 6 by 1.5>
    """
    options: dict[str, Any] = {"eps": eps, "feastol": feastol, "abs_eps": abs_eps, "abs_feastol": abs_feastol}
    options |= {"data_tol": data_tol, "mip_gap": mip_gap, "duals": duals, "solve": solve, "proof": proof}
    options |= {"time_limit": time_limit, "sense": sense}
    with collecting_seldom():
        return _verdict(problem, claim, options)


def _verdict(problem: Any, claim: Any, options: dict[str, Any]) -> Verdict:
    if isinstance(problem, Problem):
        return certify_claim(problem, _as_claim(claim), **options)
    name = _adapter_name(problem)
    if claim is not None and name not in _KEEP_RESULT_APART:
        raise InputError(
            f"a {name} model holds its own answer; for another, use certify(from_model(model), x)"
        )
    results = [claim] if name in _KEEP_RESULT_APART else []
    verdict: Verdict = _adapter(name).certify(problem, *results, **options)
    return verdict


def from_model(model: Any, *, relax: bool = False, sense: str | None = None) -> Problem:
    """The `Problem` that a tool's `model` states, read exactly from its objects, to solve or to save.

    `relax` makes integer variables continuous, and `sense` overrides the model's.

    >>> import cvxpy, exactmtp
    >>> x = cvxpy.Variable(name="x")
    >>> exactmtp.solve(from_model(cvxpy.Problem(cvxpy.Minimize(x), [3 * x >= 1]))).x
    {'x': Fraction(1, 3)}
    """
    with collecting_seldom():
        problem, _ = stated_problem(model)
    return with_sense(problem.relaxed() if relax else problem, sense)


def stated_problem(model: Any) -> tuple[Problem, str | None]:
    """The problem, and what it is if its values are not the model's own."""
    if isinstance(model, Problem):
        return model, None
    name = _adapter_name(model)
    if name != "cvxpy":
        return _adapter(name).problem_of(model), None
    translator = _adapter("cvxpy.problem")
    translation = translator.Translation(model)
    return translation.problem, translator.SQUARED_NORM if translation.is_squared else None


def stated_claim(model: Any, claim: Any) -> ExactClaim | None:
    """The answer that `certify(model, claim)` would judge, or None if there is none."""
    try:
        verdict = certify(model, claim, duals=False, solve=False)
    except InputError:
        if claim is None:  # the model has not been solved, or does not keep its answer
            return None
        raise
    if verdict.details is None:
        raise LimitReached(verdict.reason)
    return verdict.details.allowances.claim


def dependence_on(model: Any, parameter: Any) -> Dependence:
    """How a CVXPY or Pyomo model moves with one of its parameters."""
    name = None if isinstance(model, Problem) else _adapter_name(model)
    if name not in _HAVE_PARAMETERS:
        raise InputError("only CVXPY and Pyomo models have parameters; for this one, use shift= and tilt=")
    dependence: Dependence = _adapter(f"{name}.parameters").dependence_on(model, parameter)
    return dependence


def _adapter_name(model: Any) -> str:
    for kind in type(model).__mro__:
        key = kind.__module__.partition(".")[0], kind.__name__
        if key in _TOOLS:
            return _TOOLS[key][0]
    known = "; ".join(description for _, description in _TOOLS.values())
    raise InputError(
        f"the model must be a Problem, as `read` gives, not a {type(model).__name__}. Also taken are: "
        f"{known}. For solvers that take arrays, see exactmtp.adapters"
    )


def _adapter(name: str) -> Any:
    return importlib.import_module(f"exactmtp.adapters.{name}")


def _as_claim(claim: Any) -> Claim:
    if isinstance(claim, Claim):
        return claim
    if not isinstance(claim, Iterable) or isinstance(claim, str | bytes):
        raise InputError(f"the claim must be a Claim, or the values of x, not a {type(claim).__name__}")
    return Claim(x=claim)
