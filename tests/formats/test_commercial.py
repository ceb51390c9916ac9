"""What CPLEX, Gurobi, Xpress and python-mip wrote for the small models in fixtures/solvers."""

import re
from contextlib import suppress
from pathlib import Path

import pytest

import exactmtp
from exactmtp import InputError, InputWarning
from tests.formats.samples import saved
from tests.formats.test_mutations import mutants

pytestmark = pytest.mark.filterwarnings("ignore:.*Xpress's basis")

FOLDER = Path(__file__).parent.parent / "fixtures" / "solvers"
OPTIMA = {"max": 11.5, "mip": 11, "rng": -8, "anon": 18}
REFUSED = {
    "gurobi-mip.mst": "a MIP start leaves",
    "docplex-span.mst": "a MIP start leaves",
    "docplex-span.json": "export the model as MPS",
    "gurobi-rng.bas": "does not say at which bound 'a'",
    "gurobi-max-detail.json": "has a tag",
}
ANSWERS = sorted(path.name for path in FOLDER.glob("*-*") if path.name not in REFUSED)


def kind(answer):
    return Path(answer).stem.split("-")[1]


def model_of(answer):
    return exactmtp.read(next(FOLDER.glob(f"{kind(answer)}.*")), integers=True)


@pytest.fixture
def edited(tmp_path):
    def claim(answer, old, new):
        text = (FOLDER / answer).read_text()
        assert old in text
        return exactmtp.read_solution(model_of(answer), saved(tmp_path, "s", text.replace(old, new)))

    return claim


@pytest.mark.parametrize("answer", ANSWERS)
def test_right_answers_hold(answer):
    problem = model_of(answer)
    verdict = exactmtp.certify(problem, exactmtp.read_solution(problem, FOLDER / answer))
    assert verdict.verdict == "exact"
    assert verdict.value == OPTIMA.get(kind(answer))


@pytest.mark.parametrize("answer", ["cplex-max.sol", "gurobi-max.attr", "xpress-max.slx"])
def test_duals(answer):
    assert exactmtp.read_solution(model_of(answer), FOLDER / answer).y == {"cap": 2, "lab": 0, "low": 0}


@pytest.mark.parametrize("answer", REFUSED)
def test_what_says_too_little(answer):
    with pytest.raises(InputError, match=REFUSED[answer]):
        exactmtp.read_solution(model_of(answer), FOLDER / answer)


@pytest.mark.parametrize(
    ("answer", "old", "new", "message"),
    [
        (
            "cplex-max.sol",
            "<CPLEXSolution ",
            '<!DOCTYPE a [<!ENTITY b "1">]><CPLEXSolution ',
            ":2: a DOCTYPE",
        ),
        ("cplex-max.sol", 'value="3.5"', 'value="&b;"', "undefined entity"),
        ("cplex-max.sol", "</CPLEXSolution>", "", "not valid XML"),
        ("cplex-max.sol", "<quality", "<header", "second solution"),
        ("cplex-mip.sol", 'writeLevel="1"', 'writeLevel="2"', "only the integer columns"),
        ("cplex-mip.sol", '<variable name="y"', '<other name="y"', "no value for the column 'y'"),
        ("docplex-anon.json", '"index": 0', '"index": 7', "beyond the file's 3 rows"),
        ("docplex-anon.json", '"index": "0"', '"index": "a"', "not a whole number"),
        ("docplex-anon.json", "CPLEXSolution", "CPLEXSolutions", "pool of solutions"),
        ("xpress-max.slx", "ENDATA", "", "truncated"),
        ("gurobi-mip.attr", "y 1\n", "", "no value for the column 'y'"),
    ],
)
def test_errors(edited, answer, old, new, message):
    with pytest.raises(InputError, match=message):
        edited(answer, old, new)


def test_a_solver_that_stopped_early_claims_no_optimum(edited):
    for answer, old, new in (
        ("cplex-mip.sol", '"101"', '"107"'),
        ("gurobi-mip.json", '"Status": 2', '"Status": 9'),
    ):
        claim = edited(answer, old, new)
        assert (claim.status, claim.x) == ("unknown", edited(answer, old, old).x)


@pytest.mark.parametrize("answer", ["cplex-anon.sol", "docplex-anon.json"])
def test_what_has_no_name_is_found_by_its_index(answer):
    claim = exactmtp.read_solution(model_of(answer), FOLDER / answer)
    assert {name: value for name, value in claim.x.items() if value} == {"x1": 5, "b_c": 2, "x4": 3}
    assert {name: value for name, value in claim.y.items() if value} == {"c1": 1, "c1#1": 1}


def test_cplex_without_names(tmp_path):
    named = FOLDER / "cplex-anon.sol"
    unnamed = saved(tmp_path, "s", re.sub(r' name="[cx][0-9]"', "", named.read_text()))
    first, second = (exactmtp.read_solution(model_of(named), path) for path in (named, unnamed))
    assert (second.x, second.y, second.row_basis) == (first.x, first.y, first.row_basis)


@pytest.mark.parametrize("mark", ["**", "??"])
def test_xpress_marks(edited, mark):
    assert edited("xpress-max.asc", '"UL"', f'"{mark}"').x == edited("xpress-max.asc", "UL", "UL").x


def test_a_start_that_lists_every_column(tmp_path, lp):
    start = saved(tmp_path, "s.mst", "# MIP start\nx 4")
    assert exactmtp.read_solution(lp("min\nx\nend"), start).x == {"x": 4}


def test_a_status_that_became_a_float(edited):
    assert edited("gurobi-mip.json", '"Status": 2', '"Status": 2.0').status == "optimal"


@pytest.mark.parametrize("stated", [5, 11])
def test_a_stated_objective_for_negated_costs(tmp_path, lp, stated):
    problem = lp("min\n-2 x + 3\nbounds\nx <= 4\nend")
    with pytest.warns(InputWarning, match="costs of the opposite sign"):
        exactmtp.read_solution(problem, saved(tmp_path, "s", f"=obj= {stated}\nx 4"))


def test_only_a_file_that_would_list_a_zero_gets_the_fixed_value(tmp_path, lp):
    problem = lp("min\nx + f\nbounds\nf = 2\nend")
    with pytest.warns(InputWarning, match="fixed values: 'f'"):
        assert exactmtp.read_solution(problem, saved(tmp_path, "s", "x 1")).x == {"x": 1, "f": 2}
    assert exactmtp.read_solution(problem, saved(tmp_path, "s", "x 1\nf 0")).x == {"x": 1, "f": 0}
    assert exactmtp.read_solution(problem, saved(tmp_path, "s", "objective value: 1\nx 1")).x == {"x": 1}


@pytest.mark.filterwarnings("ignore::exactmtp.InputWarning")
@pytest.mark.parametrize("answer", [answer for answer in ANSWERS if kind(answer) == "max"])
def test_damage_gives_only_input_errors(tmp_path, answer):
    problem = model_of(answer)
    for mutant in mutants((FOLDER / answer).read_text(), 100):
        with suppress(InputError):
            exactmtp.read_solution(problem, saved(tmp_path, "s", mutant))
