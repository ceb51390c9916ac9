"""Hypothesis strategies for planted models, and for the paper's functions, subspaces and programs."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import Number, rational, to_fraction
from exactmtp.testing.drawn import DrawnFunction, DrawnProgram, DrawnSubspace
from exactmtp.testing.generators import GENERAL_FAMILIES, generate
from exactmtp.testing.small_data import (
    Piece,
    Shape,
    columns,
    hypothesis_strategies,
    matrices,
    piece_lists,
    record,
    shapes,
)

__all__ = ["functions", "planted", "programs", "subspaces"]


def planted(*families: str) -> Any:
    """A Hypothesis strategy that draws a generated `problem` with its exact `answer`.

    Args:
        *families: The names of the families to draw from. By default these are the ten general ones.

    Examples:
        >>> from hypothesis import given, settings
        >>> @settings(max_examples=3, database=None)
        ... @given(planted("networks"))
        ... def test_a_network_has_an_optimum(case):
        ...     assert case.answer.status == "optimal"
        >>> test_a_network_has_an_optimum()
    """
    strategies = hypothesis_strategies()
    return strategies.builds(
        generate, strategies.sampled_from(families or GENERAL_FAMILIES), strategies.randoms()
    )


def functions(*, piecewise_linear: bool = False, finite_at: Number | None = None) -> Any:
    """A Hypothesis strategy that draws a convex, piecewise quadratic `Function`.

    The function has small coefficients and up to four pieces, and prints as the call that builds it.

    Args:
        piecewise_linear: Whether every piece must be linear.
        finite_at: A point at which the function must be finite.

    Examples:
        >>> from hypothesis import find
        >>> find(functions(), lambda f: not f.is_piecewise_linear)
        Function('1/2*x**2')
    """
    point = None if finite_at is None else to_fraction(rational(finite_at, "finite_at"))
    return piece_lists(point, piecewise_linear).map(DrawnFunction)


def subspaces(*, min_size: int = 2, max_size: int = 4) -> Any:
    """A Hypothesis strategy that draws a `Subspace` other than {0}.

    The subspace is the kernel of a matrix with entries from -1 to 2, and prints as the call that builds it.

    Args:
        min_size: The least number of variables, which must be at least 2.
        max_size: The greatest number of variables.

    Examples:
        >>> from hypothesis import find
        >>> find(subspaces(), lambda subspace: subspace.size == 3)
        Subspace.kernel([[1, 1, 1]])
    """
    _check_sizes(min_size, max_size)
    return hypothesis_strategies().integers(min_size, max_size).flatmap(matrices).map(DrawnSubspace)


def programs(
    *, min_size: int = 2, max_size: int = 4, piecewise_linear: bool = False, feasible: bool = False
) -> Any:
    """A Hypothesis strategy that draws a `Program`, which prints as the call that builds it.

    Args:
        min_size: The least number of variables, which must be at least 2.
        max_size: The greatest number of variables.
        piecewise_linear: Whether every cost must be piecewise linear.
        feasible: Whether the program must have a feasible point. It may still be unbounded.

    Examples:
        >>> from hypothesis import find
        >>> find(programs(), lambda program: True)
        Program(Subspace.kernel([[1, 1]]), [Function('0'), Function('0')])
    """
    _check_sizes(min_size, max_size)
    st = hypothesis_strategies()
    # All that belongs to a variable is drawn together, so Hypothesis can move it as a whole.
    weights = st.integers(-2, 2) if feasible else st.just(0)
    variable = record(columns(max_size - 1), shapes(piecewise_linear), weights)
    choices = record(st.integers(min_size, max_size), st.integers(1, max_size - 1), *[variable] * max_size)

    def build(drawn: tuple[Any, ...]) -> DrawnProgram:
        size, height, *variables = drawn
        # Shrinking sorts the simplest variables to the front, so a smaller size drops those.
        return _program(height, variables[-size:], feasible)

    return choices.map(build)


def _check_sizes(min_size: int, max_size: int) -> None:
    if not 2 <= min_size <= max_size:
        raise InputError(f"min_size must be from 2 to max_size, which is {max_size}, but it is {min_size}")


def _program(height: int, variables: list[tuple[Sequence[int], Shape, int]], feasible: bool) -> DrawnProgram:
    matrix_columns, cost_shapes, weights = zip(*variables)
    size = len(variables)
    # A row that has shrunk to zero is left out, and the simplest matrix is one row of ones.
    rows = [list(row) for row in zip(*matrix_columns) if any(row)] or [[1] * size]
    subspace = DrawnSubspace(rows[: min(height, size - 1)])  # so few rows that the kernel is never {0}
    point = _point_in(subspace, weights) if feasible else [None] * subspace.size
    costs = [_cost(tuple(shape.pieces(entry))) for shape, entry in zip(cost_shapes, point)]
    return DrawnProgram(subspace, costs)


@lru_cache  # a step of shrinking leaves most costs as they were
def _cost(pieces: tuple[Piece, ...]) -> DrawnFunction:
    return DrawnFunction(pieces)


def _point_in(subspace: DrawnSubspace, weights: Sequence[int]) -> list[Fraction]:
    """A combination of the columns of a tableau, which are a basis of the subspace."""
    tableau = subspace.tableau()
    point = [Fraction(0)] * subspace.size
    for j in tableau.nonbasic:
        point = [entry + weights[j] * rate for entry, rate in zip(point, tableau.column_vector(j))]
    return point
