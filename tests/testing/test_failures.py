"""The user's own cases, the folder of a failure, and solvers that keep state."""

import itertools
import json
import os
import runpy
import shlex
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import milp

import exactmtp
from exactmtp import InputError
from exactmtp.testing import Arrays, Unsupported, fuzz, generate
from exactmtp.testing.edits import differences
from exactmtp.testing.sequences import SEQUENCE_FAMILIES, sequence

NAME = 'x"""\'\\\nraise SystemExit  # é'
seen = {}  # by the solvers below, each in its own process


def cold(problem):
    lp = Arrays.of(problem, linear=True)
    found = milp(lp.c, bounds=(lp.lower, lp.upper), constraints=(lp.A, lp.row_lower, lp.row_upper))
    return {0: found.x, 2: "infeasible", 3: "unbounded"}.get(found.status)


def stale_sides(problem):
    """A warm start that updates the costs and bounds, but not the right-hand sides."""
    lp = Arrays.of(problem, linear=True)
    first = seen.setdefault((lp.A.shape, lp.A.toarray().tobytes()), problem)
    return cold(problem.changed(costs=[*problem.costs[: len(lp.c)], *first.costs[len(lp.c) :]]))


def wrong_from_the_fourth_call(problem):
    return "infeasible" if next(seen.setdefault("calls", itertools.count(1))) >= 4 else cold(problem)


def interval(seed):
    column = {"lower": 0.1 + seed, "upper": 1e300, "cost": "x"}
    return exactmtp.from_dict({"columns": {NAME: column}})


def test_own_problems_get_consecutive_seeds():
    seeds = []
    report = fuzz("exactmtp", problems=lambda seed: seeds.append(seed) or interval(seed), cases=3, seed=2)
    assert (report.verdict, report.outcomes) == ("passed", {"correct": 3})
    assert seeds == [2_000_000, 2_000_001, 2_000_002]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"problems": lambda seed: 1 / seed}, r"\(0\) gave no model: ZeroDivisionError"),
        ({"problems": lambda seed: None}, "gave no model"),
        ({"problems": "nameless"}, "MODULE:FUNCTION"),
        ({"problems": interval, "integers": True}, "only one"),
    ],
)
def test_a_bad_generator_is_named(options, message):
    with pytest.raises(InputError, match=message):
        fuzz("exactmtp", **options)


def test_the_script_holds_exact_doubles_and_names_as_text(tmp_path):
    def wrong_at_a_tenth(problem):
        return [1 / 3] if Arrays.of(problem).lower[0] == 0.1 else None

    report = fuzz(wrong_at_a_tenth, problems=interval, cases=1, out=tmp_path)
    (failure,) = report.failures
    case = runpy.run_path(Path(failure.model).with_name("case.py"), run_name="__main__")
    assert (failure.family, case["column_names"]) == ("interval(0)", [NAME])
    assert (case["lower"], case["upper"], case["right_x"], case["solver_x"]) == (0.1, np.inf, 0.1, 1 / 3)
    assert case["versions"]["scipy"] == metadata.version("scipy")
    assert "cannot import" in report.notes[0]


def test_a_crash_is_saved_with_its_traceback_and_never_overwritten(tmp_path):
    def deep_inside(problem):
        raise IndexError

    runs = [fuzz(deep_inside, cases=1, families=["cycling"], out=tmp_path) for _ in range(2)]
    first, second = (Path(report.failures[0].model).parent for report in runs)
    assert (first.name, second.name) == ("seed0-1-crash", "seed0-1-crash-run2")
    assert "in deep_inside" in (first / "traceback.txt").read_text()
    assert not differences(exactmtp.read(first / "original.mps"), generate("cycling", "0 0").problem)
    assert json.loads((first / "versions.json").read_text())["exactmtp"] == metadata.version("exactmtp")


@pytest.mark.parametrize("family", SEQUENCE_FAMILIES)
def test_each_model_of_a_sequence_is_one_edit_of_the_last(family):
    for before, after in itertools.pairwise(sequence(family, 0)):
        assert len(differences(before, after)) == 1
        assert (after.matrix, after.quadratic) == (before.matrix, before.quadratic)
    assert fuzz("exactmtp", families=[family], cases=40).outcomes == {"correct": 40}


def test_a_broken_warm_start_is_shrunk_and_replayed(run):
    solver = f"{__name__}:stale_sides"
    report = run("fuzz", "--solver", solver, "--family", "lp-sequence", "--cases", 4, "--json")
    assert report.exit_code == 1
    for failure in report.document["failures"]:
        assert (failure["earlier"], failure["repeats"]) == (1, True)
        assert failure["rows"] + failure["columns"] <= 3
        again = run(*shlex.split(failure["command"])[1:], "--json")
        assert (again.exit_code, again.document["results"][-1]["outcome"]) == (1, failure["outcome"])
        assert run("replay", failure["model"], "--solver", solver).exit_code == 0
        assert len(runpy.run_path(Path(failure["model"]).with_name("case.py"))["earlier"]) == 1


def test_all_the_earlier_cases_that_a_fault_needs_are_kept():
    report = fuzz(wrong_from_the_fourth_call, problems=lambda seed: generate("networks", 0).problem, cases=6)
    assert [(len(failure.earlier), failure.cases) for failure in report.failures] == [(3, 3)]


def test_a_failure_that_never_shows_again_is_reported_as_such(tmp_path):
    def wrong_once(problem):
        if os.path.exists(tmp_path / "ran"):
            return cold(problem)
        (tmp_path / "ran").touch()
        return "infeasible"

    report = fuzz(wrong_once, families=["networks"], cases=2)
    assert [failure.repeats for failure in report.failures] == [False]
    assert "did not show again" in report.notes[0]


def only_cycling(problem):
    if problem.name != "cycling":
        raise Unsupported("it takes only textbook models")
    return cold(problem)


def test_a_run_that_judged_nothing_is_undecided(run):
    report = run(
        "fuzz", "--solver", f"{__name__}:only_cycling", "--family", "networks", "--cases", 2, "--json"
    )
    assert (report.exit_code, report.document["verdict"]) == (3, "undecided")
    assert "cycling" in report.document["notes"][0]
