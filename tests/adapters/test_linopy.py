"""What is special about linopy: coordinates and masks."""

import numpy as np
import pytest

import exactmtp
from exactmtp import InputError
from tests.support.values import objective_at, slacks_at

linopy = pytest.importorskip("linopy")
pd = pytest.importorskip("pandas")
xr = pytest.importorskip("xarray")
pytestmark = pytest.mark.filterwarnings("ignore:.*absent slots")


def transport(**storage):
    """There is no road from plant 4 to town 7, and town 8 needs nothing."""
    model = linopy.Model()
    plants, towns = pd.Index([3, 4], name="plant"), pd.Index([7, 8, 9], name="town")
    costs = xr.DataArray([[1, 2, 3], [0, 5, 4]], [plants, towns])
    flow = model.add_variables(0, coords=[plants, towns], name="flow", mask=costs > 0)
    demand = xr.DataArray([2, 0, 3], [towns])
    model.add_constraints(flow.sum("plant") >= demand, name="demand", mask=demand > 0, **storage)
    model.add_constraints(flow.sum("town") <= 4, name="supply", **storage)
    model.add_objective((costs * flow).sum())
    return model


@pytest.mark.parametrize("storage", [{}, {"freeze": True}])
@pytest.mark.parametrize("io_api", ["lp", "direct"])
def test_coordinates_name_what_is_not_masked(storage, io_api):
    model = transport(**storage)
    model.solve("highs", io_api=io_api, output_flag=False)
    verdict = exactmtp.certify(model)
    assert verdict and verdict.value == 12 and verdict.backward_error == 0
    problem = verdict.result.problem
    assert problem.column_names == ["flow[3, 7]", "flow[3, 8]", "flow[3, 9]", "flow[4, 8]", "flow[4, 9]"]
    assert problem.row_names == ["demand[7]", "demand[9]", "supply[3]", "supply[4]"]


def test_only_a_solved_model_claims_anything():
    model = transport()
    assert exactmtp.certify(model).verdict == "undecided"
    model.solve("highs", output_flag=False)
    model.add_variables(name="later")
    with pytest.raises(InputError, match="'later' has no value"):
        exactmtp.certify(model)


@pytest.mark.parametrize("is_solved", [False, True])
def test_values_that_were_set_are_judged_alone(is_solved):
    model = transport()
    if is_solved:
        model.solve("highs", output_flag=False)
        assert "alone" not in exactmtp.certify(model).reason
        model.add_objective(2 * model.objective.expression, overwrite=True)
    flow = model.variables["flow"]
    flow.solution = xr.DataArray([[2, 0, 2 - 1e-9], [0, 0, 1 + 1e-9]], flow.labels.coords)
    verdict = exactmtp.certify(model)
    assert verdict and "judged alone" in verdict.reason


def test_a_misstated_objective_is_still_refuted():
    model = transport()
    model.solve("highs", output_flag=False)
    model.objective.set_value(11)
    assert exactmtp.certify(model).verdict == "refuted"


def test_the_point_at_a_limit_is_judged():
    model = transport()
    model.solve("highs", output_flag=False, presolve="off", simplex_iteration_limit=1)
    verdict = exactmtp.certify(model)
    assert verdict.fault == "infeasible_point" and "did not report" in verdict.reason


def test_a_model_needs_no_objective():
    model = linopy.Model()
    model.add_variables(binary=True, name="open")
    problem = exactmtp.from_model(model)
    assert [bool(exactmtp.certify(problem, [value])) for value in (1, 0.5, 2)] == [True, False, False]


@pytest.mark.parametrize("io_api", ["lp", "direct"])
@pytest.mark.parametrize("side", [1, 0])
def test_a_frozen_row_whose_terms_cancel_still_counts(io_api, side):
    model = linopy.Model()
    x = model.add_variables(0, 10, coords=[pd.RangeIndex(3, name="i")], name="x")
    model.add_constraints(x - x.loc[0] >= side, name="gap", freeze=True)  # the first says 0 >= side
    model.add_objective(x.sum())
    truth = "infeasible" if side else "optimal"
    assert exactmtp.solve(exactmtp.from_model(model)).status == truth
    _, status = model.solve("highs", io_api=io_api, output_flag=False)
    assert bool(exactmtp.certify(model)) == (status == truth)


@pytest.mark.parametrize("storage", [{}, {"freeze": True}])
def test_a_constraint_added_twice_is_not_blamed_on_the_solver(storage):
    model = linopy.Model()
    x = model.add_variables(0, name="x")
    row = 2 * x >= 1
    model.add_constraints(row, name="once", **storage)
    model.add_constraints(row, name="twice", **storage)
    model.add_objective(1 * x)
    model.solve("highs", output_flag=False)
    assert exactmtp.certify(model).verdict == "exact"


def test_notes_scaling_and_fixing_are_taken():
    model = transport()
    flow = model.variables["flow"]
    flow.attrs["unit"] = "tonnes"
    extra = model.add_variables(0, 9, name="extra")
    extra.fix(2)
    model.add_constraints(flow.sum() + extra <= 99, name="scaled", scaling=4)
    model.solve("highs", output_flag=False)
    assert exactmtp.certify(model).value == 12


def test_unknown_parts_are_refused(monkeypatch):
    model = transport()
    model.variables["flow"].data["step"] = 2
    with pytest.raises(InputError, match="the variable flow: the array step"):
        exactmtp.from_model(model)
    model = transport()
    model.constraints["supply"].attrs[linopy.constants.INDICATOR_BINARY_VAR_ATTR] = "on"
    with pytest.raises(InputError, match=r"the constraint supply: .*indicator"):
        exactmtp.from_model(model)
    model = transport()
    monkeypatch.setattr(linopy.Model, "__slots__", (*linopy.Model.__slots__, "_cones"))
    monkeypatch.setattr(linopy.Model, "_cones", ["one"], raising=False)
    with pytest.raises(InputError, match="the model: linopy's attribute _cones"):
        exactmtp.from_model(model)


def test_a_variable_of_a_larger_model_is_refused():
    model = linopy.Model()
    model.add_variables(name="x")
    model.add_objective(transport().variables["flow"].sum())
    with pytest.raises(InputError, match="another model"):
        exactmtp.from_model(model)


@pytest.mark.parametrize("seed", range(6))
def test_random_models_have_the_values_that_linopy_gives_them(seed):
    draw = np.random.default_rng(seed)
    rows, columns = pd.RangeIndex(3, name="i"), pd.RangeIndex(4, name="j")

    def numbers(*axes):
        return xr.DataArray(draw.uniform(-2, 2, [len(axis) for axis in axes]), axes)

    model = linopy.Model()
    x = model.add_variables(-5, 5, coords=[rows, columns], name="x", mask=numbers(rows, columns) > -1)
    y = model.add_variables(-5, 5, coords=[rows], name="y")
    left = (numbers(columns, rows) * x).sum("j") + numbers(rows) * y - y.roll(i=1) + y
    right = numbers(rows)
    sign = ["<=", "=", ">="][seed % 3]
    model.add_constraints(left, sign, right, name="row", freeze=bool(seed % 2))
    linear = (numbers(rows, columns) * x).sum()
    sense = "min" if seed < 3 else "max"
    weight = 3 if sense == "min" else -3
    quadratic = (weight * y * y + y * y.roll(i=1)).sum()
    model.add_objective(linear + quadratic, sense=sense)
    problem = exactmtp.from_model(model)

    x.solution, y.solution = numbers(rows, columns), numbers(rows)
    model.status = "ok"  # or linopy would not evaluate anything
    point = {f"x[{i}, {j}]": float(x.solution[i, j]) for i in rows for j in columns}
    point |= {f"y[{i}]": float(y.solution[i]) for i in rows}
    # Apart, since linopy evaluates a masked variable in a quadratic expression as 1.
    assert objective_at(problem, point) == pytest.approx(float(linear.solution + quadratic.solution))
    slacks = slacks_at(problem, point)
    for i, excess in enumerate((left.solution - right).values):
        expected = None if sign == "<=" else excess, None if sign == ">=" else -excess
        assert slacks[f"row[{i}]"] == pytest.approx(expected)
