from dataclasses import replace
from fractions import Fraction

import highspy
import pytest
from flint import fmpq

from exactmtp.base.errors import InputError, InputWarning
from exactmtp.formats.models import read
from exactmtp.formats.solutions import read_solution
from exactmtp.model.claim import Claim
from tests.formats.samples import SOLUTIONS, SOLVED, saved

pytestmark = pytest.mark.filterwarnings("ignore:.*only 6 digits")

TEXTS = {name: text for name, (_, text) in SOLUTIONS.items()}
SOPLEX_END = "All other entries are zero.\n"


@pytest.fixture
def problem(tmp_path):
    return read(saved(tmp_path, "m.mps", SOLVED))


@pytest.fixture
def claim(tmp_path, problem):
    def read_all(*texts, model=problem, **options):
        return read_solution(model, *(saved(tmp_path, f"s{k}", t) for k, t in enumerate(texts)), **options)

    return read_all


def nonzeros(vector):
    assert vector is None or all(type(value) is Fraction for value in vector.values())
    return vector and {name: value for name, value in vector.items() if value}


@pytest.mark.parametrize("dialect", SOLUTIONS)
@pytest.mark.parametrize("newline", ["\n", " \r\n\r\n"])
def test_every_dialect_gives_the_same_answer(claim, dialect, newline):
    given, text = SOLUTIONS[dialect]
    found = claim(text.replace("\n", newline))
    assert found.status == "optimal"
    assert nonzeros(found.x) == ({"x": 1, "y 1": 3} if "x" in given else None)
    assert nonzeros(found.y) == ({"cap": 2} if "y" in given else None)
    assert nonzeros(found.reduced_costs) == ({"y 1": 1} if "d" in given else None)
    assert found.objective == (11 if "o" in given else None)
    assert found.column_basis == ({"x": "basic", "y 1": "upper"} if "b" in given else None)
    assert "b" not in given or {"r 2": "basic", **found.row_basis} == {"cap": "upper", "r 2": "basic"}


@pytest.mark.parametrize("style", range(5))
@pytest.mark.parametrize(
    ("rows", "status"),
    [("x + y <= 4", "optimal"), ("x + y <= -1\nb: x - y <= 1", "infeasible"), ("x - y <= 1", "unbounded")],
)
def test_what_highs_writes(tmp_path, style, rows, status):
    model = saved(tmp_path, "m.lp", f"max\nobj: 2 x + y + 5\nst\n{rows}\nend\n")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(model))
    highs.run()
    highs.writeSolution(str(tmp_path / "s"), style)
    found = read_solution(read(model), tmp_path / "s")
    assert (found.status, found.ray) == (status, None)
    if status == "optimal":
        assert (nonzeros(found.x), found.objective) == ({"x": 4}, 13)
    assert nonzeros(found.y) == ({"c1": 2} if status == "optimal" and style != 4 else None)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("status = INFEASIBLE\n", Claim("infeasible")),
        ("status = UNDEFINED\n", Claim("unknown")),
        ("solution status: infeasible\nno solution available\n", Claim("infeasible")),
        ("solution status: unbounded\nobjective value: +infinity\nx +infinity (obj:2)\n", Claim("unbounded")),
        ("solution status: time limit reached\nx 1\n", Claim("unknown", x={"x": 1})),
        ("objective value: 0\n", Claim(x={}, objective=0)),
        ("=infeas=\n", Claim("infeasible")),
        (TEXTS["clp with rows"].replace("Optimal", "Infeasible"), Claim("infeasible")),
        (TEXTS["clp"].replace("Optimal", "Unbounded"), Claim("unbounded")),
        (TEXTS["glpk"].replace("f f", "u u"), Claim("unknown")),
        (TEXTS["glpk with the free row"].replace(" o 11", " n 11"), Claim("infeasible_or_unbounded")),
        ("HiGHS v1\nNone\n", Claim("unknown")),
        ("No primal (rational) solution available.\n", Claim("unknown")),
        ("Primal ray (name, value):\nx 1/3\n" + SOPLEX_END, Claim("unbounded", ray={"x": Fraction(1, 3)})),
        ("Dual ray (name, value):\ncap -1\n" + SOPLEX_END, Claim("infeasible", y={"cap": -1})),
    ],
)
def test_statuses(claim, text, expected):
    assert claim(text) == expected


STOPPED = {
    "highs": ("Optimal", "Time limit reached"),
    "glpk": ("f f", "f i"),
    "clp with rows": ("Optimal", "Stopped on iterations"),
}


@pytest.mark.parametrize("dialect", STOPPED)
def test_a_solver_that_stopped_early_still_gives_its_point(claim, dialect):
    stopped = claim(TEXTS[dialect].replace(*STOPPED[dialect]))
    assert stopped == replace(claim(TEXTS[dialect]), status="unknown")
    assert nonzeros(stopped.x) == {"x": 1, "y 1": 3}


@pytest.mark.parametrize(
    ("text", "x", "note"),
    [
        ("solution status: time limit reached\ny_1 2\nx -nan\n", None, "the point was not judged"),
        ('{"status": "limit", "x": {"x": 1}, "y": {"cap": "inf"}}', {"x": 1}, "the duals were not judged"),
        (
            TEXTS["clp"].replace("Optimal", "Stopped on time (no integer solution - continuous used)"),
            None,
            "the point of the relaxation was not judged",
        ),
        (TEXTS["clp with rows"].replace("Optimal", "Infeasible"), None, "the duals were not judged"),
        (
            "name,value,reduced cost\nx,1,0\ny 1,3,1\n",
            {"x": 1, "y 1": 3},
            "the table's duals were not judged",
        ),
    ],
)
def test_what_is_left_out_is_named(claim, text, x, note):
    found = claim(text)
    assert (found.x, found.y) == (x, None)
    assert note in found.notes


def test_only_a_solver_that_gives_up_may_print_nan(claim):
    assert claim("solution status: time limit reached\nobjective value: nan\nx 1\n").x == {"x": 1}
    assert claim(TEXTS["highs"].replace(*STOPPED["highs"]).replace("\nx 1\n", "\nx nan\n", 1)).x is None
    with pytest.raises(InputError, match="nan"):
        claim("solution status: optimal solution found\nx nan\n")


@pytest.mark.parametrize(
    ("letters", "status", "has_x"),
    [("n i", "infeasible", False), ("f n", "unbounded", True), ("i n", "infeasible_or_unbounded", False)],
)
def test_glpk_values_beside_no_optimum_prove_nothing(claim, letters, status, has_x):
    found = claim(TEXTS["glpk"].replace("f f", letters))
    assert (found.status, found.x is not None, found.y, found.objective) == (status, has_x, None, None)


def test_conventions_for_the_objective_constant(claim, problem):
    shifted = replace(problem, constant=fmpq(-5))  # the user's constant is +5
    with pytest.warns(InputWarning, match="other sign"):
        assert claim(TEXTS["glpk"].replace("f f 11", "f f 6"), model=shifted).objective == 16
    assert claim(TEXTS["glpk"].replace("f f 11", "f f 16"), model=shifted).objective == 16
    assert claim(TEXTS["qsopt"], model=shifted).objective == 16


def test_the_infinite_side_of_a_row_is_left_open(claim):
    assert claim("NAME\n XL x cap\nENDATA\n").row_basis == {"cap": "nonbasic"}


def test_clp_leaves_out_zeros_and_cuts_names(claim, lp):
    wide = lp(
        "min\n" + " + ".join(f"variable{j}" for j in range(60)) + "\nst\na: variable7 >= 1\nb: >= 0\nend"
    )
    found = claim("Optimal - objective value 1\n 0 a 1 1\n 7 variable 1 0\n", model=wide)
    assert found == Claim(x={"variable7": 1}, objective=1)


def test_numbers_as_doubles(claim):
    assert claim("x 0.1").x == {"x": Fraction(1, 10)}
    assert claim("x 0.1", numbers="double").x == {"x": Fraction(0.1)}


def test_files_join(claim):
    assert claim(*TEXTS.values()).objective == 11
    found = claim(TEXTS["soplex dual"], TEXTS["soplex primal"])
    assert found == Claim(x={"x": 1, "y 1": 3}, y={"cap": 2}, reduced_costs={"y 1": 1})
    assert claim("status = INFEASIBLE", TEXTS["clp basis"]).status == "infeasible"
    assert claim("solution status: infeasible or unbounded", "status = UNBOUNDED").status == "unbounded"


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        (TEXTS["clp"], "status = INFEASIBLE", "disagree on status"),
        (TEXTS["clp"], "x 1", "disagree on x"),
        (TEXTS["glpk"], "NAME\nENDATA", "disagree on column basis"),
        (TEXTS["soplex dual"], "status = INFEASIBLE", "gives a dual solution"),
    ],
)
def test_contradictions(claim, first, second, message):
    with pytest.raises(InputError, match=message):
        claim(first, second)


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("x 1\nw 2", 2, "no column 'w'"),
        ("x 1\ncap 4", 2, "is a row"),
        ("x 1\n\nx 1", 3, "twice"),
        ("x 1,5", 1, "decimal point"),
        ("x nan", 1, "not a number"),
        ("x -inf", 1, "infinite"),
        ("x", 1, "a name and a value"),
        ("# nothing", 1, "no values"),
        (SOLVED, 2, "this is a model"),
        (TEXTS["highs"].replace("Columns 2", "Columns 3"), 7, "3 columns, but the model has 2"),
        (TEXTS["highs"] + "x 1", 32, "end of the file"),
        (TEXTS["highs basis"].replace("x 1", "x 7"), 4, "code from 0 to 4"),
        (TEXTS["glpk"].replace("i 2", "i 3"), 6, "i 2"),
        ("s bas 0 2 f f 0\nj 1 l 0 0\nj 2 l 0 0\ne o f", 1, "0 rows, but the model has 2"),
        ("s bas 3 2 f f 0\ni 1 b 0 0\ni 2 u 4 1\ni 3 b 0 0\nj 1 l 0 0\nj 2 l 0 0\ne o f", 1, "unclear"),
        (TEXTS["soplex primal"].replace("has 2", "has 3"), 5, "2 entries, not 3"),
        ("NAME\n XU x cap\n UL x\nENDATA", 3, "twice"),
    ],
)
def test_errors(claim, text, line, message):
    with pytest.raises(InputError, match=f"s0:{line}: .*{message}"):
        claim(text)


@pytest.mark.parametrize(
    "dialect", [name for name in SOLUTIONS if name not in ("scip", "gurobi", "miplib", "bare")]
)
def test_a_cut_never_changes_what_is_read(claim, dialect):
    lines, whole = TEXTS[dialect].splitlines(keepends=True), claim(TEXTS[dialect])
    for end in range(1, len(lines)):
        try:
            part = claim("".join(lines[:end]))
        except InputError:
            continue
        assert all(value in (None, getattr(whole, key)) for key, value in vars(part).items())
