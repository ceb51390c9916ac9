"""Exact verification of monotropic programs. The names in `__all__` are the public API."""

from exactmtp import adapters as adapters
from exactmtp.base.errors import ExactMtpError, InputError, InputWarning
from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import INF
from exactmtp.base.surds import Surd
from exactmtp.certification.certify import certify
from exactmtp.certification.verdict import Verdict
from exactmtp.checker.claims import Check, check
from exactmtp.formats.certificates import read_certificate, write_certificate
from exactmtp.formats.models import read, write
from exactmtp.formats.native import from_dict
from exactmtp.formats.solutions import read_solution
from exactmtp.formats.vipr import write_vipr
from exactmtp.model.claim import Claim
from exactmtp.model.duality import dual
from exactmtp.model.problem import Problem
from exactmtp.model.separable import separable
from exactmtp.solvers.linprog import linprog
from exactmtp.solvers.result import Result
from exactmtp.solvers.solve import solve
from exactmtp.solvers.solve_qp import solve_qp
from exactmtp.subspaces.graph import Graph
from exactmtp.subspaces.subspace import Subspace, circuits
from exactmtp.subspaces.tableau import Tableau
from exactmtp.toolkit.function import Function
from exactmtp.toolkit.network import Network
from exactmtp.toolkit.plots import plot_descent, plot_functions
from exactmtp.toolkit.program import Program

__all__ = [
    "INF",
    "Check",
    "Claim",
    "ExactMtpError",
    "Function",
    "Graph",
    "InputError",
    "InputWarning",
    "Interval",
    "Network",
    "Problem",
    "Program",
    "Result",
    "Subspace",
    "Surd",
    "Tableau",
    "Verdict",
    "certify",
    "check",
    "circuits",
    "dual",
    "from_dict",
    "linprog",
    "plot_descent",
    "plot_functions",
    "read",
    "read_certificate",
    "read_solution",
    "separable",
    "solve",
    "solve_qp",
    "write",
    "write_certificate",
    "write_vipr",
]
