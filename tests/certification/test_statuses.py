"""A claim of a status about a large model is settled without an exact solve of the whole."""

import random
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse

import exactmtp
from exactmtp import Claim, certify, check, from_dict
from exactmtp.solvers.feasibility import search

BUSES = 300


@pytest.fixture(autouse=True)
def bases(monkeypatch):
    """Forbids the exact optimum, and lists the rows of each exact search for a conflict."""
    heights = []
    by_one_basis = search._by_one_basis

    def watched(matrix, *rest, **options):
        heights.append(matrix.height)
        return by_one_basis(matrix, *rest, **options)

    monkeypatch.setattr(search, "_by_one_basis", watched)
    monkeypatch.setattr("exactmtp.solvers.proofs.optimum._solved", None)
    return heights


def ring(seed, overload=0.0):
    """Power flows on a ring. Solar is off by two rows that both bind, so that there is no interior."""
    rng = random.Random(seed)
    columns, rows = {}, {}
    for k in range(BUSES):
        after = (k + 1) % BUSES
        load = rng.uniform(20, 80) + (overload if k == 7 else 0)
        admittance = rng.uniform(5, 50)
        columns[f"gas{k}"] = {"lower": 0, "upper": rng.uniform(90, 200), "cost": f"{rng.randint(10, 50)}*x"}
        columns |= {f"flow{k}": {"lower": -70, "upper": 70}, f"angle{k}": {}, f"solar{k}": {}}
        balance = {f"gas{k}": 1, f"solar{k}": 1, f"flow{k}": -1, f"flow{(k - 1) % BUSES}": 1}
        physics = {f"flow{k}": -1, f"angle{k}": admittance, f"angle{after}": -admittance}
        rows[f"bus{k}"] = {"coefficients": balance, "lower": load, "upper": load}
        rows[f"line{k}"] = {"coefficients": physics, "lower": 0, "upper": 0}
        rows[f"dawn{k}"] = {"coefficients": {f"solar{k}": -2}, "upper": 0}
        rows[f"dusk{k}"] = {"coefficients": {f"solar{k}": 3}, "upper": 0}
    return {"columns": columns, "rows": rows}


def with_triangle(model):
    """Three free columns whose differences cannot all be positive. No bound can be tightened."""
    model["columns"] |= {"a": {}, "b": {}, "c": {}}
    for name in "ab", "bc", "ca":
        model["rows"][name] = {"coefficients": {name[0]: 1, name[1]: -1}, "lower": 1}
    return model


def is_feasible(model, point):
    def within(value, entry):
        return entry.get("lower", value) <= value <= entry.get("upper", value)

    return all(within(point[name], column) for name, column in model["columns"].items()) and all(
        within(sum(Fraction(a) * point[name] for name, a in row["coefficients"].items()), row)
        for row in model["rows"].values()
    )


def without_float_solve(monkeypatch):
    monkeypatch.setattr("exactmtp.solvers.floats.elastic.inner_point_or_conflict", None)


@pytest.mark.parametrize("status", ["infeasible", "infeasible_or_unbounded"])
def test_an_overloaded_bus_takes_no_float_solve(status, bases, monkeypatch):
    without_float_solve(monkeypatch)
    problem = from_dict(ring(0, overload=600))
    verdict = certify(problem, Claim(status))
    assert verdict.verdict == "exact" and check(problem, verdict.certificate)
    assert verdict.result.conflict.rows == ["bus7", "dusk7"]
    assert verdict.result.conflict.columns == ["flow6", "gas7", "flow7"]
    assert max(bases) < 10


@pytest.mark.parametrize("claim", [Claim("unbounded"), Claim(x=[0] * 4 * BUSES)])
def test_other_claims_get_a_plain_conflict_too(claim, monkeypatch):
    without_float_solve(monkeypatch)
    verdict = certify(from_dict(ring(0, overload=600)), claim)
    assert verdict.verdict == "refuted" and "bus7" in verdict.result.conflict.rows
    assert "conflict of 2 rows" in str(verdict)


def test_a_float_solve_finds_the_support(bases):
    verdict = certify(from_dict(with_triangle(ring(1))), Claim("infeasible"))
    assert verdict and verdict.result.conflict.rows == ["ab", "bc", "ca"]
    assert bases == [3]


def test_the_solvers_vector_is_made_elementary(bases, monkeypatch):
    without_float_solve(monkeypatch)
    y = {"ab": 0.3, "bc": 0.3, "ca": 0.1 + 0.2, "dawn3": -3e-3, "dusk3": -2e-3, "bus5": 1e-14}
    verdict = certify(from_dict(with_triangle(ring(1))), Claim("infeasible", y=y))
    assert verdict.verdict == "within_tolerance" and verdict.result.conflict.rows == ["ab", "bc", "ca"]
    assert bases == [5]


def test_a_conflict_of_rounding_gives_way_to_a_plain_one(bases):
    model = with_triangle(ring(2))
    model["columns"] |= {"p": {"lower": 0.1}, "q": {"lower": 0.2}}
    model["rows"]["sum"] = {"coefficients": {"p": 1, "q": 1}, "upper": 0.3}
    result = certify(from_dict(model), Claim("infeasible", y={"sum": -1})).result
    assert result.conflict.rows == ["ab", "bc", "ca"] and not result.is_by_rounding
    del model["rows"]["ab"]
    result = certify(from_dict(model), Claim("infeasible", y={"sum": -1})).result
    assert result.conflict.rows == ["sum"] and result.is_by_rounding
    assert max(bases) < 10


@pytest.mark.parametrize("seed", range(3))
def test_one_short_point_refutes_infeasible(seed, bases):
    model = ring(seed)
    # These two leave no interior either, and are no bounds of a single column.
    model["rows"]["up"] = {"coefficients": {"gas1": 1, "gas2": -1}, "lower": 0.1}
    model["rows"]["down"] = {"coefficients": {"gas1": 1, "gas2": -1}, "upper": 0.1}
    verdict = certify(from_dict(model), Claim("infeasible"))
    assert verdict.fault == "wrong_status" and is_feasible(model, verdict.better)
    assert max(value.denominator for value in verdict.better.values()) < 2**400
    assert not bases


@pytest.mark.parametrize("status", ["unbounded", "infeasible_or_unbounded"])
@pytest.mark.parametrize("cost", ["0", "x^2 - 3*x"])
def test_one_dual_point_refutes_unbounded(status, cost, bases):
    model = ring(3)
    model["columns"]["angle4"]["cost"] = cost
    model["columns"]["solar4"]["cost"] = "-x"
    problem = from_dict(model)
    verdict = certify(problem, Claim(status))
    assert verdict.fault == "wrong_status" and check(problem, verdict.certificate)
    assert isinstance(verdict.proved.lower, Fraction) and not bases


def test_a_ray_costs_its_support(bases):
    model = ring(4)
    model["columns"] |= {"buy": {"lower": 0, "cost": "2*x"}, "sell": {"lower": 0, "cost": "-3*x"}}
    model["rows"]["bus9"]["coefficients"] |= {"buy": 1, "sell": -1}
    verdict = certify(from_dict(model), Claim("unbounded"))
    assert verdict and is_feasible(model, verdict.result.x)
    assert {name: step for name, step in verdict.result.ray.items() if step} == {"buy": 1, "sell": 1}
    assert max(bases) < 10


def test_a_poor_answer_is_refuted_by_a_short_point():
    model = ring(5)
    poor = dict.fromkeys(model["columns"], 0)
    poor |= {f"gas{k}": model["rows"][f"bus{k}"]["lower"] for k in range(BUSES)}
    verdict = certify(from_dict(model), Claim(x=poor))
    assert verdict.fault == "poor_value" and is_feasible(model, verdict.better)


@pytest.mark.parametrize("growth", [1.5, 2.0])
def test_unstable_dynamics_in_condensed_form(growth, bases):
    steps = 50
    response = np.tril(growth ** np.subtract.outer(np.arange(steps), np.arange(steps), dtype=float))
    drift = 0.3 * growth ** np.arange(1, steps + 1)
    G, h = np.vstack([response, -response]), np.r_[5 - drift, 5 + drift]
    model = {
        "columns": {f"u{k}": {"lower": -1, "upper": 1, "cost": "x^2"} for k in range(steps)},
        "rows": {
            f"x{i}": {"coefficients": {f"u{k}": a for k, a in enumerate(row) if a}, "upper": side}
            for i, (row, side) in enumerate(zip(G.tolist(), h.tolist()))
        },
    }
    verdict = certify(from_dict(model), Claim("infeasible"))
    assert verdict.fault == "wrong_status" and is_feasible(model, verdict.better)
    assert not bases


def test_solve_finds_a_conflict_on_its_support(bases):
    result = exactmtp.solve(from_dict(with_triangle(ring(6))))
    assert result.conflict.rows == ["ab", "bc", "ca"] and bases == [3]


@pytest.mark.parametrize("is_flat", [False, True])
def test_a_quadratic_term_bounds_all_but_its_kernel(is_flat):
    size = 900
    P = scipy.sparse.diags([-1, 2.0, -1], [-1, 0, 1], shape=(size, size)).tolil()
    if is_flat:
        P[0, 0] = P[-1, -1] = 1
    problem = exactmtp.from_arrays(np.full(size, 0.1), P=P.tocsc())
    verdict = certify(problem, Claim("unbounded"))
    assert verdict.verdict == ("exact" if is_flat else "refuted") and check(problem, verdict.certificate)
