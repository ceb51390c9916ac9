"""The harness on models with integer columns."""

import shlex
import shutil
from fractions import Fraction
from math import inf
from pathlib import Path

import pytest

import exactmtp
from exactmtp import Claim
from exactmtp.testing import (
    FAMILIES,
    INTEGER_FAMILIES,
    assert_certified,
    batch,
    corpus,
    fuzz,
    generate,
    shrink,
)
from exactmtp.testing.float_model import float_model
from exactmtp.testing.trials import Bench, assess
from tests.support import broken_solvers as broken
from tests.support.integer_oracle import IntegerInstance

CASES = {case.name: case for case in corpus(integers=True)}


def fraction(number):
    return None if number in (exactmtp.INF, -exactmtp.INF) else Fraction(int(number.p), int(number.q))


def enumerated(problem):
    """The optimum of a minimisation with plain costs, by the oracle, which wants its integers first."""
    n, m = problem.matrix.width, problem.matrix.height
    order = sorted(range(n), key=lambda j: j not in problem.integers)
    costs = [problem.costs[j] for j in [*order, *range(n, n + m)]]

    def dense(line):
        return [fraction(line[j]) if j in line else 0 for j in order]

    bounds = [[fraction(cost.lower), fraction(cost.upper)] for cost in costs]
    lines = [[[fraction(part) for part in cost.affine()]] for cost in costs]
    Q = [dense(problem.quadratic.columns[j] if problem.quadratic else {}) for j in order]
    rows = [dense(row) for row in problem.matrix.rows]
    return IntegerInstance(rows, n, bounds, lines, len(problem.integers), Q, 1).optimum()


def optimum(answer):
    return inf if answer.status == "infeasible" else answer.objective


def model(columns, rows, integers):
    return exactmtp.from_dict({"columns": columns, "rows": rows}).changed(integers=frozenset(integers))


@pytest.mark.parametrize("name", CASES)
def test_the_corpus_agrees_with_enumeration(name):
    assert optimum(CASES[name].answer) == enumerated(CASES[name].exact_problem)


def test_integer_models_come_only_when_asked_for():
    assert not any(case.exact_problem.integers for case in corpus())
    assert not any(generate(family, 0).problem.integers for family in FAMILIES)
    assert {case.kind for case in CASES.values()} == {"milp", "miqp"}


@pytest.mark.parametrize("family", INTEGER_FAMILIES)
def test_families_are_decided_and_exact_in_binary64(family):
    planted = [generate(family, seed) for seed in range(12)]
    for problem, answer in planted:
        assert problem.integers
        assert answer.status in ("optimal", "infeasible")
        assert optimum(exactmtp.solve(float_model(problem))) == optimum(answer)
    problem, answer = min(planted, key=lambda case: len(case.problem.costs))
    assert optimum(answer) == enumerated(problem)


@pytest.mark.parametrize(
    ("solver", "family", "outcome"),
    [
        (broken.rounds_the_relaxation, "general-integer", "infeasible_point"),
        (broken.early_stop, "big-m", "poor_value"),
        (broken.ignores_parity, "parity", "infeasible_point"),
        (broken.never_branches, "near-integer", "wrong_status"),
    ],
)
def test_each_fault_is_caught_and_named(solver, family, outcome):
    report = fuzz(solver, families=[family], cases=3, time_limit=60)
    assert outcome in {failure.outcome for failure in report.failures}


@pytest.mark.parametrize(("solver", "outcome"), [("exactmtp", "correct"), (broken.nearly_whole, "tolerance")])
def test_honest_solvers_raise_no_alarm(solver, outcome):
    report = fuzz(solver, integers=True, cases=24, time_limit=60)
    assert report.failures == []
    assert set(report.outcomes) <= {"correct", outcome}
    assert report.outcomes[outcome] > 12


@pytest.mark.parametrize(
    ("name", "claim", "outcome"),
    [
        ("closed-site", Claim(x=[1, 5, 0]), "correct"),
        ("closed-site", Claim(x=[5e-7, 5, 0]), "tolerance"),
        ("closed-site", Claim(x=[0, 5, 0], objective=5.00005), "tolerance"),  # rounded before it is printed
        ("closed-site", Claim(x=[0, 5, 0], objective=105), "infeasible_point"),
        ("closed-site", Claim(x=[0, 5, 5]), "infeasible_point"),  # it leaks, and is poor as well
        ("closed-site", Claim(x=[0, 4, 0]), "infeasible_point"),  # no integer is in the row of the demand
        ("closed-site", Claim(x=[0.01, 5, 0]), "infeasible_point"),
        ("closed-site", Claim(x=[0, 0, 5]), "poor_value"),
        ("closed-site", Claim("infeasible"), "wrong_status"),
        ("just-below-three", Claim(x=[3, 0]), "tolerance"),
        ("just-below-three", Claim(x=[4, 0]), "infeasible_point"),
        ("odd-sum", Claim(x=[0.5, 1.5, 0]), "infeasible_point"),
        ("odd-sum", Claim("infeasible"), "correct"),
        ("ray-without-point", Claim("unbounded"), "wrong_status"),
    ],
)
def test_tolerances_excuse_only_what_they_can_cause(name, claim, outcome):
    assert assess(CASES[name].problem, claim).outcome == outcome


@pytest.mark.parametrize(("dearer", "outcome"), [(100_005, "tolerance"), (100_050, "poor_value")])
def test_the_usual_gap_is_a_tolerance_effect(dearer, outcome):
    columns = {
        name: {"lower": 0, "upper": 1, "cost": f"{c}*x"} for name, c in [("a", 100_000), ("b", dearer)]
    }
    problem = model(columns, {"one": {"coefficients": {"a": 1, "b": 1}, "lower": 1}}, [0, 1])
    assert assess(problem, Claim(x=[0, 1])).outcome == outcome


def test_a_kind_has_the_status_of_the_integer_model():
    trial = assess(CASES["odd-sum"].problem, Claim(x=[0.5, 1.5, 0]))
    assert trial.kind == ("infeasible_point", "optimal", "infeasible")


def test_shrinking_keeps_only_the_integers_that_matter():
    problem = CASES["far-from-relaxation"].problem
    assert len(shrink(problem, broken.never_branches).problem.integers) == 1
    assert not shrink(problem, broken.zero).problem.integers


def test_pieces_of_a_cost_leave_its_column_an_integer():
    problem = model({"a": {"lower": 0, "upper": 3, "cost": "abs(2*x - 3)"}}, {}, [0])
    assert exactmtp.solve(float_model(problem)).objective == 1


def test_saved_failures_keep_their_integers(run):
    solver = "tests.support.broken_solvers:never_branches"
    (failure,) = run("fuzz", "--solver", solver, "--integers", "--cases", 4, "--json").document["failures"]
    saved = Path(failure["model"])
    assert exactmtp.read(saved, integers=True).integers
    assert run("check", saved, saved.with_name("certificate.json")).exit_code == 0
    assert run(*shlex.split(failure["command"])[1:], "--json").document["outcomes"] == {"wrong_status": 1}
    assert run("shrink", saved, "--solver", solver, "-o", "small.lp").exit_code == 1
    assert exactmtp.read("small.lp", integers=True).integers


def test_a_batch_solves_the_integer_model():
    (record,) = batch(CASES["far-from-relaxation"].path)
    assert (record["outcome"], record["objective"]) == ("optimal", "-9")


def test_the_corpus_command(run):
    outcomes = run("corpus", "--integers", "--solver", "exactmtp", "--json").document["outcomes"]
    assert outcomes == {"correct": len(CASES)}
    pytest.importorskip("osqp")
    assert run("corpus", "odd-sum", "--solver", "osqp", "--json").document["outcomes"] == {"unsupported": 1}


@pytest.mark.exactmtp(kinds=["milp", "miqp"])
def test_the_plugin_gives_integer_cases(corpus_case):
    assert corpus_case.arrays.integrality.any()
    assert_certified(corpus_case, broken.honest(corpus_case.problem))


@pytest.mark.parametrize("name", ["cbc", "cvxpy", "glpsol", "highspy", "pulp", "pyscipopt", "scipy"])
def test_adapters_pass_the_integers_on(name):
    if name in ("cbc", "glpsol") and shutil.which(name) is None:
        pytest.skip(f"{name} is not installed")
    with Bench(name, 60) as bench:
        for case in "far-from-relaxation", "negative-integers":
            assert bench(CASES[case].problem).outcome == "correct"


def test_highs_can_be_tested_after_it_has_run_in_this_process():
    problem = generate("big-m", 0).problem
    exactmtp.adapters.highspy.run(problem)
    with Bench("highs", 60) as bench:
        assert bench(problem).outcome in ("correct", "tolerance")
