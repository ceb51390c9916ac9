"""The `parametric` command."""

from __future__ import annotations

import io
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import click

import exactmtp
from exactmtp.analysis.parametric.result import Breakpoint, ParametricCurve, Piece
from exactmtp.base.errors import InputError
from exactmtp.base.extras import require
from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import extended, quote
from exactmtp.cli.command import Answer, Exit, answering, model_argument, time_limit_option
from exactmtp.cli.documents import nearby_document
from exactmtp.formats.text import extension, write_bytes


@click.command()
@model_argument
@click.option(
    "--shift", multiple=True, metavar="ROW=D", help="Add t*D to the right-hand side of ROW. May be repeated."
)
@click.option(
    "--tilt",
    multiple=True,
    metavar="COLUMN=D",
    help="Add t*D to the objective coefficient of COLUMN. May be repeated.",
)
@click.option("--from", "start", metavar="T", help="The least t (default: no limit).")
@click.option("--to", "stop", metavar="T", help="The greatest t (default: no limit).")
@click.option("--plot", metavar="FILE", help="Draw the optimum and x against t, as PNG, SVG or PDF.")
@time_limit_option
@answering
def parametric(
    model: str,
    shift: tuple[str, ...],
    tilt: tuple[str, ...],
    start: str | None,
    stop: str | None,
    plot: str | None,
    **reading: Any,
) -> Answer:
    """Give the optimum as an exact function of a parameter t.

    --shift and --tilt say how MODEL depends on t. A name without its index selects the whole family, such as
    demand for demand[1] and demand[2].
    """
    shifts = _rates(shift, "--shift")
    tilts = _rates(tilt, "--tilt")
    if plot is not None:  # refused now, and not after all the work
        if extension(plot) not in (".png", ".svg", ".pdf"):
            raise InputError("a picture's name must end in .png, .svg or .pdf", plot)
        require("matplotlib.figure", "plot")
    problem = exactmtp.read(model, integers=False, **reading)
    curve = exactmtp.parametric(problem, shift=shifts, tilt=tilts, start=start, stop=stop)
    if plot is not None:
        picture = io.BytesIO()
        curve.plot().savefig(picture, format=extension(plot)[1:])
        write_bytes(plot, picture.getvalue())
    status = Exit.UNDECIDED if curve.undecided else Exit.PROVED
    return Answer(status, lambda: _document(curve), curve.report)


def _rates(settings: Iterable[str], option: str) -> dict[str, str]:
    rates = {}
    for setting in settings:
        name, equals, rate = setting.rpartition("=")  # a name may hold "=", and a number cannot
        if not equals:
            raise InputError(f"{option} takes NAME=NUMBER, not {quote(setting)}")
        if name in rates:
            raise InputError(f"{option} names {quote(name)} twice")
        rates[name] = rate
    return rates


def _document(curve: ParametricCurve) -> dict[str, Any]:
    document: dict[str, Any] = {
        "status": curve.status,
        "domain": None if curve.domain is None else _ends(curve.domain),
        "breakpoints": list(map(_breakpoint, curve.breakpoints)),
        "pieces": list(map(_piece, curve.pieces)),
        "raising": curve.raising,
    }
    if curve.nearby is not None:
        document["nearby"] = nearby_document(curve.nearby.result.problem, curve.nearby.certificate)
    if curve.undecided:
        return document | {"reason": curve.reason, "undecided": list(map(_ends, curve.undecided))}
    return document


def _breakpoint(point: Breakpoint) -> dict[str, Any]:
    document = {"t": _exact(point.t), "objective": _exact(point.objective), "x": _nonzeros(point.x)}
    if point.x_before is not None:
        document["x_before"] = _nonzeros(point.x_before)
    return document


def _piece(piece: Piece) -> dict[str, Any]:
    return {
        "interval": _ends(piece.interval),
        "coefficients": list(map(_exact, piece.coefficients)),
        "x": _nonzeros(piece.x),
        "x_rate": _nonzeros(piece.x_rate),
    }


def _exact(value: object) -> str:
    return str(extended(value))


def _ends(interval: Interval) -> list[str]:
    return [_exact(interval.lower), _exact(interval.upper)]


def _nonzeros(vector: Mapping[str, Fraction]) -> dict[str, str]:
    return {name: _exact(value) for name, value in vector.items() if value}
