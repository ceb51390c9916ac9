"""Clique cuts: of literals that exclude each other, at most one is true."""

from __future__ import annotations

from typing import Any

import numpy as np

from exactmtp.model.tree import Entries, Lemma, Prices, Step
from exactmtp.solvers.integer.lemmas import Lemmas, ProvedRow
from exactmtp.solvers.integer.probing import Prober
from exactmtp.solvers.integer.propagation import steps_for

_LEAST_VIOLATION = 0.02
_LONGEST_PROOF = 50_000  # entries of rows that the checker has to read, in some 10 ms
_MOST_ZEROS = 6  # literals that are false at the point, which make the cut stronger and its proof longer


def violated_clique(prober: Prober, first: int, truth: Any) -> list[int] | None:
    """A violated clique, built greedily by the `truth` of each literal in the relaxation's solution.

    Each member excludes all the later ones.
    """
    clique, total, zeros = [first], truth[first], 0
    candidates = np.flatnonzero(prober.excluded_by(first))
    while len(candidates) and zeros < _MOST_ZEROS:
        if total + truth[candidates].sum() < 1 + _LEAST_VIOLATION:
            return None
        literal = int(candidates[truth[candidates].argmax()])
        clique.append(literal)
        total += truth[literal]
        zeros += truth[literal] < _LEAST_VIOLATION
        candidates = candidates[candidates != literal]
        if len(candidates):
            candidates = candidates[prober.excluded_by(literal)[candidates]]
    return clique if total >= 1 + _LEAST_VIOLATION else None


def clique_row(prober: Prober, lemmas: Lemmas, clique: list[int]) -> ProvedRow | None:
    """Prove a clique cut by branching on which member is the first to be true.

    Propagation then makes the later members false. The result is None if the proof would be too long.
    """
    n, terms = prober.width, 0
    steps: list[Step] = []
    for k, literal in enumerate(clique[:-1]):
        deductions = prober.implied_by(literal).proof_of(map(prober.opposite, clique[k + 1 :]))
        steps += [prober.assuming(literal), *steps_for(deductions), None]
        terms += sum(len(lemmas.box.rows[farkas.y.places[0]]) for _, farkas in deductions)
        if terms > _LONGEST_PROOF:
            return None
    form = dict(sorted((literal % n, -1 if literal < n else 1) for literal in clique))
    bound = sum(literal >= n for literal in clique) - 1
    variable = lemmas.add_form(Entries(list(form), list(form.values())))
    lemmas.add(Lemma(variable, 1, bound, [Prices(Entries([variable], [-1])), *steps, None]))
    return ProvedRow(variable, {j: float(a) for j, a in form.items()}, bound, 1.0)
