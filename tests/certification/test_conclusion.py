"""How the rulings on several proofs, and those on an integer model's two LPs, add up to one verdict."""

from fractions import Fraction

import pytest
from flint import fmpq

from exactmtp import Claim, certify, check, from_dict
from exactmtp.base.numbers import INF
from exactmtp.certification.case import Case, Proof
from exactmtp.certification.conclusion import Record, Ruling, conclusion, may_be_rounding
from exactmtp.certification.integers import integer_verdict
from exactmtp.certification.stated import state
from exactmtp.certification.tolerances import Tolerances
from exactmtp.certification.verdict import Verdict
from exactmtp.model.certificate import Bounds, Convexity, Nearby
from exactmtp.solvers.result import NearbyModel, Result
from tests.support.instances import named

MODEL = from_dict({"columns": {"a": {"lower": 10, "cost": "x"}}})
FAULTS = ("poor_value", "wrong_status", "infeasible_point")


def case(x=10, data_tol=None):
    return Case(MODEL, state(MODEL, Claim(x=[x])), Tolerances.of("1/100", "1/100", data_tol))


def result(status="optimal", lower=10, upper=10, problem=MODEL):
    return Result(problem, status, Bounds(None, None, fmpq(lower), fmpq(upper)))


def ruling(word, reason, proved=None, is_nearby=False):
    proved = proved or result()
    nearby = NearbyModel(Nearby(fmpq(0), {}, {}, proved.certificate), proved) if is_nearby else None
    word, fault = ("refuted", word) if word in FAULTS else (word, None)
    return Ruling(Verdict(word, reason, proved, fault, nearby=nearby), Proof(proved, nearby))


def near(word, reason="near", proved=None):
    return ruling(word, reason, proved, is_nearby=True)


WRONG_AS_WRITTEN = ruling("wrong_status", "truth", result("infeasible"))
POOR = ruling("poor_value", "truth")
WIDE = result("undecided", 0, 20)


@pytest.mark.parametrize(
    ("truth", "others", "limit", "word", "reason"),
    [
        (POOR, [], None, "poor_value", "truth"),
        (POOR, [ruling("poor_value", "other")], "time", "poor_value", "truth"),
        (POOR, [near("infeasible_point")], None, "poor_value", "truth"),
        (POOR, [near("within_tolerance")], None, "within_tolerance", "near; as written, the optimum is 10"),
        (ruling("exact", "truth"), [near("within_tolerance")], None, "exact", "truth"),
        (ruling("undecided", "truth", WIDE), [near("within_tolerance")], None, "within_tolerance", "near"),
        (None, [near("within_tolerance")], None, "within_tolerance", "near"),
        (WRONG_AS_WRITTEN, [], None, "wrong_status", "truth"),
        (WRONG_AS_WRITTEN, [], "time", "undecided", "as written, truth; rounding may be the cause, but time"),
        (
            WRONG_AS_WRITTEN,
            [near("infeasible_point"), near("poor_value", "last"), near("undecided")],
            None,
            "poor_value",
            "last; as written, the model is infeasible",
        ),
        (
            ruling("undecided", "truth", Result(MODEL, "nonconvex", None)),
            [near("within_tolerance")],
            None,
            "within_tolerance",
            "near; as written, the objective is not convex",
        ),
        (
            ruling("wrong_status", "truth", result("unbounded")),
            [near("within_tolerance")],
            None,
            "within_tolerance",
            "near; as written, the model is unbounded",
        ),
        (None, [POOR, near("infeasible_point")], None, "infeasible_point", "near"),
        (ruling("poor_value", "truth", WIDE), [near("infeasible_point")], None, "infeasible_point", "near"),
        (
            None,
            [WRONG_AS_WRITTEN],
            "time",
            "undecided",
            "as written, truth; rounding may be the cause, but time",
        ),
        (
            ruling("undecided", "wide", WIDE),
            [ruling("undecided", "narrow", result(upper=19))],
            None,
            "undecided",
            "narrow",
        ),
        (
            None,
            [near("poor_value")],
            "time",
            "undecided",
            "near; but that is not proved for the model itself: time",
        ),
        (
            None,
            [near("poor_value")],
            None,
            "undecided",
            "near; but that is not proved for the model itself: no proof was found",
        ),
    ],
)
def test_only_a_proof_about_the_model_as_written_refutes(truth, others, limit, word, reason):
    record = Record(limit=limit)
    for other in others:
        record.add(other, is_truth=False)
    if truth is not None:
        record.add(truth, is_truth=True)
    verdict = conclusion(case(), record).verdict
    assert (verdict.fault or verdict.verdict, verdict.reason) == (word, reason)
    assert (verdict.verdict == "refuted") == (word in FAULTS)


def test_refutations_that_need_no_search():
    assert conclusion(case(x=0), Record()).verdict.fault == "infeasible_point"
    record = Record(limit="time")
    record.add(WRONG_AS_WRITTEN, is_truth=True)
    assert conclusion(case(data_tol=0), record).verdict.fault == "wrong_status"


@pytest.mark.parametrize(
    ("sense", "fault", "value", "gap", "expected"),
    [
        ("min", "poor_value", 9, 1, True),
        ("min", "poor_value", 10, 1, False),
        ("min", "poor_value", 9, Fraction(1, 100), False),
        ("min", "poor_value", None, 1, False),
        ("min", "poor_value", 9, None, False),
        ("min", "wrong_duals", 9, 1, False),
        ("max", "poor_value", 13, 1, True),
        ("max", "poor_value", 12, 1, False),
        ("max", "poor_value", 9, 1, False),
    ],
)
def test_rounding_explains_only_a_value_that_beats_the_optimum(sense, fault, value, gap, expected):
    truth = result(upper=12, problem=MODEL.changed(sense=sense))
    verdict = Verdict("refuted", "", truth, fault, value=value, relative_gap=gap)
    assert may_be_rounding(case(), verdict, truth) is expected
    assert not may_be_rounding(case(), verdict, None)
    assert may_be_rounding(case(), verdict, result("nonconvex"))
    assert may_be_rounding(case(), verdict, result("unbounded"))


def whole(sign=1, **bounds):
    """Minimise n + z, or maximise its negative, with n an integer and z ≥ 0."""
    columns = {"n": {"cost": f"{sign}*x", **bounds}, "z": {"lower": 0, "cost": f"{sign}*x"}}
    problem = from_dict({"sense": "min" if sign > 0 else "max", "columns": columns})
    return problem.changed(integers=frozenset({0}))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("lower", "x", "word", "words"),
    [
        (3, [3, 0], "exact", "exactly the optimum; the relaxation closes the gap"),
        (3, ["3.01", 0], "within_tolerance", "the relaxation closes the gap"),
        (3, ["2.989", 0], "infeasible_point", "0.011 away from an integer"),
        ("2.99", [3, 0], "within_tolerance", "within 0.01 of the optimum"),
        (3, [3, 1], "poor_value", "with its own integer values"),
        (3, [2, 0], "infeasible_point", "violates column 'n' by 1"),
        (
            "2.5",
            [3, 0],
            "undecided",
            "value {value} is the best for its integer values; no integer point is {beyond}",
        ),
        ("-inf", [3, 0], "undecided", "the relaxation gives no bound"),
    ],
)
def test_a_point_of_an_integer_model(sign, lower, x, word, words):
    problem = whole(sign, lower=lower)
    verdict = certify(problem, Claim(x=x), eps="1/100", feastol="1/100")
    assert (verdict.fault or verdict.verdict, verdict.feasible) == (word, word != "infeasible_point")
    assert (verdict.verdict == "refuted") == (word in FAULTS)
    assert words.format(value=3 * sign, beyond="below 2.5" if sign > 0 else "above -2.5") in verdict.reason
    assert "nearby" not in verdict.reason and verdict.direction is None
    if word in FAULTS:
        assert verdict.certificate is None
    elif lower == "-inf":
        assert (verdict.bound, verdict.certificate) == (-INF * sign, None)
    else:
        assert verdict.bound == sign * Fraction(lower) and check(problem, verdict.certificate)
        ends = sorted([sign * Fraction(lower), sign * 3])
        assert [str(verdict.certificate.lower), str(verdict.certificate.upper)] == list(map(str, ends))


@pytest.mark.parametrize(
    ("bounds", "status", "word", "words"),
    [
        ({"lower": 1, "upper": 0}, "infeasible", "exact", "the model is infeasible"),
        ({"lower": 1, "upper": 0}, "unbounded", "refuted", "the model is infeasible"),
        ({"lower": "1/3", "upper": "2/3"}, "infeasible", "undecided", "only branching"),
        ({"lower": "1/3"}, "infeasible_or_unbounded", "undecided", "only branching"),
        ({"lower": "1/3"}, "unbounded", "refuted", "even with its integers relaxed"),
        ({}, "unbounded", "undecided", "only branching"),
        ({}, "infeasible", "undecided", "only branching"),
        ({}, "infeasible_or_unbounded", "exact", "the relaxation is unbounded"),
        ({}, "unknown", "undecided", "no claim"),
        ({}, "optimal", "undecided", "without its point"),
    ],
)
def test_a_status_of_an_integer_model(bounds, status, word, words):
    problem = whole(**bounds)
    verdict = certify(problem, Claim(status))
    assert verdict.verdict == word and words in verdict.reason
    assert (verdict.fault is not None) == (word == "refuted")
    assert verdict.certificate is None or check(problem, verdict.certificate)
    assert verdict.certificate is not None or word != "exact"


def test_the_duals_of_an_integer_model_are_not_judged_but_its_objective_is():
    problem = from_dict(
        {"columns": {"n": {"cost": "x"}}, "rows": {"r": {"coefficients": {"n": 1}, "lower": 3}}}
    )
    problem = problem.changed(integers=frozenset({0}))
    assert certify(problem, Claim(x=[3], y=[-9], reduced_costs=[9])).reason.endswith("closes the gap")
    assert certify(problem, Claim(x=[3], objective=4)).fault == "poor_value"
    assert certify(problem, Claim(x=[3], objective="3.0000001")).verdict == "within_tolerance"


def test_every_integer_is_held_to_the_tolerance():
    problem = whole(lower=3).changed(integers=frozenset({0, 1}))
    assert "column 'z' is 0.4 away" in certify(problem, Claim(x=[3, "0.6"])).reason


def of_parts(own, relaxed, problem=None):
    """The verdict on an integer model, given those with its integers fixed and with them relaxed."""
    problem, verdicts = problem or whole(lower=0), iter([own.verdict, relaxed.verdict])
    claimed = Case(problem, state(problem, Claim(x=[3, 0])), case().tolerances)
    return integer_verdict(claimed, lambda _: next(verdicts))


@pytest.mark.parametrize(
    ("own", "relaxed", "word", "feasible", "start"),
    [
        (
            ruling("undecided", "own"),
            ruling("exact", "all"),
            "undecided",
            None,
            "with its own integer values, own",
        ),
        (ruling("within_tolerance", "own"), ruling("exact", "all"), "within_tolerance", True, "own;"),
        (ruling("exact", "own"), ruling("exact", "all"), "exact", True, "all;"),
        (ruling("exact", "own"), ruling("within_tolerance", "all"), "within_tolerance", True, "all;"),
        (
            near("within_tolerance"),
            POOR,
            "undecided",
            True,
            "for a nearby model, the point is feasible, and its value 0 ",
        ),
        (ruling("exact", "own"), near("poor_value"), "undecided", True, "for a nearby model"),
        (ruling("wrong_status", "own", result("unbounded")), POOR, "wrong_status", True, "with its own"),
        (ruling("poor_value", "own", result("infeasible")), POOR, "poor_value", True, "with its own"),
        (WRONG_AS_WRITTEN, POOR, "infeasible_point", False, "with its own integer values, truth"),
    ],
)
def test_the_relaxation_accepts_only_what_the_fixed_model_does(own, relaxed, word, feasible, start):
    verdict = of_parts(own, relaxed)
    assert (verdict.fault or verdict.verdict, verdict.feasible) == (word, feasible)
    assert verdict.reason.startswith(start)
    assert (verdict.nearby is not None) == start.startswith("for a nearby")
    assert verdict.certificate is None  # these made-up proofs do not pass the checker


@pytest.mark.parametrize(("sign", "safe_end"), [(1, 1), (-1, 2)])
def test_the_bound_is_the_safe_end_of_the_relaxation(sign, safe_end):
    problem, own = whole(sign, lower=0), ruling("exact", "own")
    wide, empty = result("undecided", 1, 2, problem), result("infeasible", problem=problem)
    assert of_parts(own, ruling("undecided", "", wide), problem).bound == safe_end
    assert of_parts(own, ruling("wrong_status", "", empty), problem).bound == -INF * sign
    rounded = near("poor_value", proved=wide)
    assert (
        of_parts(own, rounded._replace(verdict=rounded.verdict.amended(result=empty)), problem).bound
        == safe_end
    )


def test_the_bounds_of_an_integer_qp_take_the_tangent_of_the_relaxation():
    problem = from_dict({"columns": {"n": {"cost": "-5*x"}}, "quadratic": {"n": {"n": 2}}})
    proof = certify(problem.changed(integers=frozenset({0})), Claim(x=[3])).certificate
    assert (proof.lower, proof.upper) == (fmpq(-25, 4), -6)


def test_the_record_gains_a_ruling_only_when_it_has_none():
    for first in ruling("undecided", "open"), near("within_tolerance"):
        record = Record()
        record.add(first, is_truth=False)
        assert conclusion(case(x=0), record).verdict.fault is None
        assert len(record.as_written + record.nearby) == 1
    unsolved = conclusion(case(), Record(limit="time"))
    assert (unsolved.truth, unsolved.proof.result.status, unsolved.proof.result.reason) == (
        None,
        "undecided",
        "time",
    )


def test_the_truth_explains_a_fault_that_only_a_nearby_model_shows():
    for limit, why in (None, "the optimum is 20"), ("time", "time"):
        record = Record(nearby=[near("poor_value")], limit=limit)
        record.add(ruling("undecided", "open", WIDE), is_truth=True)
        final = conclusion(case(), record)
        assert final.verdict.reason.endswith(f"itself: {why}") and final.truth is WIDE


def test_the_truth_says_whether_rounding_may_be_the_cause():
    record = Record([POOR], [near("infeasible_point")], result("infeasible"))
    assert conclusion(case(), record).verdict.fault == "infeasible_point"


def test_an_integer_answer_that_was_not_solved_for_says_so():
    for claim in Claim(), Claim(x=["3.5", 0]):
        unsolved = certify(whole(lower=3), claim).result
        assert (unsolved.status, unsolved.certificate, bool(unsolved.reason)) == ("undecided", None, True)
    assert certify(whole(lower=3, upper=2), Claim(x=[3, 0])).fault == "infeasible_point"


def test_a_stated_objective_far_from_the_relaxation_is_not_refuted():
    claim = Claim(x=[3, 0], objective="3.02")
    assert certify(whole(lower="2.98"), claim, eps="1/100").verdict == "undecided"


@pytest.mark.parametrize("sign", [1, -1])
def test_the_bounds_of_an_integer_model_take_the_safe_end_of_each_proof(sign):
    problem = whole(sign, lower=0)

    def proved(x, best, worst):
        proof = Bounds(x, named(), *sorted([fmpq(sign * best), fmpq(sign * worst)]))
        return ruling("exact", "", Result(problem, "undecided", proof))

    relaxed = proved(None, 0, 1)
    proof = of_parts(proved(named(n=3), 2, 3), relaxed, problem).certificate
    assert sorted([sign * proof.lower, sign * proof.upper]) == [0, 3]
    assert (
        of_parts(ruling("undecided", "", Result(problem, "undecided", None)), relaxed, problem).certificate
        is None
    )


def test_an_infeasible_point_is_the_fault_whatever_a_nearby_model_finds():
    verdict = conclusion(case(), Record([ruling("infeasible_point", "own")], [near("poor_value")])).verdict
    assert (verdict.fault, verdict.reason) == ("infeasible_point", "own")


def test_the_reduced_costs_basis_and_ray_of_an_integer_model_are_passed_over():
    claim = Claim(x=[3, 0], reduced_costs=[9, 9], column_basis={"n": "basic"})
    assert certify(whole(lower=3), claim).reason == certify(whole(lower=3), [3, 0]).reason
    assert certify(whole(), Claim("infeasible_or_unbounded", ray=[1, 0])).verdict == "exact"


def test_a_refuted_start_of_a_ray_keeps_its_reason():
    verdict = certify(whole(), Claim("infeasible_or_unbounded", x=[0, -1]))
    assert verdict.fault == "infeasible_point" and "violates column 'z'" in verdict.reason


@pytest.mark.parametrize(("z", "feasible"), [(0, True), ("-0.01", True), ("-0.011", False)])
def test_a_point_of_an_unbounded_integer_model_is_feasible_only_within_its_bounds(z, feasible):
    problem = from_dict({"columns": {"n": {}, "z": {"lower": 0, "cost": "-x"}}})
    verdict = certify(problem.changed(integers=frozenset({0})), [0, z], feastol="1/100")
    assert (verdict.fault, verdict.feasible) == ("wrong_status", feasible)


def test_a_curved_integer_column_with_crossed_bounds():
    problem = from_dict({"columns": {"n": {"lower": 3, "upper": 2, "cost": "x**2"}}})
    assert certify(problem.changed(integers=frozenset({0})), [3]).fault == "infeasible_point"


@pytest.mark.parametrize("lower", [3, "2.9999999"])
def test_an_integer_point_that_only_a_nearby_model_admits_says_so(lower):
    problem = from_dict({"columns": {"n": {"lower": lower, "upper": "2.9999999999999", "cost": "x"}}})
    verdict = certify(problem.changed(integers=frozenset({0})), [3])
    assert verdict.verdict == "within_tolerance" and verdict.nearby is not None
    assert verdict.reason.startswith("for a nearby model")


def test_the_bounds_of_an_integer_model_split_a_sum_where_the_relaxation_does():
    problem = from_dict({"columns": {"n": {"cost": "exp(x) + exp(-2*x)"}}})  # least at log(2)/3, with 1.8899
    proof = certify(problem.changed(integers=frozenset({0})), [0]).certificate
    assert fmpq(18898, 10**4) < proof.lower < fmpq(18899, 10**4) and proof.upper == 2
    assert certify(whole(lower="2.5"), [3, 0]).certificate.tangent is None  # an LP has no use for one


def test_the_bounds_of_an_integer_qp_keep_a_tangent_that_is_not_the_relaxed_point():
    columns = {"n": {"cost": "-2*x"}, "z": {}}
    problem = from_dict({"columns": columns, "quadratic": {"n": {"n": 2}}}).changed(integers=frozenset({0}))
    proof = Bounds(named(n=3), named(), fmpq(-1), fmpq(3), named(n=1), Convexity([], {}, None))
    both = ruling("undecided", "", Result(problem, "undecided", proof))
    assert of_parts(both, both, problem).certificate == proof
