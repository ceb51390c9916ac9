"""Rounding the right-hand side of a row in integer variables to a multiple of its coefficients' gcd."""

from __future__ import annotations

import math

import numpy as np
import scipy.sparse
from flint import fmpq

from exactmtp.base.limits import ticking
from exactmtp.base.numbers import Infinity
from exactmtp.checker.boxes import Box, Line
from exactmtp.model.tree import Entries, Lemma, Prices, Split
from exactmtp.solvers.integer.lemmas import Lemmas
from exactmtp.solvers.integer.rows import Rows

# The largest coefficient of a divided row; beyond it rounding gains less than floats can see.
_LARGEST = 2**30
# Relative to the gcd; a right-hand side this near a multiple was probably meant to be one.
_NEAR_MULTIPLE = fmpq(1, 10**9)


def add_divided_rows(lemmas: Lemmas, rows: Rows) -> None:
    """0.2a + 0.4b ≥ 0.5 gives the cut a + 2b ≥ 3, and 2a + 2b = 1 leaves the box empty."""
    box = lemmas.box
    cuts: list[tuple[int, int]] = []
    for i in ticking(range(box.width, lemmas.first_form)):
        cuts += _rounded_sides(lemmas, i)
        if box.is_empty:
            return
    if cuts:
        variables, sides = zip(*cuts)
        matrix = scipy.sparse.lil_matrix((len(cuts), box.width))
        for place, variable in enumerate(variables):
            for j, a in box.rows[variable]:
                matrix[place, j] = a // box.scale
        rows.add_cuts(variables, matrix.tocsr(), np.array(sides, float), np.ones(len(cuts)))
        rows.keep_cuts()


def _rounded_sides(lemmas: Lemmas, i: int) -> list[tuple[int, int]]:
    """Prove a lemma for each bound of row i that is not a multiple. Returns their forms and lower bounds."""
    box = lemmas.box
    terms = [(j, a) for j, a in box.rows[i] if box.lower[j] != box.upper[j]]
    if not terms or any(j not in box.integers for j, _ in terms):
        return []
    factor = math.gcd(*(a for _, a in terms))
    fixed = sum(a * box.lower[j] for j, a in box.rows[i] if box.lower[j] == box.upper[j])
    sides = {  # sign · (the terms, divided) is at least this
        sign: fmpq(sign * (end * box.scale - fixed), factor * box.grid)
        for sign, end in [(1, box.lower[i]), (-1, box.upper[i])]
        if not isinstance(end, Infinity)
    }
    # If only rounded data excludes a point, a finite search is left to find it, and reports it as
    # `near_miss`.
    ignored = _NEAR_MULTIPLE if _is_boxed(box, terms) else 0
    signs = [sign for sign, side in sides.items() if side - side.floor() > ignored]

    def add_form(sign: int) -> int:
        return lemmas.add_form(Entries([j for j, _ in terms], [sign * a // factor for _, a in terms]))

    def prices(form: int, form_sign: int, sign: int) -> Entries:
        """y for sign · (the divided row less the form), which is constant."""
        return Entries([i, form], [sign * box.scale, -sign * form_sign * factor], factor)

    if len(signs) == 2 and sides[1].ceil() > -sides[-1].ceil():
        # Each child of one split contradicts one bound of the row. With no feasible point, any bound holds.
        form = add_form(1)
        down, up = (Prices(prices(form, 1, sign), is_farkas=True) for sign in (1, -1))
        steps = [Split(form, int(sides[1].floor())), down, None, up, None]
        lemmas.add(Lemma(i, 1, box.upper[i] // box.grid + 1, steps))
        return []
    cuts = []
    for sign in signs:
        if abs(sides[sign]) <= _LARGEST and all(abs(a) <= _LARGEST * factor for _, a in terms):
            form = add_form(sign)  # an integer, so the checker rounds its bound up
            bound = lemmas.prove(form, 1, [Prices(prices(form, sign, sign)), None])
            if bound is not None:
                cuts.append((form, bound))
    return cuts


def _is_boxed(box: Box, terms: Line) -> bool:
    return not any(isinstance(end, Infinity) for j, _ in terms for end in (box.lower[j], box.upper[j]))
