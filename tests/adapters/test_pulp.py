"""PuLP, in whichever of its versions 3 and 4 is installed."""

import shutil
from fractions import Fraction

import pytest

import exactmtp
from exactmtp import InputError, adapters

pulp = pytest.importorskip("pulp")
IS_VERSION_4 = hasattr(pulp, "LpSolveStats")


def solved(model, solver=None):
    return adapters.pulp.certify(model, model.solve(solver or pulp.HiGHS(msg=False)))


def test_no_objective():
    model = pulp.LpProblem()
    model += model.add_variable("x", 0, 4) >= 1
    assert solved(model).verdict == "exact"
    assert list(exactmtp.from_model(model).column_names) == ["x"]


@pytest.mark.skipif(shutil.which("glpsol") is None, reason="glpsol is not installed")
def test_duals_of_an_earlier_solve_are_not_judged():
    model = pulp.LpProblem(sense=pulp.LpMaximize)
    x = model.add_variable("x")
    model.add_variable("unused", 2, 3)
    model += x <= 60
    model.setObjective(1 * x)
    assert solved(model).value == 60
    model.setObjective(2 * x)
    verdict = solved(model, pulp.GLPK_CMD(msg=False))
    assert (verdict.verdict, verdict.value) == ("exact", 120)


def diet():
    model = pulp.LpProblem()
    x, y = model.add_variable("x", 0), model.add_variable("y", 0)
    model += x + 2 * y
    model += 3 * x + 3 * y >= 1
    model += x <= 77777.123456789
    return model, x, y


def test_values_set_on_an_unsolved_model_are_judged():
    model, x, y = diet()
    x.varValue = 1
    with pytest.raises(InputError, match="y has no value"):
        exactmtp.certify(model)
    y.varValue = 0
    verdict = exactmtp.certify(model)
    assert verdict.fault == "poor_value" and "not been solved" in verdict.reason


@pytest.mark.parametrize("solver", ["HiGHS", "COIN_CMD", "GUROBI"])
def test_changed_values_are_judged_without_the_earlier_duals(solver):
    if solver not in pulp.listSolvers(onlyAvailable=True):
        pytest.skip(f"{solver} is not installed")
    model, x, y = diet()
    result = model.solve(pulp.getSolver(solver, msg=False))
    assert "alone" not in exactmtp.certify(model, result).reason
    model.setObjective(9 * x + 6 * y)
    x.varValue, y.varValue = 0, 1 / 3
    verdict = exactmtp.certify(model, result)
    assert verdict and "judged alone" in verdict.reason


def test_the_point_at_a_limit_is_judged():
    model, x, _ = diet()
    verdict = solved(model, pulp.HiGHS(msg=False, presolve="off", simplex_iteration_limit=0))
    assert verdict.fault == "infeasible_point" and "did not vouch" in verdict.reason
    x.cat = "Integer"
    verdict = solved(model, pulp.HiGHS(msg=False, presolve="off", timeLimit=0))
    assert (verdict.verdict, verdict.value) == ("undecided", None)


def test_the_infinity_of_the_solver():
    model = pulp.LpProblem()
    model += -model.add_variable("x", 0, 1e20)
    verdict = solved(model)
    assert (verdict.verdict, verdict.result.status) == ("exact", "unbounded")


def test_a_solver_that_was_told_to_relax():
    model = pulp.LpProblem()
    x = model.add_variable("x", 0, cat="Integer")
    model += -x
    model += 2 * x <= 3
    verdict = solved(model, pulp.HiGHS(msg=False, mip=False))
    assert (verdict.verdict, verdict.value) == ("exact", Fraction(-3, 2))
    assert "mip=False" in verdict.reason


def test_sos_is_refused():
    model = pulp.LpProblem()
    members = {model.add_variable("x"): 1, model.add_variable("y"): 2}
    if IS_VERSION_4:
        model.add_sos_group(pulp._rustcore.SosKind.Sos1, "choice", members)
    else:
        model.sos1["choice"] = members
    with pytest.raises(InputError, match="SOS"):
        exactmtp.from_model(model)


def test_run():
    problem = exactmtp.linprog([-1, -2], [[1, 1]], [4], [[1, -1]], [1]).result.problem
    claim = adapters.pulp.run(problem, "HiGHS")
    assert claim.y is not None
    assert exactmtp.certify(problem, claim).verdict == "exact"


@pytest.mark.skipif(not IS_VERSION_4, reason="PuLP 3 keeps the status in the model")
def test_version_4_needs_the_result():
    with pytest.raises(InputError, match="what `solve` returns"):
        exactmtp.certify(pulp.LpProblem())
