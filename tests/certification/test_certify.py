from fractions import Fraction

import pytest

import exactmtp
from exactmtp import Claim, certify
from tests.support.instances import STYLES, as_problem, planted_lp, random_instance

# The optimum is 11/3, at x = 4/3 and y = 1/3, with prices 1/3 for `wood` and 4/3 for `time`.
FACTORY = """Maximize
 profit: 2 x + 3 y
Subject To
 wood: 2 x + y <= 3
 time: x + 2 y <= 2
 spare: x + y <= 10
End
"""
X, Y = {"x": "4/3", "y": "1/3"}, {"wood": "1/3", "time": "4/3"}
FLOATS = {"x": [1.33333333, 0.33333334], "y": [0.33333333, 1.3333333, 0]}
CLASH = "Minimize\n x\nSubject To\n low: x <= 1\n high: x >= 1.00000000001\nEnd\n"
OPEN = "Minimize\n - x\nSubject To\n r: x - 3 y = 0\nEnd\n"


@pytest.mark.parametrize(
    ("claim", "verdict", "reason"),
    [
        (Claim(x=X), "exact", "exactly the optimum"),
        (Claim(x=X, y=Y, objective="11/3", reduced_costs={}), "exact", "exactly"),
        (Claim(y=Y), "exact", "duals are exactly"),
        (
            Claim(column_basis={"x": "basic", "y": "basic"}, row_basis={"wood": "upper", "time": "nonbasic"}),
            "exact",
            "",
        ),
        (Claim(**FLOATS), "within_tolerance", "within"),
        (Claim(x=X, objective=3.6666667), "within_tolerance", "stated objective"),
        (Claim(x=X, y=FLOATS["y"]), "within_tolerance", "duals"),
        (Claim(x={"x": 1.3334, "y": 0.3333}), "refuted", "violates row 'wood'"),
        (Claim(x={"x": 1}), "refuted", "worse than the optimum 3.66666666667"),
        (Claim(x={"x": "11/6"}), "refuted", "infeasible"),
        (Claim(x={"x": 1}, objective="11/3"), "refuted", "point's value"),
        (Claim(x=X, objective=4), "refuted", "stated objective"),
        (Claim(x=X, y={"wood": "-1/3", "time": "-4/3"}), "refuted", "duals are wrong"),
        (Claim(x=X, y={"spare": 3}), "refuted", "most of all at row 'spare'"),
        (Claim(x=X, y=Y, reduced_costs={"x": -1}), "refuted", "reduced cost of column 'x'"),
        (Claim(column_basis={}), "refuted", "worse"),
        (Claim("infeasible"), "refuted", "has an optimum"),
        (Claim("infeasible_or_unbounded"), "refuted", "has an optimum"),
        (Claim("unknown"), "undecided", "no claim"),
    ],
)
def test_claims_about_a_model_with_an_optimum(lp, claim, verdict, reason):
    problem = lp(FACTORY)
    answer = certify(problem, claim)
    assert (answer.verdict, answer.result.objective) == (verdict, Fraction(11, 3))
    assert reason in answer.reason
    assert exactmtp.check(problem, answer.certificate)


@pytest.mark.parametrize(
    ("model", "claim", "verdict", "reason"),
    [
        (CLASH, Claim(x=[1]), "within_tolerance", "the model as written is infeasible by 1e-11"),
        (CLASH, Claim("infeasible"), "exact", "infeasible"),
        (CLASH, Claim("infeasible", y=[-1, 1]), "exact", "Farkas vector proves"),
        (CLASH, Claim("infeasible", y=[1, -1]), "refuted", "Farkas vector is wrong"),
        (CLASH, Claim("unbounded"), "refuted", "infeasible, not unbounded"),
        (OPEN, Claim(x=[0, 0]), "refuted", "unbounded"),
        (OPEN, Claim("infeasible_or_unbounded"), "exact", "unbounded"),
        (OPEN, Claim("unbounded", ray=[1, 1 / 3]), "within_tolerance", "ray"),
        (OPEN, Claim("unbounded", ray=[1, 1]), "refuted", "ray is wrong"),
    ],
)
def test_claims_about_models_without_one(lp, model, claim, verdict, reason):
    answer = certify(lp(model), claim)
    assert answer.verdict == verdict
    assert reason in answer.reason


@pytest.mark.parametrize(
    ("model", "claim", "verdict"),
    [
        (FACTORY, Claim(x=X, y=Y), "exact"),
        (FACTORY, Claim(**FLOATS), "within_tolerance"),
        (FACTORY, Claim(x=X), "undecided"),
        (FACTORY, Claim(x={"x": 1}, y=Y), "undecided"),
        (FACTORY, Claim(x={"x": 2}), "refuted"),
        (FACTORY, Claim("infeasible"), "undecided"),
        (CLASH, Claim("infeasible", y=[-1, 1]), "exact"),
        (CLASH, Claim(x=[1], y=[0, 1]), "undecided"),
        (OPEN, Claim("unbounded", x=[0, 0], ray=[3, 1]), "exact"),
    ],
)
def test_without_solving(lp, monkeypatch, model, claim, verdict):
    monkeypatch.setattr("exactmtp.solvers.continuous.attempts.solve_linear", None)
    assert certify(lp(model), claim, solve=False).verdict == verdict


def test_a_poor_point_gets_its_gap_and_a_way_to_improve(lp):
    answer = certify(lp(FACTORY), Claim(x={"x": "3/2"}))
    assert (answer.gap, answer.violation, answer.value) == (Fraction(2, 3), 0, 3)
    step = answer.direction
    assert 2 * step["x"] + 3 * step["y"] > 0 >= 2 * step["x"] + step["y"]


def test_tolerances_are_relative_and_sharp(lp):
    problem = lp("Minimize\n y\nSubject To\n r: 1000 x + y = 1000\nBounds\n x <= 2\nEnd\n")
    claim = Claim(x={"x": "0.999"})
    assert certify(problem, claim).violation == 1
    assert certify(problem, claim, feastol="1/1001").verdict == "within_tolerance"
    assert certify(problem, claim, feastol="1/1002").verdict == "refuted"


@pytest.mark.parametrize("style", STYLES)
def test_our_own_answers_are_exact_and_their_floats_tolerable(style, always_hinted):
    for seed in range(60):
        problem = as_problem(random_instance(seed, style))
        result = exactmtp.solve(problem)
        assert (
            certify(problem, Claim(result.status, x=result.x, y=result.y, ray=result.ray)).verdict == "exact"
        )
        if result.status == "optimal" and style != "scaled":
            x, y = ([float(value) for value in vector.values()] for vector in (result.x, result.y))
            assert certify(problem, Claim(x=x, y=y))


def test_a_time_limit_leaves_a_plausible_claim_undecided():
    problem, _ = planted_lp(0, 40, 80)
    assert certify(problem, Claim(x=exactmtp.solve(problem).x), time_limit=0).verdict == "undecided"


def test_unknown_names_are_bad_input(lp):
    with pytest.raises(exactmtp.InputError, match="no column 'z'"):
        certify(lp(FACTORY), Claim(x={"z": 1}))


def test_without_solving_the_claims_own_duals_must_close_the_gap():
    problem = exactmtp.linprog([1, 0], [[0, 1]], [10**6], bounds=[("-1e-7", None), (0, 1)]).result.problem
    assert certify(problem, Claim(x=[0, 0], y=["-0.004"]), solve=False).fault == "wrong_duals"


def test_exact_duals_of_a_qp_stand_beside_a_rounded_point():
    problem = exactmtp.solve_qp([[2, 0], [0, 0]], [0, 1], [[0, -1]], [0]).result.problem
    assert certify(problem, Claim(x=["1e-4", 0], y=[-1])).verdict == "within_tolerance"


def test_no_part_of_a_claim_is_passed_over_in_silence(lp):
    assert "not judged" in certify(lp(FACTORY), Claim(x=X, reduced_costs=[9, 9])).reason
    assert "only as a warm start" in certify(lp(FACTORY), Claim(x=X, column_basis={})).reason
    assert certify(lp(OPEN), Claim("unbounded", x=[-3, -1], ray=[3, 1])).fault == "infeasible_point"


def test_a_notebook_shows_names_as_text():
    verdict = certify(exactmtp.from_dict({"columns": {"<b>": {"upper": 1}}}), [2])
    assert "<td>column</td><td>&lt;b&gt;</td><td>2</td><td>above 1</td>" in verdict._repr_html_()
