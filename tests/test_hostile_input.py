"""Seeded fuzzing of the JSON, DIMACS, matrix and expression readers and the checker, and the limits.

Set EXACTMTP_FUZZ_ROUNDS for a longer run. The MPS, LP and solution readers are fuzzed in tests/formats.
"""

import json
import os
import random
import re
import subprocess
import sys
from contextlib import suppress

import pytest

import exactmtp
from exactmtp import InputError
from exactmtp.formats.matrices import read_matrix
from exactmtp.solvers.results.answers import proved
from tests.formats.test_dimacs import NETWORK
from tests.test_compatibility import EXPECTED, FOLDER

ROUNDS = int(os.environ.get("EXACTMTP_FUZZ_ROUNDS", "150"))
WORDS = [
    "0",
    "1",
    "-1",
    "1/3",
    "inf",
    "-inf",
    "1e400",
    "1e-400",
    "",
    "x",
    "a",
    "x0",
    "r",
    "nan",
    "max",
    "\ud800",
]
VALUES = [*WORDS, None, True, False, 0, -2, 0.5, [], {}, [[]], [["0", "0"]], {"values": {}}, "exp(x)", "x**2"]
TOKENS = [
    *WORDS[:11],
    "(",
    ")",
    "+",
    "-",
    "*",
    "/",
    "**",
    ",",
    "|",
    "2",
    "abs(",
    "max(",
    "log(",
    "exp(",
    "sqrt(",
    "\n",
    " ",
]


def mutated_text(text, rng):
    tokens = re.findall(r"[\w.]+|\*\*|\s|.", text)
    for _ in range(rng.randint(1, 3)):
        k = rng.randrange(len(tokens) + 1)
        tokens[k : k + rng.randint(0, 1)] = rng.choice(
            [[], [rng.choice(TOKENS)], rng.choices(tokens or TOKENS, k=2)]
        )
    return "".join(tokens)


def mutated_json(value, rng):
    if isinstance(value, dict | list) and value and rng.random() < 0.9:
        key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
        value = value.copy()
        if rng.random() < 0.15:
            del value[key]
        else:
            value[key] = mutated_json(value[key], rng)
        return value
    return mutated_text(value, rng) if isinstance(value, str) and rng.random() < 0.5 else rng.choice(VALUES)


@pytest.mark.parametrize("name", EXPECTED)
def test_mutated_models_and_certificates_prove_nothing_false(name, tmp_path):
    rng, rejected = random.Random(name), 0
    originals = [json.loads((FOLDER / f"{name}.{part}.json").read_text()) for part in ("model", "proof")]
    paths = tmp_path / "model.json", tmp_path / "proof.json"
    for _ in range(ROUNDS):
        victim = rng.randrange(2)
        for k, (path, document) in enumerate(zip(paths, originals)):
            path.write_text(json.dumps(mutated_json(document, rng) if k == victim else document))
        with suppress(InputError):
            claimed = proved(exactmtp.read(paths[0]), exactmtp.read_certificate(paths[1]))
            if claimed.certificate is None:
                rejected += 1
            elif (truth := exactmtp.solve(claimed.problem, time_limit=2)).status != "nonconvex":
                assert claimed.status != "nonconvex"
                assert max(claimed.lower, truth.lower) <= min(claimed.upper, truth.upper)
                assert None in (claimed.attained, truth.attained) or claimed.attained == truth.attained
    assert rejected


@pytest.mark.parametrize(
    "text", ["max(-x, 2*x - 3) + |x - 1|**2/2", "2*(x + 1)*log(x + 1) - x", "1/sqrt(2*x) + x"]
)
def test_mutated_expressions_are_refused_or_convex(text):
    rng, accepted = random.Random(text), 0
    for _ in range(8 * ROUNDS):
        with suppress(InputError):
            f = exactmtp.Function(mutated_text(text, rng))
            left, middle, right = (f.enclose(x) for x in (1, 2, 3))
            assert middle.lower * 2 <= left.upper + right.upper
            accepted += 1
    assert accepted


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("m.min", NETWORK),
        ("m.mat", "2 3\n1 2 3\n4 5 6\n"),
        ("m.csv", "1,2\n3,4\n"),
        ("m.sol", '{"x": {"a1": 1}}'),
        ("m.sol", "s 1\nf 2 3 1\n"),
    ],
    ids=["dimacs", "mat", "csv", "json solution", "dimacs flow"],
)
@pytest.mark.filterwarnings("ignore::exactmtp.InputWarning")  # a mutated file may be read with a doubt
def test_mutated_files_are_read_or_refused(name, text, tmp_path):
    (tmp_path / "net.min").write_text(NETWORK)
    rng, network, refused = random.Random(text), exactmtp.read(tmp_path / "net.min"), 0
    read = {"m.min": exactmtp.read, "m.sol": lambda path: exactmtp.read_solution(network, path)}.get(
        name, read_matrix
    )
    for _ in range(2 * ROUNDS):
        (tmp_path / name).write_text(mutated_text(text, rng))
        try:
            read(tmp_path / name)
        except InputError as error:
            refused += error.path == str(tmp_path / name)
    assert refused


def model(cost="x", **column):
    return json.dumps({"format": "exactmtp-problem/1", "columns": {"a": {"cost": cost} | column}})


def proof(**parts):
    return json.dumps(
        {"format": "exactmtp-certificate/1", "claim": "optimal", "objective": "0", "x": {}, "y": {}} | parts
    )


BOMBS = {
    "exponent": lambda: (model(lower="1e999999999"), proof()),
    "digits": lambda: (model(lower="9" * 6_000_000), proof()),
    "tower": lambda: (model("9**9**9**9"), proof()),
    "product": lambda: (model("*".join(["9e9999"] * 10_000)), proof()),
    "brackets": lambda: (model("(" * 10**5 + "x" + ")" * 10**5), proof()),
    "signs": lambda: (model("-" * 10**5 + "x"), proof()),
    "nesting": lambda: (model(), '{"x":' * 10**6),
    "denominators": lambda: (
        model(),
        proof(x={"values": {str(k): f"1/{10**40 + k}" for k in range(40_000)}}),
    ),
    "squares": lambda: (
        model(),
        proof(convexity={"squares": [{"weight": "1", "support": ["a"] * 10**5, "forms": []}]}),
    ),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
@pytest.mark.parametrize("bomb", BOMBS)
def test_past_a_limit_comes_a_refusal_within_caps_on_memory_and_time(bomb, tmp_path, root):
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))

    paths = tmp_path / "m.json", tmp_path / "c.json"
    for path, text in zip(paths, BOMBS[bomb]()):
        path.write_text(text)
    command = [sys.executable, "-m", "exactmtp", "check", *paths]
    done = subprocess.run(command, cwd=root, preexec_fn=cap, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr[:7], done.stderr.count("\n")) == (2, "error: ", 1)
