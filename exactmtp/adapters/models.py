"""Finding the adapter of a model. A tool is recognised by its classes, without importing it."""

from __future__ import annotations

import importlib
from collections.abc import Iterable
from typing import Any

from exactmtp.adapters.parameters import Dependence
from exactmtp.base.errors import InputError
from exactmtp.base.garbage import collecting_seldom
from exactmtp.certification.exact_claim import ExactClaim, exact_claim
from exactmtp.model.claim import Claim
from exactmtp.model.problem import Problem, type_name

# For the package and the class of each kind of model: its adapter, and its description in messages.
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
    ("ortools", "CpModel"): ("cpsat", "a CP-SAT CpModel, with its CpSolver"),
    ("highspy", "Highs"): ("highspy", "a highspy Highs"),
    ("cobra", "Model"): ("cobra", "a cobrapy Model"),
    ("networkx", "DiGraph"): ("networkx", "a networkx DiGraph, with its flow"),
    ("qpsolvers", "Problem"): ("qpsolvers", "a qpsolvers Problem"),
    ("qpsolvers", "Solution"): ("qpsolvers", "a qpsolvers Solution"),
}
_KEEP_RESULT_APART = ("pyomo", "pulp", "mathopt", "cpsat", "networkx", "cobra", "qpsolvers")
_HAVE_PARAMETERS = ("cvxpy", "pyomo")


def adapter_call(model: Any, result: Any) -> tuple[Any, list[Any]]:
    """The adapter of a tool's model, and the arguments that its `read_answer` and its `certify` take."""
    name = _adapter_name(model)
    if name in _KEEP_RESULT_APART:
        return _adapter(name), [model, result]
    if result is not None:
        raise InputError(
            f"a {name} model holds its own answer; for another, use certify(from_model(model), x)"
        )
    return _adapter(name), [model]


def stated_problem(model: Any) -> tuple[Problem, str | None]:
    """The model as a `Problem`, and a phrase for its objective if that is not the user's own."""
    if isinstance(model, Problem):
        return model, None
    name = _adapter_name(model)
    if name != "cvxpy":
        return _adapter(name).problem_of(model).changed(_is_live=True), None
    translator = _adapter("cvxpy.problem")
    translation = translator.Translation(model)
    problem = translation.problem.changed(_is_live=True)
    return problem, translator.SQUARED_NORM if translation.is_squared else None


def stated_claim(model: Any, claim: Any) -> ExactClaim | None:
    """The point and value that `certify(model, claim)` would judge, or None if there is none."""
    try:
        with collecting_seldom():
            return exact_claim(*_read_answer(model, claim), duals=False)
    except InputError:
        if claim is None:  # the model has not been solved, or does not keep its answer
            return None
        raise


def _read_answer(model: Any, claim: Any) -> tuple[Problem, Claim]:
    if isinstance(model, Problem):
        return model, as_claim(claim)
    adapter, arguments = adapter_call(model, claim)
    answer: tuple[Problem, Claim] = adapter.read_answer(*arguments)
    return answer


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
        f"the model must be a Problem, as `read` gives, not a {type_name(model)}. Also taken are: "
        f"{known}. For solvers that take arrays, see exactmtp.adapters"
    )


def _adapter(name: str) -> Any:
    return importlib.import_module(f"exactmtp.adapters.{name}")


def as_claim(claim: Any) -> Claim:
    if isinstance(claim, Claim):
        return claim
    if not isinstance(claim, Iterable) or isinstance(claim, str | bytes):
        raise InputError(f"the claim must be a Claim, or the values of x, not a {type(claim).__name__}")
    return Claim(x=claim)
