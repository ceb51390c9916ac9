"""Exact verification of monotropic programs.

The public API is the names in `__all__`, `exactmtp.adapters` and `exactmtp.testing`. Each is imported on
first use, so that a short command does not pay for the rest. `__version__` is the installed version.

>>> import exactmtp
>>> problem = exactmtp.from_dict({"columns": {"a": {"lower": "1/3", "cost": "2*x"}}})
>>> exactmtp.solve(problem).objective
Fraction(2, 3)
>>> exactmtp.certify(problem, {"a": 0.5}).verdict
'refuted'
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from exactmtp import adapters as adapters
    from exactmtp import testing as testing
    from exactmtp.analysis.parametric.solve import parametric as parametric
    from exactmtp.analysis.sensitivity.ranging import sensitivity as sensitivity
    from exactmtp.api.certify import certify as certify
    from exactmtp.api.linprog import linprog as linprog
    from exactmtp.api.models import from_model as from_model
    from exactmtp.api.models import write as write
    from exactmtp.api.solve import solve as solve
    from exactmtp.api.solve_qp import solve_qp as solve_qp
    from exactmtp.base.errors import ExactMtpError as ExactMtpError
    from exactmtp.base.errors import InputError as InputError
    from exactmtp.base.errors import InputWarning as InputWarning
    from exactmtp.base.intervals import Interval as Interval
    from exactmtp.base.numbers import INF as INF
    from exactmtp.base.surds import Surd as Surd
    from exactmtp.certification.verdict import Verdict as Verdict
    from exactmtp.checker.claims import Check as Check
    from exactmtp.checker.claims import check as check
    from exactmtp.formats.certificates import read_certificate as read_certificate
    from exactmtp.formats.certificates import write_certificate as write_certificate
    from exactmtp.formats.coq.writer import write_coq as write_coq
    from exactmtp.formats.models import read as read
    from exactmtp.formats.native import from_dict as from_dict
    from exactmtp.formats.solutions import read_solution as read_solution
    from exactmtp.formats.vipr import write_vipr as write_vipr
    from exactmtp.model.claim import Claim as Claim
    from exactmtp.model.duality import dual as dual
    from exactmtp.model.from_arrays import from_arrays as from_arrays
    from exactmtp.model.problem import Problem as Problem
    from exactmtp.model.separable import separable as separable
    from exactmtp.solvers.results.result import Result as Result
    from exactmtp.subspaces.graph import Graph as Graph
    from exactmtp.subspaces.subspace import Subspace as Subspace
    from exactmtp.subspaces.subspace import circuits as circuits
    from exactmtp.subspaces.tableau import Tableau as Tableau
    from exactmtp.testing.reduction import shrink as shrink
    from exactmtp.toolkit.function import Function as Function
    from exactmtp.toolkit.network import Network as Network
    from exactmtp.toolkit.plots import plot_descent as plot_descent
    from exactmtp.toolkit.plots import plot_functions as plot_functions
    from exactmtp.toolkit.program import Program as Program

    __version__: str
else:
    # The same names again, by the module that defines them. Type checkers read only the imports above.
    _HOMES = {
        "analysis.parametric.solve": "parametric",
        "analysis.sensitivity.ranging": "sensitivity",
        "api.certify": "certify",
        "api.linprog": "linprog",
        "api.models": "from_model write",
        "api.solve": "solve",
        "api.solve_qp": "solve_qp",
        "base.errors": "ExactMtpError InputError InputWarning",
        "base.intervals": "Interval",
        "base.numbers": "INF",
        "base.surds": "Surd",
        "certification.verdict": "Verdict",
        "checker.claims": "Check check",
        "formats.certificates": "read_certificate write_certificate",
        "formats.coq.writer": "write_coq",
        "formats.models": "read",
        "formats.native": "from_dict",
        "formats.solutions": "read_solution",
        "formats.vipr": "write_vipr",
        "model.claim": "Claim",
        "model.duality": "dual",
        "model.from_arrays": "from_arrays",
        "model.problem": "Problem",
        "model.separable": "separable",
        "solvers.results.result": "Result",
        "subspaces.graph": "Graph",
        "subspaces.subspace": "Subspace circuits",
        "subspaces.tableau": "Tableau",
        "testing.reduction": "shrink",
        "toolkit.function": "Function",
        "toolkit.network": "Network",
        "toolkit.plots": "plot_descent plot_functions",
        "toolkit.program": "Program",
    }
    _HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}
    __all__ = sorted(_HOME_OF)

    def __getattr__(name: str) -> object:
        if name in ("adapters", "testing"):
            return importlib.import_module(f"exactmtp.{name}")
        if name == "__version__":
            return importlib.import_module("importlib.metadata").version("exactmtp")
        if name not in _HOME_OF:
            raise AttributeError(f"module 'exactmtp' has no attribute {name!r}")
        home = importlib.import_module(f"exactmtp.{_HOME_OF[name]}")
        globals()[name] = getattr(home, name)  # so that the next use does not come here
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__", "adapters", "testing"]
