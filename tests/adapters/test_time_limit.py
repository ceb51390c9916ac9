"""A time limit covers the reading of a tool's model, or of arrays."""

import json
from contextlib import nullcontext

import numpy as np
import pytest
import scipy.sparse

import exactmtp
from exactmtp.base import limits
from exactmtp.base.errors import LimitReached
from exactmtp.cli.documents import verdict_document
from exactmtp.linalg.user_input import finite_numbers, sparse_rows

NOT_READ = "the time limit was reached before the model was read"


def in_pyomo():
    pyo = pytest.importorskip("pyomo.environ")
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(2, None), initialize=2)
    model.cost = pyo.Objective(expr=3 * model.x)
    return model


def in_cvxpy():
    cvxpy = pytest.importorskip("cvxpy")
    x = cvxpy.Variable(value=2)
    return cvxpy.Problem(cvxpy.Minimize(3 * x), [x >= 2])


def in_highspy():
    highs = pytest.importorskip("highspy").Highs()
    highs.silent()
    highs.minimize(3 * highs.addVariable(lb=2))
    return highs


def in_pyscipopt():
    model = pytest.importorskip("pyscipopt").Model()
    model.hideOutput()
    model.addVar(lb=2, obj=3)
    model.optimize()
    return model


@pytest.fixture(params=[in_pyomo, in_cvxpy, in_highspy, in_pyscipopt])
def model(request):
    return request.param()


def test_a_verdict_says_that_the_model_was_not_read(model):
    is_highs = type(model).__name__ == "Highs"  # whose own copy of the model is judged, with a warning
    with pytest.warns(exactmtp.InputWarning) if is_highs else nullcontext():
        verdict, given_time = (exactmtp.certify(model, time_limit=seconds) for seconds in (0, 600))
    assert str(verdict) == f"undecided: {NOT_READ}"
    assert not verdict
    assert verdict.certificate is verdict.value is verdict.violation is verdict.cycle is None
    assert (verdict.result.status, verdict.result.x) == ("undecided", None)
    assert (verdict.result.lower, verdict.result.upper) == (-exactmtp.INF, exactmtp.INF)
    assert json.loads(json.dumps(verdict_document(verdict)))["result"]["reason"] == NOT_READ
    assert given_time.value == 6


@pytest.mark.parametrize("call", [exactmtp.solve, exactmtp.sensitivity])
def test_other_calls_say_so_too(model, call):
    answer = call(model, time_limit=0)
    assert (answer.status, answer.reason, answer.objective) == ("undecided", NOT_READ, None)
    assert NOT_READ in str(answer)


def ending_in_nan(*shape):
    """An array that is refused if it is read to its end."""
    values = np.ones(shape)
    values.flat[-1] = np.nan
    return values


@pytest.mark.parametrize(
    ("convert", "values"),
    [
        (finite_numbers, ending_in_nan(40_000)),
        (sparse_rows, ending_in_nan(20, 20)),
        (sparse_rows, ending_in_nan(20, 20).tolist()),
        (sparse_rows, scipy.sparse.csr_matrix(ending_in_nan(200, 200))),
    ],
)
def test_an_array_is_not_read_to_its_end_after_the_limit(convert, values):
    with pytest.raises(exactmtp.InputError, match="an entry of A"):
        convert(values, "A")
    with limits.time_limit(0), pytest.raises(LimitReached):
        convert(values, "A")


def test_an_adapter_of_arrays_says_that_the_model_was_not_read():
    from scipy.optimize import linprog

    call = {"c": [-1], "A_ub": [[2]], "b_ub": [3]}
    assert exactmtp.adapters.scipy.certify(linprog(**call), **call, time_limit=0).reason == NOT_READ


@pytest.mark.parametrize("integrality", [None, 1])
def test_the_limit_of_linprog_covers_its_arrays(integrality):
    call = {"c": np.ones(20), "A_ub": ending_in_nan(20, 20), "b_ub": np.ones(20), "integrality": integrality}
    with pytest.raises(exactmtp.InputError, match="an entry of A_ub"):
        exactmtp.linprog(**call, options={"time_limit": 600})
    answer = exactmtp.linprog(**call, options={"time_limit": 0})
    assert (answer.status, answer.success, answer.message) == (1, False, NOT_READ)
    assert answer.x is answer.fun is answer.ineqlin.marginals is None
    assert answer.get("mip_dual_bound") == (-exactmtp.INF if integrality else None)


def test_the_limit_of_solve_qp_covers_its_arrays():
    call = {"P": ending_in_nan(20, 20), "q": np.ones(20)}
    with pytest.raises(exactmtp.InputError, match="an entry of P"):
        exactmtp.solve_qp(**call, time_limit=600)
    answer = exactmtp.solve_qp(**call, time_limit=0)
    assert (answer.status, answer.found, answer.result.reason) == ("undecided", False, NOT_READ)
    assert answer.x is answer.obj is None


def test_a_parametric_curve_says_so_too(model):
    column = exactmtp.from_model(model).own_columns[0]
    curve = exactmtp.parametric(model, tilt={column: 1}, start=0, stop=1, time_limit=0)
    assert (curve.status, curve.reason, curve.pieces) == ("undecided", NOT_READ, [])
    assert [(gap.lower, gap.upper) for gap in curve.undecided] == [(0, 1)]
    assert NOT_READ in str(curve)
    assert exactmtp.parametric(model, tilt={column: 1}, start=0, stop=1, time_limit=600)(1) == 8
