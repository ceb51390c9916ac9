"""A regression tester's load: 1,000 LPs of 10 rows and 10 columns in one process, beside SciPy's linprog."""

import time

import numpy as np
import scipy.optimize

import exactmtp

if __name__ == "__main__":
    rng = np.random.default_rng(0)
    print("data", "exactmtp", "SciPy", "ratio", sep="\t")
    for name, draw in (
        ("integers", lambda *size: rng.integers(-9, 10, size)),
        ("floats", lambda *size: rng.normal(size=size)),
    ):
        problems = [(draw(10), draw(10, 10), abs(draw(10)), None, None, (0, 10)) for _ in range(1000)]
        seconds, values = [], []
        for linprog in exactmtp.linprog, scipy.optimize.linprog:
            began = time.perf_counter()
            values.append([float(linprog(*problem).fun) for problem in problems])
            seconds.append(time.perf_counter() - began)
        np.testing.assert_allclose(*values, atol=1e-6)
        print(name, *(f"{figure:.2f}" for figure in (*seconds, seconds[0] / seconds[1])), sep="\t")
