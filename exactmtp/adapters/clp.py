"""COIN-OR's `clp` command."""

from __future__ import annotations

from collections.abc import Sequence

from exactmtp.adapters.arrays import Arrays
from exactmtp.adapters.command import Command, read_answer
from exactmtp.adapters.command import certify_files as certify
from exactmtp.base.errors import Unsupported
from exactmtp.base.numbers import Extended, to_float
from exactmtp.model.claim import Claim
from exactmtp.model.problem import Problem

__all__ = ["certify", "read_answer", "run"]


class _Clp(Command):
    @staticmethod
    def spelling(number: Extended) -> str:
        """Clp refuses long numbers, so write the shortest decimal that gives the same double."""
        return repr(to_float(number))


def run(problem: Problem, *arguments: str) -> Claim:
    """Solve `problem` with `clp`, and return its `Claim`. `arguments` are added to its command line.

    Examples:
        >>> import exactmtp
        >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "cost": "3*x"}}})
        >>> claim = exactmtp.adapters.clp.run(problem)
        >>> exactmtp.certify(problem, claim).verdict
        'exact'
    """
    return run_program("clp", Arrays.of(problem), arguments)


def run_program(program: str, arrays: Arrays, arguments: Sequence[str]) -> Claim:
    """Run `clp` or `cbc`, which have the same reader, command line and solution file."""
    if any(cost.domain.is_empty for cost in arrays.problem.costs):
        raise Unsupported("Clp refuses to read bounds that contradict each other")
    command = _Clp(
        [program, "{model}", *arguments, "-solve", "-printingOptions", "all", "-solution", "{solution}"]
    )
    return arrays.claim(command(arrays.plain()))
