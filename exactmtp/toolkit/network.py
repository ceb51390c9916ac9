"""Minimum-cost flows on networkx graphs, with convex arc costs."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from exactmtp.base.errors import InputError
from exactmtp.base.limits import ticking
from exactmtp.base.numbers import INF, NEG_INF, ZERO, rational
from exactmtp.certification.certify import certify
from exactmtp.certification.verdict import Verdict
from exactmtp.functions.building import checkable, restricted
from exactmtp.functions.cost import Cost, Nowhere, linear_cost
from exactmtp.linalg.user_input import bound
from exactmtp.model.claim import Claim
from exactmtp.model.network import flow_problem
from exactmtp.solvers.results.result import Result
from exactmtp.solvers.solve import solve
from exactmtp.toolkit.function import Function


class Flow(NamedTuple):
    """The solution of a minimum-cost flow problem, as `Network.solve` returns it.

    An attribute is None if it does not apply to the status.

    Attributes:
        status: The status of `result`, such as "optimal" or "infeasible".
        cost: The total cost of the flow.
        flows: The flow on each edge, as `flows[tail][head]`, or `flows[tail][head][key]` in a multigraph.
        potentials: The dual value of each node. On an edge whose flow is not at a bound or a kink, the
            marginal cost equals the potential of the tail minus that of the head.
        cut: If the problem is infeasible, a set of nodes whose net supply or demand cannot be carried by the
            edges that enter and leave the set.
        result: The full `Result`, with its certificate.
    """

    status: str
    cost: Fraction | None
    flows: dict[Hashable, Any] | None
    potentials: dict[Hashable, Fraction] | None
    cut: set[Hashable] | None
    result: Result


class Network:
    """A minimum-cost flow problem on a networkx graph, with linear or convex edge costs.

    The data is read from the attributes of the nodes and edges, as in `networkx.min_cost_flow`. Each argument
    after `graph` is the name of one such attribute.

    Args:
        graph: A networkx `DiGraph` or `MultiDiGraph`.
        demand: The node attribute that holds inflow minus outflow. A missing demand is 0.
        capacity: The edge attribute that holds the upper bound on the flow. A missing capacity is infinite.
        weight: The edge attribute that holds the cost per unit of flow. A missing weight is 0.
        lower: The edge attribute that holds the lower bound on the flow. A missing bound is 0, and the value
            None means no bound.
        cost: The edge attribute that holds a convex cost, as an expression in x or a `Function`. It is added
            to weight·x.

    Attributes:
        nodes: The nodes of the graph.
        edges: The edges as (tail, head), or as (tail, head, key) in a multigraph.
        problem: The same model as a `Problem`, with a variable for each edge and a constraint for each node.

    Examples:
        >>> import networkx
        >>> graph = networkx.DiGraph([("a", "b", {"weight": 3})])
        >>> networkx.set_node_attributes(graph, {"a": -2, "b": 2}, "demand")
        >>> graph.edges["a", "b"]["cost"] = "x**2"
        >>> Network(graph).solve().cost
        Fraction(10, 1)
    """

    def __init__(
        self,
        graph: Any,
        demand: str | None = "demand",
        capacity: str = "capacity",
        weight: str | None = "weight",
        lower: str | None = "lower",
        cost: str | None = "cost",
    ) -> None:
        if not (hasattr(graph, "is_directed") and graph.is_directed()):
            raise InputError("the graph must be a directed networkx graph")
        edges = list(graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True))
        self.nodes = list(graph.nodes)
        self.edges = [edge[:-1] for edge in edges]  # (tail, head), with the key in a multigraph
        index = {node: i for i, node in enumerate(self.nodes)}
        costs = []
        for *edge, data in ticking(edges):
            try:
                given = data.get(cost) if cost != weight else None
                costs.append(_cost(data.get(lower, 0), data.get(capacity), data.get(weight, 0), given))
            except InputError as error:
                raise InputError(f"edge {tuple(edge)}: {error.cause}") from None
        supplies = [
            -rational(data.get(demand, 0), f"the demand of {node!r}") for node, data in graph.nodes(data=True)
        ]
        node_names = _distinct(map(str, self.nodes))
        arc_names = _distinct(f"{edge[0]}->{edge[1]}" for edge in self.edges)
        arcs = [(index[edge[0]], index[edge[1]]) for edge in self.edges]
        self.problem = flow_problem(node_names, supplies, arc_names, arcs, costs)

    def solve(self, **options: Any) -> Flow:
        """Find a minimum-cost `Flow`, or a cut that proves that no flow is feasible.

        `options` are passed to `exactmtp.solve`.

        Examples:
            >>> import networkx
            >>> graph = networkx.DiGraph([("a", "b", {"weight": 3})])
            >>> networkx.set_node_attributes(graph, {"a": -2, "b": 2}, "demand")
            >>> Network(graph).solve().flows
            {'a': {'b': Fraction(2, 1)}, 'b': {}}
        """
        result = solve(self.problem, **options)
        flows: dict[Hashable, Any] | None = None
        if result.x is not None:
            flows = {node: {} for node in self.nodes}
            for (tail, head, *key), amount in zip(self.edges, result.x.values()):
                if key:
                    flows[tail].setdefault(head, {})[key[0]] = amount
                else:
                    flows[tail][head] = amount
        prices = None if result.y is None else dict(zip(self.nodes, result.y.values()))
        if result.status == "infeasible":
            cut = None if prices is None else {node for node, price in prices.items() if price}
            return Flow(result.status, None, None, None, cut, result)
        return Flow(result.status, result.objective, flows, prices, None, result)

    def certify(self, flows: Mapping[Hashable, Any] | tuple[Any, Any] | Claim, **options: Any) -> Verdict:
        """Check whether a flow is feasible and optimal, and return the `Verdict`.

        Args:
            flows: What `networkx.min_cost_flow` or `networkx.network_simplex` returned, or a `Claim`.
            **options: Passed to `exactmtp.certify`.

        Examples:
            >>> import networkx
            >>> graph = networkx.DiGraph([("a", "b", {"weight": 3})])
            >>> networkx.set_node_attributes(graph, {"a": -2, "b": 2}, "demand")
            >>> Network(graph).certify(networkx.min_cost_flow(graph)).verdict
            'exact'
        """
        if isinstance(flows, Claim):
            return certify(self.problem, flows, **options)
        cost, nested = flows if isinstance(flows, tuple) else (None, flows)
        x = amounts_on(self.edges, nested)
        return certify(self.problem, Claim(x=x, objective=cost), **options)

    def cycle(self, verdict: Verdict) -> list[tuple[tuple[Hashable, ...], int]] | None:
        """The cycle along which a refuted flow can be improved, or None if `verdict` has no such cycle.

        The cycle is a list of pairs (edge, sign). The sign is +1 for more flow on the edge, and -1 for less.

        Examples:
            >>> import networkx
            >>> graph = networkx.DiGraph([("a", "b", {"weight": 3})])
            >>> networkx.set_node_attributes(graph, {"a": -2, "b": 2}, "demand")
            >>> graph.add_edge("b", "a", weight=1)
            >>> network = Network(graph)
            >>> sorted(network.cycle(network.certify({"a": {"b": 3}, "b": {"a": 1}})))
            [(('a', 'b'), -1), (('b', 'a'), -1)]
        """
        edge_of = dict(zip(self.problem.column_names, self.edges))
        return None if verdict.cycle is None else [(edge_of[name], sign) for name, sign in verdict.cycle]


def amounts_on(edges: Sequence[tuple[Hashable, ...]], nested: Any) -> list[Any]:
    """The flow on each edge, from dicts that are nested as networkx nests them."""
    depth = len(edges[0]) if edges else 2
    amounts: dict[tuple[Hashable, ...], Any] = {(): nested}
    for _ in range(depth):
        if not all(isinstance(inner, Mapping) for inner in amounts.values()):
            raise InputError("the flows must be nested dicts, as networkx gives them")
        amounts = {(*path, key): value for path, inner in amounts.items() for key, value in inner.items()}
    unknown = amounts.keys() - set(edges)
    if unknown:
        raise InputError(f"the graph has no edge {unknown.pop()}")
    return [amounts.get(edge, 0) for edge in edges]


def _cost(lower: Any, capacity: Any, weight: Any, convex: Any) -> Cost:
    ends = bound(lower, NEG_INF, "the lower bound"), bound(capacity, INF, "the capacity")
    slope = rational(weight, "the weight")
    linear = linear_cost(*ends, slope)
    if convex is None:
        return linear
    if not isinstance(convex, str | Function) and not hasattr(convex, "free_symbols"):
        raise InputError(
            "`cost` must be an expression in x or a Function; a cost per unit of flow is the `weight`"
        )
    if isinstance(linear, Nowhere):  # keep the cost, since the bounds may not cross in a nearby model
        return restricted(checkable(Function(convex).cost).tilted(slope, ZERO), *ends)
    return checkable(Function(convex, *ends).cost).tilted(slope, ZERO)


def _distinct(names: Iterable[str]) -> list[str]:
    taken: dict[str, None] = {}
    for name in names:
        while name in taken:
            name += "'"
        taken[name] = None
    return list(taken)
