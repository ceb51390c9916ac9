"""The harness where processes are spawned, as on macOS and Windows, and where a fork cannot be trusted."""

import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from exactmtp import InputError
from exactmtp.adapters import command
from exactmtp.base import child
from exactmtp.testing import Command, fuzz, generate
from exactmtp.testing.trials import Bench
from tests.support import broken_solvers as broken
from tests.testing import test_fuzzing

PROBLEM = generate("degenerate", 0).problem
SOLVER = "import exactmtp\ndef solve(problem):\n    return exactmtp.solve(problem).x\n"
POOLED = """
import os
from concurrent.futures import ThreadPoolExecutor
pool, home = ThreadPoolExecutor(1), os.getpid()
def hang(problem):
    return pool.submit(lambda: None).result()
def crash(problem):
    return None if os.getpid() == home else os._exit(9)
"""

forking = pytest.mark.skipif(not child.CAN_FORK, reason="it is about forks")


class TestSpawned:
    @pytest.fixture(autouse=True)
    def spawning(self, monkeypatch):
        monkeypatch.setattr(child, "CAN_FORK", False)

    test_a_command_runs_without_a_shell = staticmethod(test_fuzzing.test_a_command_runs_without_a_shell)

    @pytest.mark.parametrize(("fault", "outcome"), [("flipped_dual", "wrong_duals"), ("gives_up", "gave_up")])
    def test_answers_are_judged(self, fault, outcome):
        assert fuzz(getattr(broken, fault), cases=2, families=["badly-scaled"], time_limit=60).outcomes[
            outcome
        ]

    @pytest.mark.parametrize(("fault", "outcome"), [("abort", "crash"), ("hang", "timeout")])
    def test_a_process_that_fails_is_replaced(self, run, fault, outcome):
        words = ["--solver", f"tests.support.broken_solvers:{fault}", "--time-limit=2", "--json"]
        done = run("corpus", "networkx-7562", "osqp-255", *words)
        assert [record["outcome"] for record in done.document["results"]] == [outcome, "correct"]

    def test_a_module_in_the_working_folder(self, run):
        Path("solver_of_this_folder.py").write_text(SOLVER)
        done = run("corpus", "beale", "--solver", "solver_of_this_folder:solve", "--json")
        assert done.document["outcomes"] == {"correct": 1}

    def test_a_function_that_cannot_be_sent_is_refused(self):
        with pytest.raises(InputError, match="cannot be sent to a new process"):
            fuzz(lambda problem: None)


@pytest.mark.parametrize(
    ("opening", "runs", "output"),
    [
        ("if __name__ == '__main__':", 2, "{'correct': 1}"),
        ("if True:", 1, "importing its script would run it again"),
        ("if '__main__':", 2, "importing it starts the harness again"),
    ],
)
def test_a_function_of_the_script_itself(tmp_path, opening, runs, output):
    (tmp_path / "script.py").write_text(
        f"{SOLVER}from exactmtp.base import child\nchild.CAN_FORK = False\n"
        "open('runs', 'a').write('.')\n"
        f"{opening} print(exactmtp.testing.fuzz(solve, cases=1, families=['cycling']).outcomes)\n"
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True)
    assert output in done.stdout + done.stderr
    assert len((tmp_path / "runs").read_text()) == runs


@forking
@pytest.mark.parametrize("fault", ["hang", "crash"])
def test_a_fork_that_fails_for_want_of_threads_is_no_fault_of_the_solver(tmp_path, monkeypatch, fault):
    monkeypatch.chdir(tmp_path)
    Path(f"pooled_{fault}.py").write_text(POOLED)
    with Bench(f"pooled_{fault}:{fault}", 2) as bench, sys.modules[f"pooled_{fault}"].pool as pool:
        pool.submit(int).result()
        assert [bench(PROBLEM).outcome for _ in range(2)] == ["gave_up", "gave_up"]


@forking
def test_a_failure_that_cannot_be_confirmed_says_so():
    with ThreadPoolExecutor(1) as pool, Bench(lambda problem: os._exit(9), 60) as bench:
        pool.submit(threading.get_ident).result()
        trial = bench(PROBLEM)
    assert (trial.outcome, "a fork of a process with threads" in trial.reason) == ("crash", True)


def test_a_windows_path_keeps_its_backslashes(run, monkeypatch):
    monkeypatch.setattr(command, "_IS_WINDOWS", True)
    line = rf'"{sys.executable}" .\solver.py "C:\My Files\" \\host\x#1 {{model}} {{solution}}'
    assert Command(line).words[1:4] == [r".\solver.py", "C:\\My Files\\", r"\\host\x#1"]
    Path(r".\solver.py").write_text("kept")
    done = run("batch", "a.lp", "--command", line, "--junit", r".\solver.py")
    assert (done.exit_code, "would overwrite" in done.stderr) == (2, True)
