"""A witness of convexity with short numbers, in place of an exact factor with long ones.

The entries of an exact LDL' of doubles grow by about 53 bits with each column, and Coq multiplies bit by bit.
So Q minus a small share of its diagonal is factorised, and that factor is rounded. The share outweighs the
rounding errors, which leaves a diagonally dominant rest.
"""

from __future__ import annotations

from contextlib import suppress

from flint import fmpq

from exactmtp.base.numbers import ONE, ZERO, magnitude
from exactmtp.checker.bounds import Invalid
from exactmtp.checker.convexity import check_convexity
from exactmtp.linalg.ldl import Indefinite, squares
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Convexity, Named, Squares
from exactmtp.model.problem import Problem

_SHORT_BITS = 64  # a factor with no longer entry is left as it is
_MARGINS = 10, 20, 40, 80  # -log₂ of the share; a wide margin allows a short factor
_TWO = fmpq(2)


def shortened(problem: Problem, witness: Convexity) -> Convexity:
    """The witness itself if it is short or rounded already, or if Q is singular.

    >>> from exactmtp.model.from_arrays import qp_problem
    >>> from exactmtp.solvers.quadratic.convexity import prove_convexity
    >>> problem = qp_problem([[1.1, 0.9, 0.7], [0.9, 1.3, 0.6], [0.7, 0.6, 1.7]], [0, 0, 0])
    >>> exact = prove_convexity(problem)
    >>> _longest(exact), _longest(shortened(problem, exact))
    (106, 18)
    """
    is_rounded = witness.scaling is not None
    if problem.quadratic is None or is_rounded or _longest(witness) <= _SHORT_BITS:
        return witness
    names = problem.column_names
    covered = {name for block in witness.squares for name in block.support}
    part = {j for j, name in enumerate(names) if name in covered}
    for margin in _MARGINS:
        with suppress(Indefinite, Invalid):
            rounded = _rounded(problem, problem.quadratic, part, margin)
            check_convexity(problem, rounded)
            return rounded
    return witness


def _longest(witness: Convexity) -> int:
    entries = (entry for block in witness.squares for form in block.forms for entry in form)
    return max((entry.bit_length() for entry in entries), default=0)


def _rounded(problem: Problem, quadratic: Matrix, part: set[int], margin: int) -> Convexity:
    """Raises `Indefinite` if the block of Q at `part` is not definite by the margin."""
    names = problem.column_names
    lowered = {}
    scales = [ONE] * len(names)  # powers of 2 that bring the diagonal near 1
    for j in part:
        column = quadratic.columns[j]
        diagonal = column.get(j, ZERO)
        lowered[j] = {i: entry for i, entry in column.items() if i in part}
        lowered[j][j] = diagonal * (1 - _TWO**-margin)
        scales[j] = _TWO ** (-magnitude(diagonal) // 2)
    # The rounding errors in a column of the rest add up to less than 8n² steps of the grid.
    grid = _TWO ** (margin + 2 * len(part).bit_length() + 3)
    blocks = []
    for _, weight, form in squares(lowered):
        entries = [_root_times(weight, entry, grid * scales[j]) for j, entry in form.items()]
        numerators, denominator = Vector.in_integers(entries)
        blocks.append(Squares(ONE / denominator**2, [names[j] for j in form], [list(numerators)]))
    return Convexity(blocks, {}, Named.of(names, Vector.of(scales)))


def _root_times(weight: fmpq, entry: fmpq, grid: fmpq) -> fmpq:
    """√weight · entry, rounded towards zero to a multiple of 1/grid."""
    steps = (weight * (entry * grid) ** 2).floor().isqrt()
    return (steps if entry > 0 else -steps) / grid
