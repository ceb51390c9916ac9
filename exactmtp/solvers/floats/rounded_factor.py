"""Witnesses of convexity from a float Cholesky factor, for a Q whose exact factor has too many digits.

Q - δI is factorised in floats, and the factor is rounded to exact squares. Q minus those squares is then δI
plus the rounding errors, which is diagonally dominant. If Q is singular, either its kernel is first found
exactly, or its diagonal is raised a little.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import fmpq

from exactmtp.base.numbers import ONE, ZERO
from exactmtp.checker.convexity import subtract_squares
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.system import Singular, System
from exactmtp.linalg.vector import Vector
from exactmtp.linalg.work import spend
from exactmtp.model.certificate import Convexity, Named
from exactmtp.solvers.floats.conversion import quotient
from exactmtp.solvers.floats.directions import FULL_BITS, PROBE, Probe, exact_direction, refute
from exactmtp.solvers.floats.float_cholesky import (
    RoundedFactor,
    equilibrated,
    in_range,
    is_dense,
    nearest_floats,
)

_MARGINS = 10, 20, 28, 36, 42  # -log₂ δ; a wide margin allows a short factor
_SPARE_BITS = 4  # a row of the rest sums one rounding error for each column; these keep that well below δ
_COARSER = 16  # the second probe is this many times the first
_FOLLOWS = 4  # a pivot that grows this many times with it comes from the probe, and not from Q
_FIRST_RAISE = 2.0**-50  # a few roundings of a diagonal entry
_LAST_RAISE = 0.9  # as a share of the largest allowed raise; the rest is for the factor's rounding errors
_RAISE_STEP = 4  # a raise is at most about this many times the one that is needed
_RAISE_BITS = 8  # the length of a raise's numerator
_FIRST_STAGE = 2.0**-28  # halfway between 1 and the rounding of floats, so that both stages can be seen
_KERNEL_CURVATURE = fmpq(1, 2**80)  # above the squared rounding error that a float kernel vector shows


def definite_witness(names: Sequence[str], quadratic: Matrix, part: list[int]) -> Convexity | None:
    """None unless the block of Q at `part` is positive definite by a margin that floats can see."""
    floats = nearest_floats(quadratic, part)
    return None if floats is None else _definite_witness(names, part, floats)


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
    fine = Probe(unit, PROBE)
    if fine.pivots.min() <= 0:
        refute(quadratic, [exact_direction(quadratic, part, exponents, fine.negative_direction())])
        return None
    flat = fine.flat_directions()
    directions = [exact_direction(quadratic, part, exponents, d) for d in flat]
    refute(quadratic, directions)
    if directions and is_dense(unit) and _is_curved(quadratic, directions[0]):
        factor = RoundedFactor.across(unit, exponents, flat, _FIRST_STAGE, FULL_BITS)
        witness = None if factor is None else _two_stage_witness(names, quadratic, part, factor)
        if witness is not None:
            return witness
    regular = Probe(unit, _COARSER * PROBE).pivots < _FOLLOWS * fine.pivots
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
        factor = RoundedFactor.of(floats, share * float_sizes, FULL_BITS)
        if factor is None:
            continue
        raises = {j: _short_above(need) for j, need in zip(part, factor.shortfalls().tolist()) if need}
        if all(amount <= most * sizes[j] for j, amount in raises.items()):
            return raises, _witness(names, part, factor)
    return None


def _ladder(most: float) -> list[float]:
    """The relative raises to try, in increasing order, up to nearly `most`."""
    shares = []
    share = _FIRST_RAISE
    last = _LAST_RAISE * most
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
        bits = min(FULL_BITS, margin + len(part).bit_length() + _SPARE_BITS)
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
    """A witness for a Q that is positive definite by a margin too small for floats.

    Subtracting the factor's squares removes nearly all of Q, but nothing along its flat directions. The exact
    remainder has the same smallest eigenvalues and far smaller entries, so floats can factorise it.
    """
    blocks = list(factor.squares([names[j] for j in part]))
    rest = [dict(column) for column in quadratic.columns]
    index = {names[j]: j for j in part}
    for block in blocks:
        subtract_squares(rest, block, index)
    witness = definite_witness(names, Matrix(quadratic.height, rest), part)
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
            spend(quadratic.entries)
            unit = Vector.of_sparse({j: ONE}, range(quadratic.width))
            right = Vector.of_sparse(quadratic.columns[j], kept).negated()
            vector = unit.patched(kept, system.solve(right))
            if any(quadratic.times(vector).numerators):
                refute(quadratic, [vector])
                return None
            kernel[names[j]] = Named.of(names, vector)
    except Singular:
        return None
    return kernel
