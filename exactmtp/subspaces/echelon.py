"""Dense exact elimination on the equations of a subspace."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq_mat

from exactmtp.base.numbers import ONE, ZERO
from exactmtp.linalg.matrix import Sparse


def echelon(rows: Sequence[Sparse], order: Sequence[int]) -> dict[int, Sparse]:
    """The reduced echelon form, by pivot column, with pivots taken as early in `order` as they can be."""
    if not rows or not order:
        return {}
    reduced, rank = fmpq_mat([[row.get(j, ZERO) for j in order] for row in rows]).rref()
    lines = ({j: a for j, a in zip(order, line) if a} for line in reduced.tolist()[:rank])
    return {next(iter(line)): line for line in lines}


def conforming(equations: Sequence[Sparse], x: Sparse) -> Sparse:
    """Shrink the support of x, keeping its signs, until it is elementary."""
    while True:
        solved = echelon(equations, list(x))
        if len(solved) >= len(x) - 1:
            return x
        free = next(j for j in x if j not in solved)
        z = {free: ONE} | {j: -row[free] for j, row in solved.items() if free in row}
        step = min((x[j] / entry for j, entry in z.items()), key=abs)
        x = nonzeros({j: entry - step * z.get(j, ZERO) for j, entry in x.items()})


def nonzeros(vector: Sparse) -> Sparse:
    return {j: entry for j, entry in vector.items() if entry}
