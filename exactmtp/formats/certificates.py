"""Certificates as JSON. The format is described in docs/certificates.md."""

from __future__ import annotations

import dataclasses
import json
import os
from collections.abc import Callable, Iterator
from typing import Any

from exactmtp.base.errors import InputError
from exactmtp.formats import json_input
from exactmtp.formats.certificate_fields import (
    decode_changes,
    decode_convexity,
    decode_finite,
    decode_vector,
    decoder_of_plain,
    encode_field,
)
from exactmtp.formats.denominators import MAX_UNRELATED_BITS, fits_version_1, longest_shared, unrelated_bits
from exactmtp.formats.text import blaming, read_text, write_text
from exactmtp.formats.trees import DECODERS, ENCODERS
from exactmtp.model.certificate import (
    AsWritten,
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
    Tree,
    Unbounded,
    WithNearby,
    main_proof,
)

# A certificate is written in the earliest version that can express it.
FORMATS = "exactmtp-certificate/1", "exactmtp-certificate/2", "exactmtp-certificate/3"

CLAIMS: dict[str, type[Certificate]] = {
    "optimal": Optimal,
    "bounds": Bounds,
    "infeasible": Infeasible,
    "empty_domain": EmptyDomain,
    "unbounded": Unbounded,
    "nonconvex": Nonconvex,
    "nearby": Nearby,
    "tree": Tree,
}


def claim_name(certificate: Certificate) -> str:
    return next(name for name, kind in CLAIMS.items() if isinstance(main_proof(certificate), kind))


def write_certificate(certificate: Certificate, path: str | os.PathLike[str]) -> None:
    """Save `certificate` as a JSON file at `path`.

    The file holds names and numbers but no copy of the model, so keep the model too. It is compressed if
    `path` ends in .gz, .bz2 or .xz.

    Examples:
        >>> import exactmtp, json, pathlib, tempfile
        >>> problem = exactmtp.from_dict({"columns": {"wheat": {"lower": 2, "cost": "3*x"}}})
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "proof.json")
        ...     write_certificate(exactmtp.solve(problem).certificate, path)
        ...     saved = json.loads(path.read_text())
        >>> saved["claim"], saved["objective"]
        ('optimal', '6')
    """
    version = _first_version(certificate)
    if version == 1 and not all(fits_version_1(vector) for _, vector in _vectors(certificate)):
        version = 2
    write_text(path, json.dumps({"format": FORMATS[version - 1]} | _document(certificate), indent=1) + "\n")


def _first_version(certificate: Certificate) -> int:
    """The earliest version that has this kind of certificate."""
    if isinstance(certificate, Nearby):
        return max(2, _first_version(certificate.certificate))
    return 3 if isinstance(certificate, WithNearby | Tree) else 1


def _vectors(certificate: Certificate) -> Iterator[tuple[str, Named]]:
    """All the certificate's vectors, each with its JSON key."""
    for key, value in vars(certificate).items():
        if isinstance(value, Certificate):
            yield from _vectors(value)
        parts = [*value.kernel.values(), value.scaling] if isinstance(value, Convexity) else [value]
        yield from ((key, part) for part in parts if isinstance(part, Named))


def _document(certificate: Certificate) -> dict[str, Any]:
    if isinstance(certificate, WithNearby):
        return _document(certificate.certificate) | {"nearby": _document(certificate.nearby)}
    document: dict[str, Any] = {"claim": claim_name(certificate)}
    if isinstance(certificate, Nearby):
        return document | {
            "change": str(certificate.change),
            "rows": changes_document(certificate.rows),
            "columns": changes_document(certificate.columns),
            "certificate": _document(certificate.certificate),
        }
    for field in dataclasses.fields(certificate):
        value = getattr(certificate, field.name)
        if value is not None:
            document[field.name] = ENCODERS.get(str(field.type), encode_field)(value)
    return document


def changes_document(changes: dict[str, Change]) -> dict[str, dict[str, str]]:
    return {
        name: {part: str(amount) for part, amount in change._asdict().items() if amount}
        for name, change in changes.items()
    }


def read_certificate(path: str | os.PathLike[str]) -> Certificate:
    """Read the certificate that was saved at `path`.

    A malformed file raises `InputError`. Reading does not verify the proof: pass it to `check` for that.

    Examples:
        >>> import exactmtp, pathlib, tempfile
        >>> problem = exactmtp.from_dict({"columns": {"wheat": {"lower": 2, "cost": "3*x"}}})
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "proof.json")
        ...     write_certificate(exactmtp.solve(problem).certificate, path)
        ...     certificate = read_certificate(path)
        >>> bool(exactmtp.check(problem, certificate))
        True
    """
    text = read_text(path)
    with blaming(path):
        document = json_input.load(text, *FORMATS)
        version = FORMATS.index(document.pop("format")) + 1
        certificate = _with_nearby(document) if "nearby" in document else _decode(document)
        if version < _first_version(certificate):
            needed = FORMATS[_first_version(certificate) - 1]
            raise InputError(f'a certificate of this kind needs the format "{needed}"')
        for key, vector in _vectors(certificate):
            if version == 1 and not fits_version_1(vector):
                longest = longest_shared(len(vector.numerators))
                raise InputError(f'the common denominator of "{key}" is longer than {longest:,} bits')
            if version > 1 and unrelated_bits(vector) > MAX_UNRELATED_BITS:
                raise InputError(f'the denominators of "{key}" have over {MAX_UNRELATED_BITS:,} bits in all')
        return certificate


def _with_nearby(document: dict[str, Any]) -> WithNearby:
    nearby = _decode(json_input.fields(document.pop("nearby"), '"nearby"'))
    certificate = _decode(document)
    if not isinstance(nearby, Nearby) or not isinstance(certificate, AsWritten):
        raise InputError(
            'the key "nearby" must hold the claim "nearby", beside a claim about the model itself'
        )
    return WithNearby(certificate, nearby)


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


def _inner(value: Any, where: str) -> Certificate:
    document = json_input.fields(value, where)
    if document.get("claim") not in ("optimal", "bounds", "tree"):
        raise InputError(f'the claim of {where} must be "optimal" or "bounds", or a "tree"')
    return _decode(document)


# By the annotation of a field in exactmtp.model.certificate.
_DECODERS: dict[str, Callable[[Any, str], Any]] = {
    "Named": decode_vector,
    "Convexity": decode_convexity,
    "dict[str, Change]": decode_changes,
    "Optimal | Bounds | Tree": _inner,
    "fmpq": decode_finite,
    "Extended": json_input.number,
    "str": decoder_of_plain(str, "a string"),
    "bool": decoder_of_plain(bool, "true or false"),
    **DECODERS,
}
