"""Finds an exact optimum to analyse, using a nearby model if rounding errors leave the model without one."""

from __future__ import annotations

from collections.abc import Iterator

from exactmtp.base.numbers import ZERO
from exactmtp.checker.nearby import Changes, changed_model, numbered_changes
from exactmtp.checker.scales import Scales
from exactmtp.model.certificate import Optimal
from exactmtp.model.problem import Problem
from exactmtp.solvers.nearby.search import DATA_TOL, NearbySearch
from exactmtp.solvers.results.result import NearbyModel, Result
from exactmtp.solvers.solve import solve


def solve_within_rounding(problem: Problem) -> tuple[Result, NearbyModel | None]:
    """The result, and the nearby model that it is about, if any. The result may have no optimum.

    >>> from exactmtp.model.from_arrays import qp_problem
    >>> result, nearby = solve_within_rounding(qp_problem([[0.01, 0.1], [0.1, 1.0]], [0, 0]))
    >>> result.objective, nearby.change < 1e-12
    (Fraction(0, 1), True)
    """
    result = solve(problem)
    if result.status in ("optimal", "undecided"):
        return result, None
    search = NearbySearch(problem, Scales.of(problem), DATA_TOL, ZERO)
    for changes in _repairs(result, search):
        result = solve(changed_model(problem, changes))
        if isinstance(result.certificate, Optimal):
            return result, search.checked(changes, result.certificate)
        if result.status == "undecided":
            break
    return result, None


def _repairs(result: Result, search: NearbySearch) -> Iterator[Changes]:
    """Changes to try, the fewest kinds first, because each change may break a tie between optima."""
    convex = search.widened() if result.status == "nonconvex" else None
    if convex is not None:
        yield convex[0]
    if result.nearby is not None:
        changes = numbered_changes(result.problem, result.nearby.certificate)
        if result.status != "unbounded":
            yield {j: change._replace(cost=ZERO) for j, change in changes.items()}
        yield changes
