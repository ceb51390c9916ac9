"""True trees written by hand, and for each condition a false tree that only it rejects."""

from dataclasses import replace

import numpy as np
import pytest
from flint import fmpq

from exactmtp import check
from exactmtp.base import memory
from exactmtp.base.errors import LimitReached
from exactmtp.base.numbers import INF, NEG_INF, extended
from exactmtp.checker.claims import proved_ends
from exactmtp.model.certificate import Change, Convexity, Nearby
from exactmtp.model.tree import Entries, Lemma, Prices, Split
from tests.support.trees import LEAF, farkas, integer_model, prices, tree

DOMINANT = Convexity([], {}, None)
HAIR = fmpq(1, 10**15)
NO_Y = prices({})


def column(cost="x", names="n", **bounds):
    return integer_model({"columns": {"n": {"cost": cost, **bounds}}}, *names)


def pair(row, costs=("x", "x"), names="ab", lower=0, upper=9, **others):
    columns = {name: {"lower": lower, "upper": upper, "cost": cost} for name, cost in zip("ab", costs)}
    return integer_model({"columns": columns, "rows": {"r": row}, **others}, *names)


def row(a, b, **others):
    return {"coefficients": {"a": a, "b": b}, **others}


def least(problem, steps, **parts):
    return proved_ends(problem, tree(problem, steps, **parts))[0]


def reason(problem, steps, **parts):
    answer = check(problem, tree(problem, steps, **parts))
    assert not answer
    return answer.reason


# Minimise 3a + 2b with 2a + b ≥ 3 and a an integer. The relaxation has 9/2, and the optimum is 5 at (1, 1).
COVER = pair(row(2, 1, lower=3), ("3*x", "2*x"), "a")
COVER_STEPS = [prices({2: "3/2"}), Split(0, 1), prices({2: 2}), LEAF, NO_Y, LEAF]
# 2a - 2b = 1 has no integer point.
PARITY = pair(row(2, -2, lower=1, upper=1), lower="-inf", upper="inf")
PARITY_STEPS = [Split(3, 0), farkas({2: 1, 3: -2}), LEAF, farkas({2: -1, 3: 2}), LEAF]
DIFFERENCE = {0: 1, 1: -1}


def test_a_linear_optimum():
    assert check(COVER, tree(COVER, COVER_STEPS, 5, 5, x=[1, 1]))
    assert "lower bound proved is 5," in reason(COVER, COVER_STEPS, lower=5 + HAIR)
    assert "upper bound proved is 5," in reason(COVER, COVER_STEPS, upper=5 - HAIR, x=[1, 1])
    assert "upper bound proved is inf" in reason(COVER, COVER_STEPS, upper=5)


def test_a_maximum_with_constants():
    problem = pair(row(2, 1, lower=3), ("1 - 3*x", "2 - 2*x"), "a", sense="max", constant=4)
    assert proved_ends(problem, tree(problem, COVER_STEPS, x=[2, 0])) == (1, 2)
    assert "upper bound proved is 2," in reason(problem, COVER_STEPS, upper=2 - HAIR)


def test_the_point_must_be_feasible_and_integer():
    assert "violates the bounds of row 'r'" in reason(COVER, COVER_STEPS, x=[1, 0])
    assert "not an integer at column 'a'" in reason(COVER, COVER_STEPS, x=["3/2", 0])
    proof = tree(COVER, COVER_STEPS, x=[1, 1])
    stranger = proof.x._replace(numerators={"c": 1})
    assert "has no column 'c'" in check(COVER.relaxed(), replace(proof, x=stranger)).reason


def test_the_up_side_may_come_first():
    steps = [Split(0, 1, True), NO_Y, LEAF, prices({2: 2}), LEAF]
    assert least(COVER, steps) == 5
    assert least(COVER, [Split(0, 1), *steps[1:]]) == -3


def test_a_node_inherits_the_y_above_it_and_never_its_siblings():
    assert least(COVER, [prices({2: 2}), Split(0, 1), LEAF, NO_Y, LEAF]) == 5
    assert least(COVER, [NO_Y, Split(0, 1), prices({2: 2}), LEAF, LEAF]) == 5
    assert least(COVER, [prices({2: 2}), Split(0, 1), LEAF, LEAF]) == -3
    assert least(COVER, [Split(0, 1), prices({2: 2}), LEAF, LEAF]) is NEG_INF


def test_a_split_is_undone_on_the_way_back():
    steps = [Split(0, 4, True), Split(0, 6), NO_Y, LEAF, NO_Y, LEAF, NO_Y, LEAF]
    assert least(column("x", lower=1, upper=9), steps) == 1
    assert least(column("-x", lower=1, upper=9), [Split(0, 4), NO_Y, LEAF, NO_Y, LEAF]) == -9


@pytest.mark.parametrize("at", [-5, 0, 1, 2, 3, 7])
@pytest.mark.parametrize("is_up_first", [False, True])
def test_a_split_anywhere_neither_widens_the_box_nor_loses_a_point(at, is_up_first):
    steps = [NO_Y, Split(0, at, is_up_first), LEAF, LEAF]
    assert least(column("x", lower="1/2", upper=3), steps) == 1
    assert least(column("-x", lower="1/2", upper=3), steps) == -3


def test_an_inherited_bound_moves_by_the_slope_times_the_narrowing():
    steps = [prices({2: "1/7"}), Split(0, 2), farkas({2: 1}), LEAF, LEAF]
    assert least(pair(row(1, 1, lower="23/2"), names="a"), steps) == fmpq(23, 14) + 3 * fmpq(6, 7)


def test_below_an_empty_side_all_is_empty():
    problem = pair(row(1, 1), lower=2)
    assert least(problem, [Split(0, 0), Split(1, 5), LEAF, prices({2: 1}), LEAF, NO_Y, LEAF]) == 4


@pytest.mark.parametrize("steps", [[], [NO_Y], [Split(0, 1), LEAF], [Split(0, 1), Split(0, 0), LEAF, LEAF]])
def test_a_case_left_out(steps):
    assert "leaves out a case" in reason(COVER, steps)


@pytest.mark.parametrize("more", [[LEAF], [NO_Y], [Split(0, 1), LEAF, LEAF]])
def test_steps_after_the_end(more):
    assert "goes on after" in reason(COVER, COVER_STEPS + more)


@pytest.mark.parametrize(
    ("problem", "variable", "forms"),
    [
        (COVER, 1, []),
        (COVER, 2, []),
        (pair(row(1, "1/2")), 2, []),
        (pair(row("3/2", 1)), 2, []),
        (COVER, 3, [{0: 1, 1: 1}]),
        (COVER, 3, []),
        (COVER, -3, []),
    ],
)
def test_a_split_of_what_is_no_integer(problem, variable, forms):
    assert "not an integer" in reason(problem, [Split(variable, 0), LEAF, LEAF], forms=forms)


def test_an_integer_row_has_its_sides_rounded_and_may_be_split():
    columns = {name: {"lower": 0, "upper": 9, "cost": "x"} for name in "ab"} | {
        "z": {"lower": 0, "cost": "x"}
    }
    rows = {"r": row(1, 1, lower="5/2"), "s": row("1/3", 1, lower="1/2")}
    problem = integer_model({"columns": columns, "rows": rows}, *"ab")
    assert least(problem, [prices({3: 1}), LEAF]) == 3
    assert least(problem, [Split(3, 2), LEAF, prices({3: 1}), LEAF]) == 3
    assert least(problem, [prices({4: 1}), LEAF]) == fmpq(1, 2)


def test_only_the_bounds_of_integers_are_rounded_and_exactly():
    huge = 10**30 + fmpq(1, 3)
    assert least(column("x", lower=huge), [NO_Y, LEAF]) == 10**30 + 1
    assert least(column("-x", upper=huge), [NO_Y, LEAF]) == -(10**30)
    assert least(column("x", "", lower=huge), [NO_Y, LEAF]) == huge
    assert least(column("-x", "", upper=huge), [NO_Y, LEAF]) == -huge
    assert least(column("x/7", "", lower="2/3", upper="4/5"), [NO_Y, LEAF]) == fmpq(2, 21)


def test_a_split_of_a_form_proves_parity():
    assert check(PARITY, tree(PARITY, PARITY_STEPS, "inf", "inf", forms=[DIFFERENCE]))
    even = pair(row(2, -2, lower=2, upper=2), lower="-inf", upper="inf")
    assert "proved is -inf" in reason(even, PARITY_STEPS, lower="inf", forms=[DIFFERENCE])


def test_a_form_counts_in_full_beside_rows_of_fractions():
    problem = pair(row("1/3", "-1/3", lower="1/6", upper="1/6"), lower="-inf", upper="inf")
    steps = [Split(3, 0), farkas({2: 3, 3: -1}), LEAF, farkas({2: -3, 3: 1}), LEAF]
    assert least(problem, steps, forms=[DIFFERENCE]) is INF


@pytest.mark.parametrize("y", [1, -1])
def test_a_form_has_no_bounds(y):
    assert least(COVER, [prices({3: y}), LEAF], forms=[{0: 1}]) is NEG_INF


def test_a_form_of_fractions():
    assert "integer entries" in reason(COVER, [LEAF], forms=[{0: "1/2"}])


@pytest.mark.parametrize(("side", "bound"), [(18, NEG_INF), (18 + HAIR, INF), (17, NEG_INF)])
def test_a_farkas_vector_must_leave_no_point_and_ignores_the_costs(side, bound):
    problem = pair(row(1, 1, lower=side), ("x + 50", "abs(x - 4) + 50"), "a")
    assert least(problem, [farkas({2: 1}), LEAF]) is bound
    assert least(problem, [farkas({2: 1}), Split(0, 8), LEAF, LEAF]) is bound


def test_an_inherited_farkas_vector_closes_only_the_side_that_it_contradicts():
    problem = pair(row(1, 1, lower=12))
    assert least(problem, [farkas({2: 1}), Split(0, 2), LEAF, prices({2: 1}), LEAF]) == 12
    assert least(problem, [farkas({2: 1}), Split(0, 3), LEAF, prices({2: 1}), LEAF]) is NEG_INF


@pytest.mark.parametrize(
    ("problem", "bound"),
    [
        (column(lower="1/3", upper="2/3"), INF),
        (pair(row(1, 1, lower="1/3", upper="2/3")), INF),
        (column(lower=3, upper=2), INF),
        (column("x**2", lower=3, upper=2), INF),
        (column("-log(x)", "", lower=-1, upper=0), INF),
        (column(lower=2, upper=2), NEG_INF),
    ],
)
def test_a_bare_leaf_proves_only_that_a_box_is_empty(problem, bound):
    assert least(problem, [LEAF]) is bound


@pytest.mark.parametrize("cost", ["x", "-x"])
def test_a_slope_towards_no_bound_proves_nothing(cost):
    assert least(column(cost), [NO_Y, Split(0, 0), LEAF, LEAF]) is NEG_INF


def test_a_free_column_without_a_slope_does_no_harm():
    assert least(column("7"), [NO_Y, Split(0, 0), LEAF, LEAF]) == 7


@pytest.mark.parametrize(
    ("costs", "names", "bound"),
    [
        (("2*x", "4*x"), "ab", 2),
        (("2*x + 1/3", "4*x"), "ab", "7/3"),
        (("2*x/7", "4*x/7"), "ab", "2/7"),
        (("4*x", "6*x"), "ab", 2),
        (("2*x", "0"), "a", 0),
        (("2*x", "4*x"), "a", "1/2"),
        (("2*x", "max(4*x, 5*x - 1)"), "ab", "1/2"),
    ],
)
def test_the_step_of_the_objective(costs, names, bound):
    """The y proves 1/2 more than the constant, or a seventh of that."""
    y = "1/14" if "/7" in costs[0] else 0 if costs[1] == "0" else "1/2"
    assert least(pair(row(1, 1, lower=1), costs, names), [prices({2: y}), LEAF]) == extended(bound)


def test_the_step_where_every_integer_has_a_cost():
    problem = pair(row("1/2", "1/2", lower="9/4"), ("3*x", "3*x"))
    assert least(problem, [prices({2: 6}), LEAF]) == 15


def test_a_constant_objective_is_not_rounded_beyond_itself():
    problem = pair(row(1, 1, upper=1), ("1/3", "0"))
    assert least(problem, [prices({2: "-1/2"}), LEAF]) == fmpq(1, 3)


def test_a_quadratic_objective_has_no_step():
    problem = pair(row(1, 1), ("2*x", "0"), lower=1, quadratic={"b": {"b": 1}})
    assert least(problem, [prices({}, {1: 1}), LEAF], convexity=DOMINANT) == fmpq(5, 2)


@pytest.mark.parametrize(
    ("cost", "at", "root", "bound"),
    [
        ("abs(x - 5/2)", 2, 0, "1/2"),
        ("max(3*(7/3 - x), x - 7/3)", 2, 0, "2/3"),
        ("(x + 7/3)**2", -3, 0, "1/9"),
        ("max(0, x - 2) + 1", 2, 1, 1),
        ("max(0, -x - 2) + 1", 2, 1, 1),
        ("max(x, 2*x)", 0, "-inf", "-inf"),
        ("max(-x, -2*x)", 0, "-inf", "-inf"),
    ],
)
def test_a_piecewise_cost(cost, at, root, bound):
    assert least(column(cost), [NO_Y, LEAF]) == extended(root)
    assert least(column(cost), [NO_Y, Split(0, at), LEAF, LEAF]) == extended(bound)


def test_a_piecewise_cost_is_least_at_an_end_of_its_interval():
    assert least(column("max(x, 2*x)", lower="-5/2", upper=9), [NO_Y, LEAF]) == -2
    assert least(column("max(-x, -2*x)", lower=-9, upper="5/2"), [NO_Y, LEAF]) == -2


def test_a_priced_row_with_a_curved_cost():
    """With s = a + b, (s - 1)² - 2s/3 is least at s = 4/3."""
    problem = pair(row(1, 1, cost="(x - 1)**2"), ("-2*x/3", "-2*x/3"), "")
    assert least(problem, [prices({2: "-2/3"}), LEAF]) == fmpq(-7, 9)


def test_a_smooth_cost_gives_no_bound_but_has_its_domain():
    assert least(column("exp(x) - 9", lower=0, upper=1), [NO_Y, LEAF]) is NEG_INF
    problem = pair(row(1, 1, upper=-1), ("-sqrt(x)", "-log(x)"), lower="-inf")
    assert least(problem, [farkas({2: -1}), LEAF]) is INF


# n² - 5n is -25/4 at 5/2, and -6 at 2 and 3.
BOWL = integer_model({"columns": {"n": {"cost": "-5*x"}}, "quadratic": {"n": {"n": 2}}}, "n")
BOWL_STEPS = [Split(0, 2), prices({}, {0: 2}), LEAF, prices({}, {0: 3}), LEAF]


def test_a_quadratic_optimum():
    assert check(BOWL, tree(BOWL, BOWL_STEPS, -6, -6, x=[3], convexity=DOMINANT))
    assert least(BOWL, [prices({}, {0: "5/2"}), LEAF], convexity=DOMINANT) == fmpq(-25, 4)


def test_a_tangent_with_fractions_everywhere():
    """The gradient at (1/2, 1/5) is (5/12, 13/30), and ½ t'Qt is 59/400. Both columns end at 1."""
    quadratic = {"a": {"a": "2/3", "b": "5/12"}, "b": {"b": "9/8"}}
    problem = pair(row(1, "1/7", lower=1), ("x", "0"), "", 1, 9, quadratic=quadratic)
    value = 1 + fmpq(5, 12) + fmpq(13, 30) - fmpq(59, 400) - fmpq(1, 11) * fmpq(1, 7)
    assert least(problem, [prices({2: "1/11"}, {0: "1/2", 1: "1/5"}), LEAF], convexity=DOMINANT) == value


def test_a_tangent_may_have_columns_that_q_lacks():
    problem = pair(row(1, 1), quadratic={"a": {"a": 2}})
    assert least(problem, [prices({}, {0: 1, 1: 5}), LEAF], convexity=DOMINANT) == -1


def test_a_tangent_needs_convexity():
    assert "no witness" in reason(BOWL, BOWL_STEPS)
    cap = integer_model({"columns": {"n": {"lower": -1, "upper": 1}}, "quadratic": {"n": {"n": -2}}}, "n")
    assert "dominant diagonal" in reason(cap, [NO_Y, LEAF], lower=0, convexity=DOMINANT)
    assert check(cap, tree(cap, [LEAF], upper=-1, x=[1]))


def test_infeasibility_needs_no_convexity():
    problem = pair(row(1, 1, lower=19), quadratic={"a": {"a": -2}})
    assert check(problem, tree(problem, [farkas({2: 1}), LEAF], "inf", "inf"))


def test_a_lemma_is_a_cut():
    """2a + 2b ≥ 3 gives a + b ≥ 2, by the step of the form."""
    problem = pair(row(2, 2, lower=3), ("x", "max(x, 2*x - 5)"))
    proof = [prices({2: "1/2", 3: -1}), LEAF]
    parts = {"forms": [{0: 1, 1: 1}]}
    assert least(problem, [prices({3: 1}), LEAF], lemmas=[Lemma(3, 1, 2, proof)], **parts) == 2
    assert "lemma claims more" in reason(problem, [LEAF], lemmas=[Lemma(3, 1, 3, proof)], **parts)


def test_an_upper_bound_as_a_lemma_that_uses_the_one_before():
    problem = pair(row(2, 2, upper=7), ("-x", "0"), lower="1/2", upper="inf")
    first, second = Lemma(0, -1, -2, [prices({2: "-1/2"}), LEAF]), Lemma(0, -1, -2, [NO_Y, LEAF])
    assert least(problem, [NO_Y, LEAF], lemmas=[first, second]) == -2
    assert "lemma claims more" in reason(problem, [LEAF], lemmas=[second, first])


def test_a_lemma_on_a_continuous_column_is_not_rounded():
    problem = column("x", "", lower="1/2")
    assert "lemma claims more" in reason(problem, [LEAF], lemmas=[Lemma(0, 1, 1, [NO_Y, LEAF])])
    assert least(problem, [NO_Y, LEAF], lemmas=[Lemma(0, 1, 0, [NO_Y, LEAF])]) == fmpq(1, 2)


def test_a_lemmas_splits_do_not_outlast_it():
    lemma = Lemma(0, 1, 0, [NO_Y, Split(0, 4), LEAF, LEAF])
    assert least(column(lower=0, upper=9), [NO_Y, LEAF], lemmas=[lemma]) == 0


@pytest.mark.parametrize(("variable", "sign"), [(-1, 1), (1, 1), (0, 0), (0, 2), (0, -2)])
def test_a_lemma_about_no_variable(variable, sign):
    lemma = Lemma(variable, sign, 0, [NO_Y, LEAF])
    assert "about no variable" in reason(column(lower=0, upper=0), [LEAF], lemmas=[lemma])


@pytest.mark.parametrize(
    "step",
    [
        *(prices(y) for y in ({1: 1}, {3: 1}, {-1: 1}, {1: 1, 2: 1}, {2: 1, 3: 1})),
        *(prices({}, tangent) for tangent in ({2: 1}, {-1: 1})),
        Prices(Entries([2], [])),
        Prices(Entries([], [1])),
    ],
)
def test_an_entry_in_the_wrong_place(step):
    assert "wrong kind of variable" in reason(COVER, [step, LEAF])


def test_a_form_is_over_columns():
    assert "wrong kind of variable" in reason(COVER, [LEAF], forms=[{2: 1}])


@pytest.mark.parametrize("denominator", [0, -1])
def test_a_denominator_must_be_positive(denominator):
    bad = Entries([], [], denominator)
    assert "not positive" in reason(COVER, [Prices(bad), LEAF])
    assert "not positive" in reason(COVER, [Prices(NO_Y.y, bad), LEAF])


@pytest.mark.parametrize(
    ("steps", "lemmas"),
    [
        ([Split(0, 0.5), LEAF, LEAF], []),
        ([Split(0, fmpq(1, 2)), LEAF, LEAF], []),
        ([Prices(Entries([2], [1.5])), LEAF], []),
        ([Prices(Entries([2], [2], 1.5)), LEAF], []),
        ([LEAF], [Lemma(0, 1, fmpq(-1, 2), [NO_Y, LEAF])]),
    ],
)
def test_only_integers_get_in(steps, lemmas):
    assert "only integers" in reason(COVER, steps, lemmas=lemmas)


def test_machine_integers_do_not_overflow():
    tangent = Entries([0], np.array([5 * 2**40]), np.int64(2**41))
    assert least(BOWL, [Prices(NO_Y.y, tangent), LEAF], convexity=DOMINANT) == fmpq(-25, 4)


def test_the_names_may_come_in_another_order():
    columns = {"b": {"lower": 0, "upper": 9, "cost": "2*x"}, "a": {"lower": 0, "upper": 9, "cost": "3*x"}}
    rows = {"s": row(1, 0), "r": row(2, 1, lower=3)}
    problem = integer_model({"columns": columns, "rows": rows}, "a")
    proof = replace(tree(COVER, COVER_STEPS, 5, 5, x=[1, 1]), rows=["r", "s"])
    assert check(problem, proof)
    assert "not an integer" in check(problem, replace(proof, columns=["b", "a"])).reason


@pytest.mark.parametrize(
    ("kind", "names"), [("columns", "a"), ("columns", "aa"), ("columns", "abc"), ("rows", ""), ("rows", "s")]
)
def test_the_names_must_be_the_models(kind, names):
    proof = replace(tree(COVER, [LEAF]), **{kind: list(names)})
    assert check(COVER, proof).reason == f"the tree does not list the model's {kind}"


def nearby(problem, change, **parts):
    return check(problem, Nearby(fmpq(1), {}, {"n": change}, tree(problem, [NO_Y, LEAF], **parts)))


def test_a_nearby_model_may_gain_a_point():
    problem = column("-x", lower=0, upper=1 - HAIR)
    assert nearby(problem, Change(upper=HAIR), lower=-1, upper=-1, x=[1]).change < 2e-15
    assert not nearby(problem, Change(upper=HAIR), lower=0)
    assert nearby(problem, Change(lower=-HAIR), lower=0)


@pytest.mark.parametrize(
    "change", [Change(HAIR), Change(upper=-HAIR), Change(shift=HAIR), Change(shift=-HAIR)]
)
def test_a_nearby_model_must_not_lose_a_point(change):
    assert "must not narrow the bounds of column 'n'" in nearby(column(lower=0, upper=1), change).reason


LONG = 2**2**20
WIDE = integer_model({"columns": {f"x{j}": {} for j in range(200)}, "rows": {"r": {"coefficients": {}}}})
LONG_BOUNDS = {"columns": {f"x{j}": {"lower": fmpq(1, LONG) if j else 0} for j in range(200)}}


@pytest.mark.parametrize(
    ("problem", "steps", "forms"),
    [
        (WIDE, [Prices(Entries([200, 200], [1, -LONG])), LEAF], []),
        (WIDE, [Prices(Entries([], [], LONG)), LEAF], []),
        (WIDE, [prices({}, {0: LONG}), LEAF], []),
        (WIDE, [NO_Y, LEAF], [{0: LONG}, {0: 1}]),
        (WIDE, [NO_Y] * 700 + [LEAF], []),
        (integer_model(LONG_BOUNDS), [LEAF], []),
        (column(lower=LONG), [NO_Y, *[Split(0, 0, True)] * 200, *[LEAF] * 201], []),
    ],
    ids=["y", "denominator", "tangent", "form", "many short ones", "grid", "depth"],
)
def test_a_short_tree_cannot_fill_the_memory_unseen(monkeypatch, problem, steps, forms):
    monkeypatch.setattr(memory, "free_bytes", lambda: 0)
    monkeypatch.setattr(memory, "_unseen_bits", 0)
    assert check(WIDE, tree(WIDE, [NO_Y] * 10 + [LEAF]))
    with pytest.raises(LimitReached):
        check(problem, tree(problem, steps, forms=forms))
