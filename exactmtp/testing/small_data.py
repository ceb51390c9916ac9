"""Strategies for the plain numbers from which small functions and subspaces are built.

A strategy costs more to make than to draw from, so those that are asked for at every draw are cached.
Hypothesis shrinks a choice towards the first of its options, so the simplest option comes first.
"""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache
from math import inf
from typing import Any, NamedTuple

from exactmtp.base.extras import require

Piece = tuple[Any, Any, Fraction, Fraction, Fraction]  # lower, upper, a, b, c for a·x² + b·x + c

_SMALL = tuple(map(Fraction, (0, 1, -1, 2, -2, 3, -3)))
_CURVATURES = (Fraction(0), Fraction(0), Fraction(1, 2), Fraction(1))  # half of all pieces are straight


class Shape(NamedTuple):
    """The choices that make a convex function. Any of them can shrink while the others keep their meaning."""

    lower: Fraction | float
    upper: Fraction | float
    formula: tuple[Fraction, Fraction, Fraction]  # a, b and c of the leftmost piece
    bends: list[tuple[Fraction, int, Fraction]]  # a point, the rise of the slope there, and a from there on

    def pieces(self, finite_at: Fraction | None = None) -> list[Piece]:
        """Pieces that join continuously with a slope that never falls. The domain holds `finite_at`."""
        ends = [self.lower, self.upper] if finite_at is None else [self.lower, self.upper, finite_at]
        lower, upper = min(ends), max(ends)
        a, b, c = self.formula
        pieces: list[Piece] = []
        for x, rise, curvature in sorted(self.bends):
            if lower < x < upper:
                pieces.append((lower, x, a, b, c))
                value = (a * x + b) * x + c
                slope = 2 * a * x + b + rise
                lower, a = x, curvature
                b = slope - 2 * a * x
                c = value - (a * x + b) * x
        return [*pieces, (lower, upper, a, b, c)]


def hypothesis_strategies() -> Any:
    return require("hypothesis.strategies", "test")


def record(*fields: Any) -> Any:
    """Like `tuples`, but Hypothesis does not vary each field hundreds of times to explain a failure."""
    return hypothesis_strategies().composite(_draw_each)(fields)


def _draw_each(draw: Any, fields: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(draw(field) for field in fields)


def columns(height: int) -> Any:
    """Columns of a matrix. They shrink towards zero, which frees a variable from the others."""
    st = hypothesis_strategies()
    return record(*[st.sampled_from([0, 1, -1, 2])] * height)


@lru_cache
def matrices(size: int) -> Any:
    """Lists of rows with `size` entries each. There are fewer rows than that, so the kernel is never {0}."""
    st = hypothesis_strategies()
    row = st.lists(st.sampled_from([1, 0, -1, 2]), min_size=size, max_size=size)
    return st.lists(row, min_size=1, max_size=size - 1)


@lru_cache
def shapes(piecewise_linear: bool) -> Any:
    st = hypothesis_strategies()
    small = st.sampled_from(_SMALL)
    curvatures = st.just(Fraction(0)) if piecewise_linear else st.sampled_from(_CURVATURES)
    # Half of all ends are infinite. An end is a single choice, so shrinking it moves no later choice.
    lower, upper = (st.sampled_from([end] * len(_SMALL) + [*_SMALL]) for end in (-inf, inf))
    formula = record(curvatures, small, small)
    bends = st.lists(record(small, st.integers(0, 2), curvatures), max_size=3)
    return record(lower, upper, formula, bends).map(Shape._make)


@lru_cache
def piece_lists(finite_at: Fraction | None = None, piecewise_linear: bool = False) -> Any:
    """The pieces of convex functions whose domain holds `finite_at`."""
    return shapes(piecewise_linear).map(lambda shape: shape.pieces(finite_at))
