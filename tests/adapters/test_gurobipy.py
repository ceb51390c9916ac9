"""What is special about gurobipy."""

import pytest

import exactmtp
from exactmtp import InputError
from tests.support.tool_cases import CASES
from tests.support.tools.gurobipy import solved

gp = pytest.importorskip("gurobipy")


@pytest.fixture
def model():
    return solved(CASES["minimise"])


def test_pending_changes_leave_the_answer_alone_but_reach_from_model(model):
    model.addConstr(model.getVarByName("d") >= 1, "later")
    assert exactmtp.certify(model)
    assert "later" in exactmtp.from_model(model).row_names
    assert exactmtp.certify(model).verdict == "undecided"


def test_the_point_at_a_limit_is_judged():
    model = solved(CASES["integer with a gap"])
    model.reset()
    model.Params.Presolve = model.Params.TimeLimit = 0
    model.optimize()
    assert (model.SolCount, exactmtp.certify(model).value) == (0, None)
    model.reset()
    model.Params.TimeLimit, model.Params.SolutionLimit = 60, 1
    model.setAttr("Start", model.getVars(), [1, 1])
    model.optimize()
    verdict = exactmtp.certify(model)
    assert model.Status == gp.GRB.SOLUTION_LIMIT
    assert verdict.value == 9 and "did not report" in verdict.reason


def test_what_is_not_judged_is_named(model):
    assert "basis was not judged" in exactmtp.certify(model).reason
    model.addConstr(model.getVarByName("a") + model.getVarByName("b") <= -1)
    model.Params.InfUnbdInfo = 1
    model.optimize()
    assert "Farkas vector was not judged" in exactmtp.certify(model).reason


def test_gurobis_infinity_is_no_bound(model):
    model.addVar(ub=1e20, obj=-1)
    model.optimize()
    verdict = exactmtp.certify(model)
    assert verdict and verdict.result.status == "unbounded"


def test_a_variable_made_binary_is_at_most_one(model):
    model.addVar(ub=7, obj=-1).VType = "B"
    model.optimize()
    verdict = exactmtp.certify(model)
    assert verdict and verdict.value == CASES["minimise"].optimum - 1


@pytest.mark.skipif(not hasattr(gp.Model, "getNLObj"), reason="this Gurobi has no nonlinear objectives")
def test_a_nonlinear_objective_is_refused(model):
    model.setObjective(gp.nlfunc.exp(model.getVarByName("a")))
    with pytest.raises(InputError, match="more than quadratic"):
        exactmtp.from_model(model)


def test_lazy_constraints_are_refused(model):
    model.Params.LazyConstraints = 1
    with pytest.raises(InputError, match="callback"):
        exactmtp.certify(model)
