"""Changing whether an objective is minimised or maximised."""

from __future__ import annotations

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import ZERO
from exactmtp.functions.cost import Cost, Nowhere, linear_cost
from exactmtp.model.lowering import as_stated, with_constructs
from exactmtp.model.problem import Problem


def with_sense(problem: Problem, sense: str | None) -> Problem:
    """The problem with this sense and the same objective coefficients. None keeps the sense."""
    if sense not in (None, "min", "max"):
        raise InputError(f"the sense must be 'min' or 'max', not {sense!r}")
    if sense in (None, problem.sense):
        return problem
    base, constructs = as_stated(problem)
    if base is not problem:  # whether products are made linear depends on the sense
        return with_constructs(_flipped(base), constructs).changed(_is_live=problem._is_live)
    return with_constructs(_flipped(problem))


def _flipped(problem: Problem) -> Problem:
    negated: dict[int, Cost] = {}
    for j, cost in enumerate(problem.costs):
        if id(cost) not in negated:
            negated[id(cost)] = _negated(cost, problem.label(j))
    return problem.changed(
        costs=[negated[id(cost)] for cost in problem.costs],
        constant=-problem.constant,
        quadratic=problem.quadratic and problem.quadratic.negated(),
        sense="max" if problem.sense == "min" else "min",
    )


def _negated(cost: Cost, label: str) -> Cost:
    line = cost.affine()
    if line is None:
        raise InputError(f"the cost of {label} is not linear, so the opposite sense is not convex")
    slope, intercept = line
    negated = linear_cost(cost.lower, cost.upper, -slope)
    return negated if isinstance(negated, Nowhere) or not intercept else negated.tilted(ZERO, -intercept)
