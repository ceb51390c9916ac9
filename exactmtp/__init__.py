"""Exact verification of monotropic programs. The names in `__all__` are the public API."""

from exactmtp.base.errors import ExactMtpError, InputError, InputWarning
from exactmtp.base.numbers import INF
from exactmtp.certification.certify import certify
from exactmtp.certification.verdict import Verdict
from exactmtp.checker.claims import Check, check
from exactmtp.formats.certificates import read_certificate, write_certificate
from exactmtp.formats.models import read
from exactmtp.model.claim import Claim
from exactmtp.model.problem import Problem
from exactmtp.solvers.linprog import linprog
from exactmtp.solvers.result import Result
from exactmtp.solvers.solve import solve
