import os
import subprocess
import sys
from pathlib import Path

import pytest

import exactmtp
from exactmtp.testing import corpus
from exactmtp.testing.cases import FOLDER


def test_the_index_lists_every_model_and_certificate():
    cases = corpus() + corpus(integers=True)
    models = {
        path
        for path in FOLDER.rglob("*")
        if path.suffix in (".mps", ".json") and path.parent.name != "certificates"
    }
    assert {case.path for case in cases} == models
    assert sorted(case.name for case in cases) == sorted(
        path.stem for path in (FOLDER / "certificates").iterdir()
    )
    assert len(cases) >= 60


@pytest.mark.parametrize("case", corpus() + corpus(integers=True), ids=lambda case: case.name)
def test_saved_certificates_check_and_agree_with_a_new_solve(case):
    assert case.answer.certificate is not None, case.answer.reason
    found = exactmtp.solve(case.exact_problem)
    assert max(found.lower, case.answer.lower) <= min(found.upper, case.answer.upper)
    assert found.status == case.answer.status or case.answer.objective is None


def test_list_export_and_run(run):
    listed = run("corpus", "--export", "out", "--json").document["cases"]
    assert {path.stem for path in Path("out").iterdir()} == {entry["name"] for entry in listed}
    assert exactmtp.solve(exactmtp.read("out/beale.mps")).objective == -1.25
    assert run("corpus", "--solver", "exactmtp", "--json").document["outcomes"] == {"correct": len(listed)}
    assert run("corpus", "trace-impurity", "--solver", "tests.support.broken_solvers:zero").exit_code == 1


def test_the_pytest_plugin(tmp_path, root):
    (tmp_path / "test_mine.py").write_text(
        """
import exactmtp, pytest

@pytest.mark.exactmtp(kinds=["lp"], known_failures={"beale": "it cycles"})
def test_mine(corpus_case, assert_certified):
    result = exactmtp.solve(corpus_case.problem)
    wrong = corpus_case.name in ("beale", "kuhn")
    assert_certified(corpus_case, "infeasible" if wrong else exactmtp.Claim(result.status, x=result.x))
"""
    )
    environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTHONPATH": str(root)}
    command = [sys.executable, "-m", "pytest", "-q", "-p", "exactmtp.testing.pytest_plugin"]
    output = subprocess.run(
        command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=120
    ).stdout
    assert f"1 failed, {sum(case.kind == 'lp' for case in corpus()) - 2} passed, 1 xfailed" in output
    assert "refuted: the model has an optimum, -2" in output
    assert "kuhn traps: " in output
