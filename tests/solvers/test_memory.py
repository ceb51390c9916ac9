"""Numbers that outgrow the memory end in `undecided`, and never abort the caller's process."""

import random
import subprocess
import sys
from functools import partial
from itertools import repeat

import pytest

import exactmtp
from exactmtp.base import limits, memory
from exactmtp.base.errors import LimitReached
from exactmtp.solvers.floats.background import within_time

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux says what is free")

TOO_LONG = "the exact numbers are too long for the memory that is free"
MEGABYTE = 2**20
# One number of 1,000,000 digits in a model of 2,000 rows: a vector of such numbers takes 830 MB.
UNDER_A_LIMIT = """
import resource, sys
import exactmtp, highspy, scipy.sparse.linalg
from exactmtp.base.memory import _figures, Path

place, call = sys.argv[1:]
numbers = dict.fromkeys(["entry", "side", "cost", "Q", "claim"], 1) | {place: "1." + "7" * 1_000_000}
names = [f"x{j}" for j in range(2000)]
columns = {name: {"lower": 0, "cost": "2*x"} for name in names}
columns["z"] = {"curve": {"points": [[0, numbers["cost"]]], "right": 0}}
rows = {f"r{name}": {"coefficients": {name: 1, "z": -1}, "lower": 0} for name in names}
rows["side"] = {"coefficients": {"z": numbers["entry"]}, "lower": numbers["side"]}
rows["all"] = {"coefficients": dict.fromkeys(columns, 1), "lower": 5000 if place == "cost" else 0}
model = {"columns": columns, "rows": rows}
if place == "Q":
    model["quadratic"] = {name: {name: 9999, "z": 1} for name in names} | {"z": {"z": numbers["Q"]}}
problem = exactmtp.from_dict(model)
x = dict.fromkeys(names, 1) | {"z": numbers["claim"]}

size = _figures(Path("/proc/self/status"))["VmSize"] * 1024
resource.setrlimit(resource.RLIMIT_AS, (size + 600 * 2**20,) * 2)
print(eval(call).reason)
"""


@on_linux
@pytest.mark.parametrize(
    ("place", "call"),
    [
        ("entry", "exactmtp.solve(problem, method='exact')"),
        ("side", "exactmtp.solve(problem)"),
        ("side", "exactmtp.solve(problem, method='descent')"),
        ("side", "exactmtp.sensitivity(problem)"),
        ("side", "exactmtp.parametric(problem, shift={'side': 1})"),
        ("cost", "exactmtp.solve(problem, method='exact')"),
        ("Q", "exactmtp.solve(problem, method='exact')"),
        ("claim", "exactmtp.certify(problem, x)"),
    ],
)
def test_one_long_number_does_not_abort_a_process_with_little_memory(monkeypatch, place, call):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # each thread would reserve memory of its own
    command = [sys.executable, "-c", UNDER_A_LIMIT, place, call]
    done = subprocess.run(command, capture_output=True, text=True, timeout=200)
    assert (done.returncode, done.stdout.strip()) == (0, TOO_LONG), done.stderr


def decaying_stock(periods):
    """Each period keeps a share of the last one's stock, so the exact stock grows 53 bits longer."""
    rng = random.Random(0)
    rows = {"r0": {"coefficients": {"x0": 1}, "lower": 1, "upper": 1}}
    for t in range(1, periods):
        kept = {f"x{t}": 1, f"x{t - 1}": -rng.uniform(0.5, 0.99)}
        rows[f"r{t}"] = {"coefficients": kept, "lower": 1, "upper": 1}
    columns = {f"x{t}": {"lower": 0, "cost": "x"} for t in range(periods)}
    return exactmtp.from_dict({"columns": columns, "rows": rows})


def test_where_the_exact_optimum_does_not_fit_a_nearby_one_is_proved(monkeypatch):
    problem = decaying_stock(3000)
    monkeypatch.setattr(memory, "free_bytes", lambda: 140 * MEGABYTE)
    result = exactmtp.solve(problem)
    assert (result.status, result.reason) == ("undecided", TOO_LONG)
    assert exactmtp.check(problem, result.nearby.certificate).change < 1e-12


def test_a_check_that_does_not_fit_gives_no_answer(monkeypatch):
    proof = exactmtp.solve(decaying_stock(1500)).certificate
    problem = decaying_stock(1500)
    assert exactmtp.check(problem, proof)
    monkeypatch.setattr(memory, "free_bytes", lambda: MEGABYTE)
    with pytest.raises(exactmtp.ExactMtpError, match=TOO_LONG):
        exactmtp.check(problem, proof)


def test_nothing_is_refused_where_the_system_does_not_say_what_is_free(monkeypatch):
    monkeypatch.setattr(memory.sys, "platform", "darwin")
    assert memory.free_bytes() is None
    memory.require_room(2**60)


@on_linux
@pytest.mark.parametrize(("limit", "is_binding"), [("3000", True), ("max", False)])
def test_the_limit_of_a_container_counts(monkeypatch, tmp_path, limit, is_binding):
    (tmp_path / "memory.max").write_text(f"{limit}\n")
    (tmp_path / "memory.stat").write_text("anon 1000\nfile 1500\n")
    monkeypatch.setattr(memory, "_CONTROL_GROUPS", [("", str(tmp_path), "memory.max", "anon")])
    free = memory.free_bytes()
    assert free == 2000 if is_binding else free > MEGABYTE


@on_linux
@pytest.mark.parametrize("failure", [LimitReached("the time limit was reached"), MemoryError()])
def test_a_float_solver_that_fails_in_its_fork_is_a_limit(failure):
    def work():
        raise failure

    with limits.time_limit(100), pytest.raises(LimitReached):
        within_time(work)


@pytest.mark.parametrize(("most", "status"), [(-1, "infeasible"), ("inf", "unbounded")])
def test_a_proved_status_stands_whenever_the_memory_runs_out(monkeypatch, most, status):
    """The long entry makes the proof long, so that looking at it again asks for room."""
    columns = {"a": {"lower": 0, "cost": "-x"}, "b": {}}
    rows = {
        "tie": {"coefficients": {"a": 1, "b": -(3**2000)}, "lower": 0, "upper": 0},
        "cap": {"coefficients": {"b": 1}, "upper": most},
    }
    monkeypatch.setattr(memory, "_STRIDE", 0)
    statuses = set()
    for looks in range(60):
        problem = exactmtp.from_dict({"columns": columns, "rows": rows})
        with monkeypatch.context() as patch:
            patch.setattr(memory, "free_bytes", partial(next, repeat(2**40, looks), 0))
            statuses.add(exactmtp.solve(problem).status)
    assert statuses == {"undecided", status}
