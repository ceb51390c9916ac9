"""The note for a run that judged no answer. Such a run proves nothing, so it must not look like a pass."""

from __future__ import annotations

from collections.abc import Iterable

from exactmtp.base.limits import tick
from exactmtp.testing.generators import FAMILIES, INTEGER_FAMILIES, generate
from exactmtp.testing.trials import FAULTS, PASSES, Bench

NOTHING_JUDGED = "no answer was judged"

_SAMPLES = 2  # cases of each family that the solver is offered


def judged_nothing(outcomes: Iterable[str]) -> bool:
    """Whether the solver was found neither right nor at fault on any model.

    >>> judged_nothing(["unsupported", "gave_up"]), judged_nothing(["unsupported", "correct"])
    (True, False)
    """
    return set(outcomes).isdisjoint((*PASSES, *FAULTS))


def what_might_suit(bench: Bench) -> str:
    """The note for such a run. It names the families of which the solver gets a sample case right."""
    suitable = []
    for family in (*FAMILIES, *INTEGER_FAMILIES):
        tick(f"trying the family {family}")
        outcome = _sample(bench, family)
        if outcome == "timeout":  # each further family might take the whole limit too
            break
        if outcome in PASSES:
            suitable.append(family)
    if not suitable:
        return (
            f"{NOTHING_JUDGED}, and no family was found that suits the solver; give `fuzz` your own problems"
        )
    return f"{NOTHING_JUDGED}; these families of `fuzz` might suit the solver: {', '.join(suitable)}"


def _sample(bench: Bench, family: str) -> str | None:
    for seed in range(_SAMPLES):
        outcome = bench(generate(family, seed).problem).outcome
        if outcome in (*PASSES, "timeout"):
            return outcome
    return None
