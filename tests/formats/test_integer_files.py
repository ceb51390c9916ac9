"""The solvers that are installed write their files afresh, for integer models with each kind of ending."""

import random
import shutil
import subprocess
from functools import partial

import pytest

import exactmtp

pytestmark = pytest.mark.filterwarnings("ignore:.*only 6 digits")


def market_split():
    """Points are easy to find, but no solver proves one optimal at its first node."""
    rng = random.Random(1)
    names = [f"x{j}" for j in range(20)]
    lines = ["Minimize", " cost: s0 + s1 + s2", "Subject To"]
    for i in range(3):
        weights = [rng.randint(1, 99) for _ in names]
        terms = " + ".join(f"{a} {name}" for a, name in zip(weights, names))
        lines.append(f" r{i}: {terms} + s{i} = {sum(weights) // 2}")
    return "\n".join([*lines, "Binaries", " " + " ".join(names), "End\n"])


MODELS = {
    "optimal": (
        "Maximize\n cost: 5 a + 4 b\nSubject To\n r: 6 a + 4 b <= 24\n s: a + 2 b <= 6\nGenerals\n a b\nEnd\n"
    ),
    "infeasible": "Minimize\n cost: a + b\nSubject To\n r: 2 a + 2 b = 3\nGenerals\n a b\nEnd\n",
    "stopped": market_split(),
    "no point": market_split(),
}


def highs(model, ending, styles=range(5)):
    solver = pytest.importorskip("highspy").Highs()
    solver.silent()
    solver.readModel(str(model))
    for option in {"stopped": [("mip_max_improving_sols", 1)], "no point": [("time_limit", 1e-9)]}.get(
        ending, []
    ):
        solver.setOptionValue(*option)
    solver.run()
    for style in styles:
        solver.writeSolution(str(model.with_suffix(f".style{style}")), style)


def command(model, program, *arguments):
    if shutil.which(program) is None:
        pytest.skip(f"{program} is not installed")
    subprocess.run([program, *arguments], cwd=model.parent, capture_output=True, check=True, timeout=60)


def cbc(model, ending):
    limit = {"stopped": ["maxNodes", "1"], "no point": ["seconds", "0"], "gap": ["allowableGap", "1000"]}
    outputs = ["solution", "m.columns", "printingOptions", "all", "solution", "m.all"]
    command(model, "cbc", model.name, *limit.get(ending, []), "solve", *outputs)


def glpk(model, ending):
    limit = {"stopped": ["--mipgap", "1"], "no point": ["--tmlim", "0"]}.get(ending, [])
    command(model, "glpsol", "--lp", model.name, *limit, "-o", "m.report", "-w", "m.plain")


def gurobi(model, ending):
    gurobipy = pytest.importorskip("gurobipy")
    limit = {"stopped": {"SolutionLimit": 1}, "no point": {"TimeLimit": 0}}.get(ending, {})
    solver = gurobipy.read(str(model), gurobipy.Env(params={"OutputFlag": 0} | limit))
    solver.optimize()
    for suffix in [".json", ".sol", ".attr"] if ending == "optimal" else [".json"]:  # only JSON has a status
        solver.write(str(model.with_suffix(suffix)))


def scip(model, ending):
    solver = pytest.importorskip("pyscipopt").Model()
    solver.hideOutput()
    solver.readProblem(str(model))
    solver.setParams({"stopped": {"limits/solutions": 1}, "no point": {"limits/time": 0}}.get(ending, {}))
    solver.optimize()
    solver.writeBestSol(str(model.with_suffix(".sol")))


@pytest.fixture
def written(tmp_path):
    def claims(solver, ending, text=None):
        model = tmp_path / "m.lp"
        model.write_text(text or MODELS[ending])
        solver(model, ending)
        problem = exactmtp.read(model, integers=True)
        found = [exactmtp.read_solution(problem, path) for path in tmp_path.iterdir() if path != model]
        assert found
        return problem, found

    return claims


@pytest.mark.parametrize("solver", [highs, partial(highs, styles=[-1]), cbc, glpk, gurobi, scip])
def test_an_optimum_is_accepted_and_has_no_duals(written, solver):
    problem, claims = written(solver, "optimal")
    for claim in claims:
        assert (claim.status, claim.y, claim.reduced_costs, claim.notes) == ("optimal", None, None, ())
        verdict = exactmtp.certify(problem, claim)
        assert (verdict.verdict, verdict.value) == ("exact", 20)


@pytest.mark.parametrize("solver", [highs, cbc, glpk, gurobi])
def test_infeasibility_is_claimed_with_no_point(written, solver):
    problem, claims = written(solver, "infeasible")
    for claim in claims:
        assert (claim, claim.notes) == (exactmtp.Claim("infeasible"), ())
        assert exactmtp.certify(problem, claim).verdict == "exact"


@pytest.mark.parametrize(
    ("solver", "ending", "status"),
    [
        *((solver, "stopped", "unknown") for solver in (highs, cbc, glpk, gurobi)),
        (cbc, "gap", "optimal"),
        (scip, "stopped", "optimal"),  # PySCIPOpt writes no status
    ],
)
def test_a_stopped_solver_gives_its_integer_point(written, solver, ending, status):
    problem, claims = written(solver, ending, market_split())
    for claim in claims:
        assert (claim.status, claim.y, claim.reduced_costs) == (status, None, None)
        assert claim.objective == pytest.approx(sum(claim.x.get(f"s{i}", 0) for i in range(3)))
        assert exactmtp.certify(problem, claim, solve=False).fault != "infeasible_point"


@pytest.mark.parametrize("solver", [highs, cbc, glpk, gurobi, scip])
def test_a_solver_that_stopped_without_a_point_claims_nothing(written, solver):
    _, claims = written(solver, "no point")
    assert all(claim == exactmtp.Claim("unknown") for claim in claims)


def test_the_oldest_style_of_highs_has_duals_and_a_basis_for_an_lp(written):
    relaxed = MODELS["optimal"].replace("Generals\n a b\n", "")
    _, [claim] = written(partial(highs, styles=[-1]), "optimal", relaxed)
    assert (claim.x, claim.y) == ({"a": 3, "b": 1.5}, {"r": 0.75, "s": 0.5})
    assert claim.row_basis == {"r": "upper", "s": "upper"}
