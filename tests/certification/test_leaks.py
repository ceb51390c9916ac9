"""What is left behind a switch once that is rounded to 0."""

from fractions import Fraction

import pytest

from exactmtp import certify


@pytest.mark.parametrize(
    ("bound", "demand", "switch", "allowance"),
    [
        ("x <= 2000", 5000, "1e-7", 1 + 2000),  # the column's own bound counts
        ("-2000 <= x", 5000, "1e-7", 1 + 2000),
        ("x <= 1e9", 5000, "1e-7", 1 + 5000),  # but no more than the amounts that are decided
        ("x >= 0", 5000, "1e-7", 1 + 1 + Fraction(1, 10**8)),  # M itself counts for nothing
        ("x <= 2000", 5000, 0, 1 + 1 + Fraction(1, 10**8)),  # nothing was rounded
    ],
)
def test_a_leak_is_measured_against_real_amounts(lp, bound, demand, switch, allowance):
    rows = f"d: x + y >= {demand}\n on: x - 1e9 z <= 0\n own: x <= 0"
    problem = lp(
        f"Minimize\n y + n\nSubject To\n {rows}\nBounds\n {bound}\nGenerals\n z n\nEnd\n", integers=True
    )
    verdict = certify(problem, {"x": 1, "y": demand, "z": switch, "n": 10**8})
    relative = {violation.name: violation.relative for violation in verdict.violations}
    assert relative == {"on": 1 / Fraction(allowance), "own": 1 / (2 + Fraction(1, 10**8))}


def test_rounding_another_integer_excuses_no_leak(lp):
    bounds = "x <= 1e9\n spare >= 0"
    text = f"Minimize\n z + n\nSubject To\n on: x - 1e9 z <= 0\nBounds\n {bounds}\nGenerals\n z n\nEnd\n"
    verdict = certify(lp(text, integers=True), {"x": 900, "z": 0, "n": "1e-12", "spare": 10**9})
    assert verdict.fault == "infeasible_point"


@pytest.mark.parametrize(
    ("bound", "allowance"), [("x <= 2000", 1 + 2000), ("x free", 1 + (1 + Fraction(1, 10**8)) / 2)]
)
def test_a_leak_with_a_negative_coefficient(lp, bound, allowance):
    rows = "d: y >= 5000\n on: 1e9 z - x >= 0"
    problem = lp(f"Minimize\n y\nSubject To\n {rows}\nBounds\n {bound}\nGenerals\n z\nEnd\n", integers=True)
    (violation,) = certify(problem, {"x": 0.5, "y": 5000, "z": "1e-7"}).violations
    assert violation.relative == Fraction(1, 2) / allowance
