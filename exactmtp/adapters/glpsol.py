"""GLPK's `glpsol` command."""

from __future__ import annotations

from exactmtp.adapters.arrays import Arrays
from exactmtp.adapters.command import Command, read_answer
from exactmtp.adapters.command import certify_files as certify
from exactmtp.model.claim import Claim
from exactmtp.model.problem import Problem

__all__ = ["certify", "read_answer", "run"]


def run(problem: Problem, *arguments: str) -> Claim:
    """Solve `problem` with `glpsol`, and return its `Claim`. `arguments` are added to its command line.

    Presolve is off, since with it GLPK's file does not say why there is no optimum.

    Examples:
        >>> import exactmtp
        >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "cost": "3*x"}}})
        >>> claim = exactmtp.adapters.glpsol.run(problem)
        >>> exactmtp.certify(problem, claim).verdict
        'exact'
    """
    arrays = Arrays.of(problem, linear=True, integers=True)
    command = Command(["glpsol", "--freemps", "{model}", "--nopresol", "-w", "{solution}", *arguments])
    return arrays.claim(command(arrays.plain()))
