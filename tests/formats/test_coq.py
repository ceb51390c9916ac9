"""The Coq export. Coq is the oracle; most tests are skipped without it."""

import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from flint import fmpq, fmpz

import exactmtp
from exactmtp.base.numbers import INF, NEG_INF
from exactmtp.formats.coq.machinery import CHECKER
from exactmtp.formats.coq.short_witness import shortened
from exactmtp.formats.coq.syntax import comment, identifiers
from exactmtp.formats.coq.writer import MAX_SIZE, coq_text
from exactmtp.model.certificate import Bounds, Change, Convexity, Named, Nearby, Squares
from exactmtp.model.from_arrays import qp_problem

needs_coq = pytest.mark.skipif(shutil.which("coqc") is None, reason="Coq is not installed")
IMPORTS = "From Coq Require Import Reals Lra."
LIBRARY_AXIOMS = {
    "ClassicalDedekindReals.sig_forall_dec",
    "FunctionalExtensionality.functional_extensionality_dep",
}
KINKED = {"points": [[0, -1], [0, 1], [2, 3]], "left": 0, "right": 0, "value": 0}
AWKWARD = ["a*) Axiom oops : False. (*", 'say "', "Qed", "R", "a b", "a_b", "a-b", "é\n", "(*"]
WORKSHOP = {
    "sense": "max",
    "constant": 5,
    "columns": {"a": {"lower": 0, "cost": "3*x"}, "b": {"lower": 0, "cost": "2*x"}},
    "rows": {
        "wood": {"coefficients": {"a": 1, "b": 1}, "upper": 4},
        "time": {"coefficients": {"a": 3, "b": 1}, "upper": 7},
    },
}
# Each model, and a part of what its theorem must say.
MODELS = [
    (WORKSHOP, "forall x, feasible x -> objective x <= 14.5"),
    ({"columns": {name: {"lower": 1, "cost": "x"} for name in AWKWARD}}, "objective point = 9"),
    ({"columns": {"a": {"lower": 2, "upper": 1}}}, "forall x, ~ feasible x"),
    ({"columns": {"a": {"lower": 2}}, "rows": {"r": {"coefficients": {"a": 1}, "upper": 1}}}, "~ feasible x"),
    (
        {"columns": {"a": {"cost": "-4*x"}}, "rows": {"r": {"coefficients": {"a": 1}, "curve": KINKED}}},
        "exists x, feasible x /\\ objective x < bound",
    ),
    (
        {"columns": {"a": {"cost": "-2*x"}}, "rows": {"r": {"coefficients": {"a": 1}, "curve": KINKED}}},
        "objective point = (-0.5)",
    ),
    (  # concave only by regrouping
        {
            "sense": "max",
            "columns": {"a": {"cost": "-x**2 + 3*x"}, "b": {"cost": "-x**2", "lower": -5}},
            "quadratic": {"a": {"b": -1}},
        },
        "objective point = 3",
    ),
    (  # the bound holds the cost away from its least value
        {"columns": {"a": {"lower": 1, "cost": "x**2 + abs(x - 2)"}}},
        "objective point = 2",
    ),
    ({"columns": {"a": {"curve": KINKED}}, "quadratic": {"a": {"a": "-1/2"}}}, "Theorem not_convex"),
]


def coqc(tmp_path, text):
    (tmp_path / "proof.v").write_text(text)
    return subprocess.run(["coqc", "proof.v"], cwd=tmp_path, capture_output=True, text=True, timeout=300)


def joined(texts):
    """One file for all, since the library and the checker take most of the time."""
    bodies = [text.replace(IMPORTS, "").replace(CHECKER, "") for text in texts]
    modules = [f"Module M{k}.\n{body}\nEnd M{k}." for k, body in enumerate(bodies)]
    return "\n".join([IMPORTS, CHECKER, *modules])


def theorem(document):
    problem = exactmtp.from_dict(document)
    return coq_text(problem, exactmtp.solve(problem).certificate)


def vector(**entries):
    return Named({name: fmpz(entry) for name, entry in entries.items()}, fmpz(1))


def theorems_of_bounds():
    problem = exactmtp.from_dict(WORKSHOP)
    yield coq_text(problem, Bounds(vector(a=1), vector(wood=3), fmpq(7), fmpq(18)))
    yield coq_text(problem, Bounds(None, vector(wood=3), NEG_INF, fmpq(17)))
    yield coq_text(problem, Bounds(vector(a=1), None, fmpq(8), INF))


def theorems_of_witnesses():
    """Q = (a + 2b + 2c)² + (b + c)², by each kind of witness."""
    quadratic = {"a": {"a": 1, "b": 2, "c": 2}, "b": {"b": 5, "c": 5}, "c": {"c": 5}}
    problem = exactmtp.from_dict({"columns": {"a": {}, "b": {}, "c": {}}, "quadratic": quadratic})
    forms = [[fmpz(entry) for entry in form] for form in ([1, 2, 2], [0, 1, 1])]
    kernel = {"c": vector(b=-2, c=2)}
    for witness in (
        Convexity([Squares(fmpq(1), ["a", "b", "c"], forms)], {}, None),
        Convexity([Squares(fmpq(1), ["a", "b", "c"], forms[:1])], kernel, None),
        Convexity([], kernel, vector(a=9, b=4)),
    ):
        yield coq_text(problem, Bounds(None, vector(), fmpq(0), INF, vector(b=1, c=-1), witness))


def portfolio(assets):
    """Long only, with the covariance of seeded samples: a dense QP of doubles."""
    returns = np.random.default_rng(0).normal(0.01, 0.05, (4 * assets, assets))
    gains = returns.mean(axis=0) / 20
    return qp_problem(np.cov(returns.T), -gains, A=np.ones((1, assets)), b=[1], lb=np.zeros(assets))


def nearby_theorem():
    problem = exactmtp.from_dict({"columns": {"a*)": {"lower": "1.001", "upper": 1, "cost": "x"}}})
    changed = exactmtp.from_dict({"columns": {"a*)": {"lower": 1, "upper": 1, "cost": "x"}}})
    changes = {"a*)": Change(lower=fmpq(-1, 1000))}
    return coq_text(problem, Nearby(fmpq(1, 1000), {}, changes, exactmtp.solve(changed).certificate))


@pytest.mark.parametrize(("document", "words"), MODELS)
def test_the_theorem_says_what_is_true(document, words):
    assert words in theorem(document)


@needs_coq
def test_coq_accepts_every_kind_with_the_axioms_of_its_library(tmp_path):
    texts = [theorem(document) for document, _ in MODELS]
    texts += [*theorems_of_bounds(), *theorems_of_witnesses(), nearby_theorem()]
    # Listing axioms is slow, so it is done once, for a term that holds all the theorems.
    names = [f"M{k}." + re.search(r"Theorem (\w+)", text)[1] for k, text in enumerate(texts)]
    texts = [text.partition("Print Assumptions")[0] for text in texts]
    listing = f"Definition all := ({', '.join(names)}). Print Assumptions all. Fail Check M1.oops."
    result = coqc(tmp_path, joined([*texts, listing]))
    assert result.returncode == 0, result.stderr
    assert set(re.findall(r"^[\w.]+(?=\s+:)", result.stdout, re.MULTILINE)) == LIBRARY_AXIOMS


@needs_coq
def test_coq_accepts_a_dense_qp_of_doubles(tmp_path):
    problem = portfolio(10)
    text = coq_text(problem, exactmtp.solve(problem).certificate)
    result = coqc(tmp_path, text.partition("Print Assumptions")[0])
    assert result.returncode == 0, result.stderr


def test_a_long_exact_factor_gives_way_to_a_short_one():
    problem = portfolio(10)
    certificate = exactmtp.solve(problem).certificate
    short = shortened(problem, certificate.convexity)
    assert exactmtp.check(problem, replace(certificate, convexity=short))
    assert max(abs(entry) for block in short.squares for form in block.forms for entry in form) < 2**32


@needs_coq
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Fact (over 0x3 0x2)", "Fact (over 0x5 0x2)"),
        ("row_wood x <= 4", "row_wood x <= 5"),
        ("14.5", "14.4"),
        ("14.5", "14.6"),
    ],
    ids=["multiplier", "bound", "lower optimum", "higher optimum"],
)
def test_coq_rejects_an_altered_file(tmp_path, old, new):
    text = theorem(WORKSHOP)
    assert old in text
    result = coqc(tmp_path, text.replace(old, new))
    assert result.returncode != 0
    assert '"true = true"' in result.stderr  # the checker ran, and said false


def test_a_nearby_theorem_states_the_changed_model_and_says_so():
    text = nearby_theorem()
    assert "NEARBY MODEL" in text
    assert "Theorem nearby_model_optimal" in text
    assert "(x col_a__ = 1)" in text


def test_names_stay_text():
    words = identifiers("col_", AWKWARD)
    assert len(set(words)) == len(AWKWARD)
    assert all(re.fullmatch(r"col_[A-Za-z0-9_']*", word) for word in words)
    assert all(re.fullmatch(r'\(\* [^*"\n]* \*\)', comment(name)) for name in AWKWARD)


def test_refusals_give_the_reason():
    problem = exactmtp.from_dict(WORKSHOP)
    proof = exactmtp.solve(problem).certificate
    for model, certificate, reason in [
        (problem, replace(proof, objective=fmpq(15)), "not valid"),
        (problem, Bounds(None, None, NEG_INF, INF), "no finite bound"),
        (problem.changed(integers=frozenset([0])), proof, "integer"),
        (exactmtp.from_dict({"columns": {"a": {"cost": "exp(x)"}}}), proof, "smooth"),
        (exactmtp.from_dict({"columns": {f"c{j}": {} for j in range(MAX_SIZE + 1)}}), proof, "too large"),
    ]:
        with pytest.raises(exactmtp.InputError, match=reason):
            coq_text(model, certificate)


def test_both_commands_write_the_theorem(run, tmp_path):
    exactmtp.write(exactmtp.from_dict(WORKSHOP), "model.json")
    (tmp_path / "answer.json").write_text('{"status": "optimal", "x": {"a": 0, "b": 0}}')
    assert run("solve", "model.json", "--coq", "solved.v").exit_code == 0
    assert run("certify", "model.json", "answer.json", "--coq", "judged.v").exit_code == 1
    for name in "solved.v", "judged.v":
        assert "objective point = 14.5" in (tmp_path / name).read_text()
    assert "my_proof.v" in run("solve", "model.json", "--coq", "my-proof.v").stderr
    assert "would overwrite" in run("solve", "model.json", "--coq", "model.json").stderr


def test_a_refusal_loses_no_work(run, tmp_path):
    exactmtp.write(exactmtp.from_dict({"columns": {"a": {"cost": "exp(x) - x"}}}), "smooth.json")
    early = run("solve", "smooth.json", "--coq", "proof.v")
    assert (early.exit_code, early.stdout) == (2, "")
    exactmtp.write(exactmtp.from_dict({"columns": {"a": {"lower": "1e-4000", "cost": "x"}}}), "long.json")
    late = run("solve", "long.json", "--coq", "proof.v", "--certificate", "proof.json", "--json")
    assert (late.exit_code, late.document["status"]) == (2, "optimal")
    assert "too large for Coq" in late.stderr
    assert (tmp_path / "proof.json").exists()
    assert not (tmp_path / "proof.v").exists()
