"""GLPK's `glpsol` command."""

from __future__ import annotations

from exactmtp.adapters.arrays import Arrays
from exactmtp.adapters.command import Command
from exactmtp.adapters.command import certify_files as certify
from exactmtp.model.claim import Claim
from exactmtp.model.problem import Problem

__all__ = ["certify", "run"]


def run(problem: Problem, *arguments: str) -> Claim:
    """Without presolve, since with it GLPK's file does not say why there is no optimum."""
    arrays = Arrays.of(problem, linear=True)
    command = Command(["glpsol", "--freemps", "{model}", "--nopresol", "-w", "{solution}", *arguments])
    return arrays.claim(command(arrays.plain()))
