"""Witnesses of convexity from a float Cholesky factor, for a Q whose exact factor is too long.

Q - δI is factorised in floats and the factor rounded. Q less those squares is then δI plus the rounding
errors, which is diagonally dominant. Where Q is singular, its kernel is first found exactly.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import scipy.sparse
from flint import fmpq, fmpz
from scipy.sparse.linalg import splu

from exactmtp.base.limits import tick
from exactmtp.base.numbers import ONE, ZERO
from exactmtp.checker.bounds import Invalid
from exactmtp.checker.convexity import check_convexity
from exactmtp.linalg.ldl import Indefinite
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.system import Singular, System
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Convexity, Named, Squares
from exactmtp.model.problem import Problem
from exactmtp.solvers.hints.interior import dyadic, float_matrix

_MARGINS = 10, 20, 28, 36, 42  # -log₂ δ
_PROBE = 2.0**-36  # added to the diagonal, it is all that a pivot has where Q is singular


def rounded_witness(problem: Problem, quadratic: Matrix, part: list[int]) -> Convexity | None:
    """None if floats cannot tell. May raise `Indefinite`, with a direction that was verified exactly."""
    floats = float_matrix(quadratic.block(part, part))
    exponents = np.frexp(np.abs(floats.diagonal()))[1] // 2
    scales = scipy.sparse.diags(np.ldexp(1.0, -exponents))
    floats = (scales @ floats @ scales).tocsc()
    coarse, fine = _Factor(floats, 16 * _PROBE), _Factor(floats, _PROBE)
    if fine.pivots.min() <= 0:
        guess = Vector.of([ZERO] * quadratic.width).patched(part, dyadic(scales @ fine.negative_direction()))
        if guess.dot(quadratic.times(guess)) < 0:
            raise Indefinite(dict(enumerate(guess.entries())))
        return None
    regular = coarse.pivots < 4 * fine.pivots
    kept = [j for j, keep in zip(part, regular) if keep]
    names = problem.column_names
    try:
        kernel = dict(_kernel(quadratic, kept, sorted(set(part) - set(kept)), names))
    except Singular:
        return None
    floats, exponents = floats[regular][:, regular], exponents[regular].tolist()
    scaling = Vector.of([ONE] * quadratic.width).patched(kept, Vector.of([fmpq(2) ** -e for e in exponents]))
    for margin in _MARGINS:
        if (factor := _Factor(floats, -(2.0**-margin))).pivots.min() > 0:
            blocks = factor.rounded(margin + len(kept).bit_length() + 4, [names[j] for j in kept], exponents)
            witness = Convexity(list(blocks), kernel, Named.of(names, scaling))
            try:
                check_convexity(problem, witness)
            except Invalid:
                return None
            return witness
    return None


def _kernel(
    quadratic: Matrix, kept: list[int], aside: list[int], names: Sequence[str]
) -> Iterator[tuple[str, Named]]:
    if not aside:
        return
    system = System(quadratic.block(kept, kept))
    for j in aside:
        unit = Vector.of([ONE if i == j else ZERO for i in range(quadratic.width)])
        right = Vector.of([-quadratic.columns[j].get(i, ZERO) for i in kept])
        yield names[j], Named.of(names, unit.patched(kept, system.solve(right)))


class _Factor:
    """L D L' of a matrix with `shift` added to its diagonal. `pivots` is D in the matrix's own order."""

    def __init__(self, matrix: Any, shift: float) -> None:
        tick()
        shifted = (matrix + shift * scipy.sparse.eye(matrix.shape[0])).tocsc()
        try:
            self._lu: Any = splu(shifted, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
            self.pivots = np.nan_to_num(self._lu.U.diagonal()[self._lu.perm_c], nan=-1.0)
        except RuntimeError:
            self._lu, self.pivots = None, np.zeros(matrix.shape[0])

    def negative_direction(self) -> Any:
        """L'⁻¹ e for the first negative pivot, on which the quadratic form is that pivot."""
        if self._lu is None:
            return np.zeros(len(self.pivots))
        first = self._lu.perm_c[self.pivots <= 0].min()
        direction = self._lu.solve(self._lu.L[:, [first]].toarray().ravel()[self._lu.perm_r])
        return direction / np.abs(direction).max()

    def rounded(self, bits: int, names: Sequence[str], exponents: Sequence[int]) -> Iterator[Squares]:
        """Columns of L√D with nearly the same support share a block, which the checker multiplies densely."""
        order, least = np.argsort(self._lu.perm_c), min(exponents)
        factor = (
            self._lu.L @ scipy.sparse.diags(np.sqrt(self._lu.U.diagonal()) * math.ldexp(1, bits))
        ).tocsc()
        groups: list[tuple[int, set[int]]] = []
        for k in range(len(names)):
            rows = set(factor.indices[factor.indptr[k] : factor.indptr[k + 1]].tolist())
            if groups and len(rows - groups[-1][1]) <= len(rows) // 8 and 16 * len(rows) > len(groups[-1][1]):
                groups[-1][1].update(rows)
            else:
                groups.append((k, rows))
        for (first, rows), (past, _) in zip(groups, [*groups[1:], (len(names), set())]):
            tick()
            support = sorted(rows)
            shifts = [exponents[j] - least for j in order[support]]
            dense = np.rint(factor[:, first:past][support].toarray().T).tolist()
            forms = [[fmpz(int(entry) << shift) for entry, shift in zip(form, shifts)] for form in dense]
            yield Squares(fmpq(4) ** (least - bits), [names[j] for j in order[support]], forms)
