"""Indicators, SOS and logic in the models of gurobipy, PySCIPOpt, linopy, PuLP, highspy and SciPy."""

import pytest
from scipy.optimize import milp

import exactmtp


def assert_agrees(model, optimum, verdict=None):
    assert exactmtp.certify(model) if verdict is None else verdict
    assert float(exactmtp.solve(exactmtp.from_model(model)).objective) == pytest.approx(optimum)


def assert_breaks(model, point, name):
    verdict = exactmtp.certify(exactmtp.from_model(model), point)
    assert verdict.fault == "infeasible_point"
    assert name in verdict.reason and "#" not in verdict.reason


def gurobi_model():
    gp = pytest.importorskip("gurobipy")
    return gp.Model(env=gp.Env(params={"OutputFlag": 0}))


# Each is broken by x, y, z = 1, 2, 3 with a, b, c = 1, 0, 1.
GUROBI = {
    "indicator": lambda m, x, y, z, a, b, c: m.addGenConstrIndicator(b, 0, x + y + 1 == 0, name="rule"),
    "and": lambda m, x, y, z, a, b, c: m.addGenConstrAnd(c, [a, b], "rule"),
    "or": lambda m, x, y, z, a, b, c: m.addGenConstrOr(b, [a, c], "rule"),
    "min": lambda m, x, y, z, a, b, c: m.addGenConstrMin(x, [y, z], name="rule"),
    "max": lambda m, x, y, z, a, b, c: m.addGenConstrMax(z, [x, y], -1, "rule"),
    "abs": lambda m, x, y, z, a, b, c: m.addGenConstrAbs(y, x, "rule"),
    "1-norm": lambda m, x, y, z, a, b, c: m.addGenConstrNorm(z, [x, y, a], 1, "rule"),
    "max-norm": lambda m, x, y, z, a, b, c: m.addGenConstrNorm(z, [x, y], float("inf"), "rule"),
    "graph": lambda m, x, y, z, a, b, c: m.addGenConstrPWL(x, y, [0, 1, 1, 2], [0, 1, -1, -2], "rule"),
    "steps": lambda m, x, y, z, a, b, c: m.addGenConstrPWL(x, y, [-4, -4, 5, 5], [3, 0, 0, -2], "rule"),
    "sos1": lambda m, x, y, z, a, b, c: m.addSOS(1, [x, y, z]),
    "sos2": lambda m, x, y, z, a, b, c: m.addSOS(2, [x, y, b], [1, 3, 2]),
}
SLOPES = [[1, 2, -3, 1, -2, 3], [-1, -2, -3, -1, 2, -3], [3, -1, 1, 2, 1, -1]]


@pytest.mark.parametrize("kind", GUROBI)
def test_gurobis_constraints(kind):
    model = gurobi_model()
    variables = [*model.addVars(3, lb=-4, ub=5).values(), *model.addVars(3, vtype="B").values()]
    GUROBI[kind](model, *variables)
    for slopes in SLOPES:
        model.setObjective(sum(slope * variable for slope, variable in zip(slopes, variables)))
        model.optimize()
        assert_agrees(model, model.ObjVal)
    assert_breaks(model, [1, 2, 3, 1, 0, 1], "sos0" if "sos" in kind else "rule")


@pytest.mark.parametrize("kind", "SN")
@pytest.mark.parametrize("ends", [(2.5, 6), (2.5, 1e30), (0, 5), (-3, 5), (-5, -2.5), (5, 2)])
def test_gurobis_semicontinuous_variables(kind, ends):
    model = gurobi_model()
    load, miss = model.addVar(*ends, vtype=kind, name="load"), model.addVar(obj=1)
    for target in -2.25, 0.25, 2.25:
        rows = [model.addConstr(miss >= sign * (load - target)) for sign in (1, -1)]
        model.optimize()
        assert_agrees(model, model.ObjVal)
        model.remove(rows)
    if ends[0] > 0:
        assert_breaks(model, [1, 0], "load")


@pytest.mark.parametrize("sense", [1, -1])
def test_gurobis_piecewise_objective_goes_on_beyond_its_points(sense):
    model = gurobi_model()
    model.setPWLObj(model.addVar(3, 9), [0, 1, 2], [0, sense, 3 * sense])
    model.ModelSense = sense
    model.optimize()
    assert_agrees(model, 5 * sense)


def test_products_of_binaries_in_arrays():
    problem = exactmtp.from_arrays([1, 1], P=[[0, -3], [-3, 0]], lower=0, upper=1, integrality=1)
    assert exactmtp.solve(problem).objective == -1


SCIP = {
    "indicator": lambda m, x, y, z, a, b, c: m.addConsIndicator(x + y <= 1, a, name="rule"),
    "if not": lambda m, x, y, z, a, b, c: m.addConsIndicator(x + y >= 4, b, activeone=False, name="rule"),
    "and": lambda m, x, y, z, a, b, c: m.addConsAnd([a, b], c, name="rule"),
    "or": lambda m, x, y, z, a, b, c: m.addConsOr([a, c], b, name="rule"),
    "odd": lambda m, x, y, z, a, b, c: m.addConsXor([a, b, c], True, name="rule"),
    "even": lambda m, x, y, z, a, b, c: m.addConsXor([a, b], False, name="rule"),
    "sos1": lambda m, x, y, z, a, b, c: m.addConsSOS1([x, y, z], name="rule"),
    "sos2": lambda m, x, y, z, a, b, c: m.addConsSOS2([x, y, b], [1, 3, 2], name="rule"),
}


@pytest.mark.parametrize("kind", SCIP)
@pytest.mark.parametrize("slopes", SLOPES)
def test_scips_constraints(kind, slopes):
    model = pytest.importorskip("pyscipopt").Model()
    model.hideOutput()
    variables = [model.addVar(name, lb=-4, ub=5, obj=slope) for name, slope in zip("xyz", slopes)]
    variables += [model.addVar(name, "B", obj=slope) for name, slope in zip("abc", slopes[3:])]
    SCIP[kind](model, *variables)
    model.optimize()
    assert_agrees(model, model.getObjVal())
    point = dict(zip("xyzabc", [1, 2, 3, 1, 0, 1]))
    assert_breaks(model, [point.get(variable.name, 0) for variable in model.getVars()], "rule")


def test_linopys_constructs():
    pytest.importorskip("gurobipy")
    index = pytest.importorskip("pandas").Index
    model = pytest.importorskip("linopy").Model()
    mix = model.add_variables(0, 1, [index([3, 2, 1], name="k"), index(["p", "q"], name="site")], name="mix")
    load = model.add_variables(2, 6, semi_continuous=True, name="load")
    on = model.add_variables(binary=True, name="on")
    model.add_indicator_constraints(on, 0, load <= 0, name="rule")
    model.add_constraints(load >= mix.sel(k=3, site="p"))
    model.add_objective(load + on - 5 * mix.sel(k=[3]).sum() - mix.sel(k=[1]).sum())
    model.add_sos_constraints(mix, 2, "k")
    model.solve("gurobi", OutputFlag=0)
    assert_agrees(model, -7)
    assert_breaks(model, [0, 1, 0, 0, 0, 1, 0, 0], "mix[q]")
    assert_breaks(model, [0] * 6 + [1, 1], "load")
    assert_breaks(model, [0] * 6 + [3, 0], "rule")


@pytest.mark.filterwarnings("ignore:.*add_piecewise_formulation is a new API")
def test_linopys_piecewise_formulation():
    pytest.importorskip("gurobipy")
    model = pytest.importorskip("linopy").Model()
    x, y = model.add_variables(name="x"), model.add_variables(name="y")
    model.add_piecewise_formulation((x, [0, 1, 2, 3]), (y, [0, 4, 5, 9]), method="sos2")
    model.add_constraints(x == 1)
    model.add_objective(1 * y)
    model.solve("gurobi", OutputFlag=0)
    assert_agrees(model, 4)


@pytest.mark.parametrize(("order", "optimum"), [(1, -3), (2, -4)])
def test_pulps_sets(order, optimum):
    pulp = pytest.importorskip("pulp")
    model = pulp.LpProblem()
    if not hasattr(model, "sol_status"):
        pytest.skip("PuLP 4's sets are refused")
    x, y, z = (model.add_variable(name, 0, 1) for name in "xyz")
    model += -3 * x - 2 * y - z
    model += x + y + z <= 3
    getattr(model, f"sos{order}")["rule"] = {x: 1, y: 3, z: 2}
    model.solve(pulp.PULP_CBC_CMD(msg=False), use_mps=False)
    assert_agrees(model, optimum)
    assert_breaks(model, [1, 1, 0], "rule")
    model.solve(pulp.HiGHS(msg=False))  # which PuLP does not tell of the set
    assert exactmtp.certify(model).fault == "infeasible_point"


@pytest.mark.parametrize(("kind", "optimum"), [(2, 2.5), (3, 3)])
def test_semicontinuous_variables_of_highs_and_scipy(kind, optimum):
    highspy = pytest.importorskip("highspy")
    highs = highspy.Highs()
    highs.silent()
    load = highs.addVariable(2.5, 6, type=highspy.HighsVarType(kind), name="load")
    highs.addConstr(load >= 1)
    highs.minimize(load)
    assert_agrees(highs, optimum, exactmtp.adapters.highspy.certify(highs, highs.getLp()))
    assert_breaks(highs, [1], "load")
    call = {"c": [1], "bounds": (2.5, 6), "constraints": ([[1]], 1, 9), "integrality": kind}
    result = milp(**call)
    verdict = exactmtp.adapters.scipy.certify(result, **call)
    assert verdict and verdict.value == optimum
    result.x[0] = result.fun = 1
    assert exactmtp.adapters.scipy.certify(result, **call).fault == "infeasible_point"
