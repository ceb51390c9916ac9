"""How vectors, witnesses of convexity and the other fields of a certificate are written in JSON.

A decoder takes the JSON value and `where`, the words that name its place in a message.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import Any

from flint import fmpq, fmpz

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import quote, rational
from exactmtp.formats import json_input
from exactmtp.formats.denominators import longest_shared
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import (
    Change,
    Convexity,
    Named,
    Squares,
)

MAX_SQUARE_ENTRIES = 10**8  # a short file could otherwise make the checker build a huge matrix

_SHORT_BITS = 64  # a denominator up to this length may be repeated in every entry
_SMOOTH = fmpz(10) ** 40 * math.factorial(30)  # most denominators of a model's own numbers divide this


def encode_field(value: Any) -> Any:
    if isinstance(value, Convexity):
        return _encode_convexity(value)
    if isinstance(value, Named):
        return _encode_vector(value)
    return value if isinstance(value, str | bool) else str(value)


def _encode_convexity(convexity: Convexity) -> dict[str, Any]:
    squares = [
        {"weight": str(weight), "support": support, "forms": [" ".join(map(str, form)) for form in forms]}
        for weight, support, forms in convexity.squares
    ]
    kernel = {name: _encode_vector(vector) for name, vector in convexity.kernel.items()}
    witness: dict[str, Any] = {"squares": squares, "kernel": kernel}
    if convexity.scaling is not None:
        witness["scaling"] = _encode_vector(convexity.scaling)
    return witness


def _encode_vector(vector: Named) -> dict[str, Any]:
    """Entries with a short denominator are written as fractions. The others share one long denominator."""
    denominator = vector.denominator
    if fmpq in map(type, vector.numerators.values()):
        return {"values": {name: str(fmpq(n) / denominator) for name, n in vector.numerators.items()}}
    short_part = denominator if denominator.bit_length() <= _SHORT_BITS else denominator.gcd(_SMOOTH)
    long_part = denominator // short_part
    values = {}
    numerators = {}
    for name, numerator in vector.numerators.items():
        quotient, remainder = divmod(numerator, long_part)
        if remainder:
            numerators[name] = str(numerator)
        else:
            values[name] = str(fmpq(quotient, short_part))
    if not numerators:
        return {"values": values}
    return {"values": values, "denominator": str(denominator), "numerators": numerators}


def decode_finite(value: Any, where: str) -> fmpq:
    return rational(json_input.number(value, where), where)


def decoder_of_plain(kind: type, description: str) -> Callable[[Any, str], Any]:
    def decode(value: Any, where: str) -> Any:
        if not isinstance(value, kind):
            raise InputError(f"{where} must be {description}")
        return value

    return decode


def decode_vector(value: Any, where: str) -> Named:
    parts = json_input.fields(value, where, ["values", "denominator", "numerators"])
    shared = decode_finite(parts.get("denominator", "1"), f"the denominator of {where}")
    if shared <= 0 or shared.q != 1:
        raise InputError(f"the denominator of {where} must be a positive integer")
    values = _decode_entries(parts, "values", where)
    numerators = _decode_entries(parts, "numerators", where)
    if twice := values.keys() & numerators.keys():
        raise InputError(f"{quote(min(twice))} is given twice in {where}")
    if any(numerator.q != 1 for numerator in numerators.values()):
        raise InputError(f"the numerators of {where} must be integers")
    longest = longest_shared(len(values) + len(numerators))
    if shared.p.bit_length() > longest:
        raise InputError(f"the common denominator of {where} is longer than {longest:,} bits")
    over_shared = Vector([numerator.p for numerator in numerators.values()], shared.p)
    entries, denominator = Vector.of(list(values.values())).joined(over_shared)
    return Named(dict(zip([*values, *numerators], entries)), denominator)


def _decode_entries(parts: dict[str, Any], key: str, where: str) -> dict[str, fmpq]:
    entries = json_input.fields(parts.get(key, {}), f"{key} of {where}")
    return {name: decode_finite(text, f"{quote(name)} in {where}") for name, text in entries.items()}


def decode_convexity(value: Any, where: str) -> Convexity:
    parts = json_input.fields(value, where, ["squares", "kernel", "scaling"])
    squares = [
        _decode_squares(block, f"a block of {where}")
        for block in decode_list(parts.get("squares", []), object, where)
    ]
    if sum(len(block.support) ** 2 for block in squares) > MAX_SQUARE_ENTRIES:
        raise InputError(f"the squares of {where} have more than {MAX_SQUARE_ENTRIES:,} entries")
    kernel = json_input.fields(parts.get("kernel", {}), f"the kernel of {where}")
    return Convexity(
        squares,
        {name: decode_vector(vector, f"the kernel of {where}") for name, vector in kernel.items()},
        decode_vector(parts["scaling"], f"the scaling of {where}") if "scaling" in parts else None,
    )


def _decode_squares(value: Any, where: str) -> Squares:
    parts = json_input.fields(value, where, ["weight", "support", "forms"])
    forms = decode_list(parts.get("forms"), str, f'"forms" in {where}')
    if not all(re.fullmatch(r"-?[0-9]++(?: -?[0-9]++)*+", form) for form in forms):
        raise InputError(f"a form in {where} must be integers with one space between them")
    return Squares(
        decode_finite(parts.get("weight"), f'"weight" in {where}'),
        decode_list(parts.get("support"), str, f'"support" in {where}'),
        [[fmpz(entry) for entry in form.split()] for form in forms],
    )


def decode_list(value: Any, kind: type, where: str) -> list[Any]:
    if not isinstance(value, list) or not all(isinstance(entry, kind) for entry in value):
        raise InputError(f"{where} must be a list{' of strings' if kind is str else ''}")
    return value


def decode_changes(value: Any, where: str) -> dict[str, Change]:
    changes = {}
    for name, parts in json_input.fields(value, where).items():
        place = f"the change of {quote(name)} in {where}"
        amounts = json_input.fields(parts, place, Change._fields)
        changes[name] = Change(**{part: decode_finite(amount, place) for part, amount in amounts.items()})
    return changes
