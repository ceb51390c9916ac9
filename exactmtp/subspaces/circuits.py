"""All elementary vectors of a subspace, generated on demand by a tree search on integer tableaux.

At a node of the search, the *chosen* variables are basic and must be in the support, and the *deleted* ones
must not be. If a vector of the complement is nonzero at exactly one chosen variable, orthogonality requires
the support to contain another of its nonzeros. The search branches on the sparsest such vector that it knows,
and so avoids most subsets of the columns. On a graph, this extends a path at one end.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import gcd

from exactmtp.base.limits import tick
from exactmtp.linalg.matrix import Sparse
from exactmtp.linalg.vector import Vector

Circuit = tuple[int, ...]


def primitive(entries: Sequence[int]) -> Circuit:
    """Coprime integers in the same direction."""
    divisor = gcd(*entries)
    return tuple(entries) if divisor <= 1 else tuple(entry // divisor for entry in entries)


def integer_direction(z: Sparse, size: int) -> Circuit:
    entries = [0] * size
    for j, numerator in zip(z, Vector.in_integers(list(z.values())).numerators):
        entries[j] = int(numerator)
    return primitive(entries)


class _Node:
    """determinant · x[basic[i]] = Σ columns[j][i] · x[j]. The first `chosen` rows are the chosen variables.

    Pivots are fraction-free, so the entries stay minors of the first tableau.
    """

    __slots__ = ("basic", "chosen", "columns", "determinant")

    def __init__(
        self, basic: list[int], chosen: int, columns: dict[int, list[int]], determinant: int
    ) -> None:
        self.basic = basic
        self.chosen = chosen
        self.columns = columns
        self.determinant = determinant

    def pivoted(self, i: int, entering: int) -> _Node:
        pivot_column = self.columns[entering]
        old = self.determinant
        pivot = pivot_column[i]
        sign = 1
        if pivot < 0:  # a positive determinant lets unimodular tableaux share their untouched columns
            sign = -1
            pivot = -pivot
            pivot_column = [-a for a in pivot_column]
        columns = {}
        for j, column in self.columns.items():
            if j != entering:
                factor = column[i]
                if factor or pivot != old:
                    column = [(a * pivot - b * factor) // old for a, b in zip(column, pivot_column)]
                    column[i] = -sign * factor
                columns[j] = column
        columns[self.basic[i]] = [*pivot_column[:i], sign * old, *pivot_column[i + 1 :]]
        return _Node([*self.basic[:i], entering, *self.basic[i + 1 :]], self.chosen, columns, pivot)

    def choosing(self, j: int) -> _Node:
        node = self
        k = self.chosen
        if j in self.columns:
            node = self.pivoted(next(i for i in range(k, len(self.basic)) if self.columns[j][i]), j)
        i = node.basic.index(j)
        if i == k:
            return _Node(node.basic, k + 1, node.columns, node.determinant)
        columns = {j: c if c[i] == c[k] else _swapped(c, k, i) for j, c in node.columns.items()}
        return _Node(_swapped(node.basic, k, i), k + 1, columns, node.determinant)

    def deleting(self, j: int) -> _Node:
        node = self
        if j not in self.columns:
            i = self.basic.index(j)
            entering = next((other for other, column in self.columns.items() if column[i]), None)
            if entering is None:
                return self  # j is zero in every vector that is left
            node = self.pivoted(i, entering)
        columns = node.columns.copy()
        del columns[j]
        return _Node(node.basic, node.chosen, columns, node.determinant)


def _swapped(entries: list[int], i: int, k: int) -> list[int]:
    entries = entries.copy()
    entries[i], entries[k] = entries[k], entries[i]
    return entries


def circuits(
    basic: list[int], columns: dict[int, list[int]], determinant: int, supports: Sequence[frozenset[int]]
) -> Iterator[Circuit]:
    """Yield one of each pair ±z, as coprime integers whose first nonzero is positive.

    The tableau is as in `_Node`. `supports` holds the supports of any other known vectors of the complement.
    """
    size = len(basic) + len(columns)
    stack: list[Iterator[_Node]] = [iter([_Node(basic, 0, columns, determinant)])]
    short = [support for support in supports if len(support) <= len(columns)]
    while stack:
        node = next(stack[-1], None)
        if node is None:
            stack.pop()
            continue
        k = node.chosen
        open_columns = {}
        for j, column in node.columns.items():
            if any(column[k:]):
                open_columns[j] = column
                continue
            # This column moves chosen variables only. If it moves them all, it is a circuit.
            entries = column[:k]
            if 0 not in entries:
                divisor = gcd(node.determinant, *entries)
                first = min(node.basic[:k], default=j)
                if first < j and entries[node.basic.index(first)] < 0:
                    divisor = -divisor
                vector = [0] * size
                vector[j] = node.determinant // divisor
                for i, entry in zip(node.basic, entries):
                    vector[i] = entry // divisor
                yield tuple(vector)
        if open_columns:
            tick()
            node = _Node(node.basic, k, open_columns, node.determinant)
            stack.append(_children(node, _branch(node, short)))


def _branch(node: _Node, supports: Sequence[frozenset[int]]) -> list[int]:
    """A set of variables such that every circuit still to be found contains one of them."""
    k = node.chosen
    columns = node.columns
    if not k:
        return sorted([*node.basic, *columns])
    sparsest = max(zip(*(column[:k] for column in columns.values())), key=lambda row: row.count(0))
    best = [j for j, entry in zip(columns, sparsest) if entry]
    if supports and len(best) > 1:
        chosen = set(node.basic[:k])
        live = {*columns, *node.basic[k:]}
        for support in supports:
            if len(support & chosen) == 1:
                rest = support & live
                if len(rest) < len(best):
                    best = sorted(rest)
    return best


def _children(node: _Node, branch: list[int]) -> Iterator[_Node]:
    for j in branch:
        yield node.choosing(j)
        if j != branch[-1]:
            node = node.deleting(j)
            if not node.columns:
                return
