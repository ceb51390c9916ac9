"""Ranges on degenerate power grids, against each range's own LP as SciPy solves it."""

import random

import pytest

import exactmtp
from exactmtp.linalg.system import System

np = pytest.importorskip("numpy")
linprog = pytest.importorskip("scipy.optimize").linprog


def grid(rng, buses, draw):
    """A ring with chords. All columns are free, and solar is off by two rows that both bind."""
    lines = [(k, (k + 1) % buses) for k in range(buses)]
    lines += [rng.sample(range(buses), 2) for _ in range(buses // 2)]
    costs, rows = {}, {"datum": ({"angle0": 1}, "=", 0)}
    for k in range(buses):
        costs |= {f"gas{k}": draw(1, 3), f"solar{k}": 0, f"angle{k}": 0}
        rows[f"bus{k}"] = {f"gas{k}": 1, f"solar{k}": 1}, "=", draw(1, 2)
        rows |= {f"most{k}": ({f"gas{k}": 1}, "<", draw(2, 4)), f"least{k}": ({f"gas{k}": -1}, "<", 0)}
        rows |= {f"dark{k}": ({f"solar{k}": 1}, "<", 0), f"off{k}": ({f"solar{k}": -1}, "<", 0)}
    for k, (tail, head) in enumerate(lines):
        costs[f"flow{k}"], ease = 0, draw(1, 2)
        rows[f"bus{tail}"][0][f"flow{k}"], rows[f"bus{head}"][0][f"flow{k}"] = -1, 1
        rows[f"law{k}"] = {f"flow{k}": 1, f"angle{tail}": -ease, f"angle{head}": ease}, "=", 0
        rows |= {f"up{k}": ({f"flow{k}": 1}, "<", 1), f"down{k}": ({f"flow{k}": -1}, "<", 1)}
    return costs, rows


def as_problem(costs, rows):
    columns = {name: {"cost": f"{cost}*x"} for name, cost in costs.items()}
    sides = {"=": ["lower", "upper"], "<": ["upper"]}
    stated = {
        name: {"coefficients": line} | dict.fromkeys(sides[kind], side)
        for name, (line, kind, side) in rows.items()
    }
    return exactmtp.from_dict({"columns": columns, "rows": stated})


def own_lps(goal, equations, right, bounds):
    """The least and greatest value of one variable, which is known to have some."""
    ends = []
    for sign in 1, -1:
        cost = sign * np.eye(len(bounds))[goal]
        answer = linprog(cost, A_eq=equations, b_eq=right, bounds=bounds, options={"presolve": False})
        assert answer.status in (0, 3)
        ends.append(sign * (answer.fun if answer.status == 0 else -np.inf))
    return pytest.approx(ends, abs=1e-6)


@pytest.mark.parametrize(("seed", "buses"), [(0, 4), (1, 5), (2, 6), (3, 8), (4, 20), (5, 24)])
def test_ranges_equal_those_of_their_own_lps(seed, buses):
    rng = random.Random(seed)
    costs, rows = grid(rng, buses, rng.uniform if seed == 5 else rng.randint)
    some_rows = ["bus0", "bus1", "law0", *rng.sample(list(rows), 4)]
    some_columns = ["gas0", *rng.sample(list(costs), 2)]
    report = exactmtp.sensitivity(as_problem(costs, rows), rows=some_rows, columns=some_columns)
    a = np.array([[line.get(name, 0) for name in costs] for line, _, _ in rows.values()], float)
    b, c = np.array([side for _, _, side in rows.values()], float), np.array(list(costs.values()), float)
    m, n = a.shape
    free = (None, None)
    slacks = [(0, 0) if kind == "=" else (0, None) for _, kind, _ in rows.values()]
    signs = [free if kind == "=" else (None, 0) for _, kind, _ in rows.values()]
    x, y = (np.array(list(values.values()), float) for values in (report.x, report.y))
    for name in some_rows:
        i = list(rows).index(name)
        price = own_lps(i, np.vstack([a.T, b]), [*c, c @ x], signs)
        # After a shift, some point still costs what the reported prices say.
        shifted = np.block([[a, np.eye(m), -np.eye(m)[:, [i]]], [c, np.zeros(m), -y[i]]])
        side = own_lps(-1, shifted, [*b, c @ x], [free] * n + slacks + [free])
        assert [list(map(float, ends)) for ends in report.rows[name].values()] == [price, side]
    for name in some_columns:
        j = list(costs).index(name)
        level = np.block([[a, np.eye(m)], [c, np.zeros(m)]])
        optimal = own_lps(j, level, [*b, c @ x], [free] * n + slacks)
        tilted = np.block([[a.T, -np.eye(n)[:, [j]]], [b, -x[j]]])
        cost = own_lps(-1, tilted, [*c, c @ x], [*signs, free])
        assert [list(map(float, ends)) for ends in report.columns[name].values()] == [optimal, cost]
    for name, kinds in [*report.rows.items(), *report.columns.items()]:
        for kind in kinds:
            witness = report.witness(kind, name, rng.choice(["low", "high"]))
            assert exactmtp.check(witness.problem, witness.certificate)
            assert exactmtp.check(witness.auxiliary, witness.proof)
    assert (report.status, report.unique_y) == ("optimal", False)


def test_nodal_prices_that_are_single_points_take_no_solve_each(monkeypatch):
    rng, solves, solve = random.Random(0), [], System.solve
    problem = as_problem(*grid(rng, 40, rng.uniform))
    monkeypatch.setattr(System, "solve", lambda *args, **options: solves.append(1) or solve(*args, **options))
    report = exactmtp.sensitivity(problem, rows=["bus"])
    assert [row["price"] for row in report.rows.values()] == [(report.y[f"bus{k}"],) * 2 for k in range(40)]
    assert len(solves) < 10
