"""Denominators from residues and binary expansions, by continued fractions."""

from __future__ import annotations

from flint import fmpz

_WINDOW = 1024  # leading bits on which a batch of Euclid's steps is worked out (Lehmer)
_LEAST_OVERLAP = 3 * _WINDOW // 4  # bits of the smaller number in the window, for a batch to be of use
_BATCH_STOP = 1 << (_WINDOW // 2 + 16)  # near half the window, the leading bits no longer decide a quotient
_CONFIDENCE = 24  # a pair is accepted only if it is this many bits shorter than chance would give


def find_denominator(residue: fmpz, modulus: fmpz) -> fmpz | None:
    """A q > 0 such that q and q·residue (mod modulus) are both remarkably small, if there is one.

    That q is the denominator both of a fraction congruent to `residue` and of one close to
    residue/modulus. It is a guess, which callers verify.
    """
    half = modulus.bit_length() // 2
    a, b, qa, qb = modulus, residue % modulus, fmpz(0), fmpz(1)
    while b.bit_length() > half:
        shift = a.bit_length() - _WINDOW
        if shift > half and b.bit_length() > shift + _LEAST_OVERLAP:
            p, q, r, s = _euclid(int(a >> shift), int(b >> shift))
            a, b, qa, qb = p * a + q * b, r * a + s * b, p * qa + q * qb, r * qa + s * qb
        else:
            quotient, remainder = divmod(a, b)
            a, b, qa, qb = b, remainder, qb, qa - quotient * qb
        # The last quotients of a batch may be off; any unimodular step keeps the lattice.
        if a < 0:
            a, qa = -a, -qa
        if b < 0:
            b, qb = -b, -qb
        if a < b:
            a, b, qa, qb = b, a, qb, qa
    return abs(qb) if max(b.bit_length(), qb.bit_length()) < half - _CONFIDENCE else None


def _euclid(a: int, b: int) -> tuple[int, int, int, int]:
    """The matrix [[p, q], [r, s]] of a batch of Euclid's steps on (a, b)."""
    p, q, r, s = 1, 0, 0, 1
    while b > _BATCH_STOP:
        quotient, remainder = divmod(a, b)
        a, b, p, q, r, s = b, remainder, r, s, p - quotient * r, q - quotient * s
    return p, q, r, s
