"""networkx's minimum-cost flows and maximum flows."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import Any

from exactmtp.adapters.arrays import Arrays
from exactmtp.adapters.judging import certify_answer
from exactmtp.adapters.networkx.cheapest_maximum import CheapestMaximumFlow
from exactmtp.adapters.networkx.flows import directed, maximum_flow_problem, network_of, rounding_noise
from exactmtp.base.errors import InputError, Unsupported
from exactmtp.base.extras import require
from exactmtp.base.numbers import ZERO
from exactmtp.base.refusals import unsupported
from exactmtp.certification.verdict import Verdict
from exactmtp.linalg.user_input import finite_numbers
from exactmtp.model.claim import Claim, Status
from exactmtp.model.network import arcs_of
from exactmtp.model.problem import Problem
from exactmtp.toolkit.network import Network, amounts_on

_FAILURES: dict[str, Status] = {"NetworkXUnfeasible": "infeasible", "NetworkXUnbounded": "unbounded"}


def certify(
    graph: Any,
    result: Any,
    demand: str = "demand",
    capacity: str = "capacity",
    weight: str | None = "weight",
    *,
    source: Hashable = None,
    sink: Hashable = None,
    **options: Any,
) -> Verdict:
    """Certify a minimum-cost flow or a maximum flow from networkx.

    Without `source` and `sink`, the result is from `min_cost_flow` or `network_simplex`. With them, a pair of
    a value and a flow is from `maximum_flow`, and a flow alone is from `max_flow_min_cost`.

    Args:
        graph: The graph that networkx was given.
        result: What networkx returned, or the exception that it raised.
        demand: The name of the node attribute that holds the demand.
        capacity: The name of the edge attribute that holds the capacity.
        weight: The name of the edge attribute that holds the cost per unit. With None, a flow from `source`
            to `sink` need only be a maximum flow.
        source: The source node of a maximum flow.
        sink: The sink node of a maximum flow.
        **options: The options of `exactmtp.certify`.

    Examples:
        >>> import networkx
        >>> graph = networkx.DiGraph([("s", "a", {"capacity": 3}), ("a", "t", {"capacity": 2})])
        >>> certify(graph, networkx.maximum_flow(graph, "s", "t"), source="s", sink="t").verdict
        'exact'
    """
    read = partial(read_answer, graph, result, demand, capacity, weight, source, sink)
    if (source is not None or sink is not None) and _has_costs(result, weight):
        return certify_answer(
            read, options, CheapestMaximumFlow(graph, capacity, weight, source, sink).certify
        )
    return certify_answer(read, options)


def read_answer(
    graph: Any,
    result: Any,
    demand: str = "demand",
    capacity: str = "capacity",
    weight: str | None = "weight",
    source: Hashable = None,
    sink: Hashable = None,
) -> tuple[Problem, Claim]:
    """With `source` and `sink`, the problem is that of a maximum flow, whatever the flow costs."""
    if result is None:
        raise InputError("a graph needs the flow that networkx returned: certify(graph, flow)")
    if source is None and sink is None:
        network = network_of(graph, demand, capacity, weight)
        if not isinstance(result, Claim | Exception) and _is_from_source_to_sink(network, result):
            raise InputError(
                "the graph has no demands, but the flow leads from one node to another; for a maximum flow, "
                "use exactmtp.adapters.networkx.certify(graph, flow, source=..., sink=...)"
            )
        return network.problem, _claim(network, result)
    if source == sink or source not in graph or sink not in graph:
        raise InputError("source and sink must be two different nodes of the graph")
    inner_demands = [size for node, size in graph.nodes(data=demand) if node not in (source, sink)]
    if _has_costs(result, weight) and any(inner_demands):
        instead = "remove the demands, or give weight=None to judge only the size of the flow"
        raise unsupported("a cheapest maximum flow with demands at other nodes", instead, "the graph")
    network = network_of(directed(graph), None, capacity, None)
    return maximum_flow_problem(network, source, sink), _claim(network, result)


def problem_of(graph: Any) -> Problem:
    """The problem that `min_cost_flow` solves, with the attributes under their usual names."""
    return network_of(graph, "demand", "capacity", "weight").problem


def _has_costs(result: Any, weight: str | None) -> bool:
    """`maximum_flow`, which ignores the weights, returns a value with its flow."""
    return weight is not None and not isinstance(result, tuple)


def _claim(network: Network, result: Any) -> Claim:
    if isinstance(result, Claim):
        return result
    if isinstance(result, Exception):
        return _failure(result)
    value, flows = result if isinstance(result, tuple) else (None, result)
    return Claim(x=amounts_on(network.edges, flows), objective=value)


def _failure(error: Exception) -> Claim:
    return Claim(_FAILURES.get(type(error).__name__, "unknown"))


def _is_from_source_to_sink(network: Network, answer: Any) -> bool:
    """Whether the flow looks like a maximum flow. Refuting it as a minimum-cost flow would mislead."""
    if any(cost.lower for cost in network.problem.costs[len(network.edges) :]):
        return False
    flows = answer[-1] if isinstance(answer, tuple) else answer
    amounts = finite_numbers(amounts_on(network.edges, flows), "the flow")
    excess = dict.fromkeys(network.nodes, ZERO)
    for (tail, head, *_), amount in zip(network.edges, amounts):
        excess[tail] += amount
        excess[head] -= amount
    noise = rounding_noise(amounts)
    return sum(abs(amount) > noise for amount in excess.values()) == 2


def run(problem: Problem) -> Claim:
    """Solve the flow `problem` with `networkx.network_simplex`, and return its `Claim`.

    Examples:
        >>> import networkx
        >>> graph = networkx.DiGraph([("a", "b", {"weight": 3})])
        >>> networkx.set_node_attributes(graph, {"a": -2, "b": 2}, "demand")
        >>> run(problem_of(graph)).objective
        6
    """
    networkx = require("networkx", "solvers")
    arrays = Arrays.of(problem, linear=True)
    arcs = arcs_of(arrays.problem)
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
    x = [flows[tail][head][k] for k, (tail, head) in enumerate(arcs)]
    return arrays.claim(Claim(x=x, objective=cost))
