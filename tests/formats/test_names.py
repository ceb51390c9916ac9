"""Any names can be saved, and an answer to the saved file finds its way back."""

import random

import highspy
import pytest

import exactmtp
from exactmtp import Claim, InputError, InputWarning

pytestmark = pytest.mark.filterwarnings("ignore::exactmtp.InputWarning")
PIECES = [
    "x",
    "1",
    " ",
    "_",
    ", ",
    ",",
    "[",
    "]",
    "(",
    ")",
    "-",
    "+",
    "\n",
    "é",
    "$",
    "end",
    "'MARKER'",
    "_1",
]


def numbered(columns, rows):
    """The optimum has k + 1 for both the value of column k and the price of row k."""
    return exactmtp.from_dict(
        {
            "columns": {name: {"cost": f"{k + 1}*x"} for k, name in enumerate(columns)},
            "rows": {
                row: {"coefficients": {column: 1}, "lower": k + 1}
                for k, (row, column) in enumerate(zip(rows, columns))
            },
        }
    )


def random_names(rng):
    pieces = rng.sample(PIECES, 4)  # few, so that spellings collide
    names = sorted({"".join(rng.choices(pieces, k=rng.randint(1, 3))) for _ in range(60)})
    return rng.sample(names, 12)


@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_an_answer_to_the_saved_file_is_one_to_the_model(tmp_path, suffix):
    for seed in range(60):
        rng = random.Random(seed)
        problem = numbered(random_names(rng), random_names(rng))
        exactmtp.write(problem, path := tmp_path / f"{seed}.{suffix}")
        saved = exactmtp.read(path)
        x = {name: k + 1 for k, name in enumerate(saved.column_names)}
        y = {name: k + 1 for k, name in enumerate(saved.row_names)}
        assert exactmtp.certify(saved, Claim(x=x, y=y)).verdict == "exact"
        assert exactmtp.certify(problem, Claim(x=x, y=y)).verdict == "exact"


@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_names_that_would_merge_stay_apart_in_a_solution_file(tmp_path, suffix):
    names = ["flow[1, 2]", "flow[1,2]", "flow(1, 2)", "a b_c", "a_b c", "a-b-c", "1st", "end"]
    problem = numbered(names, names[::-1])
    claim = exactmtp.read_solution(problem, solved_by_highs(problem, tmp_path / f"model.{suffix}"))
    assert claim.x == {name: k + 1 for k, name in enumerate(names)}
    assert claim.y == {name: k + 1 for k, name in enumerate(names[::-1])}


def solved_by_highs(problem, path):
    exactmtp.write(problem, path)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    highs.writeSolution(f"{path}.sol", 0)
    return f"{path}.sol"


@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_an_answer_may_name_helper_columns(tmp_path, suffix):
    cp = pytest.importorskip("cvxpy")
    flow = cp.Variable((2, 2), name="flow")
    problem = exactmtp.from_model(cp.Problem(cp.Minimize(cp.max(flow)), [cp.sum(flow) >= 8]))
    answer = solved_by_highs(problem, path := tmp_path / f"model.{suffix}")
    assert exactmtp.certify(problem, exactmtp.read_solution(problem, answer)).verdict == "exact"
    x = exactmtp.solve(exactmtp.read(path)).x
    assert len(x) > flow.size
    assert exactmtp.certify(problem, x).verdict == "exact"
    assert exactmtp.certify(problem, x | {next(iter(x)): 3}).fault == "poor_value"


def test_a_column_is_given_once():
    with pytest.raises(InputError, match="given twice"):
        exactmtp.certify(numbered(["x[1, 2]"], ["r"]), {"x[1, 2]": 1, "x(1,2)": 2})


def test_only_names_that_must_change_do_and_a_warning_says_so(tmp_path):
    exactmtp.write(numbered(["x[1]"], ["r"]), path := tmp_path / "model.lp")
    assert list(exactmtp.read(path).column_names) == ["x[1]"]
    with pytest.warns(InputWarning, match="rewritten"):
        exactmtp.write(numbered(["x[1, 2]", "y"], ["r", "s"]), path)
    assert list(exactmtp.read(path).column_names) == ["x(1,2)", "y"]


@pytest.mark.parametrize(("suffix", "name"), [("mps", "flow[0,0]"), ("lp", "flow(0,0)")])
def test_convert_respells(run, suffix, name):
    exactmtp.write(numbered(["flow[0, 0]"], ["r"]), "model.json")
    assert run("convert", "model.json", "-o", f"model.{suffix}").exit_code == 0
    assert list(exactmtp.read(f"model.{suffix}").column_names) == [name]
