"""Certify another tool's model and result in one call, such as `exactmtp.adapters.osqp.certify(...)`.

There is one module for each tool. Its `certify` takes the user's own model, the solver's result and the
options of `exactmtp.certify`. Its `read_answer` turns the model and the result into a `Problem` and a
`Claim`. Most modules also have `run`, which solves a `Problem` with that solver and returns the `Claim`.
"""

import importlib
from typing import Any

NAMES = (
    "cbc",
    "clarabel",
    "clp",
    "cvxpy",
    "glpsol",
    "highspy",
    "networkx",
    "osqp",
    "piqp",
    "pulp",
    "pyscipopt",
    "qpsolvers",
    "scipy",
)
# These only read; they have no `run`.
_TOOLS = ("cobra", "cpsat", "gurobipy", "linopy", "mathopt", "pot", "pyomo", "pywraplp")


def __getattr__(name: str) -> Any:
    if name not in (*NAMES, *_TOOLS):
        raise AttributeError(
            f"there is no adapter {name!r}; there are {', '.join(sorted((*NAMES, *_TOOLS)))}"
        )
    return importlib.import_module(f"{__name__}.{name}")
