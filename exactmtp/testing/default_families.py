"""The families that `fuzz` takes when none is named."""

from __future__ import annotations

import itertools

from exactmtp.testing.generators import GENERAL_FAMILIES, SPECIAL_FAMILIES, generate
from exactmtp.testing.subjects import Solver
from exactmtp.testing.trials import Bench

_SAMPLES = 8  # cases that a solver must refuse before we conclude that it refuses their family


def default_families(solver: Solver, time_limit: float) -> list[str]:
    """The general families, with each one that the solver refuses replaced by a special one that it takes.

    A family's position in the list decides its cases, so the remaining families keep the cases that any other
    solver gets.
    """
    with Bench(solver, time_limit) as bench:
        if _takes(bench, GENERAL_FAMILIES[0]):  # plain LPs, so it is no special solver
            return list(GENERAL_FAMILIES)
        suited = [family for family in SPECIAL_FAMILIES if _takes(bench, family)]
        if not suited:
            return list(GENERAL_FAMILIES)
        substitutes = itertools.cycle(suited)
        # `fuzz` itself decides about the general QPs, by a test of its own.
        return [
            family if family == "singular-qp" or _takes(bench, family) else next(substitutes)
            for family in GENERAL_FAMILIES
        ]


def _takes(bench: Bench, family: str) -> bool:
    return any(bench(generate(family, seed).problem).outcome != "unsupported" for seed in range(_SAMPLES))
