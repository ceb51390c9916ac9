"""Draw the manual's pictures into docs/pictures. It needs the `plot` extra, and CVXPY.

    python benchmarks/pictures.py

Nothing is timed here. The times are read from docs/benchmarks.md, so that each figure stands in one place.
"""

import io
from pathlib import Path

import cvxpy
import numpy
from matplotlib.figure import Figure
from PIL import Image

import exactmtp

ROOT = Path(__file__).parent.parent
DOTS_PER_INCH = 85  # makes a picture about as wide as a page of text
COLOURS = 64  # enough for smooth lines, at a third of the bytes


def cost():
    """A kink and a bound, so that Γ has both kinds of vertical stretch."""
    return exactmtp.plot_functions({"f": exactmtp.Function("abs(x) + x**2/2", upper=2)})


def descent():
    """The run that opens docs/tutorial.md."""
    zigzag = exactmtp.Program.of(exactmtp.read(ROOT / "corpus/zigzag.json"))
    return exactmtp.plot_descent(zigzag.fortified("1/1000"))


def frontier():
    """The portfolio of docs/analysis.md."""
    holdings = [cvxpy.Variable(name=name, nonneg=True) for name in ("bonds", "stocks", "gold")]
    weights, demanded = cvxpy.hstack(holdings), cvxpy.Parameter(name="demanded")
    variance = cvxpy.quad_form(weights, numpy.array([[1, 0, 0], [0, 4, 1], [0, 1, 2]]))
    rows = [cvxpy.sum(weights) == 1, weights @ [1, 5, 3] >= demanded]
    figure = exactmtp.parametric(cvxpy.Problem(cvxpy.Minimize(variance), rows), parameter=demanded).plot()
    figure.set_size_inches(7, 5)
    return figure


def everyday_table():
    """The rows of the table of everyday models, each by the table's headings."""
    page = (ROOT / "docs/benchmarks.md").read_text(encoding="utf-8")
    section = page.split("## Everyday float models")[1].split("\n## ")[0]
    lines = [line for line in section.splitlines() if line.startswith("| ")]
    headings, *rows = (line.strip("| ").split(" | ") for line in lines)
    return [dict(zip(headings, row, strict=True)) for row in rows]


def times():
    rows = everyday_table()
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    axes = figure.subplots()
    thickness = 0.38  # of a bar, where the models are 1 apart
    for heading, offset, colour in (
        ("Float solve", -thickness / 2, "0.65"),
        ("`certify`", thickness / 2, "C0"),
    ):
        places = [place + offset for place in range(len(rows))]
        seconds = [float(row[heading]) for row in rows]
        bars = axes.barh(places, seconds, thickness, color=colour, label=heading.strip("`").lower())
        axes.bar_label(bars, fmt="%.2f", padding=3)
    axes.set_yticks(range(len(rows)), [f"{row['Model']}: {row['Size']}" for row in rows])
    axes.invert_yaxis()
    axes.set_xlabel("seconds")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    return figure


def save(figure, path):
    full_colour = io.BytesIO()
    figure.savefig(full_colour, format="png", dpi=DOTS_PER_INCH)
    Image.open(full_colour).convert("RGB").quantize(COLOURS, Image.Quantize.MAXCOVERAGE).save(path)


if __name__ == "__main__":
    for draw in cost, descent, frontier, times:
        save(draw(), ROOT / f"docs/pictures/{draw.__name__}.png")
