"""What must hold of each parser, whatever bytes it is given. Only an InputError may refuse them."""

import re
from contextlib import suppress
from fractions import Fraction
from functools import cache
from xml.etree import ElementTree

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import Infinity, parse, to_fraction
from exactmtp.checker.claims import check
from exactmtp.formats.certificates import read_certificate, write_certificate
from exactmtp.formats.matrices import read_matrix
from exactmtp.formats.models import read, write
from exactmtp.formats.native import from_dict
from exactmtp.formats.numerals import spell
from exactmtp.formats.solutions import read_solution
from exactmtp.formats.solutions.json_claim import write_claim
from exactmtp.formats.text import read_text
from exactmtp.functions.syntax import parse_expression
from exactmtp.testing.journal import read_journal
from exactmtp.testing.junit import junit_text
from proofs_checks.fuzz.meanings import assert_denotes, assert_same_model
from tests.formats.samples import saved

MODEL_SUFFIXES = (".mps", ".lp", ".json", ".min")
MATRIX_SUFFIXES = (".txt", ".csv", ".mat")
COST_DOMAINS = ({}, {"lower": 0}, {"lower": 1, "upper": 2}, {"upper": -1}, {"lower": 1, "upper": 1})
MOST_VARIABLES = 2000  # of a model that is written too; one short DIMACS line can declare two million
NEXT_FILE = b"\n<next file>\n"  # a solver may write its answer in two
# Short enough for `Fraction`, which is the oracle, to be quick.
PLAIN_DECIMAL = re.compile(r"[-+]?([0-9]{1,200}\.?[0-9]{0,200}|\.[0-9]{1,200})([eE][-+]?[0-9]{1,3})?")

read_once = cache(read)


def chosen(options, data):
    """The first byte chooses among the options, and the others are the input."""
    return options[data[0] % len(options) if data else 0], data[1:]


def vacant(path):
    path.unlink(missing_ok=True)  # replacing a file makes some file systems wait for the disk
    return path


def survives_writing(problem, folder, suffix):
    copy = vacant(folder / f"copy{suffix}")
    try:
        write(problem, copy)
    except InputError:
        return
    assert_same_model(problem, read(copy, integers=True))


def model(suffix, data, folder):
    options = [(written, numbers) for numbers in ("exact", "double") for written in MODEL_SUFFIXES]
    (written, numbers), content = chosen(options, data)
    try:
        problem = read(saved(folder, f"model{suffix}", content), numbers=numbers, integers=True)
    except InputError:
        return
    if len(problem.costs) <= MOST_VARIABLES:
        survives_writing(problem, folder, written)


def expression(data, folder):
    options = [(domain, sense) for sense in ("min", "max") for domain in COST_DOMAINS]
    (domain, sense), content = chosen(options, data)
    column = domain | {"cost": content.decode(errors="replace")}
    try:
        problem = from_dict({"sense": sense, "columns": {"a": column}})
    except InputError:
        return
    assert_denotes(parse_expression(column["cost"]), problem.sign, problem.costs[0])
    survives_writing(problem, folder, ".json")


def number(data, folder):
    text = data.decode(errors="replace")
    if PLAIN_DECIMAL.fullmatch(text):
        assert to_fraction(parse(text)) == Fraction(text)
    try:
        value = parse(text)
    except InputError:
        return
    if not isinstance(value, Infinity):
        assert parse(spell(value)) == value


def matrix(data, folder):
    suffix, content = chosen(MATRIX_SUFFIXES, data)
    with suppress(InputError):
        width, rows = read_matrix(saved(folder, f"matrix{suffix}", content))
        assert all(0 <= j < width and entry for row in rows for j, entry in row.items())


def decoding(data, folder):
    with suppress(InputError):
        text = read_text(saved(folder, "text", data))
        assert text.strip() and "\r" not in text and "\0" not in text
        text.encode()  # a lone surrogate would fail in any later output


def certificate(models, data, folder):
    """The checker gets whatever is read, and judges it as it judges the copy that is written."""
    path, content = chosen(models, data)
    problem = read_once(path, integers=True)
    try:
        proof = read_certificate(saved(folder, "proof.json", content))
    except InputError:
        return
    copy = vacant(folder / "copy.json")
    write_certificate(proof, copy)
    assert check(problem, read_certificate(copy)).valid == check(problem, proof).valid


def solution(models, data, folder):
    path, content = chosen(models, data)
    problem = read_once(path, integers=True)
    files = [saved(folder, f"solution{k}", part) for k, part in enumerate(content.split(NEXT_FILE, 1))]
    try:
        claim = read_solution(problem, *files)
    except InputError:
        return
    copy = vacant(folder / "copy.json")
    write_claim(problem, claim, copy)
    again = read_solution(problem, copy)
    assert (again.status, again.objective) == (claim.status, claim.objective)
    for part in "x", "y", "reduced_costs", "ray":
        assert nonzeros(getattr(again, part)) == nonzeros(getattr(claim, part)), f"{part} has changed"


def journal(data, folder):
    """Reading loses no finished line, and the records that it gives make a report."""
    path = saved(folder, "journal", data)
    try:
        records = read_journal(path)
    except InputError:
        assert path.read_bytes() == data
        return
    assert path.read_bytes() == data[: data.rfind(b"\n") + 1]
    ElementTree.fromstring(junit_text(list(records.values())))


def nonzeros(vector):
    return {name: value for name, value in (vector or {}).items() if value}
