"""The targets by name, each with its seeds and the words for its dictionary. Nothing here needs atheris."""

import ast
import bz2
import csv
import gzip
import lzma
import re
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from proofs_checks.fuzz import parsers, soundness, trees
from tests.formats import samples

ROOT = Path(__file__).parents[2]
CORPUS, FIXTURES = ROOT / "corpus", ROOT / "tests" / "fixtures"
LONGEST_INPUT = 4096  # bytes; longer inputs reach no more code, and slow the search

ODD_WORDS = [
    *["0", "-0", "-1", "1/3", "1/0", ".5", "1D2", "inf", "-inf", "nan", "1e20", "-1e30", "1e400", "1e-400"],
    *["1e5000", "1e99999", "9" * 30, "²", "٣", "é", "İ", "\u00a0", "\u2028", "\x85", "\ufeff", "\\ud800"],
    *["null", "true", "[]", "{}", '""', "\\u0000", "\\n", "\n", "\t"],
]
EXPRESSIONS = [
    *["3*x - 1/2", "abs(x - 1) + max(0, 2*x, x**2)", "(x + 1)^2/4", "-min(x, 1 - x)", "x*log(x)"],
    *["exp(2*x + 1) + x", "-log(x) + abs(x - 2)", "-sqrt(x)", "x**(3/2) + exp(-x)", "1/x", "x**4 + x**2"],
    *["|x - 1| + |2*x|", "log(1 + exp(x))", "x*log(x) + (1 - x)*log(1 - x)"],
]
NUMBERS = ["12", "-0.25", "+.5E-3", "1D+2", "22/7", "1.5/-2e3", "-Infinity"]
MATRICES = [b"\x001 2.5\n-3 4/3\n", b'\x01sep=;\n1;"2"\n3;4\n', b"\x022 3\n1 0 -1\n0 2 1\n"]
NETWORK = b"c a network\np min 3 3\nn 1 4\nn 3 -4\na 1 2 0 3 1\na 2 3 1 5 2.5\na 1 3 0 inf 7\n"
FLOW = b"c a flow\ns 17.5\nf 1 2 3\nf 2 3 3\nf 1 3 1\n"
JOURNAL = b'{"model": "a.lp", "outcome": "undecided", "reason": "", "seconds": 0.5, "key": "k"}\n{"mod'
# For each target: its modules in formats/solutions, and how the names of its samples begin.
DIALECTS = {
    "highs": (["highs"], ("highs",)),
    "glpk": (["glpk"], ("glpk",)),
    "clp": (["clp", "mps_basis"], ("clp", "cbc", "fixed")),
    "soplex": (["soplex"], ("soplex",)),
    "qsopt": (["qsopt"], ("qsopt",)),
    "cplex": (["cplex", "mps_basis"], ("cplex", "docplex")),
    "gurobi": (["gurobi"], ("gurobi",)),
    "xpress": (["xpress", "mps_basis"], ("xpress",)),
    "pairs": (["pairs", "python_mip"], ("scip", "mip", "bare", "pulp")),
    "flow": (["dimacs"], ("flow",)),
    "tables": (
        ["delimited", "grid", "headings", "workbook", "json_table", "json_claim"],
        ("pandas", "numpy", "table"),
    ),
}
TABLES = [
    "name,value,reduced cost\nx,1,0\ny 1,3,1\n",
    'name,value,note\nx,1,"two\nlines; ""quoted"""\ny 1,3,x\n',
    'x;y 1\n"1,0";3\n',
    '[{"name": "x", "value": 1}, {"name": "y 1", "value": 3}]',
    '{"columns": ["value"], "index": ["x", "y 1"], "data": [[1], [3]]}',
    '{"status": "optimal", "objective": "11", "x": {"x": 1, "y 1": "3"}, "y": [2, 0]}',
]


class Target(NamedTuple):
    run: Callable[[bytes, Path], None]  # given the input and a scratch folder; raising is a finding
    seeds: list[bytes]
    sources: list[str]  # patterns of files in exactmtp/, whose strings make the dictionary


def all_targets(folder):
    """`folder` takes the few sample models that are no files yet."""
    readers = _model_targets() | _small_targets() | _certificate_target() | _solution_targets(folder)
    return readers | {
        "checker": Target(soundness.checker, soundness.seeds(), []),
        "tree": Target(trees.checker, trees.seeds(), []),
    }


def dictionary(target):
    """The words in a parser's own strings are those that it looks for. Docstrings and messages are not."""
    words = set(ODD_WORDS)
    for pattern in target.sources:
        for path in (ROOT / "exactmtp").glob(pattern):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.Constant) and isinstance(node.value, str):
                    words.update(part for part in node.value.split("|") if re.fullmatch(".{1,24}", part))
    return sorted(words)


def _files(suffix):
    paths = sorted([*CORPUS.glob(f"*{suffix}"), *FIXTURES.glob(f"*/*{suffix}")])
    return [path.read_bytes() for path in paths if path.stat().st_size < LONGEST_INPUT]


def _with_choices(contents):
    """Successive seeds make different choices with their first byte."""
    return [bytes([k % 256]) + content for k, content in enumerate(contents)]


def _model_targets():
    natives = [content for content in _files(".json") if b"exactmtp-problem" in content]
    formats = {
        "mps": (".mps", [samples.MPS.encode(), samples.SOLVED.encode(), *_files(".mps")], "mps/*.py"),
        "lp": (".lp", [samples.LP.encode(), *_files(".lp")], "lp/*.py"),
        "dimacs": (".min", [NETWORK] * len(parsers.MODEL_SUFFIXES), "dimacs.py"),
        "native": (".json", natives, "native.py"),
    }
    return {
        name: Target(partial(parsers.model, suffix), _with_choices(contents), [f"formats/{source}"])
        for name, (suffix, contents, source) in formats.items()
    }


def _small_targets():
    text = "é x\r\n1\n"
    encoded = [text.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")]
    packed = [gzip.compress(encoded[0], mtime=0), bz2.compress(encoded[0]), lzma.compress(encoded[0])]
    expressions = [b"\x01" + text.encode() for text in EXPRESSIONS]
    matrices = [*MATRICES, b"\x01" + (FIXTURES / "written" / "pandas-matrix.csv").read_bytes()]
    return {
        "expression": Target(
            parsers.expression,
            expressions,
            ["functions/syntax.py", "functions/*sion.py", "functions/terms.py"],
        ),
        "number": Target(parsers.number, [text.encode() for text in NUMBERS], ["base/numbers.py"]),
        "matrix": Target(parsers.matrix, matrices, ["formats/matrices.py"]),
        "decoding": Target(parsers.decoding, encoded + packed, []),
        "journal": Target(parsers.journal, [JOURNAL], ["testing/journal.py"]),
    }


def _certificate_target():
    models = sorted(FIXTURES.glob("v1/*.model.json"))
    proofs = [Path(str(path).replace(".model.", ".proof.")).read_bytes() for path in models]
    nearby = (
        b'{"format": "exactmtp-certificate/2", "claim": "nearby", "change": "1", "rows": {}, "columns": {'
        b'"a": {"lower": "-1/9", "shift": "1/9", "cost": "1/9"}}, "certificate": {"claim": "bounds", '
        b'"lower": "-inf", "upper": "inf", "x": {"values": {"a": "1"}}, "y": {"values": {}}}}'
    )
    seeds = _with_choices(proofs) + _with_choices([nearby] * len(models))
    for model in sorted(FIXTURES.glob("v3/*.model.lp")):
        seeds.append(bytes([len(models)]) + Path(str(model).replace(".model.lp", ".proof.json")).read_bytes())
        models.append(model)
    sources = [f"formats/{name}.py" for name in ("certificates", "certificate_fields", "json_input", "trees")]
    return {"certificate": Target(partial(parsers.certificate, models), seeds, sources)}


def _answers(folder):
    """The name, the model and the content of each sample solution."""
    solved = samples.saved(folder, "solved.mps", samples.SOLVED)
    yield from ((name, solved, text.encode()) for name, (_, text) in samples.SOLUTIONS.items())
    yield from (("table", solved, text.encode()) for text in TABLES)
    yield "table", solved, (FIXTURES / "solved.xlsx").read_bytes()
    yield "flow", samples.saved(folder, "network.min", NETWORK), FLOW
    for path in sorted(FIXTURES.glob("solvers/*-*")):
        for model in FIXTURES.glob(f"solvers/{path.stem.split('-')[1]}.*"):
            yield path.name, model, path.read_bytes()
    written = FIXTURES / "written"
    listing = (written / "expected.tsv").read_text(encoding="utf-8").splitlines()
    for name, model, *_ in csv.reader(listing, delimiter="\t"):
        if (written / model).is_file() and (written / name).is_file():
            yield name, written / model, (written / name).read_bytes()


def _solution_targets(folder):
    answers, targets = list(_answers(folder)), {}
    for dialect, (modules, beginnings) in DIALECTS.items():
        own = [(model, content) for name, model, content in answers if name.startswith(beginnings)]
        neighbours = [(first, second) for first, second in pairwise(own) if first[0] == second[0]]
        own += [(model, one + parsers.NEXT_FILE + other) for (model, one), (_, other) in neighbours]
        run = partial(parsers.solution, [model for model, _ in own])
        sources = [
            f"formats/solutions/{module}.py" for module in [*modules, "sheet", "lines", "axis", "words"]
        ]
        targets[f"solution-{dialect}"] = Target(run, _with_choices(content for _, content in own), sources)
    return targets
