"""Pictures of functions and descents. Each function returns a matplotlib Figure."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from exactmtp.base.extras import require
from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import extended, to_float
from exactmtp.toolkit import windows
from exactmtp.toolkit.function import Function
from exactmtp.toolkit.run import Run, Step

_SAMPLES = 200  # points across a panel, which is enough for a curve to look smooth
_LARGEST_GAP = 1e300  # a larger gap counts as infinite, and cannot set a log scale
_HEADROOM = Fraction(1, 8)  # the margin above and below what is drawn, as a fraction of its height
_PANELS = (("cost", "x", "f(x)"), ("conjugate", "v", "g(v)"), ("curve Γ", "x", "v"))  # title and axes
_MARK = {"marker": "o", "color": "crimson", "zorder": 3}


def _figure(width: float, height: float) -> Any:
    return require("matplotlib.figure", "plot").Figure(figsize=(width, height), layout="constrained")


def _float(value: object) -> float:
    return to_float(extended(value.upper if isinstance(value, Interval) else value))


def _samples(f: Function, window: tuple[Fraction, Fraction], corners: list[Fraction]) -> list[Fraction]:
    low, high = window
    grid = {low + (high - low) * k / _SAMPLES for k in range(_SAMPLES + 1)}
    return sorted(x for x in grid.union(corners) if x in f.domain)


def _frame(axes: Any, window: tuple[Fraction, Fraction], heights: list[Fraction]) -> None:
    axes.set_xlim(*map(_float, window))
    axes.set_ylim(*map(_float, windows.window(heights, _HEADROOM)))


def _draw_function(axes: Any, f: Function, marks: list[Fraction], point: Fraction | None) -> None:
    window = windows.window(marks)
    xs = _samples(f, window, marks)
    marker = "." if len(xs) == 1 else ""  # a lone point draws no line
    values = [_float(f(x)) for x in xs]
    axes.plot([_float(x) for x in xs], values, marker=marker)
    for outside in (window[0], f.domain.lower), (f.domain.upper, window[1]):
        if outside[0] < outside[1]:
            axes.axvspan(*map(_float, outside), color="0.9", linewidth=0)  # where it is +∞
    if point is not None:
        axes.plot(_float(point), _float(f(point)), **_MARK)
    _frame(axes, window, windows.heights(values, [_float(f(x)) for x in marks]))


def _draw_curve(
    axes: Any, f: Function, marks: list[Fraction], point: tuple[Fraction, Fraction] | None
) -> None:
    window = windows.window(marks)
    regular = [x for x in _samples(f, window, marks) if x in f.regular_domain]
    points = [(_float(x), _float(v)) for x in regular for v in (f.left_derivative(x), f.right_derivative(x))]
    marked = windows.slopes_at(f, marks) + ([point[1]] if point else [])
    _frame(axes, window, windows.heights([v for _, v in points], map(_float, marked)))
    bottom, top = axes.get_ylim()
    edges = {-math.inf: bottom, math.inf: top}  # a vertical ray runs to the edge of the panel
    axes.plot([x for x, _ in points], [edges.get(v, v) for _, v in points])
    if point:
        axes.plot(*map(_float, point), **_MARK)


def plot_functions(
    functions: Mapping[str, Function], points: Mapping[str, tuple[Fraction, Fraction]] | None = None
) -> Any:
    """Plot each function beside its conjugate and its curve Γ, and return the matplotlib `Figure`.

    Each plot is wide enough to show the minimum, the kinks and the ends of the domain. This needs the `plot`
    extra.

    Args:
        functions: The functions by name. Each gets one row of three plots.
        points: For any of those names, a point (x, v) to mark in its row.

    Examples:
        >>> figure = plot_functions({"toll": Function("abs(x)")}, points={"toll": (2, 1)})
        >>> [axes.get_title() for axes in figure.axes]
        ['toll: cost', 'toll: conjugate', 'toll: curve Γ']
    """
    figure = _figure(10, 0.4 + 2.5 * len(functions))
    for (name, f), row in zip(functions.items(), figure.subplots(len(functions), 3, squeeze=False)):
        point = (points or {}).get(name)
        g = f.conjugate()
        xs, vs = windows.landmarks(f), windows.landmarks(g)
        if point:
            xs.append(point[0])
            vs.append(point[1])
        _draw_function(row[0], f, xs, point[0] if point else None)
        _draw_function(row[1], g, vs, point[1] if point else None)
        _draw_curve(row[2], f, xs, point)
        for axes, (title, across, up) in zip(row, _PANELS):
            axes.set_title(f"{name}: {title}", parse_math=False, fontsize=10)
            axes.set(xlabel=across, ylabel=up)
    return figure


def plot_descent(run: Iterable[Step]) -> Any:
    """Plot the progress of a descent, and return the matplotlib `Figure`.

    One plot shows the objective value and the proved bound after each step. The other shows their gap on a
    log scale. This needs the `plot` extra.

    Args:
        run: What `Program.descent` or `Program.fortified` returned, or a list of its steps. All steps are
            drawn, even if you have already iterated over the run.

    Examples:
        >>> from exactmtp import Program
        >>> program = Program.preseparable([([1], "x**2"), ([1], "(x - 2)**2")])
        >>> figure = plot_descent(program.fortified("1/100"))
        >>> [axes.get_ylabel() for axes in figure.axes]
        ['objective', 'proved gap']
    """
    steps = run.steps if isinstance(run, Run) else list(run)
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
