"""OR-Tools' corners. Each runs in a process of its own, since some releases cannot load beside highspy."""

import subprocess
import sys
from importlib.util import find_spec
from textwrap import dedent

import pytest

needs_ortools = pytest.mark.skipif(find_spec("ortools") is None, reason="ortools is not installed")


def run_apart(script):
    script = "import exactmtp, pytest\n" + dedent(script)
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=False, timeout=120
    )
    assert done.returncode == 0, done.stderr


@needs_ortools
def test_pywraplp():
    run_apart("""
        from ortools.linear_solver import pywraplp
        solver = pywraplp.Solver.CreateSolver("GLOP")
        x = solver.NumVar(0, solver.infinity(), "x")
        solver.Add(x >= 0.1234567890123, "floor")
        solver.Minimize(x)
        assert exactmtp.certify(solver).verdict == "undecided"
        solver.Solve()
        assert exactmtp.certify(solver).result.objective == 0.1234567890123
        x.SetLb(1)
        with pytest.raises(exactmtp.InputError, match="changed since"):
            exactmtp.certify(solver)
        solver.Maximize(x)
        assert solver.Solve() == solver.INFEASIBLE
        verdict = exactmtp.certify(solver)
        assert verdict.fault == "wrong_status" and "infeasible or unbounded" in verdict.reason
    """)


@needs_ortools
def test_mathopt():
    run_apart("""
        from ortools.math_opt.python import mathopt
        model = mathopt.Model()
        gone, x, y = (model.add_variable(lb=0, name=name) for name in ("gone", "x", "y"))
        model.delete_variable(gone)
        model.add_linear_constraint(x + y <= 1)
        model.maximize(3 * x + 3 * y - x * x - y * y)
        result = mathopt.solve(model, mathopt.SolverType.PDLP)
        verdict = exactmtp.certify(model, result, eps="1e-4", feastol="1e-4")
        assert verdict and verdict.result.objective == 2.5, verdict
        with pytest.raises(exactmtp.InputError, match="mathopt.solve"):
            exactmtp.certify(model)
        model.maximize(3 * x + 3 * y - x * x - y * y - x * y)
        assert exactmtp.solve(exactmtp.from_model(model)).objective == 2.25
        switch = model.add_binary_variable()
        with pytest.raises(exactmtp.InputError, match="another solve"):
            exactmtp.certify(model, result)
        model.add_quadratic_constraint(switch * x <= 0)
        with pytest.raises(exactmtp.InputError, match="no name: .*quadratic.* not supported; make"):
            exactmtp.from_model(model)
    """)


@needs_ortools
def test_a_point_that_is_only_feasible_is_judged():
    run_apart("""
        from ortools.linear_solver import pywraplp
        from ortools.math_opt.python import mathopt
        solver = pywraplp.Solver.CreateSolver("SCIP")
        a, b = solver.IntVar(0, 9, "a"), solver.IntVar(0, 9, "b")
        solver.Add(6 * a + 4 * b <= 24)
        solver.Add(a + 2 * b <= 6)
        solver.Maximize(5 * a + 4 * b)
        solver.SetSolverSpecificParametersAsString("limits/solutions = 1")
        assert solver.Solve() == solver.FEASIBLE
        verdict = exactmtp.certify(solver)
        assert verdict.value == solver.Objective().Value() and "did not report" in verdict.reason

        model = mathopt.Model()
        a, b = (model.add_integer_variable(lb=0, ub=9) for _ in range(2))
        model.add_linear_constraint(6 * a + 4 * b <= 24)
        model.add_linear_constraint(a + 2 * b <= 6)
        model.maximize(5 * a + 4 * b)
        limit = mathopt.SolveParameters(solution_limit=1)
        result = mathopt.solve(model, mathopt.SolverType.GSCIP, params=limit)
        verdict = exactmtp.certify(model, result)
        assert verdict.value == result.objective_value() and "did not report" in verdict.reason
    """)


@needs_ortools
def test_hints_come_from_scipy_where_highspy_cannot_load():
    run_apart("""
        import sys
        import numpy as np
        sys.modules["highspy"] = None
        random = np.random.default_rng(0)
        A, x = random.random((40, 60)), random.random(60)
        answer = exactmtp.linprog(random.random(60), A_eq=A, b_eq=A @ x)
        assert answer.success
        assert sys.modules["exactmtp.solvers.floats.highs"].highspy.__name__.startswith("scipy")
    """)


@needs_ortools
def test_indicators():
    run_apart("""
        from ortools.linear_solver import linear_solver_pb2, pywraplp
        from ortools.math_opt.python import mathopt
        for value, optimum in (0, 12), (1, 9):
            model = mathopt.Model()
            x, z = model.add_variable(lb=0, ub=9, name="x"), model.add_binary_variable(name="z")
            model.add_indicator_constraint(
                indicator=z, activate_on_zero=not value, implied_constraint=x + 1 <= 3, name="cap"
            )
            model.maximize(x + 3 * z)

            stored = linear_solver_pb2.MPModelProto(maximize=True)
            stored.variable.add(name="x", lower_bound=0, upper_bound=9, objective_coefficient=1)
            stored.variable.add(name="z", lower_bound=0, upper_bound=1, objective_coefficient=3)
            stored.variable[1].is_integer = True
            row = {"name": "cap", "var_index": [0], "coefficient": [1], "upper_bound": 2}
            indicator = {"var_index": 1, "var_value": value, "constraint": row}
            stored.general_constraint.add(name="cap", indicator_constraint=indicator)
            solver = pywraplp.Solver.CreateSolver("SCIP")
            assert not solver.LoadModelFromProtoKeepNames(stored)
            solver.Solve()

            for answer in (model, mathopt.solve(model, mathopt.SolverType.GSCIP)), (solver,):
                verdict = exactmtp.certify(*answer)
                problem = exactmtp.from_model(answer[0])
                assert verdict and verdict.value == exactmtp.solve(problem).objective == optimum, verdict
                wrong = exactmtp.certify(problem, {"x": 9, "z": value})
                assert wrong.verdict == "refuted" and "cap" in wrong.reason, wrong
        model.delete_variable(z)
        with pytest.raises(exactmtp.InputError, match="cap: an indicator without"):
            exactmtp.from_model(model)
    """)
