"""The same cases through every modelling tool that has a driver in tests/support/tools."""

import json
import subprocess
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from tests.support.tool_cases import CASES, driver, outcome

ROOT = Path(__file__).parents[2]
TOOLS = sorted(path.stem for path in (ROOT / "tests/support/tools").glob("[!_]*.py"))
ACCEPTED = ("exact", "within_tolerance")
PROVABLE = [name for name, case in CASES.items() if case.status == "optimal" and name != "integer with a gap"]
CONTINUOUS = [name for name in PROVABLE if "integers" not in CASES[name].needs]


@cache
def outcomes_from_a_separate_process(tool):
    with TemporaryDirectory() as folder:
        path = Path(folder, "outcomes.json")
        subprocess.run(
            [sys.executable, "-m", "tests.support.tool_cases", tool, path], cwd=ROOT, check=True, timeout=120
        )
        return json.loads(path.read_text(encoding="utf-8"))


@pytest.fixture(params=TOOLS)
def judged(request):
    tool = driver(request.param)
    if find_spec(tool.LIBRARY) is None:
        pytest.skip(f"{tool.LIBRARY} is not installed")

    def judge(case, spoiler="as solved"):
        needs = CASES[case].needs | ({"duals"} if spoiler == "flipped duals" else set())
        missing = needs & set(getattr(tool, "LACKS", ()))
        if missing:
            pytest.skip(f"{request.param} has no {', '.join(sorted(missing))}")
        if not getattr(tool, "SEPARATE_PROCESS", False):
            found = outcome(request.param, case, spoiler)
        else:
            found = outcomes_from_a_separate_process(request.param)[case][spoiler]
        assert "error" not in found, found["error"]
        assert found["own proof"] == [found["verdict"], found["fault"]]
        return found

    return judge


@pytest.mark.parametrize("case", PROVABLE)
def test_a_right_answer_is_accepted(judged, case):
    found = judged(case)
    assert found["verdict"] in ACCEPTED, found["reason"]
    assert found["value"] == pytest.approx(CASES[case].optimum, abs=1e-5)


@pytest.mark.parametrize("case", ["infeasible", "unbounded"])
def test_a_right_status_is_accepted(judged, case):
    found = judged(case)
    assert found["verdict"] in ACCEPTED, found["reason"]
    assert found["status"] == CASES[case].status


def test_a_right_integer_answer_is_not_refuted_by_the_relaxation(judged):
    found = judged("integer with a gap")
    assert (found["verdict"], found["feasible"]) == ("undecided", True), found["reason"]
    assert (found["value"], found["bound"]) == pytest.approx((20, 21))


@pytest.mark.parametrize("case", ["minimise", "maximise", "free and fixed", "integer", "quadratic"])
def test_a_spoiled_value_is_refuted(judged, case):
    found = judged(case, "spoiled value")
    assert found["verdict"] == "refuted", found["reason"]
    assert found["fault"] in ("infeasible_point", "poor_value")
    assert case == "integer" or found["lax"][0] in ACCEPTED


@pytest.mark.parametrize("case", CONTINUOUS)
def test_flipped_duals_are_refuted(judged, case):
    found = judged(case, "flipped duals")
    assert (found["verdict"], found["fault"]) == ("refuted", "wrong_duals"), found["reason"]
    assert found["lax"][0] in ACCEPTED
