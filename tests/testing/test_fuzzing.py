import json
import shlex
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings

import exactmtp
from exactmtp import InputError
from exactmtp.testing import Command, fuzz, generate
from exactmtp.testing.float_model import float_model
from exactmtp.testing.generators import GENERAL_FAMILIES
from exactmtp.testing.strategies import planted
from tests.support import broken_solvers as broken


@pytest.mark.parametrize("family", GENERAL_FAMILIES)
def test_planted_answers_are_right_and_exact_in_binary64(family):
    statuses = set()
    for seed in range(40):
        problem, answer = generate(family, seed)
        found = exactmtp.solve(float_model(problem), method="exact")
        assert (found.status, found.objective) == (answer.status, answer.objective)
        numbers = [a for column in problem.matrix.columns for a in column.values()]
        for number in numbers + [a for cost in problem.costs for a in (*cost.xs, *cost.vs)]:
            assert float(number).as_integer_ratio() == (number.p, number.q)
        statuses.add(answer.status)
    assert statuses == {"optimal"} | ({family.removeprefix("nearly-")} if "nearly" in family else set())


@settings(max_examples=60)
@given(planted())
def test_the_strategy_draws_planted_answers(case):
    assert exactmtp.solve(case.problem).lower == case.answer.lower


@pytest.mark.parametrize(
    ("solver", "cases", "outcome"),
    [
        (broken.flipped_dual, 6, "wrong_duals"),
        (broken.dropped_bound, 50, "infeasible_point"),
        (broken.early_stop, 6, "poor_value"),
        (broken.wrong_status, 50, "wrong_status"),
        (broken.abort, 3, "crash"),
    ],
)
def test_each_fault_is_caught_and_named(solver, cases, outcome):
    """There are enough cases for the fault to show more than once."""
    report = fuzz(solver, cases=cases, time_limit=60)
    assert {failure.outcome for failure in report.failures} == {outcome}
    assert sum(failure.cases for failure in report.failures) == report.outcomes[outcome] > 1


def test_a_solver_that_keeps_hanging_is_given_up():
    report = fuzz(broken.hang, cases=50, families=["cycling"], time_limit=0.2)
    assert report.outcomes == {"timeout": 3}
    assert {failure.outcome for failure in report.failures} == {"timeout"}
    assert sum(failure.cases for failure in report.failures) == 3


@pytest.mark.parametrize(
    ("solver", "outcome"),
    [("exactmtp", "correct"), (broken.gives_up, "gave_up"), (broken.sloppy, "tolerance")],
)
def test_honest_solvers_raise_no_alarm(solver, outcome):
    report = fuzz(
        solver, families=None if solver == "exactmtp" else ["degenerate", "networks"], time_limit=60
    )
    assert report.failures == []
    assert report.outcomes[outcome] > 20


def test_failures_shrink_are_saved_and_can_be_rerun(run, tmp_path):
    words = ["fuzz", "--solver", "tests.support.broken_solvers:zero", "--cases", 8, "--seed", 3, "--json"]
    first, second = run(*words), run(*words)
    assert (first.exit_code, len(first.document["failures"])) == (1, 3)
    assert json.dumps(second.document).replace("-run2", "") == json.dumps(first.document)
    for failure in first.document["failures"]:
        model = Path(failure["model"])
        assert len(exactmtp.read(model).costs) <= 3
        assert run("check", model, model.with_name("certificate.json")).exit_code == 0
        assert run("certify", model, model.with_name("answer.json")).exit_code == 1
        assert json.loads(model.with_name("failure.json").read_text()) == failure
    again = run(*shlex.split(failure["command"])[1:], "--json")
    assert (again.exit_code, again.document["results"][0]["outcome"]) == (1, failure["outcome"])


def test_a_command_runs_without_a_shell(run):
    script = "import sys; open(sys.argv[1], 'w').write('x0 1e9')"
    command = shlex.join([sys.executable, "-c", script]) + " {solution} {model} ; touch trap $(touch trap)"
    report = run("fuzz", "--command", command, "--cases", 1, "--family", "cycling", "--json")
    assert (report.exit_code, report.document["failures"][0]["outcome"]) == (1, "infeasible_point")
    assert not Path("trap").exists()


@pytest.mark.parametrize(
    "words", ["true {model}", "no-such-program {model} {solution}", "'{model} {solution}"]
)
def test_bad_commands_are_refused(words):
    with pytest.raises(InputError):
        Command(words)
