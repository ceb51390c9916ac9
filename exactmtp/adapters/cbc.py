"""COIN-OR's `cbc` command."""

from __future__ import annotations

from exactmtp.adapters.arrays import Arrays
from exactmtp.adapters.clp import run_program
from exactmtp.adapters.command import certify_files as certify
from exactmtp.adapters.command import read_answer
from exactmtp.model.claim import Claim
from exactmtp.model.problem import Problem

__all__ = ["certify", "read_answer", "run"]


def run(problem: Problem, *arguments: str) -> Claim:
    """Solve `problem` with `cbc`, and return its `Claim`. `arguments` are added to its command line.

    Examples:
        >>> import exactmtp
        >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "cost": "3*x"}}})
        >>> claim = exactmtp.adapters.cbc.run(problem)
        >>> exactmtp.certify(problem, claim).verdict
        'exact'
    """
    return run_program("cbc", Arrays.of(problem, linear=True, integers=True), arguments)
