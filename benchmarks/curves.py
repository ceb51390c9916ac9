"""Whole parametric curves on float data: an efficient frontier and a lasso path, each posed in two ways."""

import time

import numpy as np

import exactmtp


def portfolio(assets: int = 50, days: int = 250) -> tuple[dict, dict[str, float]]:
    """The long-only portfolio of least variance, and the mean returns."""
    rng = np.random.default_rng(0)
    market = rng.normal(0, 0.01, (days, 1)) * rng.uniform(0.1, 0.5, assets)
    returns = market + rng.normal(0.0005, 0.02, (days, assets))
    covariance = np.cov(returns.T)
    names = [f"asset{j}" for j in range(assets)]
    model = {
        "columns": {name: {"lower": 0} for name in names},
        "rows": {"budget": {"coefficients": dict.fromkeys(names, 1), "lower": 1, "upper": 1}},
        "quadratic": {name: dict(zip(names[j:], covariance[j, j:])) for j, name in enumerate(names)},
    }
    return model, dict(zip(names, returns.mean(axis=0)))


def regression(samples: int = 100, features: int = 20) -> dict:
    """Least squares in b = plus - minus, with a column for each residual."""
    rng = np.random.default_rng(0)
    design = rng.normal(size=(samples, features))
    observed = design @ (rng.normal(size=features) * (rng.random(features) < 0.4)) + rng.normal(size=samples)
    columns = {f"{part}{j}": {"lower": 0} for part in ("plus", "minus") for j in range(features)}
    rows = {}
    for i, (line, value) in enumerate(zip(design, observed)):
        coefficients = dict(zip(columns, [*line, *-line])) | {f"residual{i}": 1}
        rows[f"sample{i}"] = {"coefficients": coefficients, "lower": value, "upper": value}
    return {"columns": columns | {f"residual{i}": {"cost": "x**2/2"} for i in range(samples)}, "rows": rows}


def report(title: str, model: dict, **motion: dict) -> None:
    began = time.perf_counter()
    curve = exactmtp.parametric(exactmtp.from_dict(model), **motion)
    breakpoints = len(curve.breakpoints)
    print(title, curve.status, breakpoints, f"{time.perf_counter() - began:.1f}", sep="\t", flush=True)


def with_row(model: dict, name: str, row: dict) -> dict:
    return model | {"rows": model["rows"] | {name: row}}


if __name__ == "__main__":
    print("curve", "status", "breakpoints", "seconds", sep="\t")
    model, means = portfolio()
    target = {"coefficients": means, "lower": 0, "upper": 0}
    report("frontier, by target return", with_row(model, "return", target), shift={"return": 1})
    report("frontier, by risk tolerance", model, tilt={name: -mean for name, mean in means.items()})
    model = regression()
    norm = {name: 1 for name, column in model["columns"].items() if "lower" in column}
    report("lasso, by penalty", model, tilt=norm)
    report("lasso, by budget", with_row(model, "norm", {"coefficients": norm, "upper": 0}), shift={"norm": 1})
