"""A report is lines and tables, the answer first. It is laid out as text, or as HTML for a notebook."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from html import escape
from itertools import islice
from typing import NamedTuple, TypeAlias

from exactmtp.base.numbers import Infinity, approximate, extended, printable
from exactmtp.base.options import either
from exactmtp.model.certificate import Named

SHOWN = 10  # entries of a vector, so that a report fits on one screen
_READABLE_BITS = 32  # a longer fraction tells a person no more than its decimal
_AMOUNT_DIGITS = 3  # where only the rough size matters


class Table(NamedTuple):
    title: str
    rows: Sequence[Sequence[str]]
    left_out: int = 0
    header: Sequence[str] = ()


Report: TypeAlias = Iterable[str | Table]


def lines_of(report: Report) -> Iterator[str]:
    """
    >>> list(lines_of(["optimal: 1", Table("x", [("a", "1"), ("bb", "2")], left_out=3)]))
    ['optimal: 1', 'x:', '  a   1', '  bb  2', '  ... and 3 more']
    """
    for block in report:
        if isinstance(block, str):
            yield block
            continue
        rows = [block.header, *block.rows] if block.header else block.rows
        widths = [max(map(len, column)) for column in zip(*rows)]
        yield f"{block.title}:"
        for row in rows:
            yield "  " + "  ".join(cell.ljust(width) for cell, width in zip(row, widths)).rstrip()
        if block.left_out > 0:
            yield f"  ... and {block.left_out:,} more" + either(" (see --json)", "")


def as_text(report: Report) -> str:
    return "\n".join(lines_of(report))


def as_html(report: Report) -> str:
    """Users' names stay text.

    >>> as_html(["a < b"])
    '<div class="tex2jax_ignore mathjax_ignore"><p><strong>a &lt; b</strong></p></div>'
    """
    parts: list[str] = []
    for block in report:
        if isinstance(block, Table):
            parts.append(_html_table(block))
        else:
            parts.append(f"<p>{escape(block)}</p>" if parts else f"<p><strong>{escape(block)}</strong></p>")
    # Those classes keep a notebook from setting a name with dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _html_table(table: Table) -> str:
    def row(cells: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    head = f"<thead>{row(table.header, 'th')}</thead>" if table.header else ""
    body = "".join(row(cells, "td") for cells in table.rows)
    foot = f"<tfoot>{row([f'... and {table.left_out:,} more'], 'td')}</tfoot>" if table.left_out > 0 else ""
    return f"<table><caption>{escape(table.title)}</caption>{head}<tbody>{body}</tbody>{foot}</table>"


class Reported:
    """A result that prints as its `report`, and shows that in a notebook."""

    def report(self) -> Report:
        raise NotImplementedError

    def __str__(self) -> str:
        return as_text(self.report())

    def _repr_html_(self) -> str:
        return as_html(self.report())


def number(value: object) -> str:
    """A decimal, with the fraction beside it if that is short and the decimal is not exact.

    >>> number("1/4"), number("1/3")
    ('0.25', '0.333333333333 (1/3)')
    """
    exact = extended(value)
    shown = approximate(exact)
    if isinstance(exact, Infinity) or exact.height_bits() > _READABLE_BITS or extended(shown) == exact:
        return shown
    return f"{shown} ({exact})"


def decimal(value: object, digits: int = 12) -> str:
    return approximate(extended(value), digits)


def short(size: object) -> str:
    """A violation, gap or change, of which only the rough size matters."""
    return decimal(size, _AMOUNT_DIGITS)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """
    >>> counted(1, "row"), counted(1200, "leaf", "leaves")
    ('1 row', '1,200 leaves')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def nonzeros(title: str, vector: Named | Mapping[str, Fraction]) -> str | Table:
    """The first nonzero entries."""
    if isinstance(vector, Named):
        count = len(vector.numerators)
        vector = vector.fractions(list(islice(vector.numerators, SHOWN)))
    else:
        count = sum(map(bool, vector.values()))
    entries = list(
        islice(((printable(name), number(value)) for name, value in vector.items() if value), SHOWN)
    )
    return Table(f"{title} (nonzeros)", entries, count - len(entries)) if count else f"{title}: all zero"
