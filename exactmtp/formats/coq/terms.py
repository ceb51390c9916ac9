"""Numbers, polynomials and lists as data for the checker in the Coq file."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from flint import fmpq

from exactmtp.formats.coq.syntax import chain, digits
from exactmtp.linalg.matrix import Sparse


def fraction(value: fmpq) -> str:
    """In hexadecimal, which Coq reads as it stands.

    >>> fraction(fmpq(-1, 26))
    '(Qopp (over 0x1 0x1a))'
    """
    digits(max(abs(value.p), value.q))  # refuses a number that is too long
    size = f"(over {abs(int(value.p)):#x} {int(value.q):#x})"
    return f"(Qopp {size})" if value < 0 else size


def linear(form: Sparse) -> str:
    """The sum of entry * variable. The checker counts variables from 1.

    >>> linear({0: fmpq(3)})
    '(Mul (Num (over 0x3 0x1)) (Var 1))'
    """
    terms = [f"(Mul (Num {fraction(entry)}) (Var {j + 1}))" for j, entry in form.items() if entry]
    return _by_halves("Add", terms, " ") if terms else "zero"


def polynomial(*coefficients: fmpq) -> str:
    """In the first variable, from the highest power down.

    >>> polynomial(fmpq(1), fmpq(2))
    '(Add (Mul (Num (over 0x1 0x1)) (Var 1)) (Num (over 0x2 0x1)))'
    """
    *higher, last = coefficients
    constant = f"(Num {fraction(last)})"
    return f"(Add (Mul {polynomial(*higher)} (Var 1)) {constant})" if any(higher) else constant


def all_of(evidence: Sequence[str]) -> str:
    """The sum of pieces of evidence."""
    return _by_halves("Both", evidence, "\n  ") if evidence else "Nothing"


def listing(items: Iterable[str]) -> str:
    """A Coq list, in groups if it is long."""
    singles = [f"({item} :: nil)" for item in items]
    joined = chain(singles, " ++\n  ") or "nil"
    return f"({joined})"


def _by_halves(constructor: str, items: Sequence[str], gap: str) -> str:
    """Coq's work grows with the depth of a term."""
    if len(items) == 1:
        return items[0]
    half = len(items) // 2
    left = _by_halves(constructor, items[:half], gap)
    right = _by_halves(constructor, items[half:], gap)
    return f"({constructor} {left}{gap}{right})"
