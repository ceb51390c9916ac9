"""What a solution method returns, before it is checked. All values are for a minimisation."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

from exactmtp.linalg.vector import Vector


class PrimalDual(NamedTuple):
    """The column values w and the row duals y, which give v = (A'y, -y). Neither need be feasible."""

    w: Vector
    y: Vector


class Equilibrium(PrimalDual):
    """A pair that meets the optimality conditions (E) exactly, so that w and y are both optimal."""


class Farkas(NamedTuple):
    """A Farkas vector whose v = (A'y, -y) is elementary."""

    y: Vector


class Ray(NamedTuple):
    """A feasible point, and a direction in which the objective falls without end. Both are by column."""

    w: Vector
    direction: Vector


class Gap(NamedTuple):
    """A primal and a dual feasible point, each None if not found, and why the method stopped."""

    w: Vector | None
    y: Vector | None
    reason: str
    tangent: Vector | None = None  # the point at which the objective is linearised for y, if that is not w
    attained: bool | None = None  # True if y is known to be regularly feasible
    escape: Vector | None = None  # a direction that proves that the optimum is not attained


Outcome: TypeAlias = Equilibrium | Farkas | Ray | Gap
