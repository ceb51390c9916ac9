"""Building a `Problem` from arrays, as SciPy and qpsolvers take them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.limits import tick, ticking
from exactmtp.base.numbers import INF, NEG_INF, ONE, Extended, Infinity
from exactmtp.base.refusals import unsupported
from exactmtp.functions.cost import linear_cost
from exactmtp.linalg.elimination import subtract
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.linalg.user_input import bound, finite_numbers, flat, numbers, sparse_rows
from exactmtp.model.problem import Problem
from exactmtp.model.semicontinuous import with_semicontinuous

Block = tuple[str, list[Sparse], Sequence[Extended], Sequence[Extended]]  # name, rows, lower, upper


def inequalities(name: str, matrix: Any, upper: Any, names: tuple[str, str], width: int) -> Block:
    rows, _ = sparse_rows(matrix, names[0], width)
    return name, rows, [NEG_INF] * len(rows), numbers(upper, names[1], len(rows))


def equations(name: str, matrix: Any, right: Any, names: tuple[str, str], width: int) -> Block:
    rows, _ = sparse_rows(matrix, names[0], width)
    values = finite_numbers(right, names[1], len(rows))
    return name, rows, values, values


def assemble(
    slopes: Sequence[fmpq], lower: Sequence[Extended], upper: Sequence[Extended], blocks: Sequence[Block]
) -> Problem:
    """Columns are named x0, x1, ...; the rows of a block named `ub` are ub0, ub1, ..."""
    rows = [row for _, block, _, _ in blocks for row in block]
    costs = [linear_cost(*column) for column in ticking(zip(lower, upper, slopes, strict=True))]
    for _, _, lows, highs in blocks:
        costs += [linear_cost(*sides) for sides in ticking(zip(lows, highs, strict=True))]
    return Problem(
        [f"x{j}" for j in range(len(slopes))],
        [f"{name}{i}" for name, block, _, _ in blocks for i in range(len(block))],
        Matrix(len(slopes), rows).transposed(),
        costs,
    )


def from_arrays(
    c: Any,
    *,
    P: Any = None,
    A: Any = None,
    row_lower: Any = None,
    row_upper: Any = None,
    lower: Any = None,
    upper: Any = None,
    integrality: Any = None,
) -> Problem:
    """Build a `Problem` from the vectors and matrices of an LP, a QP or a mixed-integer model.

    The model minimises ½ x'Px + c'x subject to row_lower ≤ Ax ≤ row_upper and lower ≤ x ≤ upper. Its
    variables are named x0, x1, ... and its constraints r0, r1, ... The arguments match the fields of
    `testing.Arrays`, and may be lists, NumPy arrays or sparse matrices. A bound that is not given is
    infinite, and a single number applies to every variable or constraint.

    Args:
        c: The objective coefficients.
        P: The matrix of the quadratic term. Give both triangles, since (P + P')/2 is used.
        A: The constraint matrix, with a row for each constraint.
        row_lower: The lower bounds on Ax, that is, the right-hand sides of ≥ constraints.
        row_upper: The upper bounds on Ax. For an equality, give the same number in both.
        lower: The lower bounds of the variables. The default is -∞, not 0.
        upper: The upper bounds of the variables.
        integrality: The type of each variable, as in SciPy: 0 for continuous, 1 for integer, 2 for
            semi-continuous and 3 for semi-integer.

    Examples:
        >>> import exactmtp
        >>> exactmtp.solve(from_arrays(c=[1, 2], A=[[3, 3]], row_lower=[1], lower=0)).x
        {'x0': Fraction(1, 3), 'x1': Fraction(0, 1)}
    """
    slopes = finite_numbers(c, "c")
    n = len(slopes)
    rows, _ = sparse_rows(A, "A", n)
    if A is None and any(side is not None and flat(side) for side in (row_lower, row_upper)):
        raise InputError("row_lower and row_upper bound the rows of A, which is missing")
    m = len(rows)
    block = "r", rows, _bounds(row_lower, NEG_INF, "row_lower", m), _bounds(row_upper, INF, "row_upper", m)
    problem = assemble(slopes, _bounds(lower, NEG_INF, "lower", n), _bounds(upper, INF, "upper", n), [block])
    return with_integrality(replace(problem, quadratic=symmetric(P, "P", n)), integrality)


def _bounds(given: Any, missing: Infinity, what: str, length: int) -> list[Extended]:
    ends = [missing if end is None else end for end in flat(given)]
    is_scalar = not isinstance(given, Iterable) or isinstance(given, str) or getattr(given, "ndim", 1) == 0
    return numbers(ends * length if is_scalar else ends, what, length)


def linprog_problem(
    c: Any, A_ub: Any = None, b_ub: Any = None, A_eq: Any = None, b_eq: Any = None, bounds: Any = (0, None)
) -> Problem:
    slopes = finite_numbers(c, "c")
    n = len(slopes)
    ends = flat((0, None) if bounds is None else bounds) or [0, None]
    if len(ends) not in (2, 2 * n) or (len(ends) > 2 and len(bounds) not in (n, 2 * n)):
        raise InputError(f"bounds must be one (min, max) pair or {n} of them")
    repeats = n if len(ends) == 2 else 1
    return assemble(
        slopes,
        [bound(end, NEG_INF, "a lower bound") for end in ticking(ends[::2])] * repeats,
        [bound(end, INF, "an upper bound") for end in ticking(ends[1::2])] * repeats,
        [
            inequalities("ub", A_ub, b_ub, ("A_ub", "b_ub"), n),
            equations("eq", A_eq, b_eq, ("A_eq", "b_eq"), n),
        ],
    )


def symmetric(matrix: Any, what: str, width: int) -> Matrix | None:
    """(P + P')/2, which has the same quadratic form as P. None if that is zero."""
    rows, _ = sparse_rows(matrix, what, width)
    if matrix is not None and len(rows) != width:
        raise InputError(f"{what} has {len(rows)} rows where {width} are needed")
    halves = []
    for column, row in zip(Matrix(width, rows).rows, rows):
        tick()
        subtract(column, -ONE, row)  # which adds the row
        halves.append({i: entry / 2 for i, entry in column.items() if entry})
    return Matrix(width, halves) if any(halves) else None


def column_kinds(integrality: Any, width: int) -> list[int]:
    """SciPy's `integrality`, with an entry for each column."""
    kinds = [0] if integrality is None else flat(integrality)
    if len(kinds) not in (1, width):
        raise InputError(f"integrality has {len(kinds)} entries where 1 or {width} are needed")
    if any(kind not in (0, 1, 2, 3) for kind in kinds):
        raise InputError("each entry of integrality must be 0, 1, 2 (semi-continuous) or 3 (semi-integer)")
    return kinds * width if len(kinds) == 1 else kinds


def with_integrality(problem: Problem, integrality: Any) -> Problem:
    kinds = column_kinds(integrality, len(problem.column_names))
    problem = problem.changed(integers=frozenset(j for j, kind in enumerate(kinds) if kind in (1, 3)))
    return with_semicontinuous(problem, [j for j, kind in enumerate(kinds) if kind in (2, 3)])


def integer_columns(integrality: Any, width: int) -> frozenset[int]:
    """The integer columns in SciPy's `integrality`. Semi-continuous ones are refused."""
    kinds = column_kinds(integrality, width)
    if any(kind > 1 for kind in kinds):
        raise unsupported("a semi-continuous variable", "use solve(from_arrays(...))", "integrality")
    return frozenset(j for j, kind in enumerate(kinds) if kind)


def qp_problem(
    P: Any,
    q: Any,
    G: Any = None,
    h: Any = None,
    A: Any = None,
    b: Any = None,
    lb: Any = None,
    ub: Any = None,
    ranges: Block | None = None,
) -> Problem:
    """The QP in the notation of qpsolvers. Any ranged constraints come before the other rows."""
    slopes = finite_numbers(q, "q")
    n = len(slopes)
    lower = [NEG_INF] * n if lb is None else numbers(lb, "lb", n)
    upper = [INF] * n if ub is None else numbers(ub, "ub", n)
    blocks = [] if ranges is None else [ranges]
    blocks.append(inequalities("ub", G, h, ("G", "h"), n))
    blocks.append(equations("eq", A, b, ("A", "b"), n))
    problem = assemble(slopes, lower, upper, blocks)
    return replace(problem, quadratic=symmetric(P, "P", n))
