"""Judges `max_flow_min_cost` in two steps: first the amount of flow, and then its cost at that amount."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

from flint import fmpq

from exactmtp.adapters.networkx.flows import directed, fixed_flow_problem, network_of, rounding_noise
from exactmtp.base.extras import require
from exactmtp.base.numbers import ZERO, rational
from exactmtp.certification.certify import certify as judge
from exactmtp.certification.verdict import Verdict
from exactmtp.linalg.user_input import finite_numbers
from exactmtp.model.claim import Claim
from exactmtp.model.problem import Problem
from exactmtp.reports import notes


@dataclass(frozen=True)
class CheapestMaximumFlow:
    graph: Any
    capacity: str
    weight: str | None
    source: Hashable
    sink: Hashable

    def certify(self, maximum: Problem, claim: Claim, **options: Any) -> Verdict:
        """First whether the flow solves the problem `maximum`; then whether it is a cheapest such flow."""
        if claim.status == "unbounded":  # a negative cycle shows that, whatever the amount
            cycle = judge(self._of_size(ZERO), claim, **options)
            if cycle:
                return cycle
        may_solve = options.get("solve", True) and options.get("proof") is None
        if not may_solve:  # a proof is about one problem, so the amount needs its own evidence
            size = self._size_by_cut(maximum, claim, options)
            if size is not None:
                return judge(self._of_size(size), claim, **options)
        largest = judge(maximum, claim, **options)
        # A failure that the amount does not explain may come from the costs, as with a negative cycle.
        if not (largest or claim.status == "unbounded") or largest.result.status == "unbounded":
            return largest
        if largest.result.status != "optimal":
            return replace(largest, verdict="undecided", reason=notes.NETWORKX_SIZE_UNKNOWN)
        return judge(self._of_size(rational(largest.result.objective)), claim, **options)

    def _of_size(self, size: fmpq) -> Problem:
        network = network_of(directed(self.graph), None, self.capacity, self.weight)
        return fixed_flow_problem(network, self.source, self.sink, size)

    def _size_by_cut(self, maximum: Problem, claim: Claim, options: dict[str, Any]) -> fmpq | None:
        """The capacity of the cut that the flow saturates, if that proves it maximal. Nothing is solved."""
        if claim.x is None:
            return None
        graph = directed(self.graph)
        arcs = [(tail, head, cost.upper) for (tail, head, *_), cost in zip(graph.edges, maximum.costs)]
        amounts = finite_numbers(claim.x, "the flow", len(arcs))
        noise = rounding_noise(amounts)
        networkx = require("networkx", "solvers")
        residual = networkx.DiGraph()
        residual.add_node(self.source)
        for (tail, head, limit), amount in zip(arcs, amounts):
            if limit > amount + noise:
                residual.add_edge(tail, head)
            if amount > noise:
                residual.add_edge(head, tail)
        reached = networkx.descendants(residual, self.source) | {self.source}
        if self.sink in reached:
            return None
        y = [(node == self.source) - (node in reached) for node in graph.nodes]
        by_the_cut: dict[str, Any] = options | {"proof": None, "solve": False, "duals": True}
        if not judge(maximum, Claim(x=amounts, y=y), **by_the_cut):
            return None
        cut = [limit for tail, head, limit in arcs if tail in reached and head not in reached]
        return sum(map(rational, cut), ZERO)
