import json
from fractions import Fraction

import pytest

import exactmtp
from exactmtp import InputError, Program
from tests.support.instances import as_problem, random_instance

MODEL = """{"format": "exactmtp-problem/1", "sense": "min",
 "columns": {"a": {"lower": "0", "upper": "4", "cost": "abs(x - 1) + x**2/2"},
  "b": {"cost": "max(-x, 2*x - 3)"}},
 "rows": {"r": {"coefficients": {"a": "1", "b": "1/3"}, "lower": 1}}}"""


def read(tmp_path, text):
    (tmp_path / "m.json").write_text(text)
    return exactmtp.read(tmp_path / "m.json")


def test_a_typed_model(tmp_path):
    result = exactmtp.solve(read(tmp_path, MODEL))
    assert (result.objective, result.x) == (Fraction(-1, 2), {"a": 1, "b": 1})


def test_a_maximised_cost_is_written_as_the_user_sees_it():
    concave = [
        {"cost": "min(x, 2 - x)"},
        {"curve": {"points": [[1, 1], [1, -1]], "left": 0, "right": 0, "value": 1}},
    ]
    for entry in concave:
        assert (
            exactmtp.solve(
                exactmtp.from_dict({"sense": "max", "constant": 2, "columns": {"a": entry}})
            ).objective
            == 3
        )
    with pytest.raises(InputError, match="must be concave"):
        exactmtp.from_dict({"sense": "max", "columns": {"a": {"cost": "abs(x)"}}})


def test_problems_and_their_duals_survive_a_file(tmp_path):
    problems = [
        read(tmp_path, MODEL),
        *(as_problem(random_instance(seed, "piecewise")) for seed in range(40)),
    ]
    for problem in [*problems, *map(exactmtp.dual, problems)]:
        exactmtp.write(problem, tmp_path / "out.json")
        before, after = Program.of(problem), Program.of(exactmtp.read(tmp_path / "out.json"))
        for part in "names", "functions", "subspace", "sense", "constant":
            assert getattr(before, part) == getattr(after, part)


@pytest.mark.parametrize(
    "cost", [{"curve": {"points": [[0, 1], [1, 1]]}}, {"cost": "x**(3/2)"}, {"cost": "-log(x + 1)"}]
)
def test_bounds_that_miss_a_costs_own_domain_stay_infeasible_in_a_file(cost, tmp_path):
    exactmtp.write(exactmtp.from_dict({"columns": {"a": cost | {"upper": -1}}}), tmp_path / "out.json")
    assert exactmtp.solve(exactmtp.read(tmp_path / "out.json")).status == "infeasible"


def test_contradictory_bounds_survive_too(tmp_path):
    entry = {"lower": "1", "upper": "0", "cost": "2*x"}
    exactmtp.write(exactmtp.from_dict({"columns": {"a": entry}}), tmp_path / "out.json")
    assert json.loads((tmp_path / "out.json").read_text())["columns"] == {"a": entry}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("max(", "min(", "m.json:3: column 'b': not convex: at x = 1"),
        ('"lower": 1', '"lowr": 1', "m.json:4: row 'r': it has the unknown key 'lowr'"),
        ('"b": "1/3"', '"c": "1/3"', "m.json:4: row 'r': .* 'c', which is not a column"),
        ('"4"', "true", "m.json:2: column 'a'"),
        ('"1/3"', '"inf"', "must be finite"),
        ('"sense"', '"quadratic": {"a": {"b": 1}, "b": {"a": 0}}, "sense"', "not symmetric"),
        ('"min"', '"least"', '"sense" must be'),
        ('"b": {', '"a": {', "given twice"),
        ("}}}", "}}", "m.json:4: not valid JSON"),
    ],
)
def test_faults_are_located(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, MODEL.replace(old, new))


def test_a_cost_that_could_not_be_read_back_is_not_written(tmp_path):
    terms = [exactmtp.Function(f"exp({k}*x)") for k in range(1, 52)]
    program = exactmtp.Program(exactmtp.Subspace.kernel([[1]]), [sum(terms[1:], terms[0])])
    with pytest.raises(exactmtp.InputError, match=r"could not be read back.* 50"):
        exactmtp.write(program, tmp_path / "model.json")
    assert not (tmp_path / "model.json").exists()
