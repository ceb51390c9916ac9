"""What is special about PySCIPOpt."""

from dataclasses import replace

import pytest

import exactmtp
from tests.support.tool_cases import CASES, Row
from tests.support.tools.pyscipopt import solved

scip = pytest.importorskip("pyscipopt")


@pytest.fixture
def model():
    model = solved(CASES["minimise"], with_duals=False)
    model.freeTransform()
    return model


@pytest.mark.parametrize("case", ["minimise", "constant, maximised", "ranges", "integer", "infeasible"])
def test_after_presolve_the_original_model_is_judged_without_duals(case):
    verdict = exactmtp.certify(solved(CASES[case], with_duals=False))
    assert verdict and verdict.backward_error is None


def test_a_row_that_scip_takes_for_a_bound_does_not_spoil_the_answer():
    case = CASES["minimise"]
    assert exactmtp.certify(solved(replace(case, rows=[*case.rows, Row("some", {"d": 2}, 1, None)])))


def test_an_unsolved_model_or_a_cutoff_claims_nothing(model):
    assert exactmtp.certify(model).verdict == "undecided"
    model.setObjlimit(-100)
    model.optimize()
    assert model.getStatus() == "infeasible"
    assert exactmtp.certify(model).verdict == "undecided"


def test_duals_that_are_not_judged_are_named():
    case = CASES["minimise"]
    assert "duals" not in exactmtp.certify(solved(case)).reason
    assert "duals were not judged" in exactmtp.certify(solved(case, with_duals=False)).reason
    with_a_bound = replace(case, rows=[*case.rows, Row("some", {"d": 2}, 1, None)])
    assert "duals were not judged" in exactmtp.certify(solved(with_a_bound)).reason


def test_the_point_at_a_limit_is_judged():
    model = solved(CASES["integer with a gap"])
    model.freeTransform()
    model.setParam("limits/time", 0)
    model.optimize()
    verdict = exactmtp.certify(model)
    assert model.getStatus() == "timelimit"
    assert verdict.value == pytest.approx(20) and "did not report" in verdict.reason


def test_repeated_names_and_terms_are_kept_apart(model):
    first, second = model.addVar("twin", obj=1), model.addVar("twin", obj=5)
    row = model.addCons(first + 2 * second >= 6)
    model.addConsCoeff(row, first, 2)
    model.optimize()
    verdict = exactmtp.certify(model)
    assert verdict and verdict.value == CASES["minimise"].optimum + 2
