"""Directed graphs: the case in which elementary vectors are circuits and cuts."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import ONE, rational, to_fraction
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.user_input import finite_numbers
from exactmtp.subspaces.cycles import cycle_order
from exactmtp.subspaces.subspace import Subspace
from exactmtp.subspaces.tableau import Point


class Graph:
    """A directed graph, with its two complementary subspaces of `circulations` and `tensions`.

    A vector has one entry for each arc, in the order of `arcs`. Loops and parallel arcs are allowed.

    Args:
        arcs: Pairs (tail, head), or a directed networkx graph.

    Attributes:
        arcs: The list of pairs (tail, head). An arc is identified by its position in this list.
        nodes: The list of nodes.

    Examples:
        >>> triangle = Graph([("a", "b"), ("b", "c"), ("a", "c")])
        >>> list(triangle.circulations.circuits())
        [(1, 1, -1)]
    """

    def __init__(self, arcs: Iterable[tuple[Hashable, Hashable]] | Any) -> None:
        self.arcs = [(arc[0], arc[1]) for arc in getattr(arcs, "edges", arcs)]
        listed = getattr(arcs, "nodes", ())  # networkx knows isolated nodes too
        ends = [end for arc in self.arcs for end in arc]
        self.nodes = list(dict.fromkeys([*listed, *ends]))

    @cached_property
    def circulations(self) -> Subspace:
        """The subspace C of flows that are conserved at every node."""
        index = {node: i for i, node in enumerate(self.nodes)}
        incidence = [
            {} if tail == head else {index[tail]: ONE, index[head]: -ONE} for tail, head in self.arcs
        ]
        return Subspace(len(self.arcs), Matrix(len(index), incidence).rows)

    @cached_property
    def tensions(self) -> Subspace:
        """The subspace D of tensions, which are the differences of node potentials along the arcs."""
        return self.circulations.complement()

    def _by_arc(self, values: Any, what: str) -> list[Fraction]:
        return [to_fraction(value) for value in finite_numbers(values, what, len(self.arcs))]

    def divergence(self, flow: Any) -> dict[Hashable, Fraction]:
        """The outflow minus the inflow at each node, for a `flow` with one number for each arc.

        Examples:
            >>> Graph([("a", "b")]).divergence([2])
            {'a': Fraction(2, 1), 'b': Fraction(-2, 1)}
        """
        net = dict.fromkeys(self.nodes, Fraction(0))
        for (tail, head), amount in zip(self.arcs, self._by_arc(flow, "the flow")):
            net[tail] += amount
            net[head] -= amount
        return net

    def tension(self, potentials: Mapping[Hashable, Any]) -> Point:
        """For each arc, the potential of its head minus that of its tail.

        `potentials` maps nodes to numbers. A node that it leaves out has the potential 0.

        Examples:
            >>> Graph([("a", "b"), ("b", "c")]).tension({"b": 2})
            (Fraction(2, 1), Fraction(-2, 1))
        """
        level = {node: rational(potentials.get(node, 0), "a potential") for node in self.nodes}
        return tuple(to_fraction(level[head] - level[tail]) for tail, head in self.arcs)

    def potentials(self, tension: Any) -> dict[Hashable, Fraction]:
        """The node potentials that give this `tension`, with 0 at the first node of each component.

        Raises `InputError` if the vector is not a tension.

        Examples:
            >>> Graph([("a", "b")]).potentials([2])
            {'a': Fraction(0, 1), 'b': Fraction(2, 1)}
        """
        rises = self._by_arc(tension, "the tension")
        level: dict[Hashable, Fraction] = {}
        for node, origin, rise in self._walk(rises):
            level[node] = Fraction(0) if node == origin else level[origin] + rise
        if list(self.tension(level)) != rises:
            raise InputError("this is not a tension: it does not sum to zero around every circuit")
        return level

    def _walk(self, rises: list[Fraction]) -> Iterator[tuple[Hashable, Hashable, Fraction]]:
        """Yield each node, its predecessor in a spanning forest, and the rise in potential between them.

        The first node of a component is its own predecessor.
        """
        neighbours: dict[Hashable, list[tuple[Hashable, Fraction]]] = {node: [] for node in self.nodes}
        for (tail, head), rise in zip(self.arcs, rises):
            neighbours[tail].append((head, rise))
            neighbours[head].append((tail, -rise))
        seen = set()
        for root in self.nodes:
            stack = [(root, root, Fraction(0))]
            while stack:
                node, origin, rise = stack.pop()
                if node not in seen:
                    seen.add(node)
                    yield node, origin, rise
                    stack += [(other, node, step) for other, step in neighbours[node]]

    def circuit(self, z: Any) -> list[tuple[int, int]]:
        """The cycle of the elementary circulation `z`, as pairs (arc, sign) in the order of the flow.

        The sign is +1 if the flow follows the arc's direction, and -1 if it goes against it.

        Examples:
            >>> Graph([("a", "b"), ("a", "c"), ("b", "c")]).circuit([1, -1, 1])
            [(0, 1), (2, 1), (1, -1)]
        """
        if not self.circulations.is_elementary(z):
            raise InputError("this is not an elementary circulation")
        signs = {k: 1 if amount > 0 else -1 for k, amount in enumerate(self._by_arc(z, "the flow")) if amount}
        return cycle_order({k: self.arcs[k] for k in signs}, signs)

    def cut(self, v: Any) -> set[Hashable]:
        """The cut of the elementary tension `v`, as the set of nodes on the side of the higher potential.

        Only nodes in the connected component of the cut are included.

        Examples:
            >>> Graph([("a", "b"), ("a", "c"), ("b", "c")]).cut([0, 1, 1])
            {'c'}
        """
        if not self.tensions.is_elementary(v):
            raise InputError("this is not an elementary tension")
        level = self.potentials(v)
        rises = self._by_arc(v, "the tension")
        crossing = next(arc for arc, rise in zip(self.arcs, rises) if rise)
        top = max(crossing, key=level.__getitem__)
        root: dict[Hashable, Hashable] = {}
        for node, origin, _ in self._walk(rises):
            root[node] = root.get(origin, node)
        return {node for node in self.nodes if root[node] == root[top] and level[node] == level[top]}
