from dataclasses import replace
from fractions import Fraction

import cvxpy as cp
import numpy as np
import pytest
import sympy

import exactmtp
from exactmtp import Claim, Function, InputError, Program, from_dict
from exactmtp.testing import corpus
from tests.support.instances import named

CASES = {case.name: case for case in corpus()}
HAIR = Fraction(1, 10**30)
third = sympy.Rational(1, 3)


def shared(costs, total, sense="min", **column):
    row = {"coefficients": dict.fromkeys(costs, 1), "lower": total, "upper": total}
    return from_dict(
        {"sense": sense, "columns": {k: {"cost": c} | column for k, c in costs.items()}, "rows": {"r": row}}
    )


@pytest.mark.parametrize(
    ("problem", "optimum"),
    [
        (shared(dict.fromkeys("abc", "-x*log(x)"), 1, "max"), sympy.log(3)),
        # Water fills the floors 1, 2 and 7 to the level 3.
        (shared({str(k): f"log(x + {k})" for k in (1, 2, 7)}, 3, "max", lower=0), sympy.log(3 * 3 * 7)),
        # Each gets a share in proportion to its weight.
        (
            shared({str(k): f"{k}*log(x)" for k in (1, 2, 4)}, 1, "max"),
            sum(k * sympy.log(sympy.Rational(k, 7)) for k in (1, 2, 4)),
        ),
        (shared({"a": "exp(x)", "b": "abs(x - 1)"}, 3), sympy.Integer(3)),
        (shared(dict.fromkeys("abc", "abs(x)**(5/4)"), 1), 3 * third ** sympy.Rational(5, 4)),
    ],
    ids=["maximum entropy", "water-filling", "proportional fairness", "beside a corner", "a power"],
)
@pytest.mark.parametrize("method", ["auto", "exact"])
def test_narrow_enclosures_hold_closed_forms(problem, optimum, method, tmp_path):
    exactmtp.write(exactmtp.dual(problem), tmp_path / "dual.json")
    for posed in problem, exactmtp.read(tmp_path / "dual.json"):
        result = exactmtp.solve(posed, eps=HAIR, method=method)
        assert result.upper - HAIR <= result.lower <= Fraction(str(sympy.N(optimum, 80))) <= result.upper
        assert result.attained


@pytest.mark.parametrize("method", ["auto", "fortified"])
def test_the_fine_points_of_theorem_4(method, run):
    answers = {}
    for name in "unattained-infimum", "no-dual-optimum", "unbounded-without-slope":
        answers[name] = run(
            "solve", CASES[name].path, "--method", method, "--json", "--certificate", "c.json"
        ).document
        assert run("check", CASES[name].path, "c.json").exit_code == 0
    first, second, last = answers.values()
    assert (first["status"], first["attained"]) == ("epsilon_optimal", False)
    assert Fraction(first["lower"]) <= 0 < Fraction(first["upper"])
    assert (second["attained"], second["existence"]["dual_solvable"]) == (True, False)
    assert last["status"] == "unbounded"


def test_false_claims_on_attainment_and_bounds_are_rejected():
    case, other = CASES["unattained-infimum"], CASES["no-dual-optimum"]
    proof = case.answer.certificate
    for problem, forged in [
        (case.exact_problem, replace(proof, attained=True, escape=None)),
        (case.exact_problem, replace(proof, escape=None)),
        (case.exact_problem, replace(proof, escape=named(a=1))),
        (case.exact_problem, replace(proof, upper=proof.upper * 0)),
        (other.exact_problem, replace(other.answer.certificate, attained=False, escape=named())),
        (from_dict({"columns": {"a": {"cost": "1/x"}}}), CASES["unbounded-without-slope"].answer.certificate),
    ]:
        assert not exactmtp.check(problem, forged)


def test_an_open_end_alone_can_make_a_model_infeasible():
    assert exactmtp.solve(shared({"a": "-log(x)", "b": "x*log(x)"}, 0)).conflict.columns == ["a", "b"]
    assert (
        exactmtp.solve(from_dict({"columns": {"a": {"cost": "-log(x)", "upper": 0}}})).status == "infeasible"
    )


def test_smooth_costs_beside_q():
    problem = from_dict(
        {
            "columns": {"a": {"cost": "exp(x) - x"}, "b": {}},
            "quadratic": {"a": {"a": 2, "b": 1}, "b": {"b": 2}},
        }
    )
    result = exactmtp.solve(problem)
    assert result.lower <= 1 <= result.upper


def test_a_float_point_is_repaired_and_its_gap_proved():
    problem = shared(dict.fromkeys("abc", "x*log(x)"), 1)
    verdict = exactmtp.certify(problem, Claim(x=[0.3333334, 0.3333333, 0.3333334], y=[-0.0986123]))
    assert (verdict.verdict, sum(verdict.repaired.values())) == ("within_tolerance", 1)
    assert 0 < verdict.repaired_gap < verdict.moved < 1e-7
    assert exactmtp.certify(problem, Claim(x=[0.5, 0.5, -1e-12])).fault == "poor_value"
    assert exactmtp.certify(problem, Claim(x=[1 / 3] * 3, y=[1])).fault == "wrong_duals"
    assert exactmtp.certify(problem, Claim(x=[0.5, 0.5, -1e-12], y=[0]), solve=False).verdict == "undecided"
    assert exactmtp.certify(problem, Claim("unbounded")).fault == "wrong_status"


@pytest.mark.parametrize(
    "utility",
    [
        cp.entr,
        cp.log,
        cp.sqrt,
        cp.log1p,
        lambda x: -cp.exp(x),
        lambda x: -cp.inv_pos(x),
        lambda x: -(x**3),
        lambda x: -cp.kl_div(x, 2),
    ],
)
def test_cvxpy_models(utility):
    x = cp.Variable(3)
    model = cp.Problem(
        cp.Maximize(cp.sum(utility(x)) + cp.log(x[0] + x[1])), [np.array([1, 2, 3]) @ x <= 4, x >= -5]
    )
    model.solve(solver="CLARABEL")
    verdict = exactmtp.adapters.cvxpy.certify(model)
    assert verdict.verdict == "within_tolerance"
    assert float(verdict.result.lower) == pytest.approx(model.value, abs=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        "-sqrt(2*x)",
        "3/(1 - x)",
        "abs(2*x - 1)**(3/2)",
        "(3*x)**(5/3)",
        "exp(1 - x)/2 + x",
        "x*(log(x/2) - 1)",
        "-log(3*x + 1)",
        "x**4",
        "abs(x)**3 + x",
        "abs(2*x - 1)**5",
    ],
)
@pytest.mark.parametrize("ends", [(None, None), ("1/4", "1/2")])
def test_printing_sympy_and_files_keep_the_function(text, ends, tmp_path):
    f = Function(text, *ends)
    exactmtp.write(Program(exactmtp.Subspace.kernel([[0, 0]]), [f, f.conjugate()]), tmp_path / "m.json")
    again, conjugate = Program.of(exactmtp.read(tmp_path / "m.json")).functions
    for copy in (
        again,
        conjugate.conjugate(),
        Function(f.to_sympy()),
        (2 * f.conjugate().substituted(-3, 1)).substituted("-1/3", "1/3").__truediv__(2).conjugate(),
    ):
        assert copy.domain == f.domain
        assert abs(copy.enclose("1/3").lower - f.enclose("1/3").lower) < HAIR
    assert float(f.enclose("1/3").lower) == pytest.approx(float(sympy.sympify(text).subs("x", third)))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x**3", "not convex"),
        ("log(x)", "concave"),
        ("exp(x**2)", r"exp\(t\), log\(t\)"),
        ("x**4 + 0*sqrt(x)", "cancels or is multiplied by 0"),
        ("exp(x) + log(x) - log(x)", "cancels or is multiplied by 0"),
        ("1/abs(1 - x)", "pole"),
        ("x*abs(x)**3", "not allowed"),
        ("2**x", "not allowed"),
        ("sqrt(2)*x", "not allowed"),
        ("x**(1/99999)", "up to 10,000"),
    ],
)
def test_what_is_outside_the_family_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        Function(text)


def test_rational_values_are_exact_and_absurd_ones_are_bounded_at_once():
    assert [Function(text)("4/9") for text in ("-sqrt(x)", "1/x", "x**(3/2)")] == [
        Fraction(-2, 3),
        Fraction(9, 4),
        Fraction(8, 27),
    ]
    assert Function("exp(x)").enclose("1e400").upper is exactmtp.INF
    assert 0 <= Function("exp(x)").enclose("-1e12").upper < HAIR


def test_a_repair_does_not_spoil_a_good_point():
    columns = {"a": {"cost": "sqrt(x)", "upper": 1}, "b": {"cost": "3*x**0.3"}}
    problem = from_dict(
        {
            "sense": "max",
            "columns": columns,
            "rows": {"r": {"coefficients": {"a": 1, "b": 1}, "upper": 10**6}},
        }
    )
    verdict = exactmtp.certify(problem, Claim(x=[1, "999999.001"]))
    assert (verdict.verdict, verdict.repaired_gap < 1e-6) == ("within_tolerance", True)


@pytest.mark.parametrize(("value", "status"), [("3e4", 1), ("1e6", 3)])
def test_diverged_points_get_a_verdict(run, tmp_path, value, status):
    exactmtp.write(from_dict({"columns": {"a": {"cost": "exp(x) - 2*x", "upper": 10**7}}}), "m.json")
    (tmp_path / "a.sol").write_text(f"a {value}\n")
    assert run("certify", "m.json", "a.sol").exit_code == status
    assert run("plot", "m.json", "-o", "f.png").exit_code == 0


def test_a_huge_optimum_still_gets_its_absolute_gap():
    assert exactmtp.solve(shared({"a": "exp(x)", "b": "exp(2*x)"}, 300)).status == "epsilon_optimal"
    assert "too large" in exactmtp.solve(shared({"a": "exp(x)"}, 10**6)).reason


# CVXPY takes the logarithm of its own answer, which is a little below 0.
@pytest.mark.filterwarnings("ignore:invalid value encountered in log:RuntimeWarning:cvxpy")
def test_cvxpy_keeps_the_domain_of_a_term_without_weight_and_broadcasts():
    x, y = cp.Variable(3), cp.Variable()
    gain = (
        np.array([1.0, 2, 0]) @ cp.log(x)
        - cp.sum(cp.maximum(y, np.array([1.0, 2, 3])))
        + cp.minimum(y, 5) * 1.5
    )
    model = cp.Problem(cp.Maximize(gain), [cp.sum(x) <= 1])
    model.solve(solver="CLARABEL")
    assert exactmtp.adapters.cvxpy.certify(model).verdict == "within_tolerance"
