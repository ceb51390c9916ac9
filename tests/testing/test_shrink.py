import os
import random
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import exactmtp
from exactmtp import InputError
from exactmtp.base.numbers import rational
from exactmtp.model.from_arrays import qp_problem
from exactmtp.testing import edits, generate, shrink
from exactmtp.testing.float_model import float_model, in_short_decimals
from tests.support import broken_solvers as broken

ZERO = "tests.support.broken_solvers:zero"


def packing_model(rows, seed=0, impurity=False):
    """A seeded LP of floats. With `impurity`, one row also holds the corpus's trace-impurity."""
    rng = random.Random(seed)
    names = [f"x{j}" for j in range(rows + rows // 2)]

    def terms(chosen):
        return " + ".join(f"{rng.uniform(0.1, 9)!r} {name}" for name in chosen)

    sums = [terms(rng.sample(names, 5)) for _ in range(rows)]
    objective, bounds = terms(names), [f"{name} <= {rng.uniform(1, 9)!r}" for name in names]
    if impurity:
        objective += " + 1.37 grams"
        sums[rng.randrange(rows)] += " + 1.234e-10 grams"
        bounds.append("grams <= 3.21e12")
    constraints = [f"r{i}: {row} <= {rng.uniform(5, 50)!r}" for i, row in enumerate(sums)]
    return "\n".join(["Maximize", objective, "Subject To", *constraints, "Bounds", *bounds, "End", ""])


@pytest.fixture
def model(tmp_path):
    path = tmp_path / "big.lp"
    path.write_text(packing_model(20))
    return path


def outcome_of(run, command):
    again = run(*shlex.split(command)[1:], "--json")
    assert again.exit_code == 1
    return again.document["results"][0]["outcome"]


@pytest.mark.parametrize("output", ["small one.mps", "-small.lp", "small.json.gz"])
def test_the_command_shows_the_fault_on_the_written_file(run, model, output):
    found = run("shrink", model, "--solver", ZERO, f"--output={output}", "--json")
    assert (found.exit_code, found.document["rows"], found.document["columns"]) == (1, 1, 1)
    assert len(exactmtp.read(output).costs) == 2
    assert outcome_of(run, found.document["command"]) == found.document["outcome"] == "poor_value"
    assert "poor_value with 20 row(s) and 30 column(s)" in found.stderr


def test_a_buried_fault_of_a_real_solver_shrinks_to_a_handful(run):
    Path("big.lp").write_text(packing_model(100, impurity=True))
    found = run("shrink", "big.lp", "--solver", "scipy", "-o", "small.mps", "--json").document
    assert found["rows"] + found["columns"] <= 4
    assert "grams" in exactmtp.read("small.mps").column_names
    assert outcome_of(run, found["command"]) == found["outcome"] == "infeasible_point"


@pytest.mark.parametrize(
    ("solver", "words"), [("exactmtp", "is right"), ("tests.support.broken_solvers:gives_up", "gave up")]
)
def test_without_a_fault_nothing_is_written(run, model, solver, words):
    found = run("shrink", model, "--solver", solver, "-o", "small.mps")
    assert (found.exit_code, os.listdir()) == (0, ["big.lp"])
    assert words in found.stdout


def test_the_reading_options_apply(run, model):
    assert run("shrink", model, "--solver", ZERO, "--sense", "min", "-o", "small.mps").exit_code == 0


@pytest.mark.parametrize("output", ["big.lp", "link.lp", "small.txt", "missing/small.mps"])
def test_bad_outputs_are_refused_and_the_input_is_kept(run, model, output):
    os.link(model, "link.lp")
    found = run("shrink", model, "--solver", ZERO, "-o", output)
    assert (found.exit_code, model.read_text()) == (2, packing_model(20))
    assert output in found.stderr


def test_one_crash_is_not_traded_for_another(model):
    def crashes(problem):
        raise (KeyError if len(problem.row_names) >= 3 else ValueError)("no")

    found = shrink(exactmtp.read(model), crashes)
    assert (found.reason, len(found.problem.row_names)) == ("KeyError: 'no'", 3)


def test_a_fault_that_needs_earlier_runs_is_noted(model, tmp_path):
    def first_process_only(problem):
        marker = tmp_path / "process"
        if not marker.exists():
            marker.write_text(str(os.getpid()))
        return broken.zero(problem) if marker.read_text() == str(os.getpid()) else None

    found = shrink(exactmtp.read(model), first_process_only, output=tmp_path / "small.mps")
    assert "a new process did not show the fault" in found.notes[0]
    assert found.command is None  # no command line can name this function


def zero_until_small(problem):
    time.sleep(600 * (len(problem.row_names) < 10))
    return broken.zero(problem)


def test_the_total_time_keeps_the_smallest_so_far(model, tmp_path):
    found = shrink(exactmtp.read(model), zero_until_small, output=tmp_path / "small.mps", total_time=2)
    assert (found.outcome, len(exactmtp.read(found.model).row_names)) == ("poor_value", 10)
    assert "time limit" in found.notes[0]


def test_our_own_limit_is_not_the_solvers_time_out(model):
    found = shrink(exactmtp.read(model), broken.hang, total_time=0.2)
    assert (found.outcome, found.problem) == ("undecided", None)


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such signals")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_the_smallest_so_far(model, root, hearing, stop):
    output = model.with_name("small.mps")
    program = [sys.executable, "-c", "from exactmtp.cli.main import run; run()"]
    words = ["shrink", model, "--solver", "tests.testing.test_shrink:zero_until_small", "-o", output]
    process = hearing(program + words, cwd=root, stderr=subprocess.PIPE, text=True)
    next(line for line in process.stderr if "with 10 row(s)" in line)
    process.send_signal(stop)
    assert "exactmtp batch" in process.communicate(timeout=60)[1]
    assert (process.returncode, len(exactmtp.read(output).row_names)) == (128 + stop, 10)


def test_a_solver_without_integers_refuses_them(model):
    pytest.importorskip("osqp")
    with pytest.raises(InputError, match="takes no integer variables"):
        exactmtp.shrink(exactmtp.read(model).changed(integers=frozenset([0])), "osqp")


@pytest.mark.parametrize("sense", ["min", "max"])
def test_fixing_and_pricing_keep_the_optimal_point(sense):
    rng = random.Random(0)
    for _ in range(10):
        rows = [[rng.randint(-3, 3) for _ in range(3)] for _ in range(4)]
        slopes = [rng.randint(-20, 20) for _ in range(3)]
        problem = qp_problem([[2, 1, 0], [1, 2, 1], [0, 1, 2]], slopes, rows, [1] * 4).changed(sense=sense)
        optimum = exactmtp.solve(problem)  # unique, since Q is definite
        x, y = ([rational(a) for a in vector.values()] for vector in (optimum.x, optimum.y))
        fixed = exactmtp.solve(edits.with_columns_fixed(problem, {0: x[0]}))
        assert list(fixed.x.values()) == list(optimum.x.values())[1:]
        assert exactmtp.solve(edits.with_rows_priced(problem, {0: y[0], 1: y[1]})).x == optimum.x


@pytest.mark.parametrize("family", ["badly-scaled", "singular-qp", "piecewise"])
def test_short_decimals_are_the_same_float_model(family):
    for seed in range(5):
        problem = generate(family, seed).problem
        short = float_model(in_short_decimals(problem))
        assert dict(edits.numbers(short)) == dict(edits.numbers(float_model(problem)))
