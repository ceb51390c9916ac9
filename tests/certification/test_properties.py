"""What every verdict must satisfy, on seeded models of all sizes whose optimum is known.

The oracle is `Model`, in fractions. Its optimum is planted, or comes from the formula for a line of best fit.
"""

import random
from collections import Counter
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

import pytest

import exactmtp
from exactmtp import Claim, certify

SEEDS = {"small": 10, "large": 1}
VISIBLE = Fraction(1, 1000)
TEN = Fraction(10)


class Variable(NamedTuple):
    """Its cost is slope·x + square·(x - centre)² + kink·|x - centre|. Only a row has coefficients."""

    lower: Fraction | None = None
    upper: Fraction | None = None
    slope: Fraction = 0
    square: Fraction = 0
    kink: Fraction = 0
    centre: Fraction = 0
    coefficients: dict | None = None

    def cost(self, x):
        return self.slope * x + self.square * (x - self.centre) ** 2 + self.kink * abs(x - self.centre)

    def allows(self, x):
        return (self.lower is None or self.lower <= x) and (self.upper is None or x <= self.upper)

    def written(self, sign):
        offset = f"(x - ({self.centre}))"
        terms = {"x": self.slope, f"{offset}**2": self.square, f"abs{offset}": self.kink}
        cost = " + ".join(f"({sign * weight})*{term}" for term, weight in terms.items() if weight)
        entry = {"lower": self.lower, "upper": self.upper, "cost": cost or "0"}
        return entry if self.coefficients is None else entry | {"coefficients": self.coefficients}


@dataclass(frozen=True)
class Model:
    """A minimisation. With `sign` -1 it is handed over as the maximisation of its negative."""

    columns: dict
    rows: dict
    Q: dict = field(default_factory=dict)
    constant: Fraction = 0
    sign: int = 1

    def values(self, x):
        yield from ((column, x[name]) for name, column in self.columns.items())
        yield from ((row, dot(row.coefficients, x)) for row in self.rows.values())

    def terms(self, x):
        yield from (variable.cost(value) for variable, value in self.values(x))
        yield from (x[name] * dot(line, x) / 2 for name, line in self.Q.items())

    def value(self, x):
        return self.constant + sum(self.terms(x))

    def is_feasible(self, x):
        return all(variable.allows(value) for variable, value in self.values(x))

    def problem(self):
        layout = {
            "sense": "min" if self.sign > 0 else "max",
            "columns": {name: column.written(self.sign) for name, column in self.columns.items()},
            "rows": {name: row.written(self.sign) for name, row in self.rows.items()},
            "quadratic": {name: times(self.sign, line) for name, line in self.Q.items()},
            "constant": self.sign * self.constant,
        }
        return exactmtp.from_dict(layout)


class LargestResidual(Model):
    """A minimax fit as a modelling tool states it, with no column for the error."""

    def value(self, x):
        return max(abs(dot(row.coefficients, x) - row.centre) for row in self.rows.values())


@dataclass(frozen=True)
class Case:
    model: Model
    problem: exactmtp.Problem
    best: dict
    y: dict | None  # optimal duals of the minimisation
    poor: dict  # a feasible point far from the best
    length: Fraction  # the size of the quantities decided
    worth: Fraction  # and of what they add to the objective

    def claims(self, x):
        """The point in doubles: alone, with its value, and with the optimal duals too."""
        sign = self.model.sign
        alone = Claim(x=doubles(x))
        valued = replace(alone, objective=float(sign * self.model.value(x)))
        priced = [] if self.y is None else [replace(valued, y=doubles(times(sign, self.y)))]
        return priced if len(x) > 100 else [alone, valued, *priced]  # one is enough where each takes long

    def worsened(self):
        """A feasible point whose value is worse by just over a thousandth of `worth`."""
        limit = self.model.value(self.best) + VISIBLE * self.worth
        point = self.poor
        assert self.model.is_feasible(point) and self.model.value(point) >= limit
        while self.model.value(halfway := between(self.best, point)) >= limit:
            point = halfway
        return point

    def outside(self):
        """Points that miss a column's bound, or a row's, by a thousandth of the quantities in it."""
        step = VISIBLE * self.length
        for name, column in self.model.columns.items():
            if column.lower == self.best[name]:
                yield self.best | {name: self.best[name] - step}
                break
        for row in self.model.rows.values():
            if row.lower == dot(row.coefficients, self.best):
                name = max(row.coefficients, key=lambda name: abs(row.coefficients[name]))
                yield self.best | {name: self.best[name] - (step if row.coefficients[name] > 0 else -step)}
                break


def dot(line, x):
    return sum(entry * x[name] for name, entry in line.items())


def times(factor, vector):
    return {name: factor * entry for name, entry in vector.items()}


def between(first, second):
    return {name: (first[name] + second[name]) / 2 for name in first}


def doubles(vector):
    return {name: float(entry) for name, entry in vector.items()}


def positive(rng):
    """A number near 1 that is seldom a double."""
    return Fraction(rng.randint(7, 40), rng.choice([10, 21]))


def signed(rng):
    return rng.choice([-1, 1]) * positive(rng)


def neighbours(rng, names):
    """A few names from one group of six, so that a large model is still quick to solve exactly."""
    start = rng.randrange(0, len(names), 6)
    group = names[start : start + 6]
    return rng.sample(group, rng.randint(2, len(group)))


def planted_bounds(rng, value, step, length, is_active):
    """Bounds that hold `value` and `value + step`, and the sign of their multiplier at `value`."""
    below, above = value - abs(step) - length, value + abs(step) + length
    if not is_active:
        return rng.choice([below, None]), rng.choice([above, None]), 0
    if step > 0:
        return value, rng.choice([above, None]), 1
    if step < 0:
        return rng.choice([below, None]), value, -1
    return value, value, rng.choice([-1, 1])


def planted_rows(rng, count, best, step, length, price, scales):
    """Rows, some of them active at `best`, and their duals. The first is active at its lower side."""
    rows, y = {}, {}
    for i in range(count):
        scale = rng.choice(scales)
        names = neighbours(rng, list(best))
        line = {name: scale * signed(rng) for name in names}
        if i and step[names[0]] and rng.random() < 0.3:  # so that it may be an equation
            line[names[0]] -= dot(line, step) / step[names[0]]
        if dot(line, step) < 0 and not i:
            line = times(-1, line)
        is_active = not i or rng.random() < 0.6
        lower, upper, side = planted_bounds(rng, dot(line, best), dot(line, step), scale * length, is_active)
        rows[f"r{i}"] = Variable(lower, upper, coefficients=line)
        y[f"r{i}"] = side * rng.choice([0, 1, 1]) * positive(rng) * price / scale
    return rows, y


def planted(rng, kind, size, is_mixed):
    """A model built around its optimality conditions. If `is_mixed`, its parts differ widely in size."""
    length, price = TEN ** rng.randint(-6, 9), TEN ** rng.randint(-6, 9)
    names = [f"x{j}" for j in range(size)]
    nearness = rng.choice([1, 1, 1, 0, TEN**-9])  # of the best point to the origin
    best = {name: nearness * length * rng.choice([0, 1, 1]) * signed(rng) for name in names}
    step = {name: length * signed(rng) for name in names} | {"x0": length}
    # Among small quantities, a row with large sides is itself a mixture of sizes.
    scales = [TEN**power for power in range(-6, 7 if is_mixed or length >= 1 else 0)]
    rows, y = planted_rows(rng, rng.randint(size // 2 + 1, size), best, step, length, price, scales)

    Q = {name: Counter() for name in names}
    for _ in range(size // 2 if kind == "qp" else 0):  # too few squares for full rank
        factor = {name: rng.choice([-2, -1, 1, 2]) for name in neighbours(rng, names)}
        for a, b in product(factor, repeat=2):
            Q[a][b] += factor[a] * factor[b] * price / length
    if kind == "qp" and size > 6:  # a large singular one takes seconds to solve exactly
        for name in names:
            Q[name][name] += price / length

    columns = {}
    for name in names:
        is_active = name == "x0" or rng.random() < 0.5
        lower, upper, side = planted_bounds(rng, best[name], step[name], length, is_active)
        if name == "x0":  # one bound at least shows how large the quantities are
            upper = best[name] + 2 * length
        slope = side * price * positive(rng) - dot(Q[name], best)
        slope += sum(y[i] * row.coefficients[name] for i, row in rows.items() if name in row.coefficients)
        columns[name] = Variable(lower, upper, slope)
        if kind == "piecewise":  # 0 is a slope of both terms at their centre
            square = rng.choice([0, price / length])
            columns[name] = Variable(lower, upper, slope, square, price * positive(rng), best[name])

    poor = {name: best[name] + step[name] for name in names}
    # Among small costs, a penalty is itself a mixture of sizes.
    if rng.random() < 0.5 and (is_mixed or price * length >= 1):
        line = rows["r0"].coefficients
        rows["r0"] = rows["r0"]._replace(coefficients=line | {"shortfall": max(map(abs, line.values()))})
        columns["shortfall"] = Variable(lower=0, slope=price * TEN ** rng.randint(3, 6))
        best["shortfall"] = poor["shortfall"] = Fraction(0)

    model = Model(columns, rows, Q, sign=rng.choice([1, -1]))
    worth = price * length + sum(map(abs, model.terms(best)))
    large = worth * TEN ** (9 if is_mixed else 3)
    optimum = rng.choice([model.value(best), model.value(best), 0, worth * TEN**-12, large, -large])
    model = replace(model, constant=optimum - model.value(best))
    return Case(model, model.problem(), best, y, poor, length, worth)


def measurements(rng, size, level):
    """Doubles near a line, by time. The first three have the largest errors, with alternating signs."""
    noise = level * rng.choice([0, TEN**-9, TEN**-6, TEN**-3, 1] if size < 8 else [TEN**-6, TEN**-3])
    times_taken = sorted(rng.sample(range(-size, size), 3))
    times_taken += rng.sample(sorted(set(range(-size, size)) - set(times_taken)), size - 3)
    errors = [1, -1, 1, *(signed(rng) / 5 for _ in range(size - 3))]
    a, b = level * signed(rng), level * signed(rng)
    moments = [Fraction(t / size) for t in times_taken]
    return {t: Fraction(float(a + b * t + noise * error)) for t, error in zip(moments, errors)}


def residual_rows(data, **cost):
    lines = {t: {"a": Fraction(1), "b": t} for t in data}
    return {f"r{i}": Variable(centre=data[t], coefficients=lines[t], **cost) for i, t in enumerate(data)}


def through_cvxpy(data, sign, loss):
    cvxpy, numpy = pytest.importorskip("cvxpy"), pytest.importorskip("numpy")
    t, observed = (numpy.array(list(map(float, part))) for part in (data, data.values()))
    error = getattr(cvxpy, loss)(cvxpy.Variable(name="a") + cvxpy.Variable(name="b") * t - observed)
    return exactmtp.from_model(cvxpy.Problem(cvxpy.Minimize(error) if sign > 0 else cvxpy.Maximize(-error)))


def least_squares(rng, form, size):
    level, sign = TEN ** rng.randint(-6, 9), rng.choice([1, -1])
    data = measurements(rng, size, level)
    sum_t, sum_tt = sum(data), sum(t * t for t in data)
    sum_y, sum_ty = sum(data.values()), sum(t * y for t, y in data.items())
    b = (size * sum_ty - sum_t * sum_y) / (size * sum_tt - sum_t**2)
    best = {"a": (sum_y - b * sum_t) / size, "b": b}
    model = Model({"a": Variable(), "b": Variable()}, residual_rows(data, square=1), sign=sign)
    y = {name: 2 * (row.centre - dot(row.coefficients, best)) for name, row in model.rows.items()}
    if form == "expanded":
        columns = {"a": Variable(slope=-2 * sum_y), "b": Variable(slope=-2 * sum_ty)}
        Q = {"a": {"a": 2 * size, "b": 2 * sum_t}, "b": {"a": 2 * sum_t, "b": 2 * sum_tt}}
        model = Model(columns, {}, Q, sum(y * y for y in data.values()), sign)
    problem = through_cvxpy(data, sign, "sum_squares") if form == "cvxpy" else model.problem()
    # Moving the line by a thousandth of its level costs only a millionth of `squares`, which is `eps`.
    # That must be seen in large data. Up to 1, a thousandth of `squares` must be.
    squares = size * level**2
    worth = model.value(best) + max(VISIBLE * squares, min(1, squares))
    poor = best | {"a": best["a"] + level}
    return Case(model, problem, best, y if form == "rows" else None, poor, level, worth)


def levelled_line(data, triple):
    """The line whose errors at three times are equal and alternate, and the size of those errors."""
    first, middle, last = sorted(triple)
    b = (data[last] - data[first]) / (last - first)
    error = (data[first] + b * (middle - first) - data[middle]) / 2
    return {"a": data[first] - error - b * first, "b": b, "error": abs(error)}


def minimax(rng, form, size):
    level, sign = TEN ** rng.randint(-6, 9), rng.choice([1, -1])
    data = measurements(rng, size, level)
    # No line does better than on its worst three points, so a feasible line with that error is the best.
    lines = [levelled_line(data, triple) for triple in combinations(list(data)[:7], 3)]
    best = max(lines, key=lambda line: line["error"])
    poor = best | {"a": best["a"] + level, "error": best["error"] + level}
    rows = {}
    for name, row in residual_rows(data).items():
        rows[f"{name}_under"] = Variable(lower=row.centre, coefficients=row.coefficients | {"error": 1})
        rows[f"{name}_over"] = Variable(upper=row.centre, coefficients=row.coefficients | {"error": -1})
    model = Model({"a": Variable(), "b": Variable(), "error": Variable(slope=1)}, rows, sign=sign)
    assert model.is_feasible(best)
    if form == "rows":
        return Case(model, model.problem(), best, None, poor, level, level)
    del best["error"], poor["error"]
    model = LargestResidual({"a": Variable(), "b": Variable()}, residual_rows(data), sign=sign)
    return Case(model, through_cvxpy(data, sign, "norm_inf"), best, None, poor, level, level)


@cache
def case_of(name):
    """A name such as "lp-even-small-3" gives the kind, form, size and seed."""
    kind, form, size, _ = name.split("-")
    rng = random.Random(name)
    # The large ones are past the size up to which `certify` starts with an exact solve.
    if kind in FITS:
        return FITS[kind](rng, form, 900 if size == "large" else rng.randint(4, 7))
    columns = {"lp": 540, "qp": 222}[kind] if size == "large" else rng.randint(2, 6)
    return planted(rng, kind, columns, form == "mixed")


def names_of(*families, size="small"):
    return [f"{family}-{size}-{seed}" for family in families for seed in range(SEEDS[size])]


FITS = {"squares": least_squares, "minimax": minimax}
EVEN = names_of("lp-even", "qp-even", "piecewise-even")
MIXED = names_of("lp-mixed", "qp-mixed", "piecewise-mixed")
FITTED = names_of("squares-rows", "squares-expanded", "squares-cvxpy", "minimax-rows", "minimax-cvxpy")
LARGE_LP, LARGE_QP, LARGE_FIT = (names_of(f, size="large") for f in ("lp-even", "qp-even", "minimax-cvxpy"))


def judged(problem, claim, **options):
    """The verdict, once it has come out the same from its certificate, and printed the same throughout."""
    verdict = certify(problem, claim, **options)
    text = str(verdict)
    if verdict.certificate is not None:
        again = certify(problem, claim, proof=verdict.certificate, **options)
        assert (again.verdict, again.fault) == (verdict.verdict, verdict.fault), (verdict, again)
    assert verdict.result.status and str(verdict) == text
    return verdict


def assert_refuted_by_a_better_point(model, point, verdict):
    assert (verdict.verdict, verdict.fault) == ("refuted", "poor_value"), verdict
    assert verdict.better is not None, verdict
    assert all(isinstance(entry, Fraction) for entry in verdict.better.values())
    assert model.is_feasible(verdict.better)
    assert model.value(verdict.better) < model.value(point)


@pytest.mark.parametrize("name", EVEN + MIXED + FITTED + LARGE_LP + LARGE_QP + LARGE_FIT)
def test_the_optimum_in_doubles_is_accepted(name):
    case = case_of(name)
    for claim in case.claims(case.best):
        verdict = judged(case.problem, claim)
        assert verdict, verdict
        assert verdict.result.objective == case.model.sign * case.model.value(case.best)


@pytest.mark.parametrize("name", EVEN + FITTED + LARGE_LP + LARGE_QP + LARGE_FIT)
def test_a_poor_point_is_refuted_by_a_better_one(name):
    case = case_of(name)
    point = case.worsened()
    for claim in case.claims(point):
        assert_refuted_by_a_better_point(case.model, point, judged(case.problem, claim))


@pytest.mark.parametrize("name", EVEN + names_of("minimax-rows") + LARGE_LP)
def test_a_point_outside_is_refuted(name):
    case = case_of(name)
    points = list(case.outside())
    assert points
    for point in points:
        verdict = judged(case.problem, case.claims(point)[-1])
        assert (verdict.verdict, verdict.fault) == ("refuted", "infeasible_point"), verdict


@pytest.mark.parametrize("name", MIXED)
def test_absolute_tolerances_see_small_errors_among_large_numbers(name):
    """No default can know which of the sizes in such a model matters."""
    case = case_of(name)
    point = case.worsened()
    verdict = judged(case.problem, Claim(x=point), abs_eps=VISIBLE * case.worth / 2)
    assert_refuted_by_a_better_point(case.model, point, verdict)
    verdict = judged(case.problem, Claim(x=next(case.outside())), abs_feastol=VISIBLE * case.length / 2)
    assert (verdict.verdict, verdict.fault) == ("refuted", "infeasible_point"), verdict


@pytest.mark.parametrize("name", EVEN + MIXED + LARGE_LP + LARGE_QP)
def test_an_infeasible_model_is_never_accepted(name):
    case = case_of(name)
    # The new row caps the sum of a row and a column below the sum of their lower bounds.
    row, column = case.model.rows["r0"], case.model.columns["x0"]
    weight = max(map(abs, row.coefficients.values()))
    line = row.coefficients | {"x0": row.coefficients.get("x0", 0) + weight}
    cap = row.lower + weight * (column.lower - VISIBLE * case.length)
    rows = case.model.rows | {"cap": Variable(upper=cap, coefficients=line)}
    problem = replace(case.model, rows=rows).problem()
    for point in case.best, between(case.best, next(case.outside())):
        verdict = judged(problem, case.claims(point)[-1])
        assert not verdict, verdict


def upper_bound(model, result):
    """What the minimisation is proved to reach."""
    return result.upper if model.sign > 0 else -result.lower


@pytest.mark.parametrize("name", EVEN + MIXED + FITTED + LARGE_LP + LARGE_FIT)
def test_no_upper_bound_is_worse_than_the_feasible_point_claimed(name):
    case = case_of(name)
    point = case.worsened()
    for solve in True, False:
        result = certify(case.problem, Claim(x=point), solve=solve).result
        assert case.model.value(case.best) <= upper_bound(case.model, result) <= case.model.value(point)


@pytest.mark.parametrize("name", names_of("qp-even"))
def test_a_better_point_refutes_without_convexity(name):
    case = case_of(name)
    # Q is singular, so it is indefinite once its diagonal is lowered. The planted point stays far better.
    dent = TEN**-6 * case.worth / case.length**2
    model = replace(case.model, Q={a: {**line, a: line[a] - dent} for a, line in case.model.Q.items()})
    verdict = judged(model.problem(), Claim(x=case.poor))
    assert_refuted_by_a_better_point(model, case.poor, verdict)
