"""A damaged file is read or refused with an InputError. Nothing else may happen."""

import gzip
import random
import re
from contextlib import suppress

import pytest

from exactmtp.base.errors import InputError
from exactmtp.formats.models import read
from exactmtp.formats.solutions import read_solution
from tests.formats.samples import LP, MPS, SOLUTIONS, SOLVED, saved

pytestmark = pytest.mark.filterwarnings("ignore::exactmtp.base.errors.InputWarning")

ROUNDS = 150
ODD = ["", " ", "\n", "\t", "0", "-1", "1/0", "inf", "-1e30", "1e99999", "9" * 5000, *"²é$*#:[]=^.\\"]


def mutants(text, rounds):
    rng, pieces = random.Random(0), re.findall(r"\s+|\S+", text)
    for _ in range(rounds):
        mutant = list(pieces)
        for _ in range(rng.randint(1, 3)):
            start = rng.randrange(len(mutant) + 1)
            mutant[start : start + rng.choice([0, 1, 1, 1, 4, 1000])] = [
                rng.choice(rng.choice([ODD, pieces]))
            ]
        yield "".join(mutant)


@pytest.mark.parametrize(
    ("name", "text"), [("m.mps", MPS), ("fixed.mps", SOLVED), ("m.lp", LP)], ids=["free", "fixed", "lp"]
)
def test_models(tmp_path, name, text):
    for k, mutant in enumerate(mutants(text, 5 * ROUNDS)):
        with suppress(InputError):
            read(saved(tmp_path, name, mutant), numbers="exact" if k % 2 else "double", relax=True)


@pytest.mark.parametrize("dialect", SOLUTIONS)
def test_solutions(tmp_path, dialect):
    problem = read(saved(tmp_path, "m.mps", SOLVED))
    for mutant in mutants(SOLUTIONS[dialect][1], ROUNDS):
        with suppress(InputError):
            read_solution(problem, saved(tmp_path, "s", mutant))


@pytest.mark.parametrize(
    "data", [MPS.encode(), LP.encode("utf-16"), gzip.compress(MPS.encode(), mtime=0)], ids=len
)
def test_bytes(tmp_path, data):
    rng = random.Random(0)
    for _ in range(ROUNDS):
        at = rng.randrange(len(data))
        with suppress(InputError):
            read(saved(tmp_path, "m", data[:at] + rng.randbytes(rng.randrange(3)) + data[at + 1 :]))
