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
