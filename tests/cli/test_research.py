from pathlib import Path

import pytest
from click.testing import CliRunner

from exactmtp.cli.main import main


@pytest.mark.parametrize(
    ("name", "text"), [("m.mat", "1 3\n1 2\n0\n"), ("m.csv", "1/2, 1, 0\r\n"), ("m", "1;2;0\n")]
)
def test_circuits(run, name, text):
    Path(name).write_text(text)
    assert sorted(run("circuits", name, "--json").document["circuits"]) == [[0, 0, 1], [2, -1, 0]]
    assert run("circuits", name, "--cocircuits").stdout == "1 3\n1 2 0\n"
    assert run("circuits", name, "--limit", 1).exit_code == 3


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("m.mat", "2 2\n1 2\n3\n", "m.mat:3: there are 3 entries"),
        ("m.csv", "1,\n3,\n", "m.csv:1: a cell is empty"),
        ("m.csv", "1,2\n3,x\n", "m.csv:2: 'x' is not"),
    ],
)
def test_bad_matrices(run, name, text, cause):
    Path(name).write_text(text)
    failed = run("circuits", name)
    assert failed.exit_code == 2
    assert cause in failed.stderr


def test_circuits_beyond_pythons_limit_on_digits(run):
    Path("m.mat").write_text("1 2\n1e5000 1\n")
    assert (
        CliRunner().invoke(main, ["circuits", "m.mat", "--json"]).stdout
        == f'{{"circuits": [[1, -1{"0" * 5000}]]}}\n'
    )


def test_the_dual_has_the_same_optimum(run, root):
    assert run("dual", root / "corpus/zigzag.json", "-o", "d.json").exit_code == 0
    assert run("solve", "d.json", "--json").document["objective"] == "20/31"
    assert run("dual", root / "corpus/zigzag.json", "-o", "d.mps").exit_code == 2
    assert run("dual", root / "corpus/reports/scipy-8662.mps", "-o", "d.mps").exit_code == 0
    assert run("solve", "d.mps", "--json").document["objective"] == "36"


def test_descent_methods_end_in_a_certificate(run, root):
    model = root / "corpus/zigzag.json"
    for method, status, code in ("fortified", "epsilon_optimal", 0), ("descent", "undecided", 3):
        solved = run("solve", model, "--method", method, "--json", "--certificate", "c.json")
        assert (solved.exit_code, solved.document["status"]) == (code, status)
        assert {"x", "lower", "upper"} <= set(solved.document)
        assert run("check", model, "c.json").exit_code == 0


def test_plot(run, root):
    pytest.importorskip("matplotlib")
    model = root / "corpus/zigzag.json"
    assert run("plot", model, "-o", "f.png", "--variable", "sum").exit_code == 0
    assert Path("f.png").read_bytes().startswith(b"\x89PNG")
    assert run("plot", model, "-o", "d.svg", "--method", "fortified").exit_code == 0
    assert run("plot", model, "-o", "f.png", "--variable", "c").exit_code == 2
