from fractions import Fraction

import pytest

import exactmtp
from exactmtp.base.errors import InputError, InputWarning, LimitReached
from exactmtp.base.limits import time_limit
from exactmtp.formats.models import read
from exactmtp.functions.cost import Nowhere
from tests.formats.samples import LP, MPS, SAMPLE, SOLVED, saved, stated


@pytest.fixture
def mps(tmp_path):
    return lambda text, **options: read(saved(tmp_path, "m.mps", text), **options)


def warns_of_the_constant():
    """The sample has one, and solvers differ on its sign."""
    return pytest.warns(InputWarning, match="sign")


def small(rest="", kind="L", entries=" x obj 1 r 2\n y r 1\n"):
    """With the default entries, `rest` begins on line 8."""
    return f"NAME\nROWS\n N obj\n {kind} r\nCOLUMNS\n{entries}{rest}\nENDATA\n"


@pytest.mark.parametrize(
    "text",
    [
        MPS,
        MPS.replace("    ", "\t"),
        MPS.replace("\n", "  \n\n"),
        "\n".join(" ".join(line.split()) for line in MPS.splitlines()),
        "\n".join(" " + line for line in MPS.splitlines()),
        MPS.replace("ROWS", "rows").replace(" UP ", " up ").replace(" G ", " g ").replace("ENDATA", "EnData"),
        MPS.replace("    RHS ", "        ").replace("BND", "   ").replace("RNG", "   "),
        MPS.replace("    x         need", "              need"),
        MPS.replace("OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE"),
        MPS.replace("    MAX", "max"),
        MPS.replace("MI BND       y", "MI BND       y 0"),
        MPS.replace("1/3", "1/3 $ a comment"),
        MPS.replace("QUADOBJ", "QSECTION gain"),
        MPS.replace("QUADOBJ", "QMATRIX\n y x 1"),
        MPS.replace(" 3\n", " 3\n LO BND x 0\n PL BND y\n UP BND x 3.0\n"),
    ],
)
def test_spellings_of_one_model(mps, text):
    with warns_of_the_constant():
        problem = mps(text)
    assert (stated(problem), problem.name, problem.objective_name) == (SAMPLE, "SAMPLE", "gain")


def test_a_maximum_is_held_negated(mps):
    with warns_of_the_constant():
        problem = mps(MPS)
    assert (problem.constant, problem.costs[1].affine()[0], problem.quadratic.columns[0][0]) == (5, 2, 2)


def test_the_format_is_told_by_extension_or_content(tmp_path):
    with warns_of_the_constant():
        for name, text in [("m", MPS), ("m.txt", LP), ("M.QPS", MPS), ("M.LP", LP)]:
            assert stated(read(saved(tmp_path, name, text))) == SAMPLE
    with pytest.raises(InputError, match="known format"):
        read(saved(tmp_path, "m", "hello"))


def test_names_with_spaces(mps):
    assert stated(mps(SOLVED))["A"] == {
        ("cap", "x"): 1,
        ("r 2", "x"): 1,
        ("spare", "x"): 5,
        ("cap", "y 1"): 1,
    }
    with pytest.raises(InputError, match=r"m\.mps:13: there is no row 'r 3'"):
        mps(SOLVED.replace("4   r 2", "4   r 3"))


def test_objname_picks_a_later_row(mps):
    model = stated(mps(small(kind="N").replace("ROWS", "OBJNAME\n r\nROWS")))
    assert (model["columns"], model["rows"]) == (
        [("x", 0, None, 2), ("y", 0, None, 1)],
        [("obj", None, None)],
    )


@pytest.mark.parametrize(
    ("kind", "width", "sides"),
    [
        ("G", -2, (5, 7)),
        ("L", -2, (3, 5)),
        ("L", 2, (3, 5)),
        ("E", 2, (5, 7)),
        ("E", -2, (3, 5)),
        ("E", 0, (5, 5)),
        ("L", "1e30", (None, 5)),
    ],
)
def test_ranges(mps, kind, width, sides):
    assert stated(mps(small(f"RANGES\n R r {width}\nRHS\n R r 5", kind)))["rows"] == [("r", *sides)]


@pytest.mark.parametrize(
    ("bounds", "sides"),
    [
        ("UP B x 0", (0, 0)),
        ("UP B x 3\n MI B x", (None, 3)),
        ("UP B x -2\n LO B x -3", (-3, -2)),
        ("PL B x", (0, None)),
        ("FR x", (None, None)),
        ("LO B x -Inf\n UP B x 1e30", (None, None)),
        ("UP B x 99999999999999999999", (0, 10**20 - 1)),
        ("BV B x", (0, 1)),
        ("LI B x 2\n UI B x 4", (2, 4)),
    ],
)
def test_bounds(mps, bounds, sides):
    assert stated(mps(small(f"BOUNDS\n {bounds}"), relax=True))["columns"][0][1:3] == sides


def test_crossed_bounds_are_an_infeasible_model(mps):
    assert isinstance(mps(small("BOUNDS\n LO B x 0\n UP B x -2")).costs[0], Nowhere)


def test_rules_that_warn(mps):
    with pytest.warns(InputWarning, match=r"m\.mps:10: only the first RHS set"):
        assert stated(mps(small("RHS\n A r 1\n B r 2")))["rows"] == [("r", None, 1)]
    with pytest.warns(InputWarning, match="first BOUNDS set"):
        assert stated(mps(small("BOUNDS\n UP A x 1\n UP B y 2")))["columns"][1] == ("y", 0, None, 0)
    with pytest.warns(InputWarning, match="1e20"):
        assert stated(mps(small("RHS\n A r 1e20")))["rows"] == [("r", None, None)]
    with pytest.warns(InputWarning, match="no effect on an N row"):
        assert stated(mps(small("RHS\n A r 1", "N")))["rows"] == [("r", None, None)]
    with pytest.warns(InputWarning, match="does not set the sense"):
        assert mps("*SENSE:Maximize\n" + small()).sense == "min"


def test_integer_markers(mps):
    text = small(entries=" M 'MARKER' 'INTORG'\n x r 1\n M 'MARKER' 'INTEND'\n y r 1\n")
    with pytest.raises(InputError, match=r":7: .*relax=True"):
        mps(text, integers=False)
    with pytest.warns(InputWarning, match="between 0 and 1"):
        assert stated(mps(text, relax=True))["columns"] == [("x", 0, 1, 0), ("y", 0, None, 0)]


def test_numbers_as_doubles(mps):
    text = small("RHS\n R r .1\nRANGES\n R r .2", "G")
    assert stated(mps(text))["rows"] == [("r", Fraction(1, 10), Fraction(3, 10))]
    assert stated(mps(text, numbers="double"))["rows"] == [("r", Fraction(0.1), Fraction(0.1 + 0.2))]
    with pytest.raises(InputError, match="infinite as a double"):
        mps(small(" z r 1e400"), numbers="double")
    with pytest.raises(InputError, match="'exact' or 'double'"):
        mps(text, numbers="float")


def test_equal_costs_are_one_object(mps):
    costs = mps(small(" z r 5")).costs
    assert costs[1] is costs[2]


@pytest.mark.parametrize(
    ("rest", "line", "message"),
    [
        (" y r 3", 8, "second entry"),
        (" z obj 0 obj 1", 8, "second entry"),
        (" x r 3", 8, "resumes"),
        (" z s 3", 8, "no row 's'"),
        (" z r", 8, "expected a column"),
        (" z r 1,5", 8, "decimal point"),
        (" z r 2abc", 8, "not a number"),
        (" z r nan", 8, "not a number"),
        (" z r inf", 8, "only a bound"),
        (" z r 1e999999999", 8, "exponent"),
        ("RHS\n R r 1 r 2", 9, "twice"),
        ("RHS\n R r -1e30", 9, "at most -inf"),
        ("RHS\n R r 1e30\nRANGES\n R r 1", 11, "infinite right-hand side"),
        ("RHS\nRHS", 9, "second RHS"),
        ("BOUNDS\n UP B x -2\n UP B y 1", 9, "state the lower bound"),
        ("BOUNDS\n UP B x 3\n FR B x", 10, "second, different upper"),
        ("BOUNDS\n LO B x 1e30", 9, "at least"),
        ("BOUNDS\n UP B x", 9, "no number"),
        ("BOUNDS\n FR w 1", 9, "no column '1'"),
        ("BOUNDS\n XX B x 1", 9, "type of bound"),
        ("QUADOBJ\n x y 1\n y x 1", 10, "one triangle"),
        ("QUADOBJ\n x x 1\n x x 1", 10, "second entry"),
        ("QMATRIX\n x y 1\n x x 1", 9, "not symmetric"),
        ("QCMATRIX r", 8, "quadratic constraint is not supported; make"),
        ("QSECTION r", 8, "quadratic constraint is not supported; make"),
        ("SETS", 8, "under SETS is not supported; list"),
        ("BOUNS", 8, "not a section"),
        ("OBJSENSE\n BEST", 9, "MIN or MAX"),
        ("ENDATA\nNAME part\nQUADOBJ\n x x 1", 10, "section QUADOBJ after ENDATA"),
        ("ENDATA\nPRIORITIES\nx 1\n sos", 11, "section SOS after ENDATA"),
    ],
)
def test_what_would_be_guessed_or_dropped_is_an_error(mps, rest, line, message):
    with pytest.raises(InputError, match=rf"m\.mps:{line}: .*{message}"):
        mps(small(rest))


def test_every_cut_is_noticed(mps):
    for end in range(len(MPS) - 1):
        with pytest.raises(InputError):
            mps(MPS[:end])


def test_reading_heeds_the_time_limit(mps):
    with pytest.raises(LimitReached), time_limit(1e-9):
        mps(small("".join(f" c{j} r 1\n" for j in range(5000))))


def test_priorities_after_the_end_are_passed_over_with_a_warning(tmp_path):
    path = tmp_path / "model.mps"
    path.write_text("ROWS\n N cost\nCOLUMNS\n x cost 1\nENDATA\n* remark\nIMPORTANCES\nx 2\ny 3\n")
    with pytest.warns(exactmtp.InputWarning, match="7: the text after ENDATA is ignored") as caught:
        assert list(exactmtp.read(path).column_names) == ["x"]
    assert len(caught) == 1
