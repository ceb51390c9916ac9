"""The direction of imports, and what the checker rests on."""

import ast
import re
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

import exactmtp
from exactmtp.checker.claims import check_own

PACKAGE = Path(__file__).parent.parent / "exactmtp"
LAYERS = [
    {"base"},
    {"functions", "linalg"},
    {"subspaces"},
    {"model"},
    {"checker"},
    {"reports"},
    {"solvers", "formats"},
    {"certification"},
    {"toolkit"},
    {"adapters"},
    {"api"},
    {"analysis", "testing"},
    {"cli"},
]
SOLVER_LAYERS = [
    "results",
    "conditions",
    "floats",
    "simplex",
    "feasibility",
    "linear",
    "quadratic",
    "iterative",
    "nearby",
    "continuous",
    "integer",
    "solve",
    "proofs",
]
TRUSTED = {
    "base.enclosures",
    "base.errors",
    "base.memo",
    "base.memory",
    "base.repeats",
    "functions.kernels",
    "functions.smooth",
    "functions.sums",
    "functions.bisection",
    "base.intervals",
    "base.numbers",
    "functions.cost",
    "functions.curve",
    "linalg.dense",
    "linalg.matrix",
    "linalg.products",
    "linalg.vector",
    "model.certificate",
    "model.lines",
    "model.problem",
    "model.regrouping",
    "model.tree",
}


def source(module):
    return (PACKAGE / (module.replace(".", "/") + ".py")).read_text(encoding="utf-8")


def tree(module):
    return ast.parse(source(module))


@cache
def imports(module):
    names = []
    for node in ast.walk(tree(module)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0
            names.append(node.module)
    return names


def modules(folder):
    paths = (PACKAGE / folder).rglob("*.py")
    return [".".join(path.relative_to(PACKAGE).with_suffix("").parts) for path in paths]


def test_every_folder_is_a_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set().union(*LAYERS)


@pytest.mark.parametrize("level", range(len(LAYERS)))
def test_layers_import_only_from_those_before(level):
    for folder in LAYERS[level]:
        allowed = {folder}.union(*LAYERS[:level])
        for module in modules(folder):
            used = {name.split(".")[1] for name in imports(module) if name.startswith("exactmtp.")}
            assert used <= allowed, module
            assert folder == "cli" or "exactmtp" not in set(imports(module)), module


def test_the_folders_of_solvers_import_only_from_those_before():
    """Imports inside functions count too, and a new folder or loose file must be given its place."""
    for module in set(modules("solvers")) - {"solvers.__init__"}:
        layer = module.split(".")[1]
        assert layer in SOLVER_LAYERS, module
        used = {name.split(".")[2] for name in imports(module) if name.startswith("exactmtp.solvers.")}
        assert used <= set(SOLVER_LAYERS[: SOLVER_LAYERS.index(layer) + 1]), module
        assert "exactmtp.solvers" not in set(imports(module)), module


def test_certification_enters_solvers_by_the_front_door():
    used = {name for module in modules("certification") for name in imports(module) if ".solvers" in name}
    doors = {"exactmtp.solvers", "exactmtp.solvers.proofs", "exactmtp.solvers.proofs.integers"}
    assert {name for name in used - doors if not name.startswith("exactmtp.solvers.results.")} == set()


def test_the_checker_rests_on_the_trusted_modules_alone():
    trusted = TRUSTED | set(modules("checker"))
    for module in trusted:
        for name in imports(module):
            outside = name == "flint" or name.split(".")[0] in sys.stdlib_module_names
            assert outside or name.removeprefix("exactmtp.") in trusted, (module, name)
        assert not any(isinstance(node, ast.Assert) for node in ast.walk(tree(module))), module


def test_checking_and_the_exact_method_load_no_float_library(root, tmp_path):
    model, proof = str(root / "corpus/reports/networkx-7562.mps"), str(tmp_path / "proof.json")
    script = f"""
import sys
from exactmtp.cli.main import main
model, proof = {model!r}, {proof!r}
for words in ["solve", model, "--method=exact", "--certificate", proof], ["check", model, proof]:
    try:
        main(words)
    except SystemExit as end:
        print("exit", end.code, sorted({{"numpy", "scipy", "sympy", "highspy"}} & set(sys.modules)))
"""
    output = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True, timeout=120
    ).stdout
    assert [line for line in output.splitlines() if line.startswith("exit")] == ["exit 0 []"] * 2


def test_type_checkers_and_the_manual_see_the_same_exports():
    declared = {
        node.names[0].name: node.module
        for node in ast.walk(tree("__init__"))
        if isinstance(node, ast.ImportFrom)
    }
    assert declared.keys() - {"TYPE_CHECKING", "adapters", "testing"} == set(exactmtp.__all__)
    overview = (PACKAGE.parent / "docs/python.md").read_text(encoding="utf-8")
    for name in exactmtp.__all__:
        assert getattr(exactmtp, name) is getattr(sys.modules[declared[name]], name)
        assert f"`{name}" in overview


def test_no_two_files_import_each_other():
    graph = {
        module: set(imports(module)) for layer in LAYERS for folder in layer for module in modules(folder)
    }
    pairs = [
        (a, b) for a in graph for b in graph if f"exactmtp.{b}" in graph[a] and f"exactmtp.{a}" in graph[b]
    ]
    assert not pairs


@pytest.fixture(scope="module")
def loaded_for_an_lp(tmp_path_factory):
    """The modules of a new interpreter that has read an LP and checked its proof."""
    model = PACKAGE.parent / "corpus/reports/networkx-7562.mps"
    proof = tmp_path_factory.mktemp("lp") / "proof.json"
    exactmtp.write_certificate(exactmtp.solve(exactmtp.read(model)).certificate, proof)
    script = """
import sys, exactmtp
print(exactmtp.check(exactmtp.read(sys.argv[1]), exactmtp.read_certificate(sys.argv[2])).valid, *sys.modules)
"""
    command = [sys.executable, "-c", script, model, proof]
    valid, *loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert valid == "True"
    return loaded


def test_the_proof_of_an_lp_loads_nothing_for_smooth_costs_searching_or_processes(loaded_for_an_lp):
    unwanted = "enclosures|kernels|smooth|sums|bisection|solvers|child|serving|stopping|process"
    assert not [name for name in loaded_for_an_lp if re.search(unwanted, name)]


def test_the_manual_gives_the_lines_of_trusted_code(loaded_for_an_lp):
    lines = {module: source(module).count("\n") for module in TRUSTED | set(modules("checker"))}
    for_an_lp = sum(count for module, count in lines.items() if f"exactmtp.{module}" in loaded_for_an_lp)
    page = " ".join((PACKAGE.parent / "docs/certificates.md").read_text(encoding="utf-8").split())
    stated = re.search(r"about ([\d,]+) lines in all, of which an LP's proof loads about ([\d,]+)", page)
    counts = [int(count.replace(",", "")) for count in stated.groups()]
    assert counts == pytest.approx([sum(lines.values()), for_an_lp], rel=0.03)


def test_a_users_check_multiplies_afresh():
    problem = exactmtp.from_dict(
        {"columns": {"a": {"cost": "x"}}, "rows": {"r": {"coefficients": {"a": 2}, "lower": 2}}}
    )
    certificate = exactmtp.solve(problem).certificate
    for side, (factor, product) in problem.matrix._latest.items():
        problem.matrix._latest[side] = factor, product.negated()  # as a faulty solver might leave it
    assert not check_own(problem, certificate)
    assert exactmtp.check(problem, certificate)


@pytest.mark.parametrize(
    ("command", "unwanted"),
    [
        ("solve", r"certification|formats\.certificates|functions\.(smooth|printing)|subspaces\.tableau"),
        ("certify", r"segment_search|functions\.printing|subspaces\.(graph|tableau)"),
        ("check", r"solvers|reports\.results"),
    ],
)
def test_a_command_on_a_small_lp_leaves_other_work_unloaded(command, unwanted, tmp_path):
    problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "cost": "3*x"}}})
    exactmtp.write(problem, tmp_path / "model.mps")
    exactmtp.write_certificate(exactmtp.solve(problem).certificate, tmp_path / "proof.json")
    (tmp_path / "answer.sol").write_text("a 2\n", encoding="utf-8")
    files = {"solve": [], "certify": ["answer.sol"], "check": ["proof.json"]}[command]
    paths = [tmp_path / name for name in ["model.mps", *files]]
    words = [sys.executable, "-X", "importtime", "-m", "exactmtp", command, *paths]
    loaded = subprocess.run(words, capture_output=True, text=True, check=True, timeout=120).stderr
    assert "exactmtp.checker.bounds" in loaded
    assert not re.findall(rf"exactmtp\S*(?:{unwanted})", loaded)
