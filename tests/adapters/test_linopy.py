"""What is special about linopy: coordinates and masks."""

import pytest

import exactmtp
from exactmtp import InputError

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
    assert verdict.fault == "infeasible_point" and "did not vouch" in verdict.reason


def test_a_model_needs_no_objective():
    model = linopy.Model()
    model.add_variables(binary=True, name="open")
    problem = exactmtp.from_model(model)
    assert [bool(exactmtp.certify(problem, [value])) for value in (1, 0.5, 2)] == [True, False, False]
