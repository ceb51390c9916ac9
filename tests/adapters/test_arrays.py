"""Arrays as a problem, and any LP, QP or piecewise problem as arrays."""

from fractions import Fraction

import numpy as np
import pytest
import qpsolvers
import scipy.sparse as sp

import exactmtp
from exactmtp import InputError, adapters
from exactmtp.testing import Arrays, Unsupported, generate

FIELDS = "c", "P", "A", "row_lower", "row_upper", "lower", "upper", "integrality"


@pytest.mark.parametrize("family", ["singular-qp", "badly-scaled", "big-m", "box-qp"])
def test_a_problem_comes_back_from_its_arrays(family):
    problem, answer = generate(family, 1)
    arrays = Arrays.of(problem, integers=True)
    again = exactmtp.from_arrays(**{name: getattr(arrays, name) for name in FIELDS})
    assert (exactmtp.solve(again).objective, again.integers) == (answer.objective, problem.integers)


def test_missing_bounds_are_infinite():
    assert exactmtp.solve(exactmtp.from_arrays(c=[1])).status == "unbounded"
    assert exactmtp.solve(exactmtp.from_arrays(c=[1, -1], lower=[2, None], upper=3)).objective == -1


@pytest.mark.parametrize(
    ("wrong", "message"),
    [({"lower": [0]}, "lower has 1"), ({"row_upper": 1}, "A, which"), ({"upper": np.nan}, "upper")],
)
def test_bad_arrays_are_named(wrong, message):
    with pytest.raises(InputError, match=message):
        exactmtp.from_arrays(c=[1, 2], **wrong)


def test_a_square_cost_goes_into_the_matrix():
    problem = exactmtp.from_dict({"columns": {"a": {"cost": "3*x**2 - x + 5", "lower": 1}}})
    arrays = Arrays.of(problem)
    assert (arrays.P.toarray().tolist(), arrays.c.tolist()) == ([[6]], [-1])
    assert exactmtp.solve(arrays.problem).objective == 7
    with pytest.raises(Unsupported, match="quadratic"):
        Arrays.of(problem, linear=True)


@pytest.mark.parametrize("name", ["highspy", "scipy", "clarabel", "piqp", "pulp", "pyscipopt", "cvxpy"])
def test_an_answer_to_the_pieces_is_one_to_the_problem(name):
    problem, _ = generate("piecewise", 2)
    assert len(Arrays.of(problem).c) > len(problem.column_names)
    assert exactmtp.certify(problem, getattr(adapters, name).run(problem))


def test_a_qpsolvers_problem_is_a_model():
    model = qpsolvers.Problem(sp.eye(1, format="csc"), np.ones(1))
    assert exactmtp.solve(model).objective == Fraction(-1, 2)
    assert exactmtp.certify(model, [-1.0])
    assert exactmtp.certify(model, qpsolvers.solve_problem(model, "highs"))
    assert exactmtp.certify(model, [0.0]).verdict == "refuted"
    with pytest.raises(InputError, match="holds no answer"):
        exactmtp.certify(model)
