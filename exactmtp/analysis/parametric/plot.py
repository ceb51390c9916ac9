"""The picture of a parametric curve."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from exactmtp.base.extras import require
from exactmtp.base.numbers import printable, rational, to_float

_SAMPLES = 24  # steps along a piece, enough for a parabola to look smooth
_MOST_IN_LEGEND = 10  # matplotlib has this many colours
_INCHES = 8, 7  # room for two plots, one above the other
_MARKER_SIZE = 3  # points; small, as breakpoints may be many
_MARGIN = Fraction(1, 5)  # of the breakpoints' span, shown on either side of them


def plot_curve(pieces: Sequence[Any], breakpoints: Sequence[Any], is_partial: bool, parameter: str) -> Any:
    """The optimum above, with its breakpoints marked, and below it each column that is not always zero."""
    figure = require("matplotlib.figure", "plot").Figure(figsize=_INCHES, layout="constrained")
    above, below = figure.subplots(2, 1, sharex=True)
    marks = [point.t for point in breakpoints]
    window = _window(marks or [Fraction(0)])
    ts: list[float] = []
    paths: dict[str, list[float]] = {}
    for piece in pieces:
        low, high = (piece.interval.clamp(end) for end in window)
        constant, linear, square = piece.coefficients
        samples = [low + (high - low) * k / _SAMPLES for k in range(_SAMPLES + 1)]
        values = [constant + (linear + square * t) * t for t in samples]
        above.plot(list(map(_float, samples)), list(map(_float, values)), color="C0")
        ts += [_float(low), _float(high), math.nan]  # the nan lifts the pen, so a jump is not drawn as a path
        for (name, base), rate in zip(piece.x.items(), piece.x_rate.values()):
            paths.setdefault(name, []).extend(
                [_float(base + low * rate), _float(base + high * rate), math.nan]
            )
    objectives = [_float(point.objective) for point in breakpoints]
    above.plot(list(map(_float, marks)), objectives, "o", color="crimson", markersize=_MARKER_SIZE)
    above.set(ylabel="optimum", title="only the pieces proved so far" if is_partial else "")
    shown = {name: path for name, path in paths.items() if any(abs(value) > 0 for value in path)}
    lines = [below.plot(ts, path, marker=".", markersize=_MARKER_SIZE)[0] for path in shown.values()]
    below.set_xlabel(printable(parameter), parse_math=False)
    below.set_ylabel("x")
    if 0 < len(lines) <= _MOST_IN_LEGEND:
        for text in below.legend(lines, list(map(printable, shown))).get_texts():
            text.set_parse_math(False)
    return figure


def _window(marks: list[Fraction]) -> tuple[Fraction, Fraction]:
    """The breakpoints, and some of any piece that has no end."""
    margin = (marks[-1] - marks[0]) * _MARGIN or max(Fraction(1), abs(marks[0]))
    return marks[0] - margin, marks[-1] + margin


def _float(value: Fraction) -> float:
    return to_float(rational(value))
