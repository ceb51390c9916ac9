"""The logistic loss and its conjugate, against mpmath."""

from fractions import Fraction

import mpmath
import pytest

import exactmtp
from exactmtp import Claim, Function, from_dict

LOSS = "3*log(1 + exp(2*x - 1)) - x"


def precisely(number):
    return mpmath.mpf(number.numerator) / number.denominator


def holds(enclosure, value):
    return (
        precisely(enclosure.lower) - mpmath.mpf("1e-80")
        <= value
        <= precisely(enclosure.upper) + mpmath.mpf("1e-80")
    )


@pytest.fixture(autouse=True)
def many_digits():
    with mpmath.workdps(100):
        yield


@pytest.mark.parametrize("x", [Fraction(-40), Fraction(1, 2), Fraction(7, 3), Fraction(10**9)])
def test_values(x):
    enclosure = Function(LOSS).enclose(x)
    assert holds(enclosure, 3 * mpmath.log1p(mpmath.exp(2 * precisely(x) - 1)) - precisely(x))
    assert enclosure.upper - enclosure.lower < 1e-50


@pytest.mark.parametrize("v", [Fraction(-999, 1000), Fraction(0), Fraction(2), Fraction(49, 10)])
def test_the_conjugate_is_the_supremum(v):
    share = (precisely(v) + 1) / 6
    best = (mpmath.log(share / (1 - share)) + 1) / 2
    supremum = (precisely(v) + 1) * best - 3 * mpmath.log1p(mpmath.exp(2 * best - 1))
    assert holds(Function(LOSS).conjugate().enclose(v), supremum)


def test_the_conjugate_has_closed_ends_and_reads_back(tmp_path):
    conjugate = Function(LOSS).conjugate()
    assert conjugate.domain == exactmtp.Interval(-1, 5)
    assert (conjugate.enclose(-1).upper, conjugate.enclose(5).lower) == (0, 3)
    assert Function(conjugate.to_sympy()).enclose(2) == conjugate.enclose(2)
    exactmtp.write(exactmtp.dual(from_dict({"columns": {"a": {"cost": LOSS}}})), tmp_path / "dual.json")
    result = exactmtp.solve(exactmtp.read(tmp_path / "dual.json"))
    assert holds(result, -precisely(conjugate.enclose(0).upper)) and result.status == "epsilon_optimal"


@pytest.mark.parametrize("cost", ["log(1 + exp(x))", "x*log(x) + (1 - x)*log(1 - x)"])
@pytest.mark.parametrize("pull", ["1/1000", "9/10"])
@pytest.mark.parametrize("upper", ["inf", "1/2"])
def test_solving_and_judging(cost, pull, upper):
    problem = from_dict({"columns": {"a": {"cost": f"{cost} - {pull}*x", "upper": upper}}})
    slope = precisely(Fraction(pull))
    best = mpmath.log(slope / (1 - slope)) if "exp" in cost else 1 / (1 + mpmath.exp(-slope))
    best = float(best if upper == "inf" else min(best, 0.5))
    assert float(exactmtp.solve(problem, eps="1e-30").x["a"]) == pytest.approx(best)
    assert exactmtp.certify(problem, [best])
    assert exactmtp.certify(problem, Claim(x=[best - 0.2])).fault == "poor_value"


def test_separable_data_has_no_optimum():
    result = exactmtp.solve(from_dict({"columns": {"a": {"cost": "log(1 + exp(-x))"}}}))
    assert (result.status, result.attained) == ("epsilon_optimal", False)
