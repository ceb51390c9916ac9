"""Proofs that Q is positive semidefinite, and proofs that the objective is not convex."""

from __future__ import annotations

from itertools import combinations_with_replacement

from flint import fmpq, fmpz, fmpz_mat

from exactmtp.base.memory import require_room
from exactmtp.base.numbers import ZERO, Extended, quote
from exactmtp.checker.bounds import Invalid, ordered, primal_point, quadratic_term
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.linalg.products import over_short_denominator
from exactmtp.linalg.vector import Vector, pairwise_sum
from exactmtp.model.certificate import Convexity, Squares
from exactmtp.model.problem import Problem
from exactmtp.model.regrouping import curvatures


def check_convexity(problem: Problem, witness: Convexity | None) -> None:
    """Check that Q, without the kernel's columns, is a sum of squares plus a diagonally dominant rest.

    >>> from exactmtp.model.from_arrays import qp_problem
    >>> check_convexity(qp_problem([[2, 1], [1, 2]], [0, 0]), Convexity([], {}, None))
    """
    if problem.quadratic is None:
        return
    if witness is None:
        raise Invalid("there is no witness that the objective is convex")
    names = problem.column_names
    index = {name: j for j, name in enumerate(names)}
    # Any positive multiple of the rest will do. This one keeps a rounded factor in integers, which is fast.
    scaled = over_short_denominator([block.weight for block in witness.squares])
    multiplier = fmpq(1 if scaled is None else scaled[1])
    rest: list[Sparse] = []  # symmetric, as Q is, so each pair of entries is worked out once
    for j, column in enumerate(problem.quadratic.columns):
        rest.append({i: rest[i][j] if i < j else entry * multiplier for i, entry in column.items()})
    for block in witness.squares:
        subtract_squares(rest, block._replace(weight=block.weight * multiplier), index)
    aside = _kernel_columns(problem, problem.quadratic, witness)
    scales = [fmpz(1)] * len(names)
    if witness.scaling is not None:
        scales = list(ordered(witness.scaling, names, "column").numerators)
    for name in aside:
        scales[index[name]] = fmpz(0)  # so that its entries count in no other column
    for j, column in enumerate(rest):
        if names[j] not in aside and not _is_dominant(column, j, scales):
            raise Invalid(f"the witness of convexity leaves {problem.label(j)} without a dominant diagonal")


def _is_dominant(column: Sparse, j: int, scales: list[fmpz]) -> bool:
    """s_j > 0 and R_jj s_j ≥ Σ |R_ij| s_i over i ≠ j. If each column passes, R is convex, by Gershgorin."""
    others = pairwise_sum([abs(entry) * scales[i] for i, entry in column.items() if i != j])
    return scales[j] > 0 and column.get(j, ZERO) * scales[j] >= others


def subtract_squares(rest: list[Sparse], block: Squares, index: dict[str, int]) -> None:
    """Subtract weight·F'F from the symmetric `rest`, where the rows of F are the block's forms.

    >>> rest = [{0: fmpq(5)}]
    >>> subtract_squares(rest, Squares(fmpq(1), ["x"], [[fmpz(2)]]), {"x": 0})
    >>> rest
    [{0: 1}]
    """
    weight, support, forms = block
    lengths_agree = {len(form) for form in forms} == {len(support)}
    if weight < 0 or not set(support) <= index.keys() or not lengths_agree:
        raise Invalid("a block of squares has a negative weight, an unknown column or the wrong length")
    if len(set(support)) < len(support):
        raise Invalid("a block of squares names a column twice")
    places = [index[name] for name in support]
    longest = max(max(map(fmpz.bit_length, form), default=0) for form in forms)
    require_room(len(support) ** 2 * (weight.height_bits() + 2 * longest))
    factor = fmpz_mat(forms)
    products = factor.transpose() * factor
    for (a, i), (b, j) in combinations_with_replacement(enumerate(places), 2):
        rest[i][j] = rest[j][i] = rest[j].get(i, ZERO) - weight * products[a, b]


def _kernel_columns(problem: Problem, quadratic: Matrix, witness: Convexity) -> set[str]:
    """The columns to ignore. Adding kernel vectors to any d makes it 0 there, and leaves d'Qd as it is."""
    aside = set(witness.kernel)
    for name, named in witness.kernel.items():
        support = {other for other, entry in named.numerators.items() if entry}
        if support & aside != {name}:
            raise Invalid(f"the kernel vector of {quote(name)} must be nonzero there and zero at the others")
        if any(quadratic.times(ordered(named, problem.column_names, "column")).numerators):
            raise Invalid(f"the kernel vector of {quote(name)} is not in the kernel of Q")
    return aside


def check_nonconvexity(problem: Problem, direction: Vector) -> None:
    """Check that the objective curves downward along the direction somewhere, even with the costs added.

    >>> from exactmtp.model.from_arrays import qp_problem
    >>> check_nonconvexity(qp_problem([[1, 2], [2, 1]], [0, 0]), Vector([fmpz(1), fmpz(-1)], fmpz(1)))
    """
    curvature: Extended = 2 * quadratic_term(problem, direction)
    if curvature >= 0:
        raise Invalid("the quadratic term is convex along the direction")
    for j, step in enumerate(primal_point(problem, direction).entries()):
        if step:
            curvature += added_curvature(problem, j) * step**2
    if curvature >= 0:
        raise Invalid("the costs of the columns and rows may make up for Q along the direction")


def added_curvature(problem: Problem, j: int) -> Extended:
    """The most that cost j adds to the curvature, at a point where each column's cost curves least.

    Each column can be moved to such a point independently. The rows cannot, so their greatest value counts.

    >>> from exactmtp.model.from_arrays import qp_problem
    >>> added_curvature(qp_problem([[-1]], [3]), 0)
    0
    """
    least, greatest = curvatures(problem.costs[j])
    return least if j < len(problem.column_names) else greatest
