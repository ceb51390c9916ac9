"""Transport plans of POT, the Python Optimal Transport library."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from flint import fmpq

from exactmtp.adapters.arrays import without_settings
from exactmtp.adapters.claims import noted, solver_claim
from exactmtp.adapters.judging import certify_answer
from exactmtp.base.errors import InputError
from exactmtp.base.limits import ticking
from exactmtp.base.numbers import INF, ONE, ZERO, extended, rational
from exactmtp.certification.verdict import Verdict
from exactmtp.functions.cost import Cost, linear_cost
from exactmtp.functions.kernels import Kernel
from exactmtp.functions.smooth import Smooth
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.user_input import finite_numbers, flat, sparse_rows
from exactmtp.model.claim import Claim, Status
from exactmtp.model.problem import Problem
from exactmtp.reports import notes

Route = tuple[int, int]  # a source and a target

_STATUSES: dict[int, Status] = {0: "infeasible", 1: "optimal", 2: "unbounded"}  # 3 is the iteration limit
# Arguments of ot.emd and ot.sinkhorn that do not change the problem.
_SETTINGS = (
    *("numItermax", "log", "center_dual", "numThreads", "check_marginals", "potentials_init"),
    *("method", "stopThr", "verbose", "warn", "warmstart"),
)
_ROUNDING = fmpq(1, 10**12)  # masses that agree this well are left to the search for a nearby model


def certify(plan: Any, a: Any, b: Any, M: Any, reg: Any = None, **options: Any) -> Verdict:
    """Certify a transport plan from `ot.emd` or `ot.sinkhorn`.

    Args:
        plan: What POT returned, with or without `log=True`.
        a: The masses of the sources. An empty list means uniform masses.
        b: The masses of the targets. An empty list means uniform masses.
        M: The cost matrix.
        reg: The regularisation of `ot.sinkhorn`, which adds reg · Σ plan · log(plan) to the objective. Leave
            it out for `ot.emd`.
        **options: The options of `exactmtp.certify`. POT's own settings may be among them, and are ignored.

    Examples:
        >>> import numpy, ot
        >>> M = numpy.array([[2.0, 1.0], [1.0, 1.0]])
        >>> certify(ot.emd([], [], M, log=True), [], [], M).verdict
        'exact'
    """
    return certify_answer(partial(read_answer, plan, a, b, M, reg), without_settings(options, _SETTINGS))


def read_answer(plan: Any, a: Any, b: Any, M: Any, reg: Any) -> tuple[Problem, Claim]:
    log = None
    if isinstance(plan, tuple) and len(plan) == 2 and isinstance(plan[1], Mapping):
        plan, log = plan
    unit_costs, height, width = _unit_costs(M)
    supplies = _weights(a, "a", height)
    demands = _weights(b, "b", width)
    supply, demand = sum(supplies, ZERO), sum(demands, ZERO)
    is_rescaled = reg is None and demand > 0 and abs(supply - demand) > _ROUNDING * demand
    if is_rescaled:
        demands = [weight * supply / demand for weight in demands]
    amounts = _amounts(plan, height, width)
    costs = _costs(unit_costs, supplies, demands, reg)
    for route in sorted(amounts.keys() - costs.keys()):  # the plan uses a route that does not exist
        costs[route] = linear_cost(ZERO, ZERO)
    x = [amounts.get(route, ZERO) for route in costs]
    claim = _claim(x, log if reg is None else None)  # Sinkhorn's log has neither a status nor duals
    claim = noted(claim, notes.POT_NO_SCALINGS, reg is not None and log is not None)
    claim = noted(claim, notes.POT_RESCALED, is_rescaled)
    return _problem(costs, supplies, demands), claim


def _unit_costs(M: Any) -> tuple[dict[Route, fmpq], int, int]:
    """The unit cost of each route, and the shape of M. A sparse M has only the routes that it stores."""
    entries: Iterable[tuple[int, int, Any]]
    if hasattr(M, "tocoo"):
        stored = M.tocoo()
        height, width = stored.shape
        entries = zip(stored.row.tolist(), stored.col.tolist(), stored.data.tolist())
    else:
        rows = [flat(row) for row in ticking(M)]
        if len({len(row) for row in rows}) != 1:
            raise InputError("M must be a matrix, with rows of one length")
        height, width = len(rows), len(rows[0])
        entries = ((i, j, unit_cost) for i, row in enumerate(rows) for j, unit_cost in enumerate(row))
    unit_costs: dict[Route, fmpq] = {}
    for i, j, given in ticking(entries):
        if extended(given, "an entry of M") is not INF:
            unit_cost = rational(given, "an entry of M")
            # A route that is stored twice is two routes, of which only the cheaper is used.
            unit_costs[i, j] = min(unit_cost, unit_costs.get((i, j), unit_cost))
    return unit_costs, height, width


def _weights(given: Any, name: str, length: int) -> list[fmpq]:
    if given is None or not flat(given):
        return [ONE / length for _ in range(length)]
    return finite_numbers(given, name, length)


def _amounts(plan: Any, height: int, width: int) -> dict[Route, fmpq]:
    rows, _ = sparse_rows(plan, "the plan", width)
    if len(rows) != height:
        raise InputError(f"the plan has {len(rows)} rows where {height} are needed, one for each row of M")
    return {(i, j): amount for i, row in enumerate(rows) for j, amount in row.items()}


def _costs(
    unit_costs: dict[Route, fmpq], supplies: list[fmpq], demands: list[fmpq], reg: Any
) -> dict[Route, Cost]:
    if reg is None:
        return {route: linear_cost(ZERO, INF, unit_cost) for route, unit_cost in ticking(unit_costs.items())}
    weight = rational(reg, "reg")
    if weight <= 0:
        raise InputError("reg must be positive; leave it out for a plan of ot.emd")
    entropy = Kernel("entropy")  # this is t log t - t, so `weight` is added to the slope to cancel the -t
    costs: dict[Route, Cost] = {}
    for (i, j), unit_cost in ticking(unit_costs.items()):
        if supplies[i] and demands[j]:
            costs[i, j] = Smooth(entropy, weight, slope=unit_cost + weight)
        else:  # the route is always empty, and the entropy has no finite derivative at 0, so fix it there
            costs[i, j] = linear_cost(ZERO, ZERO)
    return costs


def _problem(costs: dict[Route, Cost], supplies: list[fmpq], demands: list[fmpq]) -> Problem:
    height, width = len(supplies), len(demands)
    return Problem(
        [f"plan[{i}, {j}]" for i, j in ticking(costs)],
        [f"a[{i}]" for i in range(height)] + [f"b[{j}]" for j in range(width)],
        Matrix(height + width, [{i: ONE, height + j: ONE} for i, j in ticking(costs)]),
        [*costs.values(), *(linear_cost(weight, weight) for weight in supplies + demands)],
    )


def _claim(x: list[fmpq], log: Mapping[str, Any] | None) -> Claim:
    if log is None:
        return Claim(x=x)
    if "result_code" not in log:
        raise InputError("this is not a log of ot.emd; a plan of ot.sinkhorn needs its `reg`")
    status = _STATUSES.get(log["result_code"], "unknown")
    return solver_claim(status, x=x, y=flat(log["u"]) + flat(log["v"]), objective=flat(log["cost"])[0])
