"""Subspaces and boxes by brute force, in `Fraction`. Nothing here comes from exactmtp."""

from fractions import Fraction
from itertools import combinations
from math import gcd, inf, lcm

from tests.support.oracle import reduce_rows


def dot(a, b):
    return sum(p * q for p, q in zip(a, b, strict=True))


def kernel_basis(rows, size):
    reduced, pivots = reduce_rows(rows)
    solved = dict(zip(pivots, reduced))
    return [
        [-solved[j][free] if j in solved else Fraction(j == free) for j in range(size)]
        for free in range(size)
        if free not in solved
    ]


def all_circuits(rows, size):
    """Both signs of each, by trying every support."""
    found = set()
    for count in range(1, size + 1):
        for support in combinations(range(size), count):
            basis = kernel_basis([[row[j] for j in support] for row in rows], count)
            if len(basis) == 1 and all(basis[0]):
                scale = lcm(*(a.denominator for a in basis[0]))
                entries = dict(zip(support, (int(a * scale) for a in basis[0])))
                z = tuple(entries.get(j, 0) // gcd(*entries.values()) for j in range(size))
                found |= {z, tuple(-a for a in z)}
    return found


def meets(spanning, box):
    """Whether the span meets a box of (lower, upper, lower open, upper open), by Fourier-Motzkin."""
    system = set()  # (coefficients, right, strict) for coefficients·t ≤ right
    for j, (lower, upper, lower_open, upper_open) in enumerate(box):
        if lower != -inf:
            system.add((tuple(-vector[j] for vector in spanning), -lower, lower_open))
        if upper != inf:
            system.add((tuple(vector[j] for vector in spanning), upper, upper_open))
    for k in range(len(spanning)):
        system = {row for row in system if not row[0][k]} | {
            (
                tuple(Fraction(p) / a[k] - Fraction(q) / b[k] for p, q in zip(a, b)),
                Fraction(r) / a[k] - Fraction(s) / b[k],
                e or f,
            )
            for a, r, e in system
            if a[k] > 0
            for b, s, f in system
            if b[k] < 0
        }
    return all(right > 0 if strict else right >= 0 for _, right, strict in system)


def separates(z, box):
    """Whether z·x < 0 for every x in the box."""
    ends = [(a * i[1], i[3]) if a > 0 else (a * i[0], i[2]) for a, i in zip(z, box) if a]
    largest = sum(value for value, _ in ends)
    return largest < 0 or (largest == 0 and any(is_open for _, is_open in ends))


def inside(x, box):
    return all(
        (lower < a if lower_open else lower <= a) and (a < upper if upper_open else a <= upper)
        for a, (lower, upper, lower_open, upper_open) in zip(x, box, strict=True)
    )
