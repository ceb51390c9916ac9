"""Integer columns and discrete constraints in LP files. The optima are worked out by hand."""

import warnings
from fractions import Fraction

import pytest
from flint import fmpq

import exactmtp
from exactmtp import InputError, InputWarning
from exactmtp.base.numbers import INF, ONE
from exactmtp.model.constructs import Affine, Condition, Extremum, Graph, Implication, Logic, Sos, Union
from exactmtp.model.lowering import as_stated, with_constructs
from tests.formats.lp_models import DISCRETE, model

pytestmark = pytest.mark.filterwarnings("error::exactmtp.InputWarning")


def rewritten(problem, path):
    with warnings.catch_warnings(action="ignore"):
        exactmtp.write(problem, path)
    return exactmtp.read(path)


@pytest.mark.parametrize("name", ["gen", "bin", "int", "bounds", "semi", "sos", "end", "PWL"])
@pytest.mark.parametrize("listed", ["Generals\n {} x", "Generals\n x\n {}", "gen\n {}\n x"])
def test_a_column_named_like_a_heading(lp, name, listed):
    with pytest.warns(InputWarning, match="read here as the variable"):
        problem = lp(model(f"3 {name} + 2 x", f"r: 2 {name} <= 5\ns: 2 x <= 7", listed.format(name)))
    assert exactmtp.solve(problem).objective == 12


@pytest.mark.parametrize(
    ("listed", "reading", "optimum"),
    [("Generals\nbin\nx", "variable", 12), ("gen\nbin\n x", "heading", 9.5)],
)
def test_a_name_that_is_not_indented_goes_by_its_capitals(lp, listed, reading, optimum):
    with pytest.warns(InputWarning, match=f"read here as the {reading}"):
        problem = lp(model("3 bin + 2 x", "r: 2 bin <= 5\ns: 2 x <= 7", listed))
    assert exactmtp.solve(problem).objective == optimum


def test_a_label_or_the_start_of_a_sum_is_no_heading(lp):
    problem = lp("max\n gen + x\nst\nbin: gen + x <= 2.5\n gen - x = 0\nbounds\nbin\n x\nend")
    assert exactmtp.solve(problem).objective == 2


@pytest.mark.parametrize(
    ("objective", "rest", "message", "optimum"),
    [
        ("x", "Bounds\n x <= 5\nBinary\n x", "HiGHS and GLPK keep", 1),
        ("- x", "Binary\n x\nBounds\n x free", "HiGHS and GLPK keep", 0),
        ("x", "Bounds\n x <= 5\n x Free", "removes only the lower", 5),
        ("- x", "Bounds\n x <= -5\n x Free", "removes only the lower", Fraction(15, 2)),
        ("x", "Integers\nspare x other", "'spare' is in no row", 9),
        ("x", "Bounds\n -5 <= x <= -2\nSemis\n x", "in SCIP", 0),
    ],
)
def test_forms_that_solvers_read_differently(lp, objective, rest, message, optimum):
    with pytest.warns(InputWarning, match=message) as said:
        problem = lp(model(objective, "r: x <= 9.5\ns: x >= -7.5", rest))
    assert (len(said), exactmtp.solve(problem).objective) == (1, optimum)


@pytest.mark.parametrize("case", DISCRETE)
def test_discrete_constraints_are_read_and_written(lp, tmp_path, case):
    text, optimum, _ = DISCRETE[case]
    problem = lp(text)
    assert exactmtp.solve(problem).objective == optimum
    copy = rewritten(problem, tmp_path / "copy.lp")
    assert as_stated(copy)[1] == as_stated(problem)[1]
    assert (copy.column_names, copy.row_names) == (problem.column_names, problem.row_names)
    assert exactmtp.solve(copy).objective == optimum


@pytest.mark.parametrize("case", ["indicator", "semi-continuous", "sos1", "max"])
def test_discrete_constraints_are_refused_with_integers(lp, case):
    with pytest.raises(InputError, match="relax"):
        lp(DISCRETE[case][0], integers=False)


@pytest.mark.parametrize(
    ("construct", "optimum"),
    [
        (Logic("odd one", "xor", True, [Condition(2), Condition(3)]), 32),
        (Logic("c", "and", Condition(2), [Condition(3, 0)]), 32),
        (Implication("c", [Condition(2), Condition(3)], {0: ONE}, fmpq(2), fmpq(7)), 32),
        (Implication("r", [Condition(3)], {0: ONE}, fmpq(2), fmpq(8)), 33),
        (Union("c", {0: ONE}, [(fmpq(1), fmpq(3)), (fmpq(11), INF)]), 28),
        (Extremum("c", "max", Affine({}, fmpq(6)), [Affine.of(0), Affine({1: fmpq(2)})]), 17),
        (Graph("c", 0, 1, [(fmpq(0), fmpq(0)), (fmpq(2), fmpq(1))]), 9),
        (Sos("two words", 1, [0, 1]), 25),
    ],
)
def test_constraints_with_no_form_of_their_own_are_written_too(lp, tmp_path, construct, optimum):
    base = lp(model("x + 2 y + 3 a + 2 b", "r: x <= 9", "Bounds\n y <= 10\nBinaries\n a b"))
    problem = with_constructs(base, [construct])
    assert exactmtp.solve(problem).objective == optimum
    assert exactmtp.solve(rewritten(problem, tmp_path / "copy.lp")).objective == optimum


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("\nb = 1 <-> x >= 1", "<->"),
        ("\nb = 2 -> x >= 1", "0 or 1"),
        ("\nb + x = 1 -> x >= 1", "begins with"),
        ("\nb = 1 -> x >= 1\nGenerals\n b", "'b' must be binary"),
        ("SOS\nS3:: x:1", "S1:: or S2::"),
        ("SOS\nS1:: x:1 x:2", "twice"),
        ("SOS\nS2:: x:1 y:1", "must differ"),
        ("SOS\nS1:: x y", "not 'x'"),
        ("General Constraints\ny = EXP ( x )", "'EXP' is not supported"),
        ("General Constraints\ny = AND ( x )", "'y' must be binary"),
        ("General Constraints\ny = MAX ( )", "needs a variable"),
        ("General Constraints\ny = MAX ( x y )", "not 'y'"),
        ("General Constraints\ny = PWL ( x ) : (0, 1)", "two or more"),
        ("General Constraints\ny = PWL ( x ) : (0, 1) (1", "expected points"),
        ("General Constraints\ny = PWL ( x ) : (1, 1) (0, 1)", "order"),
        ("General Constraints\ny = PWL ( x ) : (0, 1) (0, 2) (1, 2)", "jump"),
        ("Pwl\ny = x (0, 1) 2", "a slope"),
        ("PWLObj\nx: (0, 1) (1, 2)", "not supported"),
    ],
)
def test_errors(lp, rest, message):
    with pytest.raises(InputError, match=message) as caught:
        lp(f"min\nx\nst\n{rest}\nend")
    assert caught.value.line == 5
