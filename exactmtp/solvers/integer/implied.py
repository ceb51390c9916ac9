"""Bounds that the rows imply for columns that lack one.

On a column with both bounds, rounding errors in y weaken the proved bound very little.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterator

from exactmtp.base.limits import tick
from exactmtp.base.numbers import Infinity
from exactmtp.checker.boxes import Box
from exactmtp.model.tree import Entries, Lemma, Prices
from exactmtp.solvers.integer.lemmas import Lemmas

_LARGEST = 10**9  # a bound beyond this would magnify the noise too much


def add_implied_bounds(lemmas: Lemmas) -> None:
    """Short rows come first, as their proofs are short too."""
    box = lemmas.box
    rows_of = defaultdict(list)
    for i, row in box.rows.items():
        for j, _ in row:
            rows_of[j].append(i)
    waiting = deque(sorted(box.rows, key=lambda i: len(box.rows[i])))
    is_waiting = set(waiting)
    while waiting and not box.is_empty:
        tick()
        i = waiting.popleft()
        is_waiting.remove(i)
        for lemma in [*_from_side(box, i, 1), *_from_side(box, i, -1)]:
            lemmas.add(lemma)
            woken = [row for row in rows_of[lemma.variable] if row not in is_waiting]
            waiting += woken
            is_waiting.update(woken)


def _from_side(box: Box, i: int, sign: int) -> Iterator[Lemma]:
    """Yield the bounds that one bound of row i implies.

    If sign · (row i) ≥ b, each term is at least b minus the largest possible sum of the other terms.
    """
    side = box.lower[i] if sign > 0 else -box.upper[i]
    if isinstance(side, Infinity):
        return
    terms = [
        (j, sign * a, sign * a * (box.upper[j] if sign * a > 0 else box.lower[j])) for j, a in box.rows[i]
    ]
    endless = [term for term in terms if isinstance(term[2], Infinity)]
    if len(endless) > 1:
        return
    total = sum(most for _, _, most in terms if not isinstance(most, Infinity))
    for j, a, most in endless or terms:
        if not isinstance(box.lower[j] if a > 0 else box.upper[j], Infinity):
            continue
        others = total if endless else total - most
        numerator, denominator = side * box.scale - others, abs(a) * box.grid
        bound = -(-numerator // denominator) if j in box.integers else numerator // denominator
        if abs(bound) <= _LARGEST:
            y = Entries([i], [sign * box.scale], abs(a))
            yield Lemma(j, 1 if a > 0 else -1, bound, [Prices(y), None])
