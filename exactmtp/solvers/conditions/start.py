"""A basis with the values at which its variables are held. Every hint for an LP takes this form."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Sparse


class Start(NamedTuple):
    """`v` maps each basic variable to the slope of its cost, and `x` each nonbasic one to its value.

    A start may be wrong in any way: singular, of the wrong size, or with values missing or out of range.
    """

    x: Sparse
    v: Sparse

    @staticmethod
    def cold(width: int, curves: Sequence[Curve]) -> Start:
        return Start({}, {j: curves[j].vs[0] for j in range(width, len(curves))})

    def held_x(self, j: int, curve: Curve) -> fmpq:
        x = self.x.get(j)
        if x is not None and (x is curve.lower or x in curve.xs or x in curve.domain):
            return x
        return curve.xs[curve.fs.index(min(curve.fs))]

    def held_v(self, j: int, curve: Curve) -> fmpq:
        v = self.v.get(j)
        return v if v is not None and (v in curve.vs or v in curve.conjugate().domain) else curve.vs[0]
