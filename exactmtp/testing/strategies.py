"""The generators as Hypothesis strategies."""

from __future__ import annotations

from typing import Any

from exactmtp.base.extras import require
from exactmtp.testing.generators import FAMILIES, generate


def planted(*families: str) -> Any:
    """Draws a `Planted`, with `problem` and `answer`, from the given families or else from all."""
    strategies = require("hypothesis.strategies", "test")
    return strategies.builds(generate, strategies.sampled_from(families or FAMILIES), strategies.randoms())
