"""A witness of convexity, written out as a sum of squares."""

from __future__ import annotations

from collections.abc import Iterator

from flint import fmpq

from exactmtp.base.numbers import ONE, ZERO
from exactmtp.checker.convexity import subtract_squares
from exactmtp.linalg.matrix import Sparse
from exactmtp.model.certificate import Convexity
from exactmtp.model.problem import Problem


def sum_of_squares(problem: Problem, witness: Convexity) -> Iterator[tuple[fmpq, Sparse]]:
    """Positive weights and linear forms with d'Qd = Σ weight·(form·d)², from a valid witness.

    >>> from exactmtp.model.from_arrays import qp_problem
    >>> list(sum_of_squares(qp_problem([[1, -1], [-1, 3]], [0, 0]), Convexity([], {}, None)))
    [(1, {0: 1, 1: -1}), (2, {1: 1})]
    """
    names = problem.column_names
    index = {name: j for j, name in enumerate(names)}
    kernel = {index[name]: vector.ordered(names).entries() for name, vector in witness.kernel.items()}
    for weight, form in _off_the_kernel(problem, witness, index):
        # Moving d along the kernel until its keyed columns are zero leaves d'Qd as it is.
        moves = {
            k: -sum((entry * vector[j] for j, entry in form.items()), ZERO) / vector[k]
            for k, vector in kernel.items()
        }
        if weight:
            yield weight, form | moves


def _off_the_kernel(
    problem: Problem, witness: Convexity, index: dict[str, int]
) -> Iterator[tuple[fmpq, Sparse]]:
    """The sum of squares for a d that is zero in the kernel vectors' own columns."""
    rest = [dict(column) for column in problem.quadratic.columns] if problem.quadratic else []
    aside = {index[name] for name in witness.kernel}
    for block in witness.squares:
        subtract_squares(rest, block, index)
        for form in block.forms:
            entries = zip(map(index.__getitem__, block.support), form)
            yield block.weight, {j: fmpq(entry) for j, entry in entries if j not in aside}
    scales = [ONE] * len(index)
    if witness.scaling is not None:
        scales = witness.scaling.ordered(problem.column_names).entries()
    # Each pair of entries off the diagonal makes one square, and dominance leaves a surplus on it.
    for j, column in enumerate(rest):
        if j in aside:
            continue
        surplus = column.get(j, ZERO)
        for i, entry in column.items():
            if i == j or i in aside or not entry:
                continue
            ratio = scales[i] / scales[j]
            surplus -= abs(entry) * ratio
            if i > j:
                yield abs(entry) / ratio, {j: ratio, i: entry / abs(entry)}
        yield surplus, {j: ONE}
