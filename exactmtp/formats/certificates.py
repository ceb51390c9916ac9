"""Certificates as JSON. The format is described in docs/certificates.md."""

from __future__ import annotations

import dataclasses
import json
import math
import os
import re
from collections.abc import Callable, Iterator
from typing import Any

from flint import fmpq, fmpz

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import quote, rational
from exactmtp.formats import json_input
from exactmtp.formats.denominators import MAX_UNRELATED_BITS, fits_version_1, longest_shared, unrelated_bits
from exactmtp.formats.text import blaming, read_text, write_text
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import (
    Bounds,
    Certificate,
    Change,
    Convexity,
    EmptyDomain,
    Infeasible,
    Named,
    Nearby,
    Nonconvex,
    Optimal,
    Squares,
    Unbounded,
)

FORMAT = "exactmtp-certificate/1"
SECOND_FORMAT = "exactmtp-certificate/2"  # written only where version 1 has no way to say it
MAX_SQUARE_ENTRIES = 10**8

CLAIMS: dict[str, type[Certificate]] = {
    "optimal": Optimal,
    "bounds": Bounds,
    "infeasible": Infeasible,
    "empty_domain": EmptyDomain,
    "unbounded": Unbounded,
    "nonconvex": Nonconvex,
    "nearby": Nearby,
}

_SMOOTH = fmpz(10) ** 40 * math.factorial(30)  # what the denominators of a model's own numbers mostly divide


def claim_name(certificate: Certificate) -> str:
    return next(name for name, kind in CLAIMS.items() if isinstance(certificate, kind))


def write_certificate(certificate: Certificate, path: str | os.PathLike[str]) -> None:
    """Save a proof as JSON. It holds names and numbers, and no copy of the model."""
    vectors = (vector for _, vector in _vectors(certificate))
    is_version_1 = not isinstance(certificate, Nearby) and all(map(fits_version_1, vectors))
    version = FORMAT if is_version_1 else SECOND_FORMAT
    write_text(path, json.dumps({"format": version} | _document(certificate), indent=1) + "\n")


def _vectors(certificate: Certificate) -> Iterator[tuple[str, Named]]:
    """All the vectors, each with the key under which it stands."""
    if isinstance(certificate, Nearby):
        certificate = certificate.certificate
    for key, value in vars(certificate).items():
        parts = [*value.kernel.values(), value.scaling] if isinstance(value, Convexity) else [value]
        yield from ((key, part) for part in parts if isinstance(part, Named))


def _document(certificate: Certificate) -> dict[str, Any]:
    document: dict[str, Any] = {"claim": claim_name(certificate)}
    if isinstance(certificate, Nearby):
        return document | {
            "change": str(certificate.change),
            "rows": changes_document(certificate.rows),
            "columns": changes_document(certificate.columns),
            "certificate": _document(certificate.certificate),
        }
    for field in dataclasses.fields(certificate):
        if (value := getattr(certificate, field.name)) is not None:
            document[field.name] = _encode(value)
    return document


def changes_document(changes: dict[str, Change]) -> dict[str, dict[str, str]]:
    return {
        name: {part: str(amount) for part, amount in change._asdict().items() if amount}
        for name, change in changes.items()
    }


def _encode(value: Any) -> Any:
    if isinstance(value, Convexity):
        squares = [
            {"weight": str(weight), "support": support, "forms": [" ".join(map(str, form)) for form in forms]}
            for weight, support, forms in value.squares
        ]
        witness = {"squares": squares, "kernel": {name: _encode(z) for name, z in value.kernel.items()}}
        return witness if value.scaling is None else witness | {"scaling": _encode(value.scaling)}
    if not isinstance(value, Named):
        return value if isinstance(value, str | bool) else str(value)
    if fmpq in map(type, value.numerators.values()):
        return {"values": {name: str(fmpq(n) / value.denominator) for name, n in value.numerators.items()}}
    small = value.denominator if value.denominator.bit_length() <= 64 else value.denominator.gcd(_SMOOTH)
    large = value.denominator // small
    values, numerators = {}, {}
    for name, numerator in value.numerators.items():
        quotient, remainder = divmod(numerator, large)
        if remainder:
            numerators[name] = str(numerator)
        else:
            values[name] = str(fmpq(quotient, small))
    shared = {"denominator": str(value.denominator), "numerators": numerators} if numerators else {}
    return {"values": values} | shared


def read_certificate(path: str | os.PathLike[str]) -> Certificate:
    """Read a saved proof. Whether it holds is for `check` to say."""
    text = read_text(path)
    with blaming(path):
        document = json_input.load(text, FORMAT, SECOND_FORMAT)
        version = document.pop("format")
        if version == FORMAT and document.get("claim") == "nearby":
            raise InputError(f'the claim "nearby" needs the format "{SECOND_FORMAT}"')
        certificate = _decode(document)
        for key, vector in _vectors(certificate):
            if version == FORMAT and not fits_version_1(vector):
                longest = longest_shared(len(vector.numerators))
                raise InputError(f'the common denominator of "{key}" is longer than {longest:,} bits')
            if version != FORMAT and unrelated_bits(vector) > MAX_UNRELATED_BITS:
                raise InputError(f'the denominators of "{key}" have over {MAX_UNRELATED_BITS:,} bits in all')
        return certificate


def _decode(document: dict[str, Any]) -> Certificate:
    claim = document.get("claim")
    if not isinstance(claim, str) or claim not in CLAIMS:
        raise InputError(f'"claim" must be one of {", ".join(CLAIMS)}')
    fields = dataclasses.fields(CLAIMS[claim])
    json_input.fields(document, "the certificate", ["claim", *(field.name for field in fields)])
    values: dict[str, Any] = {}
    for field in fields:
        kind, optional, _ = str(field.type).partition(" | None")
        if field.name in document:
            values[field.name] = _DECODERS[kind](document[field.name], f'"{field.name}"')
        elif optional:
            values[field.name] = None
        else:
            raise InputError(f'a certificate of the claim "{claim}" needs "{field.name}"')
    return CLAIMS[claim](**values)


def _finite(value: Any, where: str) -> fmpq:
    return rational(json_input.number(value, where), where)


def _plain(kind: type, description: str) -> Callable[[Any, str], Any]:
    def decode(value: Any, where: str) -> Any:
        if not isinstance(value, kind):
            raise InputError(f"{where} must be {description}")
        return value

    return decode


def _named(value: Any, where: str) -> Named:
    parts = json_input.fields(value, where, ["values", "denominator", "numerators"])
    shared = _finite(parts.get("denominator", "1"), f"the denominator of {where}")
    if shared <= 0 or shared.q != 1:
        raise InputError(f"the denominator of {where} must be a positive integer")
    values, numerators = (
        {name: _finite(text, f"{quote(name)} in {where}") for name, text in entries.items()}
        for entries in (
            json_input.fields(parts.get(key, {}), f"{key} of {where}") for key in ("values", "numerators")
        )
    )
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


def _convexity(value: Any, where: str) -> Convexity:
    parts = json_input.fields(value, where, ["squares", "kernel", "scaling"])
    squares = [
        _squares(block, f"a block of {where}") for block in _list(parts.get("squares", []), object, where)
    ]
    if sum(len(block.support) ** 2 for block in squares) > MAX_SQUARE_ENTRIES:
        raise InputError(f"the squares of {where} have more than {MAX_SQUARE_ENTRIES:,} entries")
    kernel = json_input.fields(parts.get("kernel", {}), f"the kernel of {where}")
    return Convexity(
        squares,
        {name: _named(vector, f"the kernel of {where}") for name, vector in kernel.items()},
        _named(parts["scaling"], f"the scaling of {where}") if "scaling" in parts else None,
    )


def _squares(value: Any, where: str) -> Squares:
    parts = json_input.fields(value, where, ["weight", "support", "forms"])
    forms = _list(parts.get("forms"), str, f'"forms" in {where}')
    if not all(re.fullmatch(r"-?[0-9]++(?: -?[0-9]++)*+", form) for form in forms):
        raise InputError(f"a form in {where} must be integers with one space between them")
    return Squares(
        _finite(parts.get("weight"), f'"weight" in {where}'),
        _list(parts.get("support"), str, f'"support" in {where}'),
        [[fmpz(entry) for entry in form.split()] for form in forms],
    )


def _list(value: Any, kind: type, where: str) -> list[Any]:
    if not isinstance(value, list) or not all(isinstance(entry, kind) for entry in value):
        raise InputError(f"{where} must be a list{' of strings' if kind is str else ''}")
    return value


def _changes(value: Any, where: str) -> dict[str, Change]:
    changes = {}
    for name, parts in json_input.fields(value, where).items():
        place = f"the change of {quote(name)} in {where}"
        amounts = json_input.fields(parts, place, Change._fields)
        changes[name] = Change(**{part: _finite(amount, place) for part, amount in amounts.items()})
    return changes


def _inner(value: Any, where: str) -> Certificate:
    document = json_input.fields(value, where)
    if document.get("claim") not in ("optimal", "bounds"):
        raise InputError(f'the claim of {where} must be "optimal" or "bounds"')
    return _decode(document)


_DECODERS: dict[str, Callable[[Any, str], Any]] = {
    "Named": _named,
    "Convexity": _convexity,
    "dict[str, Change]": _changes,
    "Optimal | Bounds": _inner,
    "fmpq": _finite,
    "Extended": json_input.number,
    "str": _plain(str, "a string"),
    "bool": _plain(bool, "true or false"),
}
