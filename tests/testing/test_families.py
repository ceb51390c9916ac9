"""The families for special solvers, and the promise that released seeds give the same cases."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import exactmtp
from exactmtp.testing import Arrays, Unsupported, fuzz, fuzzing, generate
from exactmtp.testing.default_families import default_families
from exactmtp.testing.float_model import float_model
from exactmtp.testing.generators import SPECIAL_FAMILIES
from exactmtp.testing.trials import Trial
from tests.support.case_digests import digest

# These digests come from the first release. Never take them from newer code.
RELEASED = {
    "degenerate": "c39ec2db7f36",
    "ill-conditioned": "5431ecbedd79",
    "badly-scaled": "eb1a2f35e309",
    "nearly-infeasible": "6764bed1372f",
    "nearly-unbounded": "2070adb05bbe",
    "cycling": "5146567d6941",
    "rank-deficient": "40a2b689244c",
    "singular-qp": "a67685b8901f",
    "piecewise": "a9a78db63dcc",
    "networks": "9a9f4a26e472",
    "big-m": "692cb036602d",
    "near-integer": "eff2f66c32dc",
    "parity": "9d3dd0ffba9f",
    "general-integer": "3ab64d849d93",
}
RELEASED_RUN = {200: "d7f2d6d84972", 230: "dc2efb529aaf"}  # by its length, with seed 7 and no family named


@pytest.mark.parametrize("family", RELEASED)
def test_a_released_seed_gives_the_same_cases(family):
    assert digest(generate(family, seed).problem for seed in range(10)) == RELEASED[family]


@pytest.mark.parametrize("count", RELEASED_RUN)
def test_a_default_run_has_the_released_cases(monkeypatch, count):
    seen = []

    def record(bench, problem):
        seen.append(problem)
        return Trial(problem, "correct", "")

    monkeypatch.setattr(fuzzing.Bench, "__call__", record)
    fuzz("exactmtp", seed=7, cases=count)
    assert digest(seen[-count:]) == RELEASED_RUN[count]  # the first few only ask what the solver takes


@pytest.mark.parametrize("family", SPECIAL_FAMILIES)
def test_cases_are_exact_in_binary64_and_some_are_large(family):
    problems = [generate(family, seed).problem for seed in range(30)]
    assert digest(map(float_model, problems)) == digest(problems)
    assert 50 <= max(len(problem.column_names) for problem in problems) <= 200


def test_each_family_has_the_form_that_it_promises():
    for seed in range(12):
        convex, box, squares, *flows = (Arrays.of(generate(name, seed).problem) for name in SPECIAL_FAMILIES)
        assert np.linalg.cholesky(convex.P.toarray()).diagonal().all()
        assert box.A.shape[0] == squares.A.shape[0] == 0
        assert np.isfinite([box.lower, box.upper]).all()
        assert set(squares.lower) in ({0}, {-np.inf})
        assert set(squares.upper) == {np.inf}
        assert set(flows[0].row_lower) == {1}
        for flow in flows:
            assert set(abs(flow.A).sum(axis=0).flat) == {2}
            assert np.array_equal(flow.row_lower, flow.row_upper)
            assert all(number.is_integer() for number in [*flow.c, *flow.row_lower])


def test_our_own_solver_raises_no_alarm():
    assert fuzz("exactmtp", families=SPECIAL_FAMILIES, cases=60, time_limit=60).outcomes == {"correct": 60}


def unconstrained(qp):
    return np.linalg.lstsq(qp.P.toarray(), -qp.c, rcond=None)[0]


def clips(problem):
    qp = Arrays.of(problem)
    return unconstrained(qp).clip(qp.lower, qp.upper)


def caps_costs(problem):
    costs = Arrays.of(problem).c
    n = round(len(costs) ** 0.5)
    if n * n != len(costs) or list(Arrays.of(problem).row_lower) != [1] * (2 * n):
        raise Unsupported("it is no assignment")
    return np.eye(n)[linear_sum_assignment(costs.reshape(n, n).clip(max=1e5))[1]].ravel()


def any_flow(problem):
    lp = Arrays.of(problem)
    sides = {name: getattr(lp, name) for name in ("A", "row_lower", "row_upper", "lower", "upper")}
    found = exactmtp.solve(exactmtp.from_arrays(0 * lp.c, **sides), method="exact")
    return list(found.x.values()) if found.status == "optimal" else found.status


@pytest.mark.parametrize(
    ("family", "solver", "outcome"),
    [
        ("strictly-convex", clips, "infeasible_point"),
        ("box-qp", clips, "poor_value"),
        ("least-squares", clips, "poor_value"),
        ("assignment", caps_costs, "poor_value"),
        ("transport", any_flow, "poor_value"),
        ("integer-flows", any_flow, "poor_value"),
    ],
)
def test_a_broken_solver_of_each_kind_is_caught(family, solver, outcome):
    report = fuzz(solver, families=[family], cases=3, time_limit=60)
    assert outcome in {failure.outcome for failure in report.failures}


def test_a_special_solver_gets_its_own_families_by_default():
    report = fuzz(caps_costs, cases=6, time_limit=60)
    assert {failure.family for failure in report.failures} == {"assignment"}


def test_a_family_that_the_solver_takes_keeps_its_place():
    chosen = default_families("networkx", time_limit=60)
    assert chosen[-1] == "networks"
    assert "integer-flows" in chosen
