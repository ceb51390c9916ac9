"""An indefinite Q beside costs that may make up for it."""

import random

import pytest
from flint import fmpq

import exactmtp
from exactmtp.base.errors import InputError, LimitReached
from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import INF, NEG_INF, ZERO
from exactmtp.checker.bounds import Invalid, primal_value
from exactmtp.checker.convexity import check_convexity, check_nonconvexity
from exactmtp.functions.curve import Curve
from exactmtp.functions.kernels import Kernel
from exactmtp.functions.smooth import Smooth
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector
from exactmtp.model.from_arrays import qp_problem
from exactmtp.model.regrouping import curvatures, regrouped
from exactmtp.model.separable import separable
from exactmtp.solvers.quadratic.convexity import prove_convexity

FREE = Curve.linear(NEG_INF, INF)
EXP = Smooth(Kernel("exp"))


def vector(*entries):
    return Vector.of([fmpq(entry) for entry in entries])


def bowl(left, right):
    """The cost with these curvatures on the two sides of 0."""
    return Curve.through([(ZERO, ZERO)], fmpq(left), fmpq(right), ZERO)


def between(kernel, lower, upper):
    return Smooth(kernel, bounds=Interval(fmpq(lower), fmpq(upper)))


def model(P, costs, rows=()):
    """`rows` holds pairs of coefficients and a cost."""
    forms = [{j: fmpq(a) for j, a in enumerate(form) if a} for form, _ in rows]
    return qp_problem(P, [0] * len(P)).changed(
        row_names=[f"r{i}" for i in range(len(rows))],
        matrix=Matrix(len(P), forms).transposed(),
        costs=[*costs, *(cost for _, cost in rows)],
    )


@pytest.mark.parametrize("seed", range(10))
def test_regrouping_keeps_every_value_and_leaves_nothing_to_move(seed):
    rng = random.Random(seed)

    def curve():
        xs, vs = sorted(rng.choices(range(-4, 5), k=4)), sorted(rng.sample(range(-20, 20), 4))
        points = [(fmpq(x), fmpq(v)) for x, v in zip(xs, vs)]
        return Curve.through(points, fmpq(rng.randint(1, 5)), fmpq(rng.randint(1, 5)), fmpq(seed))

    problem = model([[-1, 2, 0], [2, 0, 0], [0, 0, 0]], [curve(), curve(), curve()])
    moved = regrouped(problem)
    assert moved is not problem and regrouped(moved) is moved
    assert moved.costs[2] is problem.costs[2]
    for _ in range(20):
        point = vector(*(fmpq(rng.randint(-20, 20), 3) for _ in range(3)))
        assert primal_value(moved, point) == primal_value(problem, point)


def test_an_objective_that_is_convex_once_regrouped_has_a_witness_and_a_separable_form():
    problem = model([[0, 1], [1, 0]], [bowl(2, 2), bowl(2, 3)])
    check_convexity(regrouped(problem), prove_convexity(regrouped(problem)))
    assert primal_value(separable(problem), vector(1, -3)) == 1 - 3 + 9
    assert exactmtp.solve(exactmtp.dual(problem)).objective == 0
    with pytest.raises(InputError, match="not convex"):
        separable(model([[0, 3], [3, 0]], [bowl(2, 2), bowl(2, 3)]))


CONVEX = [
    model([[-1]], [bowl(1, 5)]),
    model([[-1]], [FREE], [([2], bowl("1/4", "1/4"))]),
    model([[-1]], [between(Kernel("exp"), 0, 1)]),
    model([[-1]], [Smooth(Kernel("entropy"), bounds=Interval(NEG_INF, fmpq(1)))]),
    # Each of the two costs is flat somewhere, but never where the other is.
    model([[-1]], [bowl(0, 2)], [([1], bowl(2, 0))]),
    model([[-1]], [EXP], [([-1], EXP)]),
]


@pytest.mark.parametrize("problem", CONVEX)
def test_a_convex_objective_is_never_called_nonconvex(problem):
    with pytest.raises(Invalid, match="may make up"):
        check_nonconvexity(problem, vector(1))
    with pytest.raises(LimitReached, match="may make up"):
        prove_convexity(problem)


@pytest.mark.parametrize("use_floats", [True, False])
@pytest.mark.parametrize(
    "problem",
    [
        model([[-1]], [bowl(0, 5)]),
        model([[-1]], [EXP]),
        model([[-1]], [between(Kernel("log"), 1, 2)]),
        model([[-1, 0], [0, -1]], [between(Kernel("exp"), 1, 2), FREE]),
        model([[-1, 0], [0, -1]], [FREE, FREE], [([1, 1], bowl(9, 9))]),
        model([[-1, 0], [0, 0]], [FREE, FREE], [([1, 3], EXP)]),
    ],
)
def test_a_direction_is_found_where_the_costs_fall_short(problem, use_floats):
    direction = prove_convexity(problem, use_floats).direction
    check_nonconvexity(problem, direction.ordered(problem.column_names))


@pytest.mark.parametrize(
    ("cost", "least", "greatest"),
    [
        (EXP, 0, INF),
        (between(Kernel("abs", fmpq(3)), -1, 2), 0, 4),
        (between(Kernel("abs", fmpq(3, 2)), -1, 4), fmpq(1, 4), INF),
        (between(Kernel("power", fmpq(-1)), 1, 2), fmpq(1, 4), 2),
        (Smooth(Kernel("abs", fmpq(2)), weight=fmpq(3), scale=fmpq(-2)), 12, 12),
        (Smooth(Kernel("log"), scale=fmpq(-2), bounds=Interval(fmpq(-3), INF)), fmpq(1, 9), INF),
        (between(Kernel("abs", fmpq(2)), 0, 1).conjugate(), 0, 1),
        (Curve.linear(ZERO, ZERO), 0, 0),
    ],
)
def test_curvatures_match_second_derivatives_worked_by_hand(cost, least, greatest):
    assert curvatures(cost) == (least, greatest)
