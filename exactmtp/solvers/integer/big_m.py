"""Big-M constraints with the smallest M that the variable bounds allow.

Each is a lemma that branches once, on the binary variable. Where the binary enforces the constraint, the
model's own row proves the lemma. In the other child, the variable bounds alone prove it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from flint import fmpq

from exactmtp.base.limits import tick
from exactmtp.base.numbers import Infinity
from exactmtp.checker.boxes import Box, End, Line
from exactmtp.model.tree import Entries, Prices, Split, Step
from exactmtp.solvers.floats.conversion import quotient
from exactmtp.solvers.integer.lemmas import Lemmas, ProvedRow

_LARGEST_M = 10**7  # times the row's largest entry; a larger M would only add noise


def rows_for_indicators(lemmas: Lemmas) -> Iterator[ProvedRow]:
    box = lemmas.box
    for switch, indicators in box.indicators.items():
        for value, k, lower, upper in indicators if _is_binary(box, switch) else ():
            tick()
            for sign, side in (1, lower), (-1, -upper):
                row = [(j, sign * a) for j, a in box.rows[k]]
                if not isinstance(side, Infinity):
                    yield from _switched_row(lemmas, k, sign, row, side * box.scale, switch, bool(value))


def tightened_rows(lemmas: Lemmas) -> Iterator[ProvedRow]:
    """Yield each row with its largest coefficient of a binary reduced, if that is larger than needed."""
    box = lemmas.box
    for k in range(box.width, lemmas.first_form):
        tick()
        binaries = [(abs(a), j, a) for j, a in box.rows[k] if _is_binary(box, j)]
        if not binaries or box.lower[k] == box.upper[k]:
            continue
        size, switch, entry = max(binaries)
        for sign, side in (1, box.lower[k]), (-1, -box.upper[k]):
            if isinstance(side, Infinity):
                continue
            rest = [(j, sign * a) for j, a in box.rows[k] if j != switch]
            # The right-hand side for the other terms when the constraint is enforced.
            side = side * box.scale - min(0, sign * entry) * box.grid
            if 100 * (side - _least(box, rest)) < 99 * size * box.grid:
                yield from _switched_row(lemmas, k, sign, rest, side, switch, sign * entry < 0)


def _is_binary(box: Box, j: int) -> bool:
    return j in box.integers and box.lower[j] == 0 and box.upper[j] == box.grid


def _least(box: Box, row: Line) -> End:
    return sum(a * (box.lower[j] if a > 0 else box.upper[j]) for j, a in row)


def _switched_row(
    lemmas: Lemmas, k: int, sign: int, row: Line, side: int, switch: int, value: bool
) -> Iterator[ProvedRow]:
    """Prove row + M·(1 if the binary `switch` differs from `value`, else 0) ≥ side.

    The right-hand side `side` is in units of the box's scale and grid.
    """
    box = lemmas.box
    big, largest = side - _least(box, row), box.grid * max((abs(a) for _, a in row), default=0)
    if not 0 < big <= _LARGEST_M * largest:
        return
    form = {j: a * box.grid for j, a in row}
    form[switch] = form.get(switch, 0) + (-big if value else big)
    divisor = math.gcd(*form.values(), side)
    form = {j: a // divisor for j, a in sorted(form.items()) if a}
    variable = lemmas.add_form(Entries(list(form), list(form.values())))
    on: Step = Prices(Entries([variable, k], [-divisor, sign * box.scale * box.grid], divisor))
    off = Prices(Entries([variable], [-1]))
    bound = lemmas.prove(variable, 1, [Split(switch, 0, is_up_first=value), on, None, off, None])
    if form and bound is not None:
        unit = fmpq(divisor, largest)
        entries = {j: quotient(a * unit) for j, a in form.items()}
        yield ProvedRow(variable, entries, quotient(bound * unit), quotient(unit))
