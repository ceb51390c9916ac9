"""Strengthening the root relaxation by big-M tightening, probing and cliques, before any rounding cut."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy.sparse

from exactmtp.base import limits
from exactmtp.model.problem import Problem
from exactmtp.solvers.integer.big_m import tightened_rows
from exactmtp.solvers.integer.cliques import clique_row, violated_clique
from exactmtp.solvers.integer.lemmas import Lemmas, ProvedRow
from exactmtp.solvers.integer.probing import Prober
from exactmtp.solvers.integer.rows import Rows
from exactmtp.solvers.integer.work import Work

_ROUNDS = 20
_FRACTIONAL = 1e-6
_MOST_A_ROUND = 200


def add_rows(rows: Rows, proved: Iterable[ProvedRow]) -> None:
    """Add rows that are never dropped from the relaxation."""
    _add(rows, list(proved))
    rows.keep_cuts()


def _add(rows: Rows, proved: list[ProvedRow]) -> None:
    if proved:
        variables, forms, sides, scales = zip(*proved)
        matrix = scipy.sparse.lil_matrix((len(forms), rows.matrix.shape[1]))
        for i, form in enumerate(forms):
            matrix.rows[i], matrix.data[i] = list(form), list(form.values())
        rows.add_cuts(variables, matrix.tocsr(), np.array(sides, float), scales)


def strengthen(problem: Problem, lemmas: Lemmas, rows: Rows, work: Work, target: float, share: float) -> None:
    """Tighten and probe until nothing more is found, or this share of the work is spent."""
    add_rows(rows, tightened_rows(lemmas))
    prober, lp = Prober(problem, lemmas, rows, work), rows.lp
    for number in range(_ROUNDS):
        limits.tick(f"probing: round {number + 1}")
        rows.set_bounds(*prober.ends)
        pivots, status = lp.pivots, lp.solve()
        work.count_solve(rows.matrix, lp.pivots - pivots)
        if status != "optimal" or lp.value >= target or not _probe(prober, lemmas, rows, work, share):
            break
    rows.keep_cuts()


def _probe(prober: Prober, lemmas: Lemmas, rows: Rows, work: Work, share: float) -> bool:
    """One round of probing. Returns whether the relaxation has changed."""
    x: Any = rows.lp.columns(rows.lp.solution())
    truth, is_covered = np.concatenate([x, 1 - x]), np.zeros(2 * len(x), bool)
    has_fixed, cuts = False, list[ProvedRow]()
    for literal in prober.likely_literals(x, _FRACTIONAL):
        if work.share >= share or len(cuts) == _MOST_A_ROUND:
            break
        if prober.fix_if_impossible(literal):
            has_fixed = True
        elif not is_covered[literal] and prober.is_binary[literal % len(x)]:
            clique = violated_clique(prober, literal, truth)
            if clique is not None:
                is_covered[clique] = True
                cuts += filter(None, [clique_row(prober, lemmas, clique)])
    _add(rows, cuts)
    return has_fixed or bool(cuts)
