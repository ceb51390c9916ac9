"""Each installed solver reads our LP files and writes its own. The optimum agrees, or there is a warning."""

import re
import shutil
import subprocess
import warnings

import pytest

import exactmtp
from tests.formats.lp_models import DISCRETE, model


def gurobi(path, copy):
    gp = pytest.importorskip("gurobipy")
    with gp.Env(params={"OutputFlag": 0}) as env, gp.read(str(path), env) as solver:
        solver.write(str(copy))
        solver.optimize()
        return solver.ObjVal


def highs(path, copy):
    solver = pytest.importorskip("highspy").Highs()
    solver.silent()
    solver.readModel(str(path))
    solver.writeModel(str(copy))
    solver.run()
    return solver.getObjectiveValue()


def scip(path, copy):
    solver = pytest.importorskip("pyscipopt").Model()
    solver.hideOutput()
    solver.readProblem(str(path))
    solver.writeProblem(str(copy), verbose=False)
    solver.optimize()
    return solver.getObjVal()


def run(*command):
    if shutil.which(command[0]) is None:
        pytest.skip(f"{command[0]} is not installed")
    subprocess.run(command, check=True, capture_output=True, stdin=subprocess.DEVNULL)


def glpk(path, copy):
    report = path.with_suffix(".txt")
    run("glpsol", "--lp", path, "--wlp", copy, "-o", report)
    return float(re.search(r"Objective:.*= (\S+)", report.read_text())[1])


def cbc(path, copy):
    report = path.with_suffix(".txt")
    run("cbc", path, "presolve", "off", "export", copy, "solve", "solution", report)
    return float(re.match(r"Optimal - objective value (\S+)", report.read_text())[1])


SOLVERS = {solver.__name__: solver for solver in (gurobi, highs, scip, glpk, cbc)}

# Each form with its least and greatest value, where rows keep the column between -7 and 9.
BOUNDS = {
    "": (0, 9),
    "{} free": (-7, 9),
    "{} = 3": (3, 3),
    "{} = 0": (0, 0),
    "{} <= 1": (0, 1),
    "{} <= 5": (0, 5),
    "{} >= 2": (2, 9),
    "{} >= -2": (-2, 9),
    "-4 <= {} <= -2": (-4, -2),
    "-inf <= {} <= 5": (-7, 5),
    "-inf <= {} <= -2": (-7, -2),
}
BINARY_BOUNDS = {"": (0, 1), "{} = 0": (0, 0), "{} = 1": (1, 1)}


def every_bound(sign):
    """A minimisation with an integer column for each form of bound, and its optimum."""
    forms = {f"g{k}": form for k, form in enumerate(BOUNDS.items())}
    forms |= {f"b{k}": form for k, form in enumerate(BINARY_BOUNDS.items())}
    lines = ["Minimize", " obj: " + " ".join(f"{sign * k:+} {name}" for k, name in enumerate(forms, 1))]
    lines += ["Subject To", *(f" u{name}: {name} <= 9.5\n l{name}: {name} >= -7.5" for name in forms)]
    lines += ["Bounds", *(" " + form.format(name) for name, (form, _) in forms.items())]
    for heading in ("Generals", "Binaries"):
        lines += [heading, *(f" {name}" for name in forms if name[0] == heading[0].lower())]
    optimum = sum(min(sign * k * end for end in ends) for k, (_, ends) in enumerate(forms.values(), 1))
    return "\n".join([*lines, "End", ""]), optimum


def exchange(solver, problem, folder):
    """The solver's optimum of our file, and our optimum of the file that it writes."""
    ours, theirs = folder / "ours.lp", folder / "theirs.lp"
    with warnings.catch_warnings(action="ignore"):
        exactmtp.write(problem, ours)
        found = SOLVERS[solver](ours, theirs)
        return pytest.approx(found), exactmtp.solve(exactmtp.read(theirs)).objective


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("sign", [1, -1])
def test_every_form_of_bound(lp, tmp_path, solver, sign):
    text, optimum = every_bound(sign)
    assert exchange(solver, lp(text), tmp_path) == (optimum, optimum)


@pytest.mark.parametrize(
    ("case", "solver"), [(case, solver) for case, (_, _, solvers) in DISCRETE.items() for solver in solvers]
)
def test_discrete_constraints(lp, tmp_path, case, solver):
    text, optimum, _ = DISCRETE[case]
    theirs, ours = exchange(solver, lp(text), tmp_path)
    assert theirs == optimum
    if solver == "scip" and case.startswith("semi"):
        with pytest.warns(exactmtp.InputWarning, match="'semicont_x' only as a comment"):
            exactmtp.read(tmp_path / "theirs.lp")
    else:
        assert ours == optimum


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (model("x + 5", "r: x <= 1"), "Gurobi reads the objective's constant as a variable"),
        (model("x", "r: 1/150 x <= 1"), "nearest doubles"),
        (model("x", "r: 1 <= x <= 2"), "ranged constraint"),
        (DISCRETE["indicator"][0], "CBC misreads"),
        (DISCRETE["abs"][0], "use Gurobi"),
    ],
)
def test_what_others_misread_is_written_with_a_warning(lp, tmp_path, text, message):
    with pytest.warns(exactmtp.InputWarning, match=message):
        exactmtp.write(lp(text), tmp_path / "ours.lp")
