"""The same cases through every modelling tool that has a driver in tests/support/tools."""

import json
import re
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
PROVABLE = [name for name, case in CASES.items() if case.status == "optimal"]
CONTINUOUS = [name for name in PROVABLE if "integers" not in CASES[name].needs]


@cache
def outcomes_from_a_separate_process(tool):
    with TemporaryDirectory() as folder:
        path = Path(folder, "outcomes.json")
        subprocess.run(
            [sys.executable, "-m", "tests.support.tool_cases", tool, path], cwd=ROOT, check=True, timeout=120
        )
        return json.loads(path.read_text(encoding="utf-8"))


outcome_in_this_process = cache(outcome)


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
            found = outcome_in_this_process(request.param, case, spoiler)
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


@pytest.mark.parametrize("case", ["infeasible", "unbounded", "integer infeasible"])
def test_a_right_status_is_accepted(judged, case):
    found = judged(case)
    assert found["verdict"] in ACCEPTED, found["reason"]
    assert found["status"] == CASES[case].status


@pytest.mark.parametrize("case", [name for name, case in CASES.items() if "integers" in case.needs])
def test_an_integer_answer_has_no_duals_to_speak_of(judged, case):
    assert not re.search("duals|reduced costs|Farkas|basis|ray|came with this status", judged(case)["reason"])


def test_the_gap_is_passed_on(judged):
    found = judged("integer with a gap", "halved")
    assert (found["verdict"], found["fault"], found["value"]) == ("refuted", "poor_value", 10)
    assert found["wide gap"][0] in ACCEPTED


@cache
def best_packing():
    case = CASES["stopped by gap"]
    sums = [(0, 0, 0, 0)]
    for column in case.columns:
        item = (column.cost, *(row.terms[column.name] for row in case.rows))
        sums += [tuple(map(sum, zip(old, item))) for old in sums]
    return max(value for value, *weights in sums if all(w <= row.upper for w, row in zip(weights, case.rows)))


@pytest.mark.parametrize("stop", ["gap", "node"])
def test_the_point_of_a_stopped_solve_is_judged(judged, stop):
    found = judged(f"stopped by {stop}")
    assert found["feasible"], found["reason"]
    if stop == "gap" and found["verdict"] in ACCEPTED:  # where the tool records that 0.5 was asked for
        assert best_packing() <= 1.5 * found["value"]
    else:
        assert (found["verdict"] in ACCEPTED) == (found["value"] == pytest.approx(best_packing()))
    assert found["verdict"] != "undecided"
    assert found["value"] < best_packing() / 2 or found["wide gap"][0] in ACCEPTED


def test_a_solve_that_stopped_without_a_point_claims_nothing(judged):
    found = judged("stopped by time")
    assert (found["verdict"], found["value"]) == ("undecided", None), found["reason"]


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
