"""networkx's minimum-cost flows."""

from __future__ import annotations

from typing import Any

from exactmtp.adapters.arrays import Arrays
from exactmtp.base.errors import Unsupported
from exactmtp.base.extras import require
from exactmtp.certification.verdict import Verdict
from exactmtp.model.claim import Claim
from exactmtp.model.network import arcs_of
from exactmtp.model.problem import Problem
from exactmtp.toolkit.network import Network


def certify(
    graph: Any,
    result: Any,
    demand: str = "demand",
    capacity: str = "capacity",
    weight: str = "weight",
    **options: Any,
) -> Verdict:
    """`result` is what `min_cost_flow` or `network_simplex` returned for `graph`, or the exception raised."""
    network = Network(graph, demand, capacity, weight, lower=None, cost=None)  # networkx knows neither
    return network.certify(_failure(result) if isinstance(result, Exception) else result, **options)


def _failure(error: Exception) -> Claim:
    name = type(error).__name__
    return Claim(
        "infeasible"
        if name == "NetworkXUnfeasible"
        else "unbounded"
        if name == "NetworkXUnbounded"
        else "unknown"
    )


def run(problem: Problem) -> Claim:
    networkx, arrays, arcs = require("networkx", "solvers"), Arrays.of(problem, linear=True), arcs_of(problem)
    if arcs is None or arrays.lower.any():
        raise Unsupported("the solver takes only flow problems with lower bounds of 0")
    graph = networkx.MultiDiGraph()
    graph.add_nodes_from((i, {"demand": -supply}) for i, supply in enumerate(arrays.row_lower.tolist()))
    for k, (arc, weight, capacity) in enumerate(zip(arcs, arrays.c.tolist(), arrays.upper.tolist())):
        graph.add_edge(*arc, key=k, weight=weight, capacity=capacity)
    try:
        cost, flows = networkx.network_simplex(graph)
    except networkx.NetworkXException as error:
        return _failure(error)
    return arrays.claim(
        Claim(x=[flows[tail][head][k] for k, (tail, head) in enumerate(arcs)], objective=cost)
    )
