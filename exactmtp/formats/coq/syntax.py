"""Numbers, sums and names as Coq text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from flint import fmpq, fmpz

from exactmtp.base.errors import InputError

MAX_DIGITS = 3000  # Coq multiplies bit by bit, so longer numbers are out of its reach
_DECIMAL_PLACES = 20  # a longer decimal is no easier to read than a fraction
_GROUP = 24  # Coq's work on a chain of terms grows with its square, so long chains are bracketed
_NAME_LENGTH = 60  # of an identifier; a comment gives the whole name


def digits(integer: fmpz) -> str:
    """The integer in decimal, unless it is too long for Coq.

    >>> digits(fmpz(12))
    '12'
    """
    text = str(integer)
    if len(text) > MAX_DIGITS:
        raise InputError(f"too large for Coq: a number has {len(text):,} digits; the limit is {MAX_DIGITS:,}")
    return text


def number(value: fmpq) -> str:
    """An exact numeral that can stand anywhere.

    >>> number(fmpq(3)), number(fmpq(1, 40)), number(fmpq(-1, 3))
    ('3', '0.025', '(-1/3)')
    """
    if value.q == 1:
        text = digits(value.p)
    elif 10**_DECIMAL_PLACES % value.q == 0:
        padded = digits((abs(value) * 10**_DECIMAL_PLACES).p).zfill(_DECIMAL_PLACES + 1)
        text = f"{padded[:-_DECIMAL_PLACES]}.{padded[-_DECIMAL_PLACES:].rstrip('0')}"
        if value < 0:
            text = "-" + text
    else:
        return f"({digits(value.p)}/{digits(value.q)})"
    return f"({text})" if value < 0 else text


def chain(items: Sequence[str], separator: str) -> str:
    """The items joined, in nested groups if there are many.

    >>> chain(["a", "b"], " & ")
    'a & b'
    """
    while len(items) > _GROUP:
        groups = [items[k : k + _GROUP] for k in range(0, len(items), _GROUP)]
        items = [f"({separator.join(group)})" if len(group) > 1 else group[0] for group in groups]
    return separator.join(items)


def total(terms: Iterable[tuple[fmpq, str]], gap: str = " ") -> str:
    """The sum of coefficient * factor. An empty factor makes a constant.

    >>> total([(fmpq(1), "a"), (fmpq(-2), "b"), (fmpq(0), "c"), (fmpq(5), "")])
    'a - 2 * b + 5'
    """
    products = []
    for coefficient, factor in terms:
        if not coefficient:
            continue
        size = number(abs(coefficient))
        product = f"{size} * {factor}".removeprefix("1 * ") if factor else size
        products.append(f"- {product}" if coefficient < 0 else product)
    return chain(products, f"{gap}+ ").replace("+ - ", "- ") or "0"


def identifiers(prefix: str, names: Sequence[str]) -> list[str]:
    """Distinct identifiers. The prefix keeps them from keywords, and a plain name is never altered.

    >>> identifiers("col_", ["a b", "a_b", "Qed"])
    ["col_a_b'0", 'col_a_b', 'col_Qed']
    """
    words = [re.sub(r"[^A-Za-z0-9_]", "_", name[:_NAME_LENGTH]) for name in names]
    taken = {word for word, name in zip(words, names) if word == name}
    result = []
    for place, (word, name) in enumerate(zip(words, names)):
        clashes = word != name and word in taken
        result.append(f"{prefix}{word}'{place}" if clashes else prefix + word)
        taken.add(word)
    return result


def comment(name: str) -> str:
    r"""A name as a comment. Only `*` and `"` mean anything to Coq there; they are escaped, as is non-ASCII.

    >>> print(comment("a*) b"))
    (* 'a\x2a) b' *)
    """
    escaped = name.encode("unicode_escape").decode("ascii").replace("*", r"\x2a").replace('"', r"\x22")
    return f"(* '{escaped}' *)"
