"""Directions in which Q is flat or negative. Floats find them, and exact products verify them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import scipy.sparse
from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

from exactmtp.base.limits import tick
from exactmtp.base.numbers import ZERO
from exactmtp.linalg.ldl import Indefinite
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector
from exactmtp.solvers.floats.conversion import scaled
from exactmtp.solvers.floats.float_cholesky import (
    symmetric_lu,
)

PROBE = 2.0**-36  # this is added to the diagonal; where Q is singular, a pivot is about this small
FULL_BITS = 56  # rounding a factor to this many bits adds little to the errors of floats
_FLAT_DIRECTIONS = 16  # rounding errors are almost never positive definite in this many dimensions
_INVERSE_ITERATIONS = 4  # each shrinks an eigenvector's share by its eigenvalue over PROBE


def _integers(values: Any) -> list[fmpz]:
    """The same direction in integers, as finely as floats hold its largest entry."""
    values = np.nan_to_num(values, nan=0.0, posinf=0.0, neginf=0.0)
    exponent = math.frexp(np.abs(values).max())[1]
    return [fmpz(int(value)) for value in np.ldexp(values, FULL_BITS - exponent).tolist()]


def exact_direction(quadratic: Matrix, part: list[int], exponents: Any, direction: Any) -> Vector:
    """An integer direction for Q, from a float direction for its scaled block."""
    shifts = (exponents.max() - exponents).tolist()
    entries = [entry << shift for entry, shift in zip(_integers(direction), shifts)]
    return Vector.of([ZERO] * quadratic.width).patched(part, Vector(entries, fmpz(1)))


def refute(quadratic: Matrix, directions: list[Vector]) -> None:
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


class Probe:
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
        return (basis @ vectors[:, values < PROBE]).T
