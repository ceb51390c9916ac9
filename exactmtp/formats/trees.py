"""How the parts of a tree are written in JSON: each step is one short string. See docs/certificates.md."""

from __future__ import annotations

import re
from array import array
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import Any

from flint import fmpz

from exactmtp.base.errors import InputError
from exactmtp.base.limits import ticking
from exactmtp.base.numbers import quote
from exactmtp.formats import json_input
from exactmtp.formats.certificate_fields import decode_list
from exactmtp.model.tree import Entries, Lemma, Prices, Split, Step

MAX_DIGITS = 100_000  # of one integer. Python divides in quadratic time

_PLAIN_DIGITS = 4000  # Python itself converts no integer of over 4,300 digits
_INTEGER = rf"-?[0-9]{{1,{MAX_DIGITS}}}+"
_PLACE = r"[0-9]{1,9}+"
_ENTRIES = re.compile(rf"{_INTEGER}(?: {_PLACE}:{_INTEGER})*+")
_SPLIT = re.compile(rf"({_PLACE})(<=|>)({_INTEGER})")
_BOUND = re.compile(rf"({_PLACE})(>=|<=)({_INTEGER})")
_LEAF = "."


def _spell_entries(entries: Entries) -> str:
    """The denominator, then the distance from each place to the one before, with its numerator."""
    pairs = sorted(zip(entries.places, entries.numerators))
    gaps = [after - before for before, after in pairwise([0, *(place for place, _ in pairs)])]
    spell = str if isinstance(entries.numerators, array) else _spell_integer
    words = [f"{gap}:{spell(numerator)}" for gap, (_, numerator) in zip(gaps, pairs)]
    return " ".join([_spell_integer(entries.denominator), *words])


def _spell_integer(number: int) -> str:
    return str(fmpz(number))


def _spell_step(step: Step) -> str:
    if isinstance(step, Split):
        return f"{step.variable}{'>' if step.is_up_first else '<='}{_spell_integer(step.at)}"
    if step is None:
        return _LEAF
    tangent = "" if step.tangent is None else f" at {_spell_entries(step.tangent)}"
    return f"{'farkas' if step.is_farkas else 'y'} {_spell_entries(step.y)}{tangent}"


def _spell_steps(steps: Sequence[Step]) -> list[str]:
    return list(map(_spell_step, steps))


def _spell_lemma(lemma: Lemma) -> dict[str, Any]:
    relation = ">=" if lemma.sign > 0 else "<="
    bound = f"{lemma.variable}{relation}{_spell_integer(lemma.sign * lemma.bound)}"
    return {"bound": bound, "steps": _spell_steps(lemma.steps)}


def _integer(text: str) -> int:
    return int(text) if len(text) < _PLAIN_DIGITS else int(fmpz(text))


def _read_entries(text: str, where: str) -> Entries:
    if not _ENTRIES.fullmatch(text):
        shape = f"a denominator and pairs such as 3:-7, with at most {MAX_DIGITS:,} digits each"
        raise InputError(f"{where} must be {shape}, not {quote(text)}")
    denominator, *numbers = map(_integer, text.replace(":", " ").split())
    if 0 in numbers[2::2]:  # or one form could be far longer than the model, and be used at every leaf
        raise InputError(f"{where} lists a variable twice")
    return Entries(list(accumulate(numbers[::2])), numbers[1::2], denominator)


def _read_step(text: str, where: str) -> Step:
    if text == _LEAF:
        return None
    if split := _SPLIT.fullmatch(text):
        return Split(int(split[1]), _integer(split[3]), split[2] == ">")
    kind, _, vectors = text.partition(" ")
    if kind not in ("y", "farkas"):
        raise InputError(f"{where} is not a split, leaf, y or Farkas vector: {quote(text)}")
    y, has_tangent, tangent = vectors.partition(" at ")
    return Prices(
        _read_entries(y, where), _read_entries(tangent, where) if has_tangent else None, kind == "farkas"
    )


def _read_steps(value: Any, where: str) -> list[Step]:
    texts = enumerate(ticking(decode_list(value, str, where)), 1)
    return [_read_step(text, f"step {number} of {where}") for number, text in texts]


def _read_forms(value: Any, where: str) -> list[Entries]:
    texts = enumerate(decode_list(value, str, where), 1)
    return [_read_entries(text, f"form {number} of {where}") for number, text in texts]


def _read_lemma(value: Any, where: str) -> Lemma:
    parts = json_input.fields(value, where, ["bound", "steps"])
    text = parts.get("bound")
    bound = _BOUND.fullmatch(text) if isinstance(text, str) else None
    if bound is None:
        raise InputError(f'{where} needs a "bound" such as "3>=-7"')
    sign = 1 if bound[2] == ">=" else -1
    return Lemma(int(bound[1]), sign, sign * _integer(bound[3]), _read_steps(parts.get("steps"), where))


def _read_lemmas(value: Any, where: str) -> list[Lemma]:
    lemmas = enumerate(decode_list(value, object, where), 1)
    return [_read_lemma(lemma, f"lemma {number}") for number, lemma in lemmas]


# By the annotation of a field of `Tree`.
ENCODERS: dict[str, Callable[[Any], Any]] = {
    "Sequence[str]": list,
    "Sequence[Entries]": lambda forms: list(map(_spell_entries, forms)),
    "Sequence[Lemma]": lambda lemmas: list(map(_spell_lemma, lemmas)),
    "Sequence[Step]": _spell_steps,
}
DECODERS: dict[str, Callable[[Any, str], Any]] = {
    "Sequence[str]": lambda value, where: decode_list(value, str, where),
    "Sequence[Entries]": _read_forms,
    "Sequence[Lemma]": _read_lemmas,
    "Sequence[Step]": _read_steps,
}
