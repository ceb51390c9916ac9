"""circuits, dual and plot."""

from __future__ import annotations

import io
from collections.abc import Iterator
from itertools import islice
from typing import Any

import click
from flint import fmpz

import exactmtp
from exactmtp.base.errors import InputError, LimitReached
from exactmtp.base.numbers import quote
from exactmtp.cli.command import Answer, Exit, answering, model_argument, time_limit_option
from exactmtp.cli.solving import output_option, written
from exactmtp.formats.matrices import read_matrix
from exactmtp.formats.text import extension, write_bytes
from exactmtp.solvers.solve import DEFAULT_EPS

MAX_CIRCUITS = 5_000_000
_MOST_PLOTTED = 6  # variables, where none is named; more would make too tall a picture


@click.command()
@click.argument("matrix")
@click.option("--cocircuits", is_flag=True, help="List the elementary vectors of the row space instead.")
@click.option(
    "--limit",
    type=click.IntRange(0, 2**62),
    default=MAX_CIRCUITS,
    metavar="N",
    help=f"Answer 'undecided' if there are more than N (default {MAX_CIRCUITS:,}).",
)
@time_limit_option
@answering
def circuits(matrix: str, cocircuits: bool, limit: int) -> Answer:
    """List the elementary vectors of a matrix's kernel.

    These are the kernel's vectors of minimal support, one from each pair z and -z. MATRIX is a CSV file, or
    a .mat file in the format of 4ti2.
    """
    kernel = exactmtp.Subspace(*read_matrix(matrix))
    found = list(islice(kernel.cocircuits() if cocircuits else kernel.circuits(), limit + 1))
    if len(found) > limit:
        raise LimitReached(f"there are more than {limit:,} circuits; raise --limit")

    def report() -> Iterator[str]:
        yield "\n".join([f"{len(found)} {kernel.size}", *(" ".join(map(_digits, z)) for z in found)])

    def document() -> str:
        """By hand, because `json` refuses integers of more than 4,300 digits."""
        return '{"circuits": [' + ", ".join(f"[{', '.join(map(_digits, z))}]" for z in found) + "]}"

    return Answer(Exit.PROVED, document, report)


def _digits(number: int) -> str:
    return str(number) if number.bit_length() < 4000 else str(fmpz(number))


@click.command()
@model_argument
@output_option
@answering
def dual(model: str, output: str, **reading: Any) -> Answer:
    """Write the dual of a model.

    A .json file can hold any dual, and an MPS or LP file only a linear one.
    """
    return written(exactmtp.dual(exactmtp.read(model, integers=False, **reading)), output, reading["numbers"])


@click.command()
@model_argument
@output_option
@click.option(
    "--variable", "variables", multiple=True, metavar="NAME", help="Draw this column or row. May be repeated."
)
@click.option(
    "--method",
    type=click.Choice(["descent", "fortified"]),
    help="Draw the progress of this algorithm instead.",
)
@click.option("--dual", "on_dual", is_flag=True, help="Run the algorithm on the dual problem.")
@click.option(
    "--eps",
    default=str(DEFAULT_EPS),
    metavar="E",
    help="The gap at which fortified descent stops (default 1e-9).",
)
@time_limit_option
@answering
def plot(
    model: str,
    output: str,
    variables: tuple[str, ...],
    method: str | None,
    on_dual: bool,
    eps: str,
    **reading: Any,
) -> Answer:
    """Draw the cost functions of a model's variables.

    Each variable gets its cost f, the conjugate g and the marginal cost curve Γ, with the solution marked.
    The output is a PNG, SVG or PDF file.
    """
    kind = extension(output).removeprefix(".")
    if kind not in ("png", "svg", "pdf"):
        raise InputError("a picture's name must end in .png, .svg or .pdf", output)
    program = exactmtp.Program.of(exactmtp.read(model, integers=False, **reading))
    if method is None:
        figure = _variables(program, variables)
    elif method == "descent":
        figure = exactmtp.plot_descent(program.descent(dual=on_dual))
    else:
        figure = exactmtp.plot_descent(program.fortified(eps, dual=on_dual, scaling=True))
    picture = io.BytesIO()
    figure.savefig(picture, format=kind)
    write_bytes(output, picture.getvalue())
    return Answer(Exit.PROVED, {"output": output}.copy, lambda: [f"wrote {output}"])


def _variables(program: exactmtp.Program, wanted: tuple[str, ...]) -> Any:
    names = program.names
    functions = program.functions
    if unknown := set(wanted) - set(names):
        raise InputError(f"the model has no column or row {quote(min(unknown))}")
    shown = [j for j, name in enumerate(names) if name in wanted] or range(min(len(names), _MOST_PLOTTED))
    if not shown:
        raise InputError("the model has no variable to show")
    solution = program.pair(exactmtp.solve(program))
    points = None if solution is None else {program.label(j): (solution[0][j], solution[1][j]) for j in shown}
    return exactmtp.plot_functions({program.label(j): functions[j] for j in shown}, points)
