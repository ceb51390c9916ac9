"""networkx's minimum-cost flows and maximum flows."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from flint import fmpq

from exactmtp.adapters.arrays import Arrays
from exactmtp.base.errors import InputError, Unsupported
from exactmtp.base.extras import require
from exactmtp.base.numbers import INF, NEG_INF, ZERO, rational
from exactmtp.base.refusals import unsupported
from exactmtp.certification.certify import certify as judge
from exactmtp.certification.verdict import Verdict
from exactmtp.functions.cost import linear_cost
from exactmtp.linalg.user_input import finite_numbers
from exactmtp.model.claim import Claim, Status
from exactmtp.model.network import arcs_of
from exactmtp.model.problem import Problem
from exactmtp.toolkit.network import Network, amounts_on

_FAILURES: dict[str, Status] = {"NetworkXUnfeasible": "infeasible", "NetworkXUnbounded": "unbounded"}
_FLOW_OVER_NOISE = 10**9  # floats balance a node only to about this part of the largest flow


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
    """Judge `result`: what `min_cost_flow` or `network_simplex` returned for `graph`, or the error raised.

    With `source` and `sink` it is from `maximum_flow`, a value with a flow, or from `max_flow_min_cost`, a
    flow alone. `weight=None` asks of a flow alone only that it be a maximum flow.

    `demand`, `capacity` and `weight` name the attributes, as for networkx. `options` are those of
    `exactmtp.certify`.

    >>> import networkx
    >>> graph = networkx.DiGraph([("s", "a", {"capacity": 3}), ("a", "t", {"capacity": 2})])
    >>> certify(graph, networkx.maximum_flow(graph, "s", "t"), source="s", sink="t").verdict
    'exact'
    """
    if result is None:
        raise InputError("a graph needs the flow that networkx returned: certify(graph, flow)")
    answer = _failure(result) if isinstance(result, Exception) else result
    if source is not None or sink is not None:
        return _certify_maximum(graph, answer, demand, capacity, weight, source, sink, options)
    network = _network(graph, demand, capacity, weight)
    if not isinstance(answer, Claim) and _is_from_source_to_sink(network, answer):
        raise InputError(
            "the graph has no demands, but the flow leads from one node to another; for a maximum flow, "
            "use exactmtp.adapters.networkx.certify(graph, flow, source=..., sink=...)"
        )
    return network.certify(answer, **options)


def problem_of(graph: Any) -> Problem:
    """The problem that `min_cost_flow` solves, with the attributes under their usual names."""
    return _network(graph, "demand", "capacity", "weight").problem


def _network(graph: Any, demand: str | None, capacity: str, weight: str | None) -> Network:
    return Network(graph, demand, capacity, weight, lower=None, cost=None)  # networkx knows neither


def _failure(error: Exception) -> Claim:
    return Claim(_FAILURES.get(type(error).__name__, "unknown"))


def _is_from_source_to_sink(network: Network, answer: Any) -> bool:
    """Whether the flow looks like a maximum flow, which it would mislead to refute as a circulation."""
    if any(cost.lower for cost in network.problem.costs[len(network.edges) :]):
        return False
    flows = answer[-1] if isinstance(answer, tuple) else answer
    amounts = finite_numbers(amounts_on(network.edges, flows), "the flow")
    excess = dict.fromkeys(network.nodes, ZERO)
    for (tail, head, *_), amount in zip(network.edges, amounts):
        excess[tail] += amount
        excess[head] -= amount
    noise = max(map(abs, amounts), default=ZERO) / _FLOW_OVER_NOISE
    return sum(abs(amount) > noise for amount in excess.values()) == 2


def _certify_maximum(
    graph: Any,
    answer: Any,
    demand: str,
    capacity: str,
    weight: str | None,
    source: Hashable,
    sink: Hashable,
    options: dict[str, Any],
) -> Verdict:
    """First whether the flow is a maximum flow; then, if it has costs, whether it is a cheapest one."""
    if source == sink or source not in graph or sink not in graph:
        raise InputError("source and sink must be two different nodes of the graph")
    graph = graph if graph.is_directed() else graph.to_directed()  # an undirected edge is two arcs
    has_costs = weight is not None and not isinstance(answer, tuple)
    inner_demands = [size for node, size in graph.nodes(data=demand) if node not in (source, sink)]
    if has_costs and any(inner_demands):
        instead = "remove the demands, or give weight=None to judge only the size of the flow"
        raise unsupported("a cheapest maximum flow with demands at other nodes", instead, "the graph")
    network = _network(graph, None, capacity, None)
    if isinstance(answer, Claim):
        claim = answer
    else:
        value, flows = answer if isinstance(answer, tuple) else (None, answer)
        claim = Claim(x=amounts_on(network.edges, flows), objective=value)
    maximum = _maximum_flow_problem(network, source, sink)
    if has_costs and claim.status == "unbounded":  # a negative cycle shows that, whatever the amount
        cycle = judge(_cheapest_flow_problem(graph, capacity, weight, source, sink, ZERO), claim, **options)
        if cycle:
            return cycle
    may_solve = options.get("solve", True) and options.get("proof") is None
    if has_costs and not may_solve:  # a proof is about one problem, so the amount needs its own evidence
        size = _size_by_cut(network, maximum, claim, source, sink, options)
        if size is not None:
            return judge(
                _cheapest_flow_problem(graph, capacity, weight, source, sink, size), claim, **options
            )
    largest = judge(maximum, claim, **options)
    # A failure that the amount does not explain may come from the costs, as with a negative cycle.
    if not has_costs or not (largest or claim.status == "unbounded"):
        return largest
    if largest.result.status == "unbounded":
        return largest
    if largest.result.status != "optimal":
        return replace(
            largest, verdict="undecided", reason="the size of a maximum flow was not found exactly"
        )
    size = rational(largest.result.objective)
    return judge(_cheapest_flow_problem(graph, capacity, weight, source, sink, size), claim, **options)


def _size_by_cut(
    network: Network,
    maximum: Problem,
    claim: Claim,
    source: Hashable,
    sink: Hashable,
    options: dict[str, Any],
) -> fmpq | None:
    """The capacity of the cut that the flow fills, if that proves it a maximum flow. Nothing is solved."""
    if claim.x is None:
        return None
    amounts = finite_numbers(claim.x, "the flow", len(network.edges))
    noise = max(map(abs, amounts), default=ZERO) / _FLOW_OVER_NOISE
    arcs = [(tail, head, cost.upper) for (tail, head, *_), cost in zip(network.edges, maximum.costs)]
    networkx = require("networkx", "solvers")
    spare = networkx.DiGraph()
    spare.add_node(source)
    for (tail, head, limit), amount in zip(arcs, amounts):
        if limit > amount + noise:
            spare.add_edge(tail, head)
        if amount > noise:
            spare.add_edge(head, tail)
    reached = networkx.descendants(spare, source) | {source}
    if sink in reached:
        return None
    y = [(node == source) - (node in reached) for node in network.nodes]
    by_the_cut: dict[str, Any] = options | {"proof": None, "solve": False, "duals": True}
    if not judge(maximum, Claim(x=amounts, y=y), **by_the_cut):
        return None
    return sum(
        (rational(limit) for tail, head, limit in arcs if tail in reached and head not in reached), ZERO
    )


def _cheapest_flow_problem(
    graph: Any, capacity: str, weight: str | None, source: Hashable, sink: Hashable, size: fmpq
) -> Problem:
    network = _network(graph, None, capacity, weight)
    priced = network.problem
    supplies = [{source: size, sink: -size}.get(node, ZERO) for node in network.nodes]
    costs = [*priced.costs[: len(network.edges)], *(linear_cost(supply, supply) for supply in supplies)]
    return replace(priced, costs=costs)


def _maximum_flow_problem(network: Network, source: Hashable, sink: Hashable) -> Problem:
    """Maximise what leaves the source less what enters it. All other nodes but the sink are balanced."""
    costs = []
    for (tail, head, *_), cost in zip(network.edges, network.problem.costs):
        gain = (tail == source) - (head == source)
        costs.append(linear_cost(cost.lower, cost.upper, rational(-gain)))
    for node in network.nodes:
        costs.append(linear_cost(NEG_INF, INF) if node in (source, sink) else linear_cost(ZERO, ZERO))
    return replace(network.problem, costs=costs, sense="max")


def run(problem: Problem) -> Claim:
    """Solve the flow `problem` with `networkx.network_simplex`, and return its `Claim`.

    >>> import networkx
    >>> graph = networkx.DiGraph([("a", "b", {"weight": 3})])
    >>> networkx.set_node_attributes(graph, {"a": -2, "b": 2}, "demand")
    >>> run(problem_of(graph)).objective
    6
    """
    networkx = require("networkx", "solvers")
    arrays = Arrays.of(problem, linear=True)
    arcs = arcs_of(problem)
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
