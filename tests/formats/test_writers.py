import random
from contextlib import nullcontext
from dataclasses import replace

import highspy
import pytest
from flint import fmpq

from exactmtp.base.errors import InputError, InputWarning
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, parse
from exactmtp.formats.models import read, write
from exactmtp.formats.numerals import spell
from exactmtp.functions.cost import linear_cost
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Matrix
from exactmtp.model.problem import Problem
from tests.formats.samples import SOLVED, saved, stated

NUMBERS = [parse(text) for text in ("0", "1", "-1", "2.5", "-1/3", "1e-30", "-123456789.123456789", "7e18")]
NAMES = ["x", "e1", "obj", "RHS", "BND", "NAME", "UP", "é", "$a", "a.b(1,2)", "w[3]", "a_rather_long_name"]


def random_problem(seed):
    rng = random.Random(seed)
    n, m = rng.randrange(5), rng.randrange(4)

    def cost(slope, may_cross):
        ends = rng.choices(NUMBERS, k=2)
        lower, upper = ends if may_cross else sorted(ends)
        return linear_cost(rng.choice([lower, NEG_INF]), rng.choice([upper, INF]), slope)

    quadratic = [{} for _ in range(n)]
    for _ in range(rng.randrange(3) if n else 0):
        i, j = rng.randrange(n), rng.randrange(n)
        quadratic[i][j] = quadratic[j][i] = rng.choice(NUMBERS[1:])
    return Problem(
        rng.sample(NAMES, n),
        rng.sample(NAMES, m),
        Matrix(m, [{i: rng.choice(NUMBERS[1:]) for i in range(m) if rng.random() < 0.5} for _ in range(n)]),
        [cost(rng.choice(NUMBERS), True) for _ in range(n)] + [cost(ZERO, False) for _ in range(m)],
        rng.choice(NUMBERS),
        Matrix(n, quadratic) if any(quadratic) else None,
        rng.choice(["min", "max"]),
        rng.choice(["", "a model"]),
        "goal",
    )


def one_entry(column=None, row=None, names=("x", "r"), entry=ONE):
    free = linear_cost(NEG_INF, INF)
    return Problem([names[0]], [names[1]], Matrix(1, [{0: entry}]), [column or free, row or free])


@pytest.mark.parametrize("name", ["m.mps", "m.lp", "M.QPS.gz"])
def test_round_trips_lose_nothing(tmp_path, name):
    for seed in range(200):
        write(problem := random_problem(seed), tmp_path / name)
        has_constant_in_mps = problem.constant and name != "m.lp"  # solvers differ on its sign
        with pytest.warns(InputWarning, match="sign") if has_constant_in_mps else nullcontext():
            again = read(tmp_path / name)
        assert (stated(again), again.name, again.objective_name) == (stated(problem), problem.name, "goal")


@pytest.mark.parametrize("entry", ["1/3", "-0.1234567891", "1.25e-15", "-3e17"])
def test_names_with_spaces_take_the_fixed_layout(tmp_path, entry):
    write(problem := one_entry(names=("x 1", "r  1"), entry=parse(entry)), tmp_path / "m.mps")
    assert stated(read(tmp_path / "m.mps")) == stated(problem)


def test_an_intercept_joins_the_constant(tmp_path):
    write(one_entry(Curve.through([(ZERO, ONE)], INF, ZERO, fmpq(7))), tmp_path / "m.lp")
    assert read(tmp_path / "m.lp").constant == 7


def test_crossed_sides_of_a_row_need_an_lp_file(tmp_path):
    write(problem := one_entry(row=linear_cost(ONE, ZERO)), tmp_path / "m.lp")
    assert stated(read(tmp_path / "m.lp")) == stated(problem)
    with pytest.raises(InputError, match="bounds cross"):
        write(problem, tmp_path / "m.mps")


@pytest.mark.parametrize("name", ["m.mps", "m.lp"])
def test_highs_reads_what_is_written(tmp_path, name):
    problem = read(saved(tmp_path, "given.mps", SOLVED))
    write(replace(problem, column_names="xy", row_names="abc", constant=fmpq(1, 4)), tmp_path / name)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / name))
    highs.run()
    assert highs.getObjectiveValue() == 10.75


@pytest.mark.parametrize(
    "text", ["0", "-12", "0.5", "-0.001", "1234.0625", "1/3", "-7/30", "0." + "1" * 5000]
)
def test_numbers_are_spelled_plainly(text):
    assert spell(parse(text)) == text


@pytest.mark.parametrize(
    ("problem", "suffixes", "message"),
    [
        (one_entry(Curve.through([(ZERO, ZERO)], ONE, ONE, ZERO)), "mps lp", "not linear"),
        (one_entry(row=linear_cost(ZERO, INF, ONE)), "mps lp", "row 'r', which has a cost"),
        (one_entry(linear_cost(ZERO, parse("1e20"))), "mps lp", "read as infinite"),
        (one_entry(linear_cost(INF, INF)), "mps lp", "must be infinite"),
        (one_entry(row=linear_cost(parse("-6e19"), parse("6e19"))), "mps", "the range"),
        (one_entry(names=("a\nb", "r")), "mps lp", "the name"),
        (one_entry(names=("x", "")), "mps lp", "the name"),
        (one_entry(names=("x r 1", "r")), "mps lp", "the name"),
        (one_entry(names=("x 1", "a_long_name")), "mps", "fixed layout"),
        (one_entry(names=("x 1", "r"), entry=parse("1.234567890123")), "mps", "at most 12"),
        (one_entry(names=("1x", "r")), "lp", "the name"),
        (one_entry(names=("x", "a-b")), "lp", "the name"),
        (one_entry(names=("End", "r")), "lp", "keyword"),
        (one_entry(), "txt", "extension"),
    ],
)
def test_what_cannot_be_written_is_refused(tmp_path, problem, suffixes, message):
    for suffix in suffixes.split():
        with pytest.raises(InputError, match=message):
            write(problem, tmp_path / f"m.{suffix}")
    assert not list(tmp_path.iterdir())
