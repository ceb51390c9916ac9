"""The translation agrees with CVXPY's own evaluation of the user's expressions."""

import pickle
from fractions import Fraction

import cvxpy as cp
import numpy as np
import pytest
import scipy.sparse as sp
from flint import fmpq

import exactmtp
from exactmtp.adapters.cvxpy.variables import Columns

pytestmark = pytest.mark.filterwarnings("ignore")


def exactly(values):
    return [fmpq(*float(value).as_integer_ratio()) for value in values]


def evaluate(model, problem):
    """Our objective, and each constraint's slack and whether it holds, at the variables' values."""
    own = exactly(Columns(model.variables()).values())
    w = own + (list(problem.helpers.values(own)) if problem.helpers else [])
    levels = [sum((a * w[j] for j, a in row.items()), fmpq(0)) for row in problem.matrix.rows]
    rows = range(len(w), len(w) + len(problem.own_rows))
    value, slacks = problem.constant, []
    for j, (cost, level) in enumerate(zip(problem.costs, w + levels, strict=True)):
        if j in rows:
            side = min(cost.lower, cost.upper, key=abs)
            slacks.append((float(level - side), level in cost.domain))
        else:
            value += cost.value(level)  # infinite if a helper row is violated
    if problem.quadratic is not None:
        columns = enumerate(problem.quadratic.columns)
        value += sum(a * w[i] * w[j] for j, column in columns for i, a in column.items()) / 2
    return problem.sign * float(value), slacks


def assert_agreement(model, rng):
    problem = pickle.loads(pickle.dumps(exactmtp.from_model(model)))
    for _ in range(2):
        for variable in model.variables():
            variable.value = variable.project(rng.uniform(-1, 1, size=variable.shape))
        value, slacks = evaluate(model, problem)
        assert value == pytest.approx(model.objective.value, rel=1e-9, abs=1e-9)
        theirs = [(row, level) for row in model.constraints for level in np.ravel(row.expr.value, order="F")]
        for (slack, holds), (row, level) in zip(slacks, theirs, strict=True):
            assert slack == pytest.approx(level, rel=1e-9, abs=1e-9)
            if abs(level) > 1e-9:
                assert holds == (level > 0 if isinstance(row, cp.NonNeg) else level < 0)
    return problem


class Expressions:
    """Random 2x3 matrices of expressions."""

    def __init__(self, rng):
        self.rng = rng
        self.X, self.v, self.s = cp.Variable((2, 3)), cp.Variable(3, nonneg=True), cp.Variable()

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]()

    def data(self, *shape):
        return self.rng.normal(size=shape)

    def spread(self, atom, inner, *arguments):
        axis = [None, 0, 1][self.rng.integers(3)]
        return atom(inner, *arguments, axis=axis, keepdims=axis is not None) + np.zeros((2, 3))

    def affine(self, depth):
        if depth <= 0:
            return self.pick(
                lambda: self.X,
                lambda: self.X - self.data(2, 3),
                lambda: cp.vstack([self.v, self.data(3)]),
                lambda: self.s + self.data(2, 3),
            )
        e = self.affine(depth - 1)
        return self.pick(
            lambda: e - self.affine(depth - 1),
            lambda: self.data(2, 2) @ e,
            lambda: e @ sp.csc_array(self.data(3, 3)),
            lambda: cp.multiply(cp.Parameter((2, 3), value=self.data(2, 3)), e),
            lambda: e / 3,
            lambda: cp.kron(self.data(2, 1), e[:1]),
            lambda: self.rearranged(e),
        )

    def rearranged(self, e):
        return self.pick(
            lambda: e[::-1, [2, 0, 0]],
            lambda: cp.reshape(e.T, (2, 3), order="C"),
            lambda: cp.hstack([e[:, 1:], np.ones((2, 1))]),
            lambda: cp.cumsum(e, axis=int(self.rng.integers(2))),
            lambda: self.spread(cp.sum, e),
        )

    def convex(self, depth):
        if depth <= 0:
            return self.affine(int(self.rng.integers(3)))
        e, line = self.convex(depth - 1), self.affine(1)
        return self.pick(
            lambda: cp.abs(line) + e,
            lambda: cp.pos(e),
            lambda: cp.neg(-e),
            lambda: cp.abs(cp.pos(e)),
            lambda: cp.scalene(line, 2, 0.3),
            lambda: cp.maximum(0.9 * line, -0.1 * line + 1, 0.5),
            lambda: cp.maximum(e, self.convex(depth - 1), self.data(2, 3)),
            lambda: -cp.minimum(-e, line),
            lambda: self.spread(cp.max, e),
            lambda: -self.spread(cp.min, -e),
            lambda: self.spread(cp.norm1, line),
            lambda: self.spread(cp.norm_inf, line),
            lambda: self.spread(cp.norm_inf, cp.pos(e)),
            lambda: self.spread(cp.ptp, line),
            lambda: self.spread(cp.sum_largest, e, 1.5),
            lambda: e - cp.sum_smallest(line, 4),
            lambda: e + cp.tv(line[0]),
            lambda: line + cp.dotsort(e, [3, 0.5, 0.5, 1]),
            lambda: e + cp.dotsort(line, [1, -2]),
            lambda: cp.cummax(e, axis=int(self.rng.integers(2))),
            lambda: cp.multiply(abs(self.data(2, 3)), e),
            lambda: self.rearranged(e),
        )

    def curved(self):
        e, line, factor = self.convex(1), self.affine(1), self.data(3, 3)
        return self.pick(
            lambda: cp.sum_squares(line),
            lambda: self.data(3) ** 2 @ cp.sum_squares(line, axis=0),
            lambda: cp.sum_squares(cp.norm(line, 2, axis=1)),
            lambda: (3 * cp.norm(line, "fro")) ** 2,
            lambda: cp.quad_over_lin(cp.pos(e), 3),
            lambda: cp.quad_form(line[0], factor @ factor.T),
            lambda: cp.sum(cp.huber(line, 0.7)),
            lambda: cp.sum(cp.huber(cp.pos(e))),
            lambda: cp.sum(cp.power(line, 4)),
            lambda: cp.sum(cp.power(cp.pos(e), 1.5)),
            lambda: cp.sum(cp.exp(e / 9)),
            lambda: cp.sum(cp.logistic(e)),
            lambda: -cp.sum(cp.log(99 - e)),
            lambda: cp.sum(cp.inv_pos(self.X + 2) - cp.sqrt(self.X + 3) - cp.entr(self.X + 2)),
            lambda: cp.sum(cp.kl_div(self.v + 1, [1, 2, 3]) + cp.kl_div([0, 2, 3], self.v + 1)),
            lambda: cp.sum(cp.rel_entr(self.v + 1, 0.3) + cp.rel_entr(0.7, self.v + 1) - cp.log1p(self.v)),
        )


@pytest.mark.parametrize("seed", range(80))
def test_random_nested_expressions(seed):
    rng = np.random.default_rng(seed)
    make = Expressions(rng)
    cost = cp.sum(make.convex(3)) + make.curved() + 0.3 * make.curved()
    rows = [make.convex(2) <= 1, cp.NonNeg(1 - make.convex(2)), -make.convex(1) >= make.affine(2)]
    model = cp.Problem(cp.Minimize(cost) if seed % 2 else cp.Maximize(-cost), rows)
    assert model.is_dcp()
    assert_agreement(model, rng)


@pytest.mark.parametrize("seed", range(25))
def test_epigraphs_keep_the_optimum(seed):
    """Agreement at points would not show a helper that can sink below its term."""
    make = Expressions(np.random.default_rng(seed))
    limited = make.convex(2)
    for variable in make.X, make.v, make.s:
        variable.value = np.zeros(variable.shape)
    rows = [limited <= limited.value + 0.5, cp.abs(make.X) <= 2, make.v <= 2, cp.abs(make.s) <= 2]
    model = cp.Problem(cp.Minimize(cp.sum(make.convex(3))), rows)
    for variable in model.variables():
        variable.value = None  # CVXPY's dotsort and sum_largest can stumble over a starting point
    model.solve(solver="CLARABEL")
    assert float(exactmtp.solve(exactmtp.from_model(model)).objective) == pytest.approx(model.value, abs=1e-5)


def test_other_affine_atoms_and_shapes():
    rng = np.random.default_rng(0)
    T, S, v = cp.Variable((2, 3, 2)), cp.Variable((3, 3), symmetric=True), cp.Variable(3)
    expressions = [
        cp.sum(T, axis=(0, 2)),
        cp.max(T, axis=1),
        cp.transpose(T, (2, 0, 1)),
        T @ rng.normal(size=(2, 4)),
        cp.concatenate([T, T[:, :1]], axis=1),
        cp.trace(S) + cp.diag(S) + cp.diag(v)[1],
        cp.vec(cp.upper_tri(S), order="F"),
        S[np.eye(3) > 0],
        cp.convolve([1, 0.3], v),
        cp.diff(v, 2),
        cp.mean(S, axis=0),
        cp.outer(v, np.array([1, 0.1])),
        cp.cvar(cp.vec(S, order="F"), 0.6),
        cp.mixed_norm(S, 1, "inf"),
        v @ rng.normal(size=(3, 2)) + S[0] @ rng.normal(size=3),
    ]
    assert_agreement(cp.Problem(cp.Minimize(cp.var(v)), [e <= 0.1 for e in expressions]), rng)


def test_products_of_dense_matrices():
    rng = np.random.default_rng(0)
    x, F = cp.Variable(12), rng.normal(size=(9, 9))
    inner = rng.normal(size=(9, 12)) @ x - 1
    assert_agreement(cp.Problem(cp.Minimize(cp.quad_form(inner, F @ F.T)), [F @ inner <= 0]), rng)


def test_least_squares_keeps_its_matrix():
    X, x = np.random.default_rng(0).normal(size=(5, 3)), cp.Variable(3)
    problem = exactmtp.from_model(cp.Problem(cp.Minimize(cp.sum_squares(X @ x - 1) + cp.norm1(x))))
    assert problem.quadratic is None
    assert [[row[j] for j in range(3)] for row in problem.matrix.rows] == [exactly(row) for row in X]
    assert not problem.own_rows


def test_arithmetic_is_exact():
    x = cp.Variable()
    problem = exactmtp.from_model(cp.Problem(cp.Minimize(x), [0.1 * (x / 3) + 0.2 * x >= 1]))
    assert exactmtp.solve(problem).objective == 1 / (Fraction(0.1) / 3 + Fraction(0.2))


def test_long_sums_and_deep_nesting():
    x = cp.Variable(1500)
    problem = exactmtp.from_model(cp.Problem(cp.Minimize(0), [sum(x) == 1]))
    assert problem.matrix.rows == [dict.fromkeys(range(1500), 1)]
    problem = exactmtp.from_model(cp.Problem(cp.Minimize(0), [cp.cummax(x)[-1] <= 1]))
    assert problem.helpers.values(exactly(range(1500, 0, -1)))[-1] == 1500


def test_a_difference_of_squares_is_judged_as_a_whole():
    x = cp.Variable(2)
    model = cp.Problem(cp.Minimize(2 * cp.sum_squares(x - 1) - cp.square(x[0] - x[1]) / 2))
    assert exactmtp.solve(assert_agreement(model, np.random.default_rng(0))).objective == 0
