"""Pictures of functions and descents. Each function returns a matplotlib Figure."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from exactmtp.base.extras import require
from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import Infinity, extended, to_float
from exactmtp.functions.curve import Curve
from exactmtp.toolkit.function import Function, Value
from exactmtp.toolkit.run import Step

_SAMPLES = 200  # across a panel, which is enough for a curve to look smooth
_STEEPEST = 1e100  # slopes are cut off here, so that an axis through them stays within the floats
_LARGEST_GAP = 1e300  # beyond it a gap is as good as infinite, and cannot set a log scale
_OFFSETS = (-2, Fraction(-1, 4), 0, Fraction(1, 4), 2)  # from an end of the domain: close by, and farther off
_PANELS = (("cost", "x", "f(x)"), ("conjugate", "v", "g(v)"), ("curve Γ", "x", "v"))  # title and axes
_MARK = {"marker": "o", "color": "crimson", "zorder": 3}


def _figure(width: float, height: float) -> Any:
    return require("matplotlib.figure", "plot").Figure(figsize=(width, height), layout="constrained")


def _float(value: object) -> float:
    return to_float(extended(value.upper if isinstance(value, Interval) else value))


def _window(marks: list[Fraction]) -> tuple[Fraction, Fraction]:
    margin = (max(marks) - min(marks)) / 3 or max(Fraction(1), abs(marks[0]) / 3)
    return min(marks) - margin, max(marks) + margin


def _landmarks(f: Function) -> list[tuple[Fraction, Fraction]]:
    """The corners of Γ or, for a smooth cost, points of it that span a telling stretch."""
    if isinstance(f.cost, Curve):
        return f.curve.points
    finite_ends = [end for end in (f.domain.lower, f.domain.upper) if not isinstance(end, Infinity)]
    anchors = finite_ends or [Fraction(0)]
    middle = sum(anchors, Fraction(0)) / len(anchors)
    near = {anchor + offset for anchor in anchors for offset in _OFFSETS} | {middle}
    marks = []
    for x in sorted(near):
        if x in f.regular_domain:
            flattest = _float(f.subdifferential(x).clamp(Fraction(0)))
            marks.append((x, Fraction(Interval(-_STEEPEST, _STEEPEST).clamp(flattest))))
    return [(x, v) for x, v in marks if abs(v) < _STEEPEST] or marks[:1]


def _samples(f: Function, window: tuple[Fraction, Fraction], corners: list[Fraction]) -> list[Fraction]:
    low, high = window
    grid = {low + (high - low) * k / _SAMPLES for k in range(_SAMPLES + 1)}
    return sorted(x for x in grid.union(corners) if x in f.domain)


def _draw_function(axes: Any, f: Function, marks: list[Fraction], point: Fraction | None) -> None:
    window = _window(marks)
    xs = _samples(f, window, marks)
    marker = "." if len(xs) == 1 else ""  # a lone point draws no line
    axes.plot([_float(x) for x in xs], [_float(f(x)) for x in xs], marker=marker)
    for outside in (window[0], f.domain.lower), (f.domain.upper, window[1]):
        if outside[0] < outside[1]:
            axes.axvspan(*map(_float, outside), color="0.9", linewidth=0)  # where it is +∞
    if point is not None:
        axes.plot(_float(point), _float(f(point)), **_MARK)
    axes.set_xlim(*map(_float, window))


def _draw_curve(axes: Any, f: Function, xs: list[Fraction], vs: list[Fraction]) -> None:
    window = _window(xs)
    bottom, top = _window(vs)

    def level(slope: Value) -> float:
        if isinstance(slope, Infinity):  # a vertical ray runs to the edge of the panel
            return _float(top if slope > 0 else bottom)
        return _float(slope)

    regular = [x for x in _samples(f, window, xs) if x in f.regular_domain]
    points = [(x, v) for x in regular for v in (f.left_derivative(x), f.right_derivative(x))]
    axes.plot([_float(x) for x, _ in points], [level(v) for _, v in points])
    axes.set(xlim=tuple(map(_float, window)), ylim=(_float(bottom), _float(top)))


def plot_functions(
    functions: Mapping[str, Function], points: Mapping[str, tuple[Fraction, Fraction]] | None = None
) -> Any:
    """A matplotlib Figure with a row for each of the named `functions`: f, its conjugate g, and Γ.

    `points` gives, by the same names, a point (x, v) to mark in a row.

    >>> figure = plot_functions({"toll": Function("abs(x)")}, points={"toll": (2, 1)})
    >>> [axes.get_title() for axes in figure.axes]
    ['toll: cost', 'toll: conjugate', 'toll: curve Γ']
    """
    figure = _figure(10, 0.4 + 2.5 * len(functions))
    for (name, f), row in zip(functions.items(), figure.subplots(len(functions), 3, squeeze=False)):
        point = (points or {}).get(name)
        marks = [*_landmarks(f), point] if point else _landmarks(f)
        xs = [x for x, _ in marks]
        vs = [v for _, v in marks]
        _draw_function(row[0], f, xs, point[0] if point else None)
        _draw_function(row[1], f.conjugate(), vs, point[1] if point else None)
        _draw_curve(row[2], f, xs, vs)
        if point:
            row[2].plot(*map(_float, point), **_MARK)
        for axes, (title, across, up) in zip(row, _PANELS):
            axes.set_title(f"{name}: {title}", parse_math=False, fontsize=10)
            axes.set(xlabel=across, ylabel=up)
    return figure


def plot_descent(run: Iterable[Step]) -> Any:
    """A matplotlib Figure of the value and the proved bound after each step, and of their gap on a log scale.

    `run` is what `Program.descent` or `Program.fortified` returned, or a list of its steps.

    >>> from exactmtp import Program
    >>> program = Program.preseparable([([1], "x**2"), ([1], "(x - 2)**2")])
    >>> figure = plot_descent(program.fortified("1/100"))
    >>> [axes.get_ylabel() for axes in figure.axes]
    ['objective', 'proved gap']
    """
    steps = list(run)
    figure = _figure(10, 3.6)
    bounds, gaps = figure.subplots(1, 2)
    numbers = range(1, len(steps) + 1)
    bounds.plot(numbers, [_float(step.value) for step in steps], marker=".", label="value of the point")
    bounds.step(
        numbers, [_float(step.bound) for step in steps], where="post", label="bound from the other side"
    )
    bounds.set(xlabel="step", ylabel="objective")
    bounds.legend()
    sizes = [abs(_float(step.value - step.bound)) or float("nan") for step in steps]
    gaps.plot(numbers, sizes, marker=".", color="crimson")
    gaps.set(
        xlabel="step",
        ylabel="proved gap",
        yscale="log" if any(0 < size < _LARGEST_GAP for size in sizes) else "linear",
    )
    for axes in bounds, gaps:
        axes.xaxis.get_major_locator().set_params(integer=True)
    return figure
