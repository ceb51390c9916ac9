"""Bounds for the tools that want a number on each side."""

from math import inf


def ends(bounded):
    lower = -inf if bounded.lower is None else bounded.lower
    upper = inf if bounded.upper is None else bounded.upper
    return lower, upper
