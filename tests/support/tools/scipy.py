"""SciPy's linprog, which only minimises and has no constant."""

from dataclasses import replace

import numpy as np

import exactmtp
from tests.support.tools._stops import HIGHS

LIBRARY = "scipy"
LACKS = ("quadratic",)


def certify(case, **options):
    from scipy.optimize import linprog

    sign = 1 if case.sense == "min" else -1
    # The constant is the cost of a last column that is fixed at 1, or at 0 if there is none.
    call = {
        "c": [sign * column.cost for column in case.columns] + [sign * case.constant],
        "bounds": [(column.lower, column.upper) for column in case.columns]
        + [(1, 1) if case.constant else (0, 0)],
        "integrality": np.array(
            [column.integer for column in case.columns] + [False]
        ),  # old SciPy fails on a list
    }
    for row in case.rows:
        line = [row.terms.get(column.name, 0) for column in case.columns] + [0]
        sides = [("eq", 1, row.upper)]
        if row.lower != row.upper:
            sides = [("ub", 1, row.upper), ("ub", -1, row.lower)]
        for kind, factor, side in sides:
            if side is not None:
                call.setdefault(f"A_{kind}", []).append([factor * a for a in line])
                call.setdefault(f"b_{kind}", []).append(factor * side)
    verdict = exactmtp.adapters.scipy.certify(linprog(**call, options=HIGHS[case.stop]), **call, **options)
    # The user of a maximisation negates the values again.
    values = {name: getattr(verdict, name) for name in ("value", "bound")}
    return replace(verdict, **{name: sign * value for name, value in values.items() if value is not None})
