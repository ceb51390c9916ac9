"""What fuzzing found, and each target of proofs_checks/fuzz on its seeds, so that none can rot."""

import tempfile
from pathlib import Path

import pytest

from exactmtp.base.errors import InputError
from exactmtp.checker.claims import Check
from exactmtp.formats.native import from_dict
from proofs_checks.fuzz import soundness
from proofs_checks.fuzz.targets import all_targets, dictionary

pytestmark = pytest.mark.filterwarnings("ignore::exactmtp.base.errors.InputWarning")

with tempfile.TemporaryDirectory() as scratch:
    TARGET_NAMES = list(all_targets(Path(scratch)))


@pytest.mark.parametrize("name", TARGET_NAMES)
def test_each_target_holds_on_its_seeds(tmp_path, name):
    target = all_targets(tmp_path)[name]
    assert target.seeds and dictionary(target)
    for seed in [b"", *target.seeds]:
        target.run(seed, tmp_path)


@pytest.mark.parametrize("kind", soundness.KINDS)
def test_the_oracles_catch_a_checker_that_accepts_everything(monkeypatch, kind):
    monkeypatch.setattr(soundness, "check", lambda *_: Check(True))
    with pytest.raises(AssertionError):
        for model in range(16):
            soundness.checker(bytes([model, 0, 0, soundness.KINDS.index(kind)]), None)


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
