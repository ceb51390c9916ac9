"""Trees in files: their spelling, the way back, and what is refused."""

import json
import sys
from array import array
from dataclasses import replace

import pytest
from flint import fmpq

from exactmtp import InputError, check, read_certificate, write_certificate
from exactmtp.formats.trees import MAX_DIGITS
from exactmtp.model.certificate import Change, Convexity, Nearby, WithNearby
from exactmtp.model.tree import Entries, Lemma, Prices, Split
from tests.support.trees import LEAF, farkas, integer_model, prices, tree

MODEL = integer_model({"columns": {"n": {"lower": 0, "cost": "x"}}}, "n")
STEPS = [
    *(prices({2: "-1/2", 7: 3}, {0: "1/3"}), Split(0, -4), farkas({}), LEAF),
    *(Split(12, 5, True), LEAF, LEAF),
]
LEMMAS = [Lemma(3, 1, -7, [LEAF]), Lemma(0, -1, 2, [prices({1: 1}), LEAF])]
TREE = tree(MODEL, STEPS, "1/3", x=[2], forms=[{0: 1, 1: -2}], lemmas=LEMMAS)
NEARBY = Nearby(fmpq(1, 9), {}, {"n": Change(lower=fmpq(-1, 9))}, TREE)
DOCUMENT = {
    "format": "exactmtp-certificate/3",
    "claim": "tree",
    "x": {"values": {"n": "2"}},
    "lower": "1/3",
    "upper": "inf",
    "columns": ["n"],
    "rows": [],
    "forms": ["1 0:1 1:-2"],
    "lemmas": [{"bound": "3>=-7", "steps": ["."]}, {"bound": "0<=-2", "steps": ["y 1 1:1", "."]}],
    "steps": ["y 2 2:-1 5:6 at 3 0:1", "0<=-4", "farkas 1", ".", "12>5", ".", "."],
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.json"


def copy_of(certificate, path):
    write_certificate(certificate, path)
    return read_certificate(path)


def refusal(document, path):
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match=r"proof\.json") as caught:
        read_certificate(path)
    return str(caught.value)


def test_the_spelling(path):
    assert copy_of(TREE, path) == TREE
    assert json.loads(path.read_text()) == DOCUMENT


@pytest.mark.parametrize(
    "certificate",
    [
        replace(TREE, x=None),
        replace(TREE, convexity=Convexity([], {}, None)),
        NEARBY,
        WithNearby(TREE, NEARBY),
    ],
)
def test_each_kind_reads_back_and_needs_version_3(certificate, path):
    assert copy_of(certificate, path) == certificate
    document = json.loads(path.read_text())
    for version in 1, 2:
        earlier = document | {"format": f"exactmtp-certificate/{version}"}
        assert 'needs the format "exactmtp-certificate/3"' in refusal(earlier, path)


def test_entries_are_written_in_order_from_any_sequence(path):
    packed = Prices(Entries(array("i", [5, 2]), array("q", [-(2**62), 3]), 4))
    assert copy_of(tree(MODEL, [packed]), path).steps == [Prices(Entries([2, 5], [3, -(2**62)], 4))]


def test_integers_longer_than_python_converts(path):
    long = 10**5000 + 1
    proof = tree(MODEL, [Split(0, -long), prices({1: -long}), Prices(Entries([], [], long))])
    proof = replace(proof, lemmas=[Lemma(0, -1, long, [])])
    assert copy_of(proof, path) == proof


def test_a_tree_deeper_than_the_limit_of_recursion(path):
    depth = 5 * sys.getrecursionlimit()
    splits = [Split(0, at, True) for at in range(depth)]
    proof = copy_of(tree(MODEL, [prices({}), *splits, *[LEAF] * (depth + 1)], 0, 0, x=[0]), path)
    assert check(MODEL, proof)
    assert "leaves out a case" in check(MODEL, replace(proof, steps=proof.steps[:-1])).reason


@pytest.mark.parametrize("key", ["lower", "upper", "columns", "rows", "forms", "lemmas", "steps"])
def test_a_missing_key(key, path):
    assert f'needs "{key}"' in refusal({k: v for k, v in DOCUMENT.items() if k != key}, path)


@pytest.mark.parametrize("key", ["columns", "rows", "forms", "lemmas", "steps"])
@pytest.mark.parametrize("value", [None, ".", {}])
def test_what_is_no_list(key, value, path):
    assert f'"{key}" must be a list' in refusal(DOCUMENT | {key: value}, path)


@pytest.mark.parametrize(
    ("step", "words"),
    [
        *(
            (text, "is not a split")
            for text in ("", "..", "0<1", "0>=1", "-1<=0", "0<=1.5", "0<=٣", "0>1\n", 7)
        ),
        (f"{10**9}>0", "is not a split"),
        ("0>" + "9" * (MAX_DIGITS + 1), "is not a split"),
        *((text, "must be a denominator") for text in ("y", "y 1 ", "y 1 2", "y 1 -1:2", "y 1 1:1/2")),
        *((text, "must be a denominator") for text in ("y 1e3", "y 1 at ", "y 1 at 1 at 1", "farkas 1  1:1")),
        ("y 1 0:" + "9" * (MAX_DIGITS + 1), "at most 100,000 digits"),
        ("y 1 0:1 0:1", "lists a variable twice"),
        ("y 1 at 1 3:1 1:1 0:1", "lists a variable twice"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_step_is_named(step, words, path):
    message = refusal(DOCUMENT | {"steps": [".", step]}, path)
    assert 'step 2 of "steps"' in message and words in message and len(message) < len(str(path)) + 250


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"steps": [["."]]}, "a list of strings"),
        ({"columns": [None]}, "a list of strings"),
        ({"forms": ["1", "x"]}, 'form 2 of "forms" must be'),
        ({"lemmas": ["0>=1"]}, "lemma 1 must be a JSON object"),
        ({"lemmas": [{"steps": []}]}, 'lemma 1 needs a "bound"'),
        ({"lemmas": [{"bound": "0>1", "steps": []}]}, 'lemma 1 needs a "bound"'),
        ({"lemmas": [{"bound": ["0>=1"], "steps": []}]}, 'lemma 1 needs a "bound"'),
        ({"lemmas": [{"bound": "0>=1"}]}, "lemma 1 must be a list"),
        ({"lemmas": [{"bound": "0>=1", "steps": ["?"]}]}, "step 1 of lemma 1"),
        ({"lemmas": [{"bound": "0>=1", "steps": [], "y": 1}]}, "unknown key 'y'"),
        ({"y": {}}, "unknown key 'y'"),
    ],
)
def test_other_refusals(changes, words, path):
    assert words in refusal(DOCUMENT | changes, path)


@pytest.mark.parametrize("step", ["y 0", "y -1", "y 1 at 0", "y 1 999999999:1", "999999999>0", "0>0"])
def test_what_is_well_spelt_but_means_nothing_is_for_the_checker(step, path):
    path.write_text(json.dumps(DOCUMENT | {"lower": "-inf", "forms": [], "lemmas": [], "steps": [step, "."]}))
    assert not check(MODEL, read_certificate(path))
