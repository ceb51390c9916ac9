"""Witnesses of convexity from a float Cholesky factor, for a Q whose exact factor is too long.

Q - δI is factorised in floats and the factor rounded. Q less those squares is then δI plus the rounding
errors, which is diagonally dominant. Where Q is singular, either its kernel is first found exactly, or
its diagonal is raised a little.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse
from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

from exactmtp.base.limits import tick
from exactmtp.base.numbers import ONE, ZERO
from exactmtp.checker.convexity import subtract_squares
from exactmtp.linalg.ldl import Indefinite
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.system import Singular, System
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Convexity, Named
from exactmtp.solvers.hints.float_cholesky import (
    RoundedFactor,
    equilibrated,
    in_range,
    is_dense,
    nearest_floats,
    symmetric_lu,
)
from exactmtp.solvers.hints.floats import quotient, scaled

_MARGINS = 10, 20, 28, 36, 42  # -log₂ δ; a wide margin allows a short factor
_PROBE = 2.0**-36  # added to the diagonal, it is all that a pivot has where Q is singular
_FULL_BITS = 56  # rounding a factor to this many bits adds little to the errors of floats
_FIRST_RAISE = 2.0**-50  # a few roundings of a diagonal entry
_RAISE_STEP = 4  # a raise is at most about this many times the one that is needed
_RAISE_BITS = 8  # the length of a raise's numerator
_FIRST_STAGE = 2.0**-28  # halfway between 1 and the rounding of floats, so that both stages can be seen
_KERNEL_CURVATURE = fmpq(1, 2**80)  # above the squared rounding error that a float kernel vector shows
_FLAT_DIRECTIONS = 16  # rounding errors are all but never positive definite on a space of this dimension
_INVERSE_ITERATIONS = 4  # each shrinks an eigenvector's share by its eigenvalue over _PROBE


def rounded_witness(names: Sequence[str], quadratic: Matrix, part: list[int]) -> Convexity | None:
    """None if floats cannot tell. May raise `Indefinite`, with a direction that was verified exactly."""
    floats = nearest_floats(quadratic, part)
    if floats is None:
        return None
    witness = _definite_witness(names, part, floats)
    if witness is not None:
        return witness
    unit, exponents = equilibrated(floats, np.abs(floats.diagonal()))
    if not np.all(np.isfinite(unit.data)):
        return None
    fine = _Probe(unit, _PROBE)
    if fine.pivots.min() <= 0:
        _refute(quadratic, [_exact_direction(quadratic, part, exponents, fine.negative_direction())])
        return None
    flat = fine.flat_directions()
    directions = [_exact_direction(quadratic, part, exponents, d) for d in flat]
    _refute(quadratic, directions)
    if directions and is_dense(unit) and _is_curved(quadratic, directions[0]):
        factor = RoundedFactor.across(unit, exponents, flat, _FIRST_STAGE, _FULL_BITS)
        witness = None if factor is None else _two_stage_witness(names, quadratic, part, factor)
        if witness is not None:
            return witness
    regular = _Probe(unit, 16 * _PROBE).pivots < 4 * fine.pivots  # the others grow with the shift
    kept = [j for j, keep in zip(part, regular) if keep]
    if not 0 < len(kept) < len(part):
        return None
    witness = _definite_witness(names, kept, floats[regular][:, regular])
    if witness is None:
        return None
    kernel = _kernel(names, quadratic, kept, sorted(set(part) - set(kept)))
    return None if kernel is None else witness._replace(kernel=kernel)


def raised_rounded_witness(
    names: Sequence[str], quadratic: Matrix, part: list[int], sizes: Sequence[fmpq], most: fmpq
) -> tuple[dict[int, fmpq], Convexity] | None:
    """Raises of the diagonal, each at most most·sizes[j], and a witness for the raised Q."""
    floats = nearest_floats(quadratic, part)
    if floats is None:
        return None
    witness = _definite_witness(names, part, floats)
    if witness is not None:
        return {}, witness
    float_sizes = np.array([quotient(sizes[j]) for j in part])
    if not in_range(float_sizes):
        return None
    for share in _ladder(quotient(most)):
        factor = RoundedFactor.of(floats, share * float_sizes, _FULL_BITS)
        if factor is None:
            continue
        raises = {j: _short_above(need) for j, need in zip(part, factor.shortfalls().tolist()) if need}
        if all(amount <= most * sizes[j] for j, amount in raises.items()):
            return raises, _witness(names, part, factor)
    return None


def _ladder(most: float) -> list[float]:
    """Rising shares of the sizes. The last leaves a tenth of `most` for the factor's rounding errors."""
    shares, share, last = [], _FIRST_RAISE, 0.9 * most
    while share < last:
        shares.append(share)
        share *= _RAISE_STEP
    return [*shares, last] if last > 0 else []


def _short_above(value: float) -> fmpq:
    """A short number above the value by more than the errors of the float sums that gave it."""
    mantissa, exponent = math.frexp(value)
    return (math.ceil(math.ldexp(mantissa, _RAISE_BITS)) + 1) * fmpq(2) ** (exponent - _RAISE_BITS)


def _definite_witness(names: Sequence[str], part: list[int], floats: Any) -> Convexity | None:
    """A witness for the block at `part`, if that is positive definite by a margin that floats can see."""

    def factor_with(margin: int) -> RoundedFactor | None:
        # A row of the rest sums len(part) rounding errors, which four more bits keep well below δ.
        bits = min(_FULL_BITS, margin + len(part).bit_length() + 4)
        return RoundedFactor.of(floats, -np.ldexp(floats.diagonal(), -margin), bits)

    narrowest = factor_with(_MARGINS[-1])
    if narrowest is None:
        return None
    for margin in _MARGINS:
        factor = narrowest if margin == _MARGINS[-1] else factor_with(margin)
        if factor is not None and not factor.shortfalls().any():
            return _witness(names, part, factor)
    return None


def _is_curved(quadratic: Matrix, direction: Vector) -> bool:
    """Whether d'Qd is too large for d to be a rounded vector of the kernel."""
    pairs = enumerate(zip(quadratic.columns, direction.entries()))
    diagonal_part = sum((column.get(j, ZERO) * entry**2 for j, (column, entry) in pairs), ZERO)
    return direction.dot(quadratic.times(direction)) > _KERNEL_CURVATURE * diagonal_part


def _two_stage_witness(
    names: Sequence[str], quadratic: Matrix, part: list[int], factor: RoundedFactor
) -> Convexity | None:
    """For a Q that is definite by less than floats can see.

    The factor takes nearly all of Q away, but nothing along its flat directions. The exact rest has the
    same least eigenvalues beside far smaller entries, so floats can factorise it.
    """
    blocks = list(factor.squares([names[j] for j in part]))
    rest, index = [dict(column) for column in quadratic.columns], {names[j]: j for j in part}
    for block in blocks:
        subtract_squares(rest, block, index)
    witness = _definite_witness(names, part, nearest_floats(Matrix(quadratic.height, rest), part))
    return None if witness is None else witness._replace(squares=blocks + witness.squares)


def _witness(names: Sequence[str], part: list[int], factor: RoundedFactor) -> Convexity:
    scales = Vector.of([fmpq(2) ** -exponent for exponent in factor.exponents.tolist()])
    scaling = Vector.of([ONE] * len(names)).patched(part, scales)
    return Convexity(list(factor.squares([names[j] for j in part])), {}, Named.of(names, scaling))


def _kernel(
    names: Sequence[str], quadratic: Matrix, kept: list[int], aside: list[int]
) -> dict[str, Named] | None:
    """For each column set aside, a kernel vector that is 1 there; None if there is no such vector."""
    kernel = {}
    try:
        system = System(quadratic.block(kept, kept))
        for j in aside:
            unit = Vector.of_sparse({j: ONE}, range(quadratic.width))
            right = Vector.of_sparse(quadratic.columns[j], kept).negated()
            vector = unit.patched(kept, system.solve(right))
            if any(quadratic.times(vector).numerators):
                _refute(quadratic, [vector])
                return None
            kernel[names[j]] = Named.of(names, vector)
    except Singular:
        return None
    return kernel


def _integers(values: Any) -> list[fmpz]:
    """The same direction in integers, as finely as floats hold its largest entry."""
    values = np.nan_to_num(values, nan=0.0, posinf=0.0, neginf=0.0)
    exponent = math.frexp(np.abs(values).max())[1]
    return [fmpz(int(value)) for value in np.ldexp(values, _FULL_BITS - exponent).tolist()]


def _exact_direction(quadratic: Matrix, part: list[int], exponents: Any, direction: Any) -> Vector:
    """An integer direction for Q, from a float direction for its scaled block."""
    shifts = (exponents.max() - exponents).tolist()
    entries = [entry << shift for entry, shift in zip(_integers(direction), shifts)]
    return Vector.of([ZERO] * quadratic.width).patched(part, Vector(entries, fmpz(1)))


def _refute(quadratic: Matrix, directions: list[Vector]) -> None:
    """Raise `Indefinite` if Q is seen to be negative on the span of these directions.

    With the directions as the columns of N, the exact N'QN shows what floats lose to cancellation.
    """
    if not directions:
        return
    tick()
    integers = [list(direction.without_fractions().numerators) for direction in directions]
    basis = fmpz_mat(integers)
    products = [list(quadratic.times(Vector(row, fmpz(1))).numerators) for row in integers]
    images, _ = fmpq_mat(products).numer_denom()
    small = basis * images.transpose()
    largest = max(fmpz(1), *map(abs, small.entries()))
    floats = [[scaled(entry, largest, 0) for entry in row] for row in small.tolist()]
    weights = fmpz_mat([_integers(np.linalg.eigh(floats)[1][:, 0])])
    if (weights * small * weights.transpose())[0, 0] < 0:
        raise Indefinite(dict(enumerate(map(fmpq, (weights * basis).entries()))))


class _Probe:
    """L D L' of a matrix with `shift` added to its diagonal. `pivots` is D in the matrix's own order."""

    def __init__(self, matrix: Any, shift: float) -> None:
        self._matrix = matrix
        self._lu = symmetric_lu(matrix + shift * scipy.sparse.eye(matrix.shape[0]))
        self.pivots = np.zeros(matrix.shape[0])
        if self._lu is not None:
            self.pivots = np.nan_to_num(self._lu.U.diagonal()[self._lu.perm_c], nan=-1.0)

    def negative_direction(self) -> Any:
        """L'⁻¹ e for the first negative pivot, on which the quadratic form is that pivot."""
        if self._lu is None:
            return np.zeros(len(self.pivots))
        first = self._lu.perm_c[self.pivots <= 0].min()
        return self._lu.solve(self._lu.L[:, [first]].toarray().ravel()[self._lu.perm_r])

    def flat_directions(self) -> Any:
        """A few orthonormal directions in which the matrix is 0 but for rounding, by inverse iteration."""
        order = len(self.pivots)
        basis = np.random.default_rng(0).normal(size=(order, min(order, _FLAT_DIRECTIONS)))
        for _ in range(_INVERSE_ITERATIONS):
            basis = np.linalg.qr(self._lu.solve(basis))[0]
        values, vectors = np.linalg.eigh(basis.T @ (self._matrix @ basis))
        return (basis @ vectors[:, values < _PROBE]).T
