"""What fuzzing found, and each target of proofs_checks/fuzz on its seeds, so that none can rot."""

import tempfile
from pathlib import Path

import pytest

from exactmtp.base.errors import InputError, InputWarning
from exactmtp.formats.matrices import read_matrix
from exactmtp.formats.models import read, write
from exactmtp.formats.native import from_dict
from exactmtp.testing.journal import read_journal
from proofs_checks.fuzz.meanings import assert_same_model
from proofs_checks.fuzz.targets import all_targets, dictionary
from tests.formats.samples import saved, stated

pytestmark = pytest.mark.filterwarnings("ignore::exactmtp.base.errors.InputWarning")

with tempfile.TemporaryDirectory() as scratch:
    TARGET_NAMES = list(all_targets(Path(scratch)))


@pytest.mark.parametrize("name", TARGET_NAMES)
def test_each_target_holds_on_its_seeds(tmp_path, name):
    target = all_targets(tmp_path)[name]
    assert target.seeds and dictionary(target)
    for seed in [b"", *target.seeds]:
        target.run(seed, tmp_path)


@pytest.mark.parametrize(
    "cost",
    [
        "(1e9999*x)**9998*x",
        "exp(x)" + "*1e9999" * 4,
        "exp(x) + x**4" + "*1e9999" * 4,
        " + ".join(f"exp(x)/(1e9999 + {k})" for k in range(5)),
    ],
)
def test_smooth_costs_are_refused_before_their_numbers_grow_without_end(cost):
    with pytest.raises(InputError, match="more than 100,000 bits"):
        from_dict({"columns": {"a": {"lower": 0, "cost": cost}}})


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("character", ["\0", "\x1b", "\ud800"], ids=ascii)
def test_a_title_never_makes_a_written_model_unreadable(tmp_path, suffix, character):
    problem = from_dict({"name": f"a{character}b", "columns": {"x": {"cost": "x"}}})
    write(problem, tmp_path / f"m{suffix}")
    assert stated(read(tmp_path / f"m{suffix}")) == stated(problem)


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("bounds", ["x free", "x = 2", "1 <= x <= 3", "3 <= x <= 1"])
def test_a_cost_too_long_for_an_expression_survives_the_native_format(tmp_path, sense, bounds):
    problem = read(saved(tmp_path, "m.lp", f"{sense}\n {'7' * 40_000} x\nst\nbounds\n {bounds}\nend"))
    write(problem, tmp_path / "m.json")
    assert_same_model(problem, read(tmp_path / "m.json"))


@pytest.mark.parametrize("cost", ["neg(1, x)", "exp(x) + NEG(x, x)", "2*neg(1, 2, 3)"])
def test_neg_of_several_arguments_is_not_taken_for_minus_their_sum(cost):
    with pytest.raises(InputError, match=r"'neg' of \d argument"):
        from_dict({"columns": {"a": {"cost": cost}}})


def test_neg_is_not_silently_given_another_meaning_than_in_cvxpy():
    with pytest.warns(InputWarning, match="for the negative part write max"):
        problem = from_dict({"columns": {"a": {"cost": "neg(x)"}}})
    assert problem.costs[0].affine() == (-1, 0)


@pytest.mark.parametrize(
    "line",
    [
        b'{"model": 1e20, "outcome": "optimal", "reason": "", "seconds": 0, "key": "k"}',
        b'{"model": "a.lp", "outcome": [], "reason": "", "seconds": 0, "key": "k"}',
        b'{"model": "a.lp", "outcome": "optimal", "reason": "", "seconds": "0", "key": "k"}',
        b"[" * 100_000,
    ],
    ids=["model", "outcome", "seconds", "nesting"],
)
def test_a_damaged_journal_is_refused_at_its_line(tmp_path, line):
    with pytest.raises(InputError, match="journal:1: this is not the journal"):
        read_journal(saved(tmp_path, "journal", line + b"\n"))


def test_a_short_file_does_not_make_millions_of_empty_rows(tmp_path):
    assert read_matrix(saved(tmp_path, "empty.mat", "1e7 0")) == (0, [])
