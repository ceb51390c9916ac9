"""Each adapter against its real library, on one model in which every kind of dual is active.

Minimise -x0 + 4 x1 - 2 x2 + x3 (+ ½ x'Px) with x0 + 2 x1 + x2 ≤ 4, x0 - 3 x3 = 1, x1 ≥ -3 and x2 ≤ 2.
"""

import shutil
import subprocess
from dataclasses import replace
from fractions import Fraction

import clarabel
import cvxpy as cp
import highspy
import networkx as nx
import numpy as np
import osqp
import piqp
import pulp
import pytest
import qpsolvers
import scipy.optimize
import scipy.sparse as sp
from flint import fmpq

import exactmtp
from exactmtp import InputError, InputWarning, adapters
from exactmtp.testing.subjects import as_claim

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

c, inf = np.array([-1.0, 4, -2, 1]), np.inf
G, h, A, b = np.array([[1.0, 2, 1, 0]]), np.array([4.0]), np.array([[1.0, 0, 0, -3]]), np.array([1.0])
lb, ub = np.array([-inf, -3, -inf, -inf]), np.array([inf, inf, 2, inf])
P = np.array([[2.0, 1, 0, 0], [1, 2, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]]) / 64
LP_OPTIMUM, QP_OPTIMUM = Fraction(-65, 3), Fraction(-65, 3) + Fraction(49, 64)


def expect_accepted(optimum, verdict, claim):
    """An adapter that dropped the duals would be accepted too, so this also looks at the claim."""
    assert verdict, verdict
    assert verdict.result.objective == optimum
    duals = claim.y.values() if isinstance(claim.y, dict) else claim.y
    assert sum(abs(float(y)) > 0.01 for y in duals) >= 2


def expect(optimum, adapter, *arguments):
    _, claim = adapter.read_answer(*arguments)
    expect_accepted(optimum, adapter.certify(*arguments), claim)


def test_scipy():
    arguments = c, G, h, A, b, list(zip(lb, ub))
    result = scipy.optimize.linprog(*arguments)
    expect(LP_OPTIMUM, adapters.scipy, result, *arguments)
    result.upper.marginals *= -1
    assert adapters.scipy.certify(result, *arguments).fault == "wrong_duals"
    tiny = [-1], [[1e-10]], [1]
    assert adapters.scipy.certify(scipy.optimize.linprog(*tiny), *tiny).fault == "wrong_status"


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("curved", [False, True])
def test_highspy(sign, curved):
    model, rows = highspy.HighsModel(), sp.csr_matrix(np.vstack([G, A]))
    lp = model.lp_
    lp.num_row_, lp.num_col_ = rows.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_, lp.row_lower_, lp.row_upper_ = (
        sign * c,
        lb,
        ub,
        [-inf, 1],
        [4, 1],
    )
    lp.offset_, lp.sense_ = 5, highspy.ObjSense(sign)
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = rows.indptr, rows.indices, rows.data
    if curved:
        half, hessian = sp.csc_matrix(sign * np.tril(P)), model.hessian_
        hessian.dim_, hessian.start_, hessian.index_, hessian.value_ = 4, half.indptr, half.indices, half.data
    highs = highspy.Highs()
    highs.silent()
    highs.passModel(model)
    highs.run()
    expect(5 + sign * (QP_OPTIMUM if curved else LP_OPTIMUM), adapters.highspy, highs, model)


def test_highs_own_copy_is_not_taken_in_silence(root):
    highs, path = highspy.Highs(), root / "corpus/trace-impurity.mps"
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    assert adapters.highspy.certify(highs, path).fault == "infeasible_point"
    with pytest.warns(InputWarning, match="own copy") as warned:
        assert "own copy" in adapters.highspy.certify(highs).reason
    assert warned[0].filename == __file__


def test_osqp():
    arguments = (
        sp.csc_matrix(np.triu(P)),
        c,
        sp.csc_matrix(np.vstack([G, A, np.eye(4)])),
        np.r_[-inf, b, lb],
        np.r_[h, b, ub],
    )
    solver = osqp.OSQP()
    solver.setup(*arguments, verbose=False, eps_abs=1e-9, eps_rel=1e-9)
    expect(QP_OPTIMUM, adapters.osqp, solver.solve(raise_error=False), *arguments)


def test_clarabel():
    rows = sp.csc_matrix(np.vstack([A, G, [0, -1, 0, 0], [0, 0, 1, 0]]))
    arguments = (
        sp.csc_matrix(np.triu(P)),
        c,
        rows,
        np.r_[b, h, 3, 2],
        [clarabel.ZeroConeT(1), clarabel.NonnegativeConeT(3)],
    )
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    solution = clarabel.DefaultSolver(*arguments, settings).solve()
    expect(QP_OPTIMUM, adapters.clarabel, solution, *arguments)
    with pytest.raises(InputError, match="SecondOrderConeT"):
        adapters.clarabel.certify(solution, *arguments[:4], [clarabel.SecondOrderConeT(4)])


def test_piqp():
    arguments = np.asfortranarray(P), c, A, b, -G, -h, None, lb, ub
    solver = piqp.DenseSolver()
    solver.setup(*arguments)
    solver.solve()
    expect(QP_OPTIMUM, adapters.piqp, solver.result, *arguments)


@pytest.mark.parametrize("solver", ["clarabel", "highs", "piqp"])
def test_qpsolvers(solver):
    problem = qpsolvers.Problem(sp.csc_matrix(P), c, sp.csc_matrix(G), h, sp.csc_matrix(A), b, lb, ub)
    expect(QP_OPTIMUM, adapters.qpsolvers, qpsolvers.solve_problem(problem, solver))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("curved", [False, True])
def test_cvxpy(sign, curved):
    x = cp.Variable(4, bounds=[lb, np.full(4, inf)])
    objective = c @ x + 5 + (cp.quad_form(x, P) / 2 if curved else 0)
    model = cp.Problem(
        cp.Minimize(objective) if sign > 0 else cp.Maximize(-objective),
        [h >= G @ x, A @ x == b, cp.NonNeg(2 - x[2])],
    )
    model.solve(solver="CLARABEL")
    expect(sign * (5 + (QP_OPTIMUM if curved else LP_OPTIMUM)), adapters.cvxpy, model)


def test_cvxpy_matrices_atoms_and_exact_division():
    X, t = cp.Variable((2, 3), nonneg=True), cp.Parameter(value=2.0)
    weights = np.arange(6.0).reshape(2, 3)
    objective = (
        cp.sum_squares(X - weights) / 3
        + cp.norm1(X.T @ [1, -1] - 1)
        + cp.sum(cp.huber(X[0] - 1))
        + cp.pos(X[1, 1] - t)
    )
    model = cp.Problem(
        cp.Minimize(objective),
        [cp.sum(cp.multiply(weights, X), axis=0) <= t * 4, cp.hstack([X[0, 0], 1]) >= 0.5],
    )
    model.solve(solver="CLARABEL")
    assert adapters.cvxpy.certify(model).verdict == "within_tolerance"
    x = cp.Variable()
    model = cp.Problem(cp.Minimize(x), [x / 3 >= 1])
    model.solve()
    assert adapters.cvxpy.certify(model).result.objective == 3
    with pytest.raises(InputError, match="norm"):
        adapters.cvxpy.certify(cp.Problem(cp.Minimize(0), [cp.norm(X[0]) <= 1]))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("solver", ["PULP_CBC_CMD", "HiGHS"])
def test_pulp(sign, solver):
    model = pulp.LpProblem(sense=sign)
    x = [
        pulp.LpVariable(f"x{j}", *ends)
        for j, ends in enumerate([(None, None), (-3, None), (None, 2), (None, None)])
    ]
    model += sign * pulp.lpDot(c.tolist(), x) + 5
    model += -x[0] - 2 * x[1] - x[2] >= -4
    model += x[0] - 3 * x[3] == 1
    model.solve(pulp.getSolver(solver, msg=False))
    expect(5 + sign * LP_OPTIMUM, adapters.pulp, model)


def test_networkx():
    graph = nx.DiGraph([(0, 1, {"cost": 1, "capacity": 1}), (0, 2, {"cost": 1}), (2, 1, {"cost": 1})])
    nx.set_node_attributes(graph, {0: -2, 1: 2}, "demand")
    assert (
        adapters.networkx.certify(
            graph, nx.network_simplex(graph, weight="cost"), weight="cost"
        ).result.objective
        == 3
    )
    assert adapters.networkx.certify(graph, nx.NetworkXUnfeasible()).fault == "wrong_status"


def standard(sense, curved=False):
    problem = exactmtp.solve_qp(P if curved else None, c, G, h, A, b, lb, ub).result.problem
    return replace(problem, sense=sense, constant=fmpq(5))


# Settings with which each solver stops far from the optimum.
LIMITS = {
    "clarabel": {"max_iter": 1},
    "cvxpy": {"solver": "CLARABEL", "max_iter": 1},
    "highspy": {"solver": "ipm", "presolve": "off", "ipm_iteration_limit": 1},
    "osqp": {"max_iter": 2},
    "piqp": {"max_iter": 1},
    "qpsolvers": {"solver": "piqp", "max_iter": 1},
    "scipy": {"method": "interior-point", "options": {"maxiter": 1}},
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("name", LIMITS)
def test_the_point_at_a_limit_is_judged_and_still_counts_as_giving_up(name, sense):
    problem = standard(sense)
    claim = installed(name).run(problem, **LIMITS[name])
    verdict = exactmtp.certify(problem, claim)
    assert verdict.verdict == "refuted" and "did not report" in verdict.reason
    assert as_claim(claim) == exactmtp.Claim("unknown")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("solver", ["clarabel", "osqp", "highs"])
def test_qpsolvers_ray_or_filler_is_not_taken_for_a_point(solver):
    problem = qpsolvers.Problem(sp.csc_matrix((1, 1)), -np.ones(1), sp.csc_matrix([[-1.0]]), np.ones(1))
    verdict = adapters.qpsolvers.certify(qpsolvers.solve_problem(problem, solver))
    assert (verdict.verdict, verdict.value) == ("undecided", None)


def test_a_point_that_diverged_is_no_error():
    result = scipy.optimize.OptimizeResult(status=4, message="", x=np.array([np.nan]), fun=np.nan)
    verdict = adapters.scipy.certify(result, [1])
    assert verdict.verdict == "undecided" and "not finite" in verdict.reason


@pytest.mark.filterwarnings("ignore:.*own copy")
def test_values_set_in_highs_are_judged_alone():
    highs = highspy.Highs()
    highs.silent()
    highs.addVariable(1, 9, 1)
    highs.run()
    assert "basis was not judged" in adapters.highspy.certify(highs).reason
    solution = highs.getSolution()
    highs.changeColBounds(0, 2, 9)
    assert adapters.highspy.certify(highs).verdict == "undecided"
    solution.col_value = [2.0]
    highs.setSolution(solution)
    verdict = adapters.highspy.certify(highs)
    assert verdict and "judged alone" in verdict.reason


@pytest.mark.parametrize(
    ("direct", "around", "fault"), [(2, 1, None), (1, 2, "poor_value"), (2, 0, "poor_value")]
)
def test_a_verdict_on_a_cheapest_maximum_flow_follows_from_its_proof(direct, around, fault):
    arcs = [("s", "a", 3, 1), ("a", "t", 2, 1), ("a", "b", 5, 1), ("b", "t", 5, 1)]
    graph = nx.DiGraph(
        [(tail, head, {"capacity": most, "weight": price}) for tail, head, most, price in arcs]
    )
    flow = {"s": {"a": direct + around}, "a": {"t": direct, "b": around}, "b": {"t": around}}
    verdict = adapters.networkx.certify(graph, flow, source="s", sink="t")
    again = adapters.networkx.certify(graph, flow, source="s", sink="t", proof=verdict.certificate)
    assert (again.verdict, again.fault) == (verdict.verdict, fault)
    assert verdict.fault == fault


def test_a_negative_cycle_beside_a_maximum_flow_follows_from_its_proof():
    graph = nx.DiGraph([("s", "t", {"capacity": 2}), ("a", "b", {"weight": -1}), ("b", "a", {"weight": -1})])
    error = nx.NetworkXUnbounded()
    proof = adapters.networkx.certify(graph, error, source="s", sink="t").certificate
    assert adapters.networkx.certify(graph, error, source="s", sink="t", proof=proof).verdict == "exact"


def installed(name):
    if name in ("glpsol", "clp", "cbc") and shutil.which(name) is None:
        pytest.skip(f"{name} is not installed")
    return getattr(adapters, name)


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize(
    "name", sorted(set(adapters.NAMES) - {"networkx", "pyscipopt"})
)  # these give no duals
def test_run_gives_an_accepted_claim_with_duals(name, sense):
    problem = standard(sense)
    claim = installed(name).run(problem)
    expect_accepted(problem.sign * (5 + LP_OPTIMUM), exactmtp.certify(problem, claim), claim)


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("name", ["glpsol", "clp"])
def test_the_files_of_the_commands(name, sense, tmp_path):
    adapter, model, answer = installed(name), tmp_path / "m.lp", tmp_path / "m.sol"
    exactmtp.write(problem := replace(standard(sense), constant=fmpq(0)), model)
    words = (
        ["--lp", model, "-w", answer]
        if name == "glpsol"
        else [model, "-solve", "-printingOptions", "all", "-solution", answer]
    )
    subprocess.run([name, *words], check=True, capture_output=True, timeout=120)
    expect(problem.sign * LP_OPTIMUM, adapter, model, answer)
