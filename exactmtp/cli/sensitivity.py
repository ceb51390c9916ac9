"""The `sensitivity` command."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import exactmtp
from exactmtp.base import limits
from exactmtp.base.numbers import extended
from exactmtp.cli.command import Answer, Exit, answering, model_argument, time_limit_option
from exactmtp.cli.documents import nearby_document, result_document

if TYPE_CHECKING:
    from exactmtp.analysis.sensitivity.ranging import Sensitivity
    from exactmtp.reports.ranges import Range


@click.command()
@model_argument
@click.argument("solution", required=False)
@click.option(
    "--column", "columns", multiple=True, metavar="NAME", help="Only this variable. May be repeated."
)
@click.option("--row", "rows", multiple=True, metavar="NAME", help="Only this constraint. May be repeated.")
@click.option("--no-sides", is_flag=True, help="Skip right-hand side ranging, which takes the longest.")
@time_limit_option
@answering
def sensitivity(
    model: str,
    solution: str | None,
    columns: tuple[str, ...],
    rows: tuple[str, ...],
    no_sides: bool,
    **reading: Any,
) -> Answer:
    """Do exact objective and right-hand side ranging.

    Also gives the range of each variable and shadow price over all optima of MODEL. A NAME without its index
    selects the whole family, such as demand for demand[1] and demand[2].

    Integer variables are fixed at their values in SOLUTION, or else at an optimum.
    """
    from exactmtp.analysis.sensitivity.ranging import complete_sides  # slow to import, so not for --help

    problem = exactmtp.read(model, integers=True, **reading)
    claim = None
    if solution is not None:
        claim = exactmtp.read_solution(problem, solution, numbers=reading["numbers"])
    limits.announce("solving")
    report = exactmtp.sensitivity(
        problem, claim, columns=columns or None, rows=rows or None, sides=not no_sides
    )
    complete_sides(report)
    status = Exit.PROVED if report.status == "optimal" else Exit.UNDECIDED
    return Answer(status, lambda: _document(report), report.report)


def _document(report: Sensitivity) -> dict[str, Any]:
    document = {} if report.objective is None else result_document(report.result)
    document["status"] = report.status
    if report.reason is not None:
        document["reason"] = report.reason
    document |= {"unique_x": report.unique_x, "unique_y": report.unique_y}
    if report.held_at is not None:
        document["held"] = {name: str(extended(value)) for name, value in report.held.items()}
        document["held_at"] = report.held_at
    if report.nearby is not None:
        document["nearby"] = nearby_document(report.nearby.result.problem, report.nearby.certificate)
    return document | {
        "columns": _exact(report.columns),
        "rows": _exact(report.rows),
        "raising": report.raising,
    }


def _exact(ranges: dict[str, dict[str, Range]]) -> dict[str, dict[str, list[str]]]:
    return {
        name: {kind: [str(extended(end)) for end in ends] for kind, ends in kinds.items()}
        for name, kinds in ranges.items()
    }
